"""Labelled cases, summed. Every score starts here, and `model_tally` makes one from a table.

Tallies of batches or parts add up with `+`, to the same bits in any order. Their size depends on
the model and not on the rows.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.evaluation.scores.sums import Floats, Sums, summed
from srgtool.scheme.infer.ordered_values import by_alphabet, by_number
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute

# The confusion matrix grows with the square of this.
MOST_CLASSES = 2_000
MOST_GROUPS = 10_000
# With more distinct probabilities than this, neighbours are joined.
MOST_PROBABILITIES = 250_000
MOST_ERROR_BINS = 64


@dataclass(frozen=True, eq=False)
class CaseTally:
    """`tables` holds those of these that apply. Each has the amounts of `sums.sizes_of`.

    outcomes  group; for classes, `true` and `given` (-1: none); for a quantity, its moments
    ranking   `about` a class, `hit` if the case has it, and the `probability` given to it
    by unit   the ranking again, by `unit`, and so more coarsely in a large table
    errors    a quantity's `predicted` value and its `error`, on a grid
    matched   `rule`, and `true` or the moments: the cases that each rule matches
    decided   `rule` (-1: none) and `true`: the cases that it is the first in a list to match
    votes     how many `votes` a list's rules give, whether they are `right` or in `conflict`
    pairs     the cases that a list's rules `first` and `second` match, and if the second is `right`
    scaled    `rule`: the moments of the points that it adds for each unit of an attribute

    Where rows are not independent, `outcomes`, `matched` and `decided` have the key `unit` too.
    """

    target: Attribute
    source: str
    tables: Mapping[str, Sums]
    classes: tuple[str, ...] = ()  # the model's and the cases'; none for a quantity
    predictable: frozenset[str] = frozenset()
    by: str | None = None
    groups: tuple[str, ...] = ("",)  # the values of `by`; a gap is ""
    by_quantity: bool = False  # so neighbouring values may be joined into ranges
    weighted: bool = False
    unlabelled: int = 0  # rows left out for having no target
    unrated: int = 0  # rows for which the model has no probabilities
    centre: float = 0.0  # taken off a quantity before it is squared, to keep its digits
    unit: str | None = None  # the column of the units of evidence; "" if they have none

    def __post_init__(self) -> None:
        if len(self.groups) > MOST_GROUPS:
            raise InputError(
                f"{self.source}: {quoted(self.by or '')} has over {MOST_GROUPS:,} values.",
                "Name a column with fewer for --by, or give it bins in a scheme.",
            )
        if len(self.classes) > MOST_CLASSES and len(self.labels) > MOST_CLASSES:
            raise too_many_classes(self.source, self.target, len(self.labels))

    @property
    def is_quantity(self) -> bool:
        return "errors" in self.tables

    @property
    def in_order(self) -> bool:
        """Whether it holds the rules of a list, of which the first that matches decides."""
        return "decided" in self.tables

    @property
    def rows(self) -> int:
        return round(self.tables["outcomes"].total("rows"))

    @property
    def labels(self) -> tuple[str, ...]:
        """The classes that occur or that the model can predict."""
        occurring = set(self.tables["outcomes"].keys["true"].tolist())
        pairs = enumerate(self.classes)
        return tuple(name for n, name in pairs if n in occurring or name in self.predictable)

    def __add__(self, other: "CaseTally") -> "CaseTally":
        assert self.centre == other.centre, "tallies of a quantity must share their centre"
        classes = class_order(self.target, {*self.classes, *other.classes})
        groups = tuple(sorted({*self.groups, *other.groups}))
        ours, theirs = self._in_terms_of(classes, groups), other._in_terms_of(classes, groups)
        return replace(
            self,
            tables={name: bounded(summed([ours[name], theirs[name]])) for name in ours},
            classes=classes,
            predictable=self.predictable | other.predictable,
            groups=groups,
            by_quantity=self.by_quantity and other.by_quantity,
            unlabelled=self.unlabelled + other.unlabelled,
            unrated=self.unrated + other.unrated,
        )

    def averaged(self, times: int) -> "CaseTally":
        """The mean, where this is the sum of so many tallies of the same rows."""
        tables = {name: table.divided(times) for name, table in self.tables.items()}
        return self if times == 1 else replace(self, tables=tables)

    def against_rest(self, label: str, rest: str) -> "CaseTally":
        """With every class but `label` taken as one, for the folds of a cross-validation."""
        names = tuple(label if name == label else rest for name in self.classes)
        classes = class_order(self.target, {label, rest})
        tables = dict(self.tables)
        own = names.index(label) if label in names else -1
        for name in tables.keys() & {"ranking", "by unit"}:
            tables[name] = tables[name].take(tables[name].keys["about"] == own)
        tables = replace(self, classes=names, tables=tables)._in_terms_of(classes, self.groups)
        tables = {name: summed([table]) for name, table in tables.items()}
        return replace(self, tables=tables, classes=classes, predictable=frozenset(classes))

    def _in_terms_of(self, classes: Sequence[str], groups: Sequence[str]) -> dict[str, Sums]:
        def moves(old: Sequence[str], new: Sequence[str]) -> np.ndarray:
            position = {name: number for number, name in enumerate(new)}
            return np.array([*(position[name] for name in old), -1])

        moved = dict.fromkeys(("true", "given", "about"), moves(self.classes, classes))
        moved["group"] = moves(self.groups, groups)
        return {
            name: replace(t, keys={k: moved[k][v] if k in moved else v for k, v in t.keys.items()})
            for name, t in self.tables.items()
        }


def bounded(table: Sums) -> Sums:
    """The table, with any keys that stand for numbers rounded enough to keep it small."""
    if "probability" in table.keys:
        return table.at_most(MOST_PROBABILITIES)
    if "error" not in table.keys or not len(table):
        return table
    dropped = {}
    for name, keys in table.keys.items():
        low, high = int(keys.min()), int(keys.max())
        more = next(n for n in range(64) if (high >> n) - (low >> n) < MOST_ERROR_BINS)
        dropped[name] = table.dropped[name] + more
    return summed([table.rounded(dropped)])


def class_sizes(tally: CaseTally) -> Floats:
    """The weight of each of the tally's classes."""
    outcomes = tally.tables["outcomes"]
    sizes, table = np.zeros(len(tally.classes)), outcomes.by(true=outcomes.keys["true"])
    sizes[table.keys["true"]] = table["weight"]
    return sizes


def class_order(target: Attribute, labels: Collection[str]) -> tuple[str, ...]:
    """Ordinal classes by rank and others by name, so that any two reports line up."""
    names = by_number(sorted(labels)) or by_alphabet(labels)
    if target.measured is Measurement.ORDINAL:
        ranks = target.level_positions
        names = sorted(names, key=lambda name: ranks.get(name, len(ranks)))
    return tuple(names)


def too_many_classes(source: str, target: Attribute, count: int) -> InputError:
    return InputError(
        f"{source}: {quoted(target.name)} has {count:,} classes, and a report holds "
        f"{MOST_CLASSES:,}.",
        "Name the class column with --target, or group its values in the scheme.",
    )
