"""How another program finds a word in a text, with no knowledge of Unicode's classes."""

from itertools import chain, groupby

from srgtool.table.cells.words import is_spaceless, word_key

# Latin with its accents, Cyrillic, and Hangul, whose endings are written onto foreign words.
_USUAL_LETTERS = (range(0x250), range(0x300, 0x370), range(0x400, 0x482), range(0x1E00, 0x1F00))
_HANGUL = ("\uac00", "\ud7a3")
_BLOCK = 0x80


def letter_ranges(word: str) -> list[tuple[str, str]]:
    """The characters that would make `word` part of a longer one.

    All of Unicode would take 700 ranges, so these are the usual scripts and the word's own.
    """
    starts = {ord(letter) // _BLOCK * _BLOCK for letter in word if not _is_hangul(letter)}
    codes = sorted({*chain(*_USUAL_LETTERS, *(range(start, start + _BLOCK) for start in starts))})
    letters = [c for c in codes if word_key(chr(c)) != " " and not is_spaceless(chr(c))]
    runs = ([c for _, c in run] for _, run in groupby(enumerate(letters), lambda p: p[1] - p[0]))
    return [*((chr(run[0]), chr(run[-1])) for run in runs), _HANGUL]


def _is_hangul(letter: str) -> bool:
    return _HANGUL[0] <= letter <= _HANGUL[1]


def word_edge(word: str) -> str:
    """A class of the characters that end the word. Regular expressions, GLOB and T-SQL's LIKE all
    read it alike."""
    ranges = (first if first == last else f"{first}-{last}" for first, last in letter_ranges(word))
    return f"[^{''.join(ranges)}]"


def word_pattern(word: str) -> str:
    """Engines agree only on how to lower ASCII, so any other word spells out its capitals, and is
    sought in the cell as it stands."""
    return word if word.isascii() else "".join(map(_in_any_case, word))


def _in_any_case(letter: str) -> str:
    forms = dict.fromkeys((letter, letter.upper(), letter.title(), "İ", "ẞ"))
    alike = "".join(form for form in forms if word_key(form) == letter)
    return f"[{alike}]" if alike[1:] else letter
