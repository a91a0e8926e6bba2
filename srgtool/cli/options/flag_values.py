"""The text of the learning flags as the values that their dataclasses take."""

import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.common import SHARE
from srgtool.errors import UsageError, quoted

if TYPE_CHECKING:
    from srgtool.training.mining_options import ClassWeight

_DIRECTION = r"(.+?)=\s*(up|down)\s*(?:,|$)"


class Shares(click.ParamType):
    name = "shares"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[float, ...]:
        pieces = str(value).split(",")
        # Read as a list, 0,95 would be the floors 0 and 95.
        if len(pieces) == 2 and pieces[0].strip() == "0" and pieces[1].isdigit():
            self.fail(f"write {value} with a decimal point.", param, ctx)
        return tuple(SHARE.convert(piece, param, ctx) for piece in pieces)


def class_weight_of(texts: tuple[str, ...]) -> "ClassWeight":
    """`balanced`, or `yes=3,no=1`. A class may have commas and equals signs in its name."""
    if not texts or texts == ("balanced",):
        return "balanced" if texts else None
    weights = {}
    for text in texts:
        pending = ""
        for piece in text.split(","):
            pending += piece
            name, _, number = pending.rpartition("=")
            try:
                weight = float(number) if name else math.nan
            except ValueError:
                weight = math.nan
            if 0 < weight < math.inf:
                weights[name.strip()], pending = weight, ""
            else:
                pending += ","
        if pending:
            raise UsageError(
                f"--class-weight is {quoted(text)}.",
                "Give `balanced`, or a weight above 0 for each class to change: yes=3,maybe=1.5.",
            )
    return weights


def _directions(texts: tuple[str, ...]) -> list[tuple[str, str]]:
    """`age=up`, or several with commas between. A name may have commas and equals signs in it."""
    for text in texts:
        if not re.fullmatch(f"(?:{_DIRECTION})+", text):
            raise UsageError(f"--monotone is {quoted(text)}.", "Give COLUMN=up or COLUMN=down.")
    return [(name.strip(), way) for text in texts for name, way in re.findall(_DIRECTION, text)]


def given_flags(values: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, as their dataclass takes them."""
    given = {name: value for name, value in values.items() if value not in (None, ())}
    for name, parse in _PARSERS.items():
        if name in given:
            given[name] = parse(given[name])
    return given


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "class_weight": class_weight_of,
    "monotone": _directions,
    "min_precision": lambda lists: [floor for floors in lists for floor in floors],
}
