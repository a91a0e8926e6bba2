"""Guesses what a column of words is: a scale, several answers, free text, an ID or plain names."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from srgtool.errors import counted, listed, quoted
from srgtool.scheme.infer.cycles import cycle_of
from srgtool.scheme.infer.guess import Counts, Guess, has_digits, name_words
from srgtool.scheme.infer.ordered_values import by_number, by_quarter, by_range, known_order
from srgtool.scheme.infer.record_numbers import all_different, named_record, record_name
from srgtool.scheme.infer.scales import LONGEST_SCALE, is_no_answer
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute
from srgtool.scheme.spellings import merge_spellings
from srgtool.table import arrow
from srgtool.table.cells.words import SPACELESS, is_spaceless, words_in
from srgtool.table.names import fold
from srgtool.table.tables import Column

_SEPARATORS = ";|,"
_CELLS_OF_EVIDENCE = 2_000
_TEXTS_OF_EVIDENCE = 400
_MANY_VALUES, _FEW_TEXTS = 50, 10
_RECURRING = 8  # cells, at least
_PHRASE, _SENTENCE = 3, 5  # words
_WORDS_APART = rf"\s|^[^\W\d_]+(?:/[^\W\d_]+)+$|[{SPACELESS}]"
_COMMON_WORD, _EVERYWHERE = 0.08, 0.95  # of the different cells


def guess_text(
    column: Column, counts: Counts, markers: Collection[str], needed: bool, is_target: bool
) -> Guess:
    nominal = Attribute(column.name, Measurement.NOMINAL)
    filled = counts[(counts > 0) & ~arrow.among(arrow.text_array(column.cells), markers)]
    if not len(filled):
        return Guess(nominal, "no values")
    if scale := answer_scale(column, counts, markers, not is_target):
        return scale
    if not is_target and (lists := answer_lists(column, counts, markers)):
        return lists
    if len(filled) > 3 and cycle_of(_levels(column, counts, markers)):
        return Guess(nominal, "points of a cycle; cyclical lets a rule test an arc of them")
    if not (is_target or column.categorical) and _is_free_text(column, counts, filled):
        attribute = Attribute(column.name, Measurement.TEXT)
        return Guess(attribute, "rules test single words", otherwise=Measurement.NOMINAL)
    # A few different remarks among many gaps still say something by being there.
    if not (needed or is_target) and 2 * filled.sum() > len(column.codes):
        if all_different(filled):
            return Guess(Attribute(column.name, Measurement.IGNORE), "different text in most rows")
        # In words, a subject is a topic.
        is_topic = name_words(column.name) == ["subject"] and not has_digits(column)
        if named_record(column.name, filled) and not is_topic:
            return Guess(Attribute(column.name, Measurement.IGNORE), "named as an identifier")
    return Guess(nominal, f"text, {counted(len(filled), 'different cell')}")


def _is_free_text(column: Column, counts: Counts, filled: Counts) -> bool:
    """Whether there are many cells of several words, and the words recur where the cells do not.

    The names of people have words too, but none is in as many of them as a make is among cars.
    """
    if len(filled) < _FEW_TEXTS or len(filled) <= min(_MANY_VALUES // 2, filled.sum() / 2):
        return False
    used = np.flatnonzero(counts)
    picked = used[:: -(-len(used) // _TEXTS_OF_EVIDENCE)]
    cells = arrow.take(arrow.text_array(column.cells), picked).to_pylist()
    # Keys, paths and addresses on the web have parts too, but no spaces.
    if 2 * sum(re.search(_WORDS_APART, cell) is not None for cell in cells) < len(cells):
        return False
    shares = Counter(word for cell in cells for word in words_in(cell) if not word.isdecimal())
    telling = {word: n for word, n in shares.items() if n < _EVERYWHERE * len(cells)}
    # A script without spaces has about two short runs for each character.
    length = sum(n / 4 if is_spaceless(word) else n for word, n in telling.items()) / len(cells)
    few = len(filled) <= min(_MANY_VALUES, filled.sum() / 2)
    if not few and len(shares) - len(telling) >= _SENTENCE and length >= 1:
        return True  # sentences made from a template
    if not few and length >= (_SENTENCE if named_record(column.name, filled) else _PHRASE):
        return True
    commonest = max((n for word, n in telling.items() if word.isalpha() and word[1:]), default=0)
    recur = commonest >= max(_RECURRING, _COMMON_WORD * len(cells))
    return recur and length >= (2.5 if few else 1.5) and not record_name(column.name)


def _levels(column: Column, counts: Counts, markers: Collection[str]) -> list[str]:
    """The values of a column that has few."""
    used = np.flatnonzero(counts)
    if len(used) > LONGEST_SCALE:
        return []
    cells = {column.cells[p]: int(counts[p]) for p in used.tolist()}
    cells = {cell: count for cell, count in cells.items() if cell not in markers}
    respelt, _ = merge_spellings(cells, None)
    return [cell for cell in cells if cell not in respelt]


def answer_scale(
    column: Column, counts: Counts, markers: Collection[str], may_skip: bool
) -> Guess | None:
    """The column as ordinal. With `may_skip`, answers such as `Don't know` become gaps."""
    levels = _levels(column, counts, markers)
    answers = [level for level in levels if not (may_skip and is_no_answer(level))]
    for steps in (levels, answers)[: 1 + (answers != levels)]:
        # Two values split the same way in either order, and `=` reads better than `<=`.
        if len(steps) <= 2 or not known_order(steps, column.name):
            continue
        if by_number(steps) and (steps is levels or column.categorical):
            return None
        kinds = (("numbers", by_number), ("ranges", by_range), ("quarters", by_quarter))
        kind = next((kind for kind, order in kinds if order(steps)), "ordered words")
        guess = Guess(
            Attribute(column.name, Measurement.ORDINAL, open_scale=True), f"{kind}, lowest first"
        )
        used = (column.cells[p] for p in np.flatnonzero(counts).tolist())
        off = [] if steps is levels else sorted(filter(is_no_answer, used))
        return with_gaps(guess, column, markers, off)
    return None


def with_gaps(
    guess: Guess, column: Column, markers: Collection[str], cells: Collection[str]
) -> Guess:
    if not (cells := [cell for cell in cells if cell not in markers]):
        return guess
    name = quoted(guess.attribute.name)
    remark = f"Read {name} as ordinal, with {listed(cells)} as missing."
    codes = (code for label, code in (column.label_codes or {}).items() if label in cells)
    attribute = replace(guess.attribute, missing=(*markers, *cells, *codes))
    return replace(guess, attribute=attribute, remark=remark)


def answer_lists(column: Column, counts: Counts, markers: Collection[str]) -> Guess | None:
    cells = zip(
        column.cells[:_CELLS_OF_EVIDENCE], counts[:_CELLS_OF_EVIDENCE].tolist(), strict=True
    )
    separator = separator_of({cell: n for cell, n in cells if n and cell not in markers})
    if separator is None:
        return None
    attribute = Attribute(column.name, Measurement.NOMINAL, separator=separator)
    return Guess(attribute, "several answers in a cell")


def separator_of(counts: Mapping[str, int]) -> str | None:
    """`counts` has some of a column's cells, with the number of rows that hold each."""
    return next((mark for mark in _SEPARATORS if _lists_answers(counts, mark)), None)


def _lists_answers(counts: Mapping[str, int], mark: str) -> bool:
    """Answers recur in other company and at other places, unlike the parts of `Austin, TX`."""
    listing = [cell for cell in counts if mark in cell]
    if 50 * sum(counts[cell] for cell in listing) < sum(counts.values()):
        return False
    if mark == "," and any(re.search(r"\d,\d{3}\b", cell) for cell in listing):
        return False
    lists = {cell: [fold(item) for item in cell.split(mark) if item.strip()] for cell in counts}
    company = Counter(
        answer for answers in set(map(frozenset, lists.values())) for answer in answers
    )
    leading = {answers[0] for answers in lists.values() if answers}
    following = {answer for answers in lists.values() for answer in answers[1:]}
    mentions: Counter[str] = Counter()
    for cell in listing:
        mentions.update(dict.fromkeys(lists[cell], counts[cell]))
    recurring = sum(n for answer, n in mentions.items() if company[answer] > 1)
    moving = sum(mentions[answer] for answer in leading & following)
    return 5 * recurring >= 4 * mentions.total() > 0 and 4 * moving >= mentions.total()
