"""A pool: candidate rules, with the cases and the options that they were mined from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from srgtool.rules.formats.json_form import rules_to_document
from srgtool.rules.kinds import AnyModel, changed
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


def options_to_document(options: MiningOptions) -> dict[str, Any]:
    """The algorithm, and each option that is not at its default."""
    document: dict[str, Any] = {"algorithm": options.algorithm}
    for option in fields(options):
        value = getattr(options, option.name)
        if value == option.default:
            continue
        if isinstance(value, AnyModel):
            value = rules_to_document(changed(value, scheme=None, provenance={}, training=None))
        elif option.name in ("monotone", "types") or isinstance(value, Mapping):
            value = dict(value)
        elif isinstance(value, tuple):
            value = list(value)
        document["class" if option.name == "target_class" else option.name] = value
    return document
