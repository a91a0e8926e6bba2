"""Cases: a table's columns once their measurement types are known."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text, plain_number
from srgtool.table.cells.words import is_spaceless, word_key

if TYPE_CHECKING:
    from srgtool.scheme.word_index import WordIndex
    from srgtool.table.passes.batches import Batches

Mask = NDArray[np.bool_]
Rows = NDArray[np.integer] | Mask | slice
Result = TypeVar("Result")
MISSING = -1


@dataclass(frozen=True, eq=False)
class Categories:
    """A nominal, ordinal or text column."""

    attribute: Attribute
    levels: tuple[str, ...]  # the attribute's levels, then any values that it does not know
    codes: NDArray[np.signedinteger]  # positions in `levels`, or MISSING
    # The levels that were last indexed, and their index. Folds of one column share it.
    _indexed: list[Any] = field(default_factory=lambda: [None, None], repr=False)

    @property
    def missing(self) -> Mask:
        return self.codes == MISSING

    def take(self, rows: Rows) -> "Categories":
        return replace(self, codes=self.codes[rows])

    def ranks(self) -> NDArray[np.intp]:
        """For each row a small number that only equal values share, and 0 for a gap."""
        return self.codes.astype(np.intp) + 1

    def named(self) -> tuple[list[str], NDArray[np.intp]]:
        """Each rank as text, with "" for a gap, and the `ranks`."""
        return ["", *self.levels], self.ranks()

    def joined(self, other: "TypedColumn") -> "Categories":
        """These rows and then the other's. Of the unknown values, only those in use are kept."""
        assert isinstance(other, Categories)
        if self.levels == other.levels:
            return replace(self, codes=np.r_[self.codes, other.codes])
        levels, codes = dict(self.attribute.level_positions), []
        for column in (self, other):
            moves = np.append(np.arange(len(column.levels)), MISSING)
            unknown = column.codes[column.codes >= len(self.attribute.levels)]
            for code in np.unique(unknown).tolist():
                moves[code] = levels.setdefault(column.levels[code], len(levels))
            codes.append(moves[column.codes].astype(np.int32))
        return Categories(self.attribute, tuple(levels), np.concatenate(codes))

    @property
    def word_index(self) -> "WordIndex":
        """The levels that hold each word of a text, or each of several answers."""
        from srgtool.scheme.word_index import index_items, index_words

        if self._indexed[0] is not self.levels:
            is_text = self.attribute.type is Measurement.TEXT
            split = self.attribute.answers_in
            index = index_words(self.levels) if is_text else index_items(self.levels, split)
            self._indexed[:] = self.levels, index
        kept: WordIndex = self._indexed[1]
        return kept

    def has(self, word: str) -> Mask:
        """The rows that hold this word, or give this answer, perhaps among others."""
        held, known = np.zeros(len(self.levels) + 1, np.bool_), self.attribute
        if known.type is Measurement.TEXT:
            key = word_key(word)
            # Searching for a run of characters is quicker than making the index.
            built = self._indexed[0] is self.levels
            indexed = not is_spaceless(key) or (built and key in self.word_index.words)
        else:
            key = known.answer_key(word) if known.is_free_text else word
            indexed = known.is_free_text or word in known.answers
        if indexed:
            held[self.word_index.cells_with(key)] = True
        else:
            held[:-1] = [known.has_answer(level, word) for level in self.levels]
        return held.take(self.codes)

    def words(
        self, least: float = 1, counts: NDArray[np.number] | None = None
    ) -> Iterator[tuple[str, NDArray[np.intp]]]:
        """Each word or answer in `least` rows or more, commonest first, with those rows unsorted.

        `counts` says how many rows each stands for.
        """
        from srgtool.scheme.word_index import runs

        ranks, index, size = self.ranks(), self.word_index, len(self.levels) + 1
        order, sizes = np.argsort(ranks, kind="stable"), np.bincount(ranks, minlength=size)
        starts = np.cumsum(sizes)
        for word, _ in index.commonest(np.bincount(ranks, counts, size)[1:], least):
            levels = index.cells_with(word)
            yield word, order[runs(starts[levels], sizes[levels + 1])]


