"""What a word is: a run of letters, digits and their marks, in any letter case.

Scripts without spaces do not show where a word ends. There any run of characters is a word, and
the short ones are those that a learner tries.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache

_HAN = "\u3005\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0003134f"
_SYLLABIC = "\u0e01-\u0eff\u1000-\u109f\u1780-\u17ff\u3041-\u30ff"  # Thai to Khmer, and kana
SPACELESS = _HAN + _SYLLABIC  # as the inside of a character class
# Not compiled here, since classes this wide would slow the start of every command.
_RUNS = f"([{_HAN}]+)|([{_SYLLABIC}]+)|([^ {SPACELESS}]+)"
_SPACELESS_WORD = f"[{SPACELESS}]+"
_ASCII_WORD = re.compile("[a-z0-9]+")


@cache
def _lowered(character: str) -> str:
    """One character for one, as in SQL. `str.lower` lengthens İ, and has two sigmas."""
    return character.lower()[0] if unicodedata.category(character)[0] in "LNM" else " "


def word_key(text: str) -> str:
    """`text` in lower case, with a space for each character that is in no word."""
    return "".join(map(_lowered, text))


def is_spaceless(word: str) -> bool:
    return not word.isascii() and re.fullmatch(_SPACELESS_WORD, word) is not None


def as_word(text: str) -> str | None:
    """`text` as a rule spells it, if it is one word."""
    key = word_key(text)
    return key if " " not in key and (is_spaceless(key) or words_in(key) == (key,)) else None


def words_in(text: str) -> tuple[str, ...]:
    """Each once, in lower case."""
    found = _ASCII_WORD.findall(text.lower()) if text.isascii() else _words(word_key(text))
    return tuple(dict.fromkeys(found))


def _words(key: str) -> Iterator[str]:
    for han, syllabic, spaced in re.findall(_RUNS, key):
        if spaced:
            yield spaced
        # A Chinese character says about as much as a short word does in letters.
        for run, lengths in ((han, (2, 1)), (syllabic, (4, 3))):
            for length in lengths:
                yield from (run[n : n + length] for n in range(len(run) - length + 1))


def has_word(text: str, word: str) -> bool:
    key = word_key(word)
    return key in text if is_spaceless(key) else key in words_in(text)
