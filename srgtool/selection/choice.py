"""What a selection strategy returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from srgtool.rules.ruleset import Rule


@dataclass(frozen=True)
class Choice:
    rules: tuple[Rule, ...]  # in the order in which they decide
    default: str | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict)
