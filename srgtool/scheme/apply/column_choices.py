"""What `--ignore`, `--only`, `--type`, `--derive` and `--special` say about a table's columns."""

import csv
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from srgtool.errors import InputError, UsageError, quoted, suggestion
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import unique_folds
from srgtool.scheme.numerals import plain_number
from srgtool.table.names import fold

TYPE_NAMES = (*map(str, Measurement), "date")


@dataclass(frozen=True)
class ColumnChoices:
    """Each entry of `ignore` and `only` is a name, or names in commas, with `*` as a wildcard."""

    ignore: Sequence[str] = ()
    only: Sequence[str] = ()
    types: Mapping[str, str] = field(default_factory=dict)  # a column, and one of TYPE_NAMES
    derive: Sequence[str] = ()  # each `NAME = EXPRESSION`
    special: Sequence[str] = ()  # each `COLUMNS=CODES`

    def __post_init__(self) -> None:
        for key in ("ignore", "only"):
            object.__setattr__(self, key, _texts(getattr(self, key)))
        for key in ("derive", "special"):
            given = getattr(self, key)
            if isinstance(given, Mapping):
                given = (f"{n}={','.join(_texts(v))}" for n, v in given.items())
            object.__setattr__(self, key, _texts(given))
        for text in self.special:
            _special_codes(text)
        if not isinstance(self.types, Mapping | None):
            raise UsageError("The types must map each column to its type.")
        types = {str(name): fold(str(kind)) for name, kind in (self.types or {}).items()}
        object.__setattr__(self, "types", types)
        for kind in types.values():
            if kind not in TYPE_NAMES:
                cure = f"Choose from {', '.join(TYPE_NAMES)}."
                raise UsageError(f"--type cannot be {quoted(kind)}.", cure)

    def __bool__(self) -> bool:
        return bool(self.ignore or self.only or self.types or self.derive or self.special)

    def among(
        self, names: Collection[str], source: str, aliases: Mapping[str, str] | None = None
    ) -> "ChosenColumns":
        """The choices in terms of these names, which are those of `source`."""
        spellings = {**(aliases or {}), **unique_folds(names)}
        types = {
            name: kind
            for text, kind in self.types.items()
            for name in _matches([text], names, spellings, source, "--type")
        }
        ignored = _matches(self.ignore, names, spellings, source, "--ignore")
        ignored |= {name: True for name, kind in types.items() if kind == Measurement.IGNORE}
        only = _matches(self.only, names, spellings, source, "--only")
        special = {
            name: codes
            for text, codes in map(_special_codes, self.special)
            for name in _matches([text], names, spellings, source, "--special")
        }
        for name in only:
            if only[name] and ignored.get(name):
                raise UsageError(f"{quoted(name)} is both ignored and named by --only.")
        return ChosenColumns(
            ignored=frozenset(name for name in ignored if not only.get(name)),
            only=frozenset(only) if self.only else None,
            named=frozenset(name for found in (ignored, only) for name in found if found[name]),
            types={name: kind for name, kind in types.items() if name not in ignored},
            special=special,
        )


@dataclass(frozen=True)
class ChosenColumns:
    ignored: frozenset[str] = frozenset()
    only: frozenset[str] | None = None
    named: frozenset[str] = frozenset()  # spelt out, and not just matched by a wildcard
    types: Mapping[str, str] = field(default_factory=dict)
    # A wildcard may match columns that hold no numbers. No codes means that the column has none.
    special: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    @property
    def wanted(self) -> frozenset[str]:
        """The columns that `--only` spells out. No guess leaves them out."""
        return self.named - self.ignored

    def leaves_out(self, name: str) -> bool:
        return name in self.ignored or (self.only is not None and name not in self.only)


def _texts(given: Any) -> tuple[str, ...]:
    """Python callers may give None, one name, or a frame's column labels."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = () if given is None else (given,)
    return tuple(map(str, given))


def _special_codes(text: str) -> tuple[str, tuple[float, ...]]:
    columns, _, listed = text.rpartition("=")
    items = [] if fold(listed) == "none" else comma_items(listed.replace("−", "-"))
    codes = {code for item in items if (code := plain_number(item)) is not None}
    if not columns.strip() or None in map(plain_number, items):
        raise UsageError(
            f"--special cannot read {quoted(text)}.",
            "Write --special COLUMNS=CODES, with numbers for codes, such as '*=-7,-8,-9'.",
        )
    return columns.strip(), tuple(sorted(codes))


NO_CHOICES = ColumnChoices()


def _matches(
    texts: Iterable[str], names: Collection[str], folds: Mapping[str, str], source: str, flag: str
) -> dict[str, bool]:
    """Each name that `texts` mean, and whether one of them spells it out."""

    def exactly(text: str) -> str | None:
        return text if text in names else folds.get(fold(text))

    found: dict[str, bool] = {}
    for text in texts:
        # A column's own name may have a comma or a star in it.
        for item in [text] if exactly(text) is not None else comma_items(text):
            if (name := exactly(item)) is not None:
                found[name] = True
                continue
            pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", fold(item)))))
            matched = [name for name in names if "*" in item and pattern.fullmatch(fold(name))]
            if not matched:
                cause = f"{source} has no column {quoted(item)}, which {flag} names."
                raise InputError(cause, suggestion(item, names))
            found = dict.fromkeys(matched, False) | found
    return found


def names_meant(texts: Iterable[str], names: Collection[str], source: str, flag: str) -> list[str]:
    """The names that an option's lists and wildcards mean."""
    return list(_matches(texts, names, unique_folds(names), source, flag))


def comma_items(text: str) -> list[str]:
    """A list in commas. An item with a comma in it goes in double quotes."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [item.strip() for row in rows for item in row if item.strip()]
