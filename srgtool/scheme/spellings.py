"""Which spellings of a value are the same value."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

from srgtool.table.names import cased, fold

_SHORT_WORDS = frozenset({"no", "ok", "on", "up", "in", "hi", "lo", "am", "pm", "ja", "si", "sí"})
# Columns of single letters in which the case is an accident of typing.
_ANSWERS = ({"y", "n", "u", "yes", "no"}, {"t", "f"}, {"m", "f", "u", "x", "o", "male", "female"})
_ALLELE_PAIRS = re.compile(r"(?:([a-z])\1){1,8}")
_FLAG_PAIRS = (("true", "false"), ("t", "f"), ("yes", "no"), ("y", "n"), ("1", "0"), ("1.0", "0.0"))
FLAGS = {word: word == pair[0] for pair in _FLAG_PAIRS for word in pair}
_PROGRAMS_FLAGS = frozenset({"true", "false", "1", "0", "1.0", "0.0"})


def is_flag(words: Collection[str]) -> bool:
    """Whether these folded cells are the two sides of a flag. One letter may be anything."""
    if not words or any(word not in FLAGS for word in words):
        return False
    return any(word in words for word in ("true", "false", "yes", "no")) or any(
        true in words and false in words for true, false in _FLAG_PAIRS
    )


def natural_key(text: str) -> tuple[list[str | tuple[int, str]], str]:
    """Sorts v2 before v10."""
    parts = re.split(r"0*([0-9]+)", fold(text))
    return [(len(part), part) if n % 2 else part for n, part in enumerate(parts)], text


def composed(text: str) -> str:
    """`text` as people type it: accents joined to their letters, and plain spaces."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def without_stop(text: str) -> str:
    """`Agree.` is `Agree`, but `3.` and `B.` may be codes of their own."""
    return text[:-1] if text[-1:] == "." and len(text) > 3 and text[-3:-1].isalpha() else text


def plainly_distinct(spellings: Iterable[str], column: Collection[str]) -> bool:
    """Whether spellings that fold alike are codes in which case has meaning, as in AA and Aa.

    `column` has the folded spelling of every value of the attribute.
    """
    forms = {cased(spelling) for spelling in spellings}
    key = fold(next(iter(forms)))
    if len(forms) < 2 or key in _SHORT_WORDS:
        return False
    if len(key) == 1:
        return not any(len(column) <= len(a) and a.issuperset(column) for a in _ANSWERS)
    if _ALLELE_PAIRS.fullmatch(key):
        return True
    mixed = [form for form in forms if not form.islower() and not form.isupper()]
    if len(key) == 2:
        return bool(mixed)
    # Generated keys, such as x7Fq and X7fq.
    return key.isalnum() and not key.isalpha() and any(not form.istitle() for form in mixed)


def merge_spellings(
    counts: Mapping[str, int], merge: bool | None
) -> tuple[dict[str, str], list[list[str]]]:
    """Each rarer spelling with the commonest one, and the sets that stay apart as codes."""
    if merge is False:
        return {}, []
    folded: dict[str, list[str]] = {}
    for cell in counts:
        folded.setdefault(fold(cell), []).append(cell)
    for key in [key for key in folded if key.endswith(".")]:
        if (bare := without_stop(key)) != key and bare in folded:
            folded[bare] += folded.pop(key)
    if _PROGRAMS_FLAGS.issuperset(folded) and {"true", "false"}.intersection(folded):
        # Files that were joined may each spell a flag in their own way.
        folded = {
            str(side): [c for c in counts if FLAGS[fold(c)] is side] for side in (False, True)
        }
        merge = True
    commonest: dict[str, str] = {}
    apart = []
    for spellings in folded.values():
        if len(spellings) <= 1:
            continue
        alike = {"": spellings}
        if merge is None and plainly_distinct(spellings, folded):
            alike = {}
            for spelling in spellings:
                alike.setdefault(cased(spelling), []).append(spelling)
            apart.append(sorted(alike))
        for group in alike.values():
            first, *rest = sorted(
                group, key=lambda cell: (-counts[cell], cell != cased(cell), cell)
            )
            commonest.update(dict.fromkeys(rest, first))
    return commonest, sorted(apart)


def near_misses(cell: str, is_class: bool) -> list[str]:
    """What a cell may have been before a program added or dropped `.0`, `:00` or a full stop."""
    texts = []
    if whole := re.fullmatch(r"(-?\d+)(\.0+)?", cell):
        texts.append(whole[1] if whole[2] else f"{cell}.0")
    if clock := re.fullmatch(r"(\d\d?)(:\d\d)(:00)?", cell):
        short = f"{int(clock[1])}{clock[2]}"
        texts += {t: 0 for t in (f"{short:0>5}:00", f"{short:0>5}", short) if t != cell}
    # Files in the format of C4.5 end each row, and so its class, with a full stop.
    if is_class:
        texts.append(cell[:-1].rstrip() if cell.endswith(".") else f"{cell}.")
    return texts
