"""The options with which `srg scheme` changes a scheme."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from srgtool.cli.options.common import Decorator, option_group, target_option
from srgtool.errors import UsageError, quoted
from srgtool.scheme.apply.column_choices import comma_items
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.methods import Method

if TYPE_CHECKING:
    from srgtool.scheme.document.edits import Edits, Group

Texts = tuple[str, ...]

_FORMS = {
    "--unit": "COLUMN=UNIT",
    "--period": "COLUMN=NUMBER",
    "--order": "COLUMN=A,B,…",
    "--group": "COLUMN=NAME:A,B,…",
    "--similar": "COLUMN=NAME:A,B,…",
    "--bins": "COLUMN=START,WIDTH[,COUNT]",
    "--edges": "COLUMN=A,B,…",
    "--codes": "[COLUMN=]CODES",
    "--method": "COLUMN=METHOD",
    "--branch": "NAME[/NAME…]=A,B,…",
}


def _misspelt(flag: str, text: str) -> UsageError:
    return UsageError(f"{flag} cannot read {quoted(text)}.", f"Write {flag} {_FORMS[flag]}.")


def _split(flag: str, text: str, mark: str = "=") -> tuple[str, str]:
    name, _, rest = (part.strip() for part in text.partition(mark))
    if not name or not rest:
        raise _misspelt(flag, text)
    return name, rest


def _chosen(flag: str, texts: Texts, choices: Iterable[str]) -> dict[str, str]:
    pairs, names = dict(_split(flag, text) for text in texts), list(choices)
    for choice in pairs.values():
        if choice not in names:
            raise UsageError(
                f"{flag} cannot be {quoted(choice)}.", f"Choose from {', '.join(names)}."
            )
    return pairs


def _lists(flag: str, texts: Texts) -> list[tuple[str, list[str]]]:
    return [(name, comma_items(rest)) for name, rest in (_split(flag, text) for text in texts)]


def _groups(flag: str, texts: Texts) -> list["Group"]:
    groups: list[Group] = []
    for column, rest in (_split(flag, text) for text in texts):
        name, members = _split(flag, rest, ":")
        groups.append((column, name, comma_items(members)))
    return groups


def _bins(widths: Texts, edges: Texts) -> dict[str, dict[str, Any]]:
    bins: dict[str, dict[str, Any]] = {c: {"edges": e} for c, e in _lists("--edges", edges)}
    for text, (column, numbers) in zip(widths, _lists("--bins", widths), strict=True):
        if len(numbers) not in (2, 3):
            raise _misspelt("--bins", text)
        bins[column] = dict(zip(("start", "width", "count"), numbers, strict=False))
    return bins


def _codes(texts: Texts) -> dict[str | None, Any]:
    codes: dict[str | None, Any] = {}
    for text in texts:
        column, rest = _split("--codes", text) if "=" in text else (None, text)
        if rest in ("count", "keep", "binary"):
            codes[column] = rest
        elif column is not None and all(":" in item for item in comma_items(rest)):
            codes[column] = dict(item.rsplit(":", 1) for item in comma_items(rest))
        else:
            cure = "Give count, keep or binary, or a list such as grade=F:0,D:1."
            raise UsageError(f"--codes cannot read {quoted(text)}.", cure)
    return codes


def _edits(
    target: str | None,
    missing: Texts,
    all_nominal: bool,
    all_ordinal: bool,
    unit: Texts,
    period: Texts,
    order: Texts,
    group: Texts,
    similar: Texts,
    bins: Texts,
    edges: Texts,
    codes: Texts,
    method: Texts,
    branch: Texts,
) -> "Edits":
    from srgtool.scheme.document.edits import Edits

    if all_nominal and all_ordinal:
        raise UsageError("--all-nominal and --all-ordinal do not go together.")
    return Edits(
        target=target,
        missing=tuple(marker.strip() for marker in missing),
        all_as=Measurement.NOMINAL if all_nominal else Measurement.ORDINAL if all_ordinal else None,
        units=dict(_split("--unit", text) for text in unit),
        periods=dict(_split("--period", text) for text in period),
        orders=dict(_lists("--order", order)),
        groups=tuple(_groups("--group", group)),
        similar=tuple(_groups("--similar", similar)),
        bins=_bins(bins, edges),
        codes=_codes(codes),
        methods=_chosen("--method", method, Method),
        branches=tuple((path.split("/"), names) for path, names in _lists("--branch", branch)),
    )


def _repeated(flag: str, text: str) -> Decorator:
    return click.option(flag, multiple=True, metavar=_FORMS[flag], help=text)


edit_options = option_group(
    "edits",
    _edits,
    target_option,
    click.option("--all-nominal", is_flag=True, help="Make every attribute nominal, coded from 1."),
    click.option("--all-ordinal", is_flag=True, help="Make every attribute ordinal, coded from 1."),
    _repeated("--unit", "Set a unit, such as kg."),
    _repeated("--period", "Make an attribute cyclical, with this period."),
    _repeated("--order", "Make an attribute ordinal, with these values from the lowest."),
    _repeated("--group", "Merge values into one."),
    _repeated("--similar", "Name values as alike, and keep each."),
    _repeated("--bins", "Cut numbers into bins of equal width."),
    _repeated("--edges", "Cut numbers into bins at these edges."),
    _repeated("--codes", "count (from 1), keep (the cells), binary, or VALUE:CODE,…"),
    _repeated("--method", "Set how `encode` codes an attribute."),
    _repeated("--branch", "Put attributes under a branch of the hierarchy."),
    click.option("--missing", multiple=True, metavar="CELL", help="Read this cell as a gap."),
)
