"""Guesses the legacy code page of text that is not UTF-8."""

import re

_WESTERN = "cp1252"
_TURKISH = "cp1254"  # it differs from the Western one in six letters
# What spreadsheets save around the world. Rarer code pages would win by chance on short text.
_COMMON = (
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
    "cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "mac_roman", "cp850",
)  # fmt: skip
_MOST_WORDS = 2000
_WORD = rb"[^\0-\x1f,;\"]*"
_LETTER = "A-Za-zÀ-ÖØ-öø-ÿ"
# What other code pages look like when read as Western: long runs of accents, signs inside
# words, and capitals after small letters.
_GARBLED = (
    rf"[^\0-\x7f]{{4}}|[À-ÿ]{{3}}|[ƒ†‡ˆ˜¤¦¨¬¯¸¶Ÿ]|[a-z][À-ÖØ-Þ]|[{_LETTER}][£¥§©±¹¼½¾¿¡‹›‰]"
    rf"|[£¥§©±¹³¼½¾‰][{_LETTER}]{{2}}|[{_LETTER}][³‚„”“•][{_LETTER}]|[À-ÿ][°-¿]|[°-¾][À-ÿ]"
)


def guess_code_page(block: bytes) -> str:
    # Delimiters and numbers would drown the few letters that tell code pages apart.
    words = [word for word in dict.fromkeys(re.findall(_WORD, block)) if not word.isascii()]
    if len(words) > 1 and block.endswith(words[-1]):
        words.pop()  # it may end in the middle of a character
    sample = b" ".join(words[:_MOST_WORDS])
    western = sample.decode(_WESTERN, "replace")
    garbled = len(re.findall(_GARBLED, western)) / len(words)
    # Statistics mistake a few Western accents for Central European or Baltic ones.
    if "\ufffd" not in western and garbled < 0.1:
        return _WESTERN
    from charset_normalizer import from_bytes

    choices = [name for name in _COMMON if garbled < 0.25 or name not in (_WESTERN, _TURKISH)]
    # It takes a handful of bytes for too little to judge.
    best = from_bytes((sample + b" ") * (1 + 256 // len(sample)), cp_isolation=choices).best()
    if best is None:
        # Words that are garbled as Western, but are all letters as Central European.
        if re.sub(r"[\0-\x7f]", "", sample.decode("cp1250", "replace")).isalpha():
            return "cp1250"
        return "latin-1" if "\ufffd" in western else _WESTERN
    return next((name for name in choices if name in best.could_be_from_charset), best.encoding)