@dataclass(frozen=True, eq=False)
class Numbers:
    """An interval, ratio, absolute or cyclical column. Cyclical ones lie in [0, period]."""

    attribute: Attribute
    values: NDArray[np.float64]  # NaN where missing, and at a special code, which meets no bound
    special: NDArray[np.float64] | None = None  # each row's special code, else NaN

    @classmethod
    def of(cls, attribute: Attribute, numbers: NDArray[np.float64]) -> "Numbers":
        """The inverse of `written`."""
        if not attribute.special:
            return cls(attribute, numbers)
        coded = np.isin(numbers, attribute.special)
        return cls(attribute, np.where(coded, np.nan, numbers), np.where(coded, numbers, np.nan))

    @property
    def written(self) -> NDArray[np.float64]:
        """The numbers with the special codes among them, as the table has them."""
        return self.values if self.special is None else np.fmax(self.values, self.special)

    @property
    def missing(self) -> Mask:
        return np.isnan(self.written)

    def take(self, rows: Rows) -> "Numbers":
        special = None if self.special is None else self.special[rows]
        return replace(self, values=self.values[rows], special=special)

    def is_code(self, code: str | float) -> Mask:
        """The rows that hold this special code."""
        number = plain_number(code) if isinstance(code, str) else code
        if self.special is None or number is None:
            return np.zeros(len(self.values), np.bool_)
        coded: Mask = self.special == number
        return coded

    def ranks(self) -> NDArray[np.intp]:
        """For each row a small number that rises with its number, and 0 for a gap."""
        return self._ranked()[1]

    def named(self) -> tuple[list[str], NDArray[np.intp]]:
        """Each rank as text, with "" for a gap, and the `ranks`."""
        (numbers, ranks), known = self._ranked(), self.attribute
        names = (
            number_text(n) if n in known.special else known.point_name(n) or known.spell(n)
            for n in numbers.tolist()
        )
        return ["", *names], ranks

    def _ranked(self) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
        ranks, known = np.zeros(len(self.values), np.intp), ~self.missing
        numbers, positions = np.unique(self.written[known], return_inverse=True)
        ranks[known] = positions + 1
        return numbers, ranks

    def joined(self, other: "TypedColumn") -> "Numbers":
        """These rows and then the other's."""
        assert isinstance(other, Numbers)
        return Numbers.of(self.attribute, np.r_[self.written, other.written])


TypedColumn = Categories | Numbers


class TableBehind(Protocol):
    """The table that a sample was drawn from, typed as the sample is."""

    @property
    def batches(self) -> "Batches": ...
    @property
    def typing(self) -> Any: ...  # from a table to cases
    @property
    def rows(self) -> int: ...
    @property
    def remembered(self) -> dict[str, Any]: ...
    def total(self, task: Callable[["Cases"], Result], attributes: Collection[str]) -> Result: ...
    def columns_for(self, attributes: Collection[str]) -> set[str] | None: ...


@dataclass(frozen=True, eq=False)
class Sampling:
    """How some cases stand for a larger table. Their weights, if any, allow for it."""

    stands_for: NDArray[np.int64]  # about how many of the table's rows, for each case
    drawn: NDArray[np.int64]  # how many rows of the sample, by which evidence is judged
    complete: bool = False  # no distinct row is left out, so `stands_for` is exact
    whole: TableBehind | None = None  # where it can still be read
    apart: bool = False  # identical rows drew lots of their own

    def __getstate__(self) -> dict[str, object]:
        """Cases travel to workers, and an open table cannot."""
        return {**vars(self), "whole": None}

    def take(self, rows: Rows) -> "Sampling":
        return replace(self, stands_for=self.stands_for[rows], drawn=self.drawn[rows])


@dataclass(frozen=True, eq=False)
class Units:
    """The units of evidence, such as people, whose rows are not independent of each other."""

    column: str | None  # None where the units are sets of copied rows, or were given as an array
    keys: NDArray[np.int64]  # equal for the rows of one unit, in any batch. They are not dense
    guessed: bool = False

    def take(self, rows: Rows) -> "Units":
        return replace(self, keys=self.keys[rows])


@dataclass(frozen=True, eq=False)
class Cases:
    scheme: Scheme  # complete: it has every column of the table, inferred ones too
    columns: Mapping[str, TypedColumn]  # in the table's order, without the ignored ones
    rows: int
    source: str = "the table"
    weights: NDArray[np.float64] | None = None
    vouched: frozenset[str] = frozenset()  # the attributes that --only names, or a scheme trusts
    sampling: Sampling | None = None
    units: Units | None = None  # None: each row is a unit of its own
    stated: frozenset[str] = frozenset()  # the attributes that a scheme or --only names

    @property
    def target(self) -> Categories | None:
        column = self.columns.get(self.scheme.target or "")
        return column if isinstance(column, Categories) else None

    @property
    def quantity(self) -> Numbers | None:
        """The target, where it is a number and not a class."""
        column = self.columns.get(self.scheme.target or "")
        return column if isinstance(column, Numbers) else None

    @property
    def attributes(self) -> dict[str, TypedColumn]:
        """The columns that rules may test."""
        return {name: column for name, column in self.columns.items() if name != self.scheme.target}

    @property
    def stands_for(self) -> NDArray[np.int64]:
        """About how many of the table's rows each is: one, unless they are a sample."""
        return np.ones(self.rows, np.int64) if self.sampling is None else self.sampling.stands_for

    @property
    def usable(self) -> Mask:
        """The rows that have a target and some weight."""
        target = self.target or self.quantity
        assert target is not None, "a scheme is applied with a target before anything is learnt"
        return ~target.missing if self.weights is None else ~target.missing & (self.weights > 0)

    def take(self, rows: Rows) -> "Cases":
        if isinstance(rows, slice):
            count = len(range(*rows.indices(self.rows)))
        else:
            count = int(rows.sum()) if rows.dtype == np.bool_ else len(rows)
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        weights = None if self.weights is None else self.weights[rows]
        sampling = self.sampling and self.sampling.take(rows)
        units = self.units and self.units.take(rows)
        return replace(
            self, columns=columns, rows=count, weights=weights, sampling=sampling, units=units
        )
