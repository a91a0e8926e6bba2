"""Finds the order of answers in words, by the vocabulary in scales.toml."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from srgtool.scheme.infer.guess import is_named, unaccented, vocabulary
from srgtool.scheme.spellings import natural_key
from srgtool.table.cells.parsed import GAP_MARKERS
from srgtool.table.names import fold

LONGEST_SCALE = 200
_TOKEN = re.compile(r"[a-z0-9]+|[^\W_]")
_MOST_STEPS, _LONGEST_ANSWER = 12, 10  # of a scale in another language, and in words

Words = Mapping[str, str]  # each cell, and its wording in the vocabulary's spelling
Ranks = Mapping[str, Any]


def _known() -> dict[str, Any]:
    return vocabulary("scales")


@cache
def _steps(scale: str) -> dict[str, int]:
    steps = enumerate(scale.split(","))
    return {" ".join(word.split()): rank for rank, step in steps for word in step.split("/")}


@lru_cache(LONGEST_SCALE)
def _wording(cell: str) -> str:
    text = fold(re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", cell)).replace("’", "'")
    text = re.sub(r"(?<=\w)[_-](?=\w)", " ", text).rstrip(".")
    # The answer is the same without its number, its remark, or the yes that leads up to it.
    text = re.sub(r"^\(?\d\d? ?[-.:=)] ?(?=[a-z<])|^(?:yes|no), | ?\(.*\)$", "", text)
    text = re.sub(r"^(\w+th|first|second|third) (?:&|and|or) (?:above|more|higher)\b", r"\1", text)
    text = re.sub(r"^neutral(?: ?/| or ).*", "neutral", text)
    return re.sub(r"\btimes per\b", "times a", text)


def is_no_answer(cell: str) -> bool:
    """Whether the cell says `Don't know`, `n/a` or the like. `None` is often the lowest step."""
    if fold(cell) in GAP_MARKERS:
        return fold(cell) not in ("none", "nil")
    one = f"(?:{vocabulary('scales')['no_answer']})"
    texts = (fold(cell), _wording(cell), _in_english(cell))
    return any(re.fullmatch(f"{one}(?: ?/ ?{one})*", text) for text in texts)


@cache
def _translations() -> dict[tuple[str, ...], str]:
    lines = vocabulary("translations").items()
    return {_tokens(phrase): english for english, line in lines for phrase in line.split(",")}


def _tokens(text: str) -> tuple[str, ...]:
    """Words, and in Chinese single characters."""
    return tuple(_TOKEN.findall(text))


def _in_english(cell: str) -> str:
    """Word for word. What the vocabulary lacks stays as it is."""
    phrases = _translations()

    def plain(word: str) -> str:
        stems = (word, word[:-1], word[:-1] + "o") if word[2:] and word[-1] in "aes" else ()
        return next((stem for stem in stems if (stem,) in phrases), word)

    tokens = _tokens(unaccented(_wording(cell)).replace("o/a", "o"))
    words = []
    while 0 < len(tokens) <= _LONGEST_ANSWER:
        length = next((n for n in range(len(tokens), 1, -1) if tokens[:n] in phrases), 1)
        phrase = tokens[:length] if length > 1 else (plain(tokens[0]),)
        words.append(phrases.get(phrase, tokens[0]))
        tokens = tokens[length:]
    return " ".join((*words, *tokens))


def by_scale(cells: Collection[str], name: str) -> list[str] | None:
    """The cells from the lowest, if they are different steps of one scale."""
    if len(cells) > LONGEST_SCALE:
        return None
    for words in _wordings(cells):
        for ranks in _rankings(words, name):
            if ranks is not None and len(set(ranks.values())) == len(cells):
                return sorted(cells, key=ranks.__getitem__)
    return None


def _wordings(cells: Collection[str]) -> Iterator[Words]:
    words = {cell: _wording(cell) for cell in cells}
    yield words
    if len(cells) <= _MOST_STEPS:
        english = {cell: _in_english(cell) for cell in cells}
        if 2 * sum(_tokens(english[c]) != _tokens(words[c]) for c in cells) >= len(cells):
            yield english
            # The lists of steps have `very high`, but neither `extremely high` nor `fairly high`.
            plain = {c: re.sub(r"^(somewhat|quite) ", "", text) for c, text in english.items()}
            yield {cell: text.replace("extremely", "very") for cell, text in plain.items()}


def _rankings(words: Words, name: str) -> Iterator[Ranks | None]:
    known = _known()
    grades = [known["grades"]] if "grade" in fold(name) else []
    grades += [] if is_named(name, "label") else [known["roman"]]
    for wording in (words, *_without_shared_words(words)):
        for steps in map(_steps, (known["intervals"], *known["scales"], *grades)):
            if all(word in steps for word in wording.values()):
                yield {cell: steps[word] for cell, word in wording.items()}
        yield _by_modifier(wording)
    yield _by_education(words)
    yield _by_labelled_number(words)


def _without_shared_words(words: Words) -> Iterator[Words]:
    """`low risk` and `high risk` are `low` and `high`."""
    lists = [word.split() for word in words.values()]
    for end in (-1, 0):
        while lists and all(each[1:] and each[end] == lists[0][end] for each in lists):
            lists = [each[:-1] if end else each[1:] for each in lists]
            yield dict(zip(words, map(" ".join, lists), strict=True))


@cache
def _strengths() -> dict[str, int]:
    """Each modifier, longest first, with its distance from the midpoint."""
    denials, modifiers = (_steps(_known()[key]) for key in ("denials", "modifiers"))
    strengths = {word: rank - max(denials.values()) - 1 for word, rank in denials.items()}
    strengths |= {word.strip("*"): rank + 1 for word, rank in modifiers.items()}
    return dict(sorted(strengths.items(), key=lambda pair: -len(pair[0])))


def _by_modifier(words: Words) -> Ranks | None:
    """`not at all`, `somewhat` and `very` before one word, or before it and its opposite."""
    parts: dict[str, tuple[int, str]] = {}
    for cell, word in words.items():
        word = re.sub(r"^not (.+) at all$", r"not at all \1", word)
        stem, _, rest = word.partition(" ")
        if rest and rest in _steps(_known()["modifiers"]) and stem not in _strengths():
            word = f"{rest} {stem}"  # agree strongly
        if word in _steps(_known()["midpoints"]) or word.startswith("neither "):
            parts[cell] = (0, "")
            continue
        modifier = next(m for m in _strengths() if not m or f"{word} ".startswith(f"{m} "))
        parts[cell] = (_strengths()[modifier], word[len(modifier) :].strip())
    stems = {stem for _, stem in parts.values() if stem}
    # A word that no other step shares may be anything.
    if len(stems) > 2 or (stems - {"yes"} and sum(bool(stem) for _, stem in parts.values()) < 2):
        return None
    low = next((a for a in stems for b in stems if _is_opposite(a, b)), None)
    if low is None and len(stems) == 2:
        return None
    # A scale that starts at `not at all` has one side, which rises whatever its word.
    if low is None and any(map(_is_low_side, stems)) and min(parts.values())[0] >= 0:
        low = min(stems)
    return {cell: -rank if stem == low else rank for cell, (rank, stem) in parts.items()}


def _pairs() -> list[list[str]]:
    return [pair.strip().split("/") for pair in _known()["opposites"].split(",")]


def _is_opposite(low: str, high: str) -> bool:
    return [low, high] in _pairs() or any(low == un + high for un in _known()["negations"])


def _is_low_side(stem: str) -> bool:
    """So that a table with only one side of a scale has it the same way round."""
    highs = (*_steps(_known()["two_sided"]), *(high for _, high in _pairs()))
    return any(_is_opposite(stem, high) for high in highs)


def _by_education(words: Words) -> Ranks | None:
    patterns = _known()["education"].items()
    ranks = {}
    for cell, word in words.items():
        rank = next((rank for pattern, rank in patterns if re.search(pattern, word)), None)
        if rank is None:
            return None
        ranks[cell] = (rank, not word.startswith("less"), *map(tuple, natural_key(word)[:1]))
    return ranks if len({rank[0] for rank in ranks.values()}) > 2 else None


def _by_labelled_number(words: Words) -> Ranks | None:
    """A row of numbers with words only at some, as in `1 - Poor`, `2`, `3`, `4 - Great`."""
    found = {cell: re.fullmatch(r"(\d\d?)(?: ?[-=:(] ?[^\W\d].*)?", cell) for cell in words}
    if not all(found.values()) or not any(cell.isdecimal() for cell in words):
        return None
    return {cell: int(match[1]) for cell, match in found.items() if match}
