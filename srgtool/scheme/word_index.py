"""Which of a column's cells hold which word or answer. Its size follows the words that are used."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from string import ascii_lowercase, ascii_uppercase, digits

import numpy as np
from numpy.typing import NDArray

from srgtool.table.cells.words import is_spaceless, words_in

Positions = NDArray[np.int32]

_CELLS_AT_ONCE = 20_000
_OTHERS = bytes(b for b in range(128) if chr(b) not in ascii_lowercase + ascii_uppercase + digits)
_ROUGHLY = bytes.maketrans(
    ascii_uppercase.encode() + _OTHERS, ascii_lowercase.encode() + b" " * len(_OTHERS)
)
_SENTENCE = 8  # words
_SAME_WORD = 0.9  # of a run's rows


@dataclass(frozen=True, eq=False)
class WordIndex:
    words: dict[str, int]  # each with its number
    starts: NDArray[np.int64]  # for each word, where its cells start in `cells`; and the end
    cells: Positions  # rising for each word
    of_names: bool = False  # and not of sentences or of several answers

    def cells_with(self, word: str) -> Positions:
        number = self.words.get(word)
        return self.cells[:0] if number is None else self.cells[slice(*self.starts[number:][:2])]

    @cached_property
    def _spelt(self) -> list[str]:
        return list(self.words)

    def commonest(self, rows: NDArray[np.number], least: float) -> Iterator[tuple[str, float]]:
        """The words in at least so many rows, with their rows. `rows` has a count for each cell."""
        if not self.words:
            return
        totals = np.add.reduceat(rows[self.cells], self.starts[:-1])
        common = np.flatnonzero((totals >= least) & (totals > 0)).tolist()
        counts = {self._spelt[number]: totals[number].item() for number in common}
        # Half of a word of two characters adds nothing, unless it is used elsewhere too.
        halves = {
            half
            for word in filter(is_spaceless, counts)
            for half in (word[1:], word[:-1])
            if counts[word] >= _SAME_WORD * counts.get(half, np.inf)
        }
        # The 2 of `Core i5 2.5GHz` says nothing, but in a sentence the t of `don't` does.
        scraps = {w for w in counts if self.of_names and len(w) == 1 and not is_spaceless(w)}
        yield from sorted(
            (pair for pair in counts.items() if pair[0] not in halves and pair[0] not in scraps),
            key=lambda pair: (-pair[1], pair[0]),
        )


def index_items(cells: Iterable[str], split: Callable[[str], Iterable[str]]) -> WordIndex:
    words: dict[str, int] = {}
    sizes, numbers = _numbered(cells, split, words)
    return _inverted(words, [numbers << 32 | np.repeat(np.arange(len(sizes)), sizes)])


def index_words(cells: Sequence[str]) -> WordIndex:
    """As `index_items` with `words_in`, which here sees only the distinct pieces between spaces."""
    import pyarrow as pa

    from srgtool.table import arrow

    words: dict[str, int] = {}
    pairs = []
    for first in range(0, len(cells), _CELLS_AT_ONCE):
        texts = arrow.text_array(cells[first : first + _CELLS_AT_ONCE])
        spaced = pa.py_buffer(bytes(arrow.bytes_of(texts)).translate(_ROUGHLY))
        texts = pa.Array.from_buffers(arrow.TEXT, len(texts), [*texts.buffers()[:2], spaced])
        lists = arrow.call("ascii_split_whitespace", texts)
        pieces, codes = arrow.distinct(lists.values)
        sizes, numbers = _numbered(pieces.to_pylist(), words_in, words)
        per_cell = np.diff(arrow.to_numpy(lists.offsets, np.int32))
        owners = np.repeat(np.arange(first, first + len(texts)), per_cell)
        found = numbers[runs((np.cumsum(sizes) - sizes)[codes], sizes[codes])]
        keys = np.sort(found << 32 | np.repeat(owners, sizes[codes]))
        pairs.append(keys[np.diff(keys, prepend=-1) > 0])
    index = _inverted(words, pairs)
    return replace(index, of_names=len(index.cells) < _SENTENCE * len(cells))


def runs(starts: NDArray[np.integer], sizes: NDArray[np.integer]) -> NDArray[np.intp]:
    """The ranges with these starts and sizes, one after another."""
    return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def _numbered(
    texts: Iterable[str], split: Callable[[str], Iterable[str]], words: dict[str, int]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """How many words each text has, and their numbers in `words`, which they join."""
    ends, numbers = [0], []
    for text in texts:
        numbers += [words.setdefault(word, len(words)) for word in split(text)]
        ends.append(len(numbers))
    return np.array([b - a for a, b in pairwise(ends)], np.int64), np.array(numbers, np.int64)


def _inverted(words: dict[str, int], pairs: list[NDArray[np.int64]]) -> WordIndex:
    """Each pair has a word's number in its high half, and a cell's position in its low half."""
    keys = np.concatenate([np.empty(0, np.int64), *pairs])
    pairs.clear()
    keys.sort()
    starts = np.searchsorted(keys, np.arange(len(words) + 1) << 32)
    return WordIndex(words, starts, keys.astype(np.int32))
