"""A pool: candidate rules, with the cases and the options that they were mined from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from srgtool.rules.ruleset import Rule
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import TrainingCases


@dataclass(frozen=True, eq=False)
class Pool:
    rules: tuple[Rule, ...]
    training: TrainingCases
    options: MiningOptions
    search: Mapping[str, Any] = field(default_factory=dict)  # what the search did, as JSON values
    # What the search built from `training`, which a selection in the same process need not repeat.
    workspace: object = field(default=None, repr=False)
