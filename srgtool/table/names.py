"""When two spellings are the same name."""

import unicodedata

# Soft hyphens, zero-width spaces, direction marks and byte-order marks cannot be seen.
_INVISIBLE = dict.fromkeys(map(ord, "\xad\u200b\u200e\u200f\u2060\ufeff"))
# Spaces of every kind, and what fixed-width exports, DOS and joined files leave around a cell.
PADDING = (
    " \t\n\r\v\f\0\x1a\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff\u200e\u200f"
    + "".join(map(chr, range(0x2000, 0x200C)))
)


def trim(text: str) -> str:
    return text.strip(PADDING)


def cased(text: str) -> str:
    """`text` with its spacing and Unicode form settled, and its letter case kept."""
    visible = (c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c) != "Cf")
    return " ".join("".join(visible).split())


def fold(text: str) -> str:
    """The key under which spellings that differ only in case, spacing or Unicode form agree."""
    if not text.isascii():
        plain = unicodedata.normalize("NFKC", text.translate(_INVISIBLE))
        text = unicodedata.normalize("NFKC", plain.casefold())
    return " ".join(text.lower().split())
