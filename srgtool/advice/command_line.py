"""The command that would learn a model again, spelt from its provenance."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from srgtool.errors import flag_of
from srgtool.rules.kinds import AnyModel


def fit_command(model: AnyModel) -> str | None:
    """None for a typed model. A model records no path, so files stand as DATA and RULES.

    It has no `--scheme`, nor the options for reading the file.
    """
    provenance = model.provenance
    if not isinstance(provenance.get("options"), Mapping) or model.target is None:
        return None
    kind = "auto" if "choice" in provenance else model.kind
    options = {"target": model.target, "model": kind if kind != "list" else None}
    algorithm, strategy = (provenance.get(key, "auto") for key in ("algorithm", "strategy"))
    options["algorithm"] = None if algorithm == "auto" else algorithm
    options["strategy"] = None if strategy == algorithm else strategy
    options |= provenance["options"]
    if provenance.get("kept"):
        options["refit" if options.get("refit") else "keep"] = "RULES"
    if algorithm == "srg5" and "groups" not in options:
        options["from_rules"] = "RULES"
    return shlex.join(
        ["srg", "fit", "DATA", *(w for item in options.items() for w in _words(*item))]
    )


def _words(option: str, value: Any) -> Iterator[str]:
    if option == "negation":
        yield "--no-negation"
        return
    if isinstance(value, bool):
        yield from [flag_of(option)] * value
        return
    if option == "base":
        value = "@".join(f"{number:g}" for number in value)
    if isinstance(value, Mapping):
        value = [f"{name}={each}" for name, each in value.items()]
    for each in value if isinstance(value, list) else [value] * (value is not None):
        yield from (flag_of(option), str(each))
