"""When two spellings are the same name."""

import unicodedata

# Soft hyphens, zero-width spaces, direction marks and byte-order marks cannot be seen.
_INVISIBLE = dict.fromkeys(map(ord, "\xad\u200b\u200e\u200f\u2060\ufeff"))


def fold(text: str) -> str:
    """The key under which spellings that differ only in case, spacing or Unicode form agree."""
    if not text.isascii():
        plain = unicodedata.normalize("NFKC", text.translate(_INVISIBLE))
        text = unicodedata.normalize("NFKC", plain.casefold())
    return " ".join(text.lower().split())
