"""Guesses the legacy code page of text that is not UTF-8."""

import re
import unicodedata

_WESTERN = "cp1252"
_TURKISH = "cp1254"  # it differs from the Western one in six letters
_KOREAN, _CHINESE, _THAI = "cp949", "gb18030", "cp874"
# What spreadsheets save around the world. Rarer code pages would win by chance on short text.
_COMMON = (
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
    "cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "mac_roman", "cp850",
)  # fmt: skip
_MOST_WORDS = 2000
_WORD = rb"[^\0-\x1f,;\"]*"
_LETTER = "A-Za-zÀ-ÖØ-öø-ÿ"
# What other code pages look like when read as Western: long runs of accents, signs inside
# words, capitals after small letters, and one Chinese character as a word of two accents.
_GARBLED = (
    rf"[^\0-\x7f]{{4}}|[À-ÿ]{{3}}|[ƒ†‡ˆ˜¤¦¨¬¯¸¶Ÿ]|[a-z][À-ÖØ-Þ]|[{_LETTER}][£¥§©±¹¼½¾¿¡‹›‰]"
    rf"|[£¥§©±¹³¼½¾‰][{_LETTER}]{{2}}|[{_LETTER}][³‚„”“•][{_LETTER}]|[À-ÿ][°-¿]|[°-¾][À-ÿ]"
    r"|(?<!\S)[À-×][¡-ÿ](?!\S)"
)
# The 3,755 everyday characters of GB2312, and its punctuation.
_EVERYDAY_CHINESE = rb"(?:[\0-\x7f]|[\xa1\xa3\xb0-\xd7][\xa1-\xfe])*+"
# A Korean syllable with a usual first letter, a usual vowel, and a usual last letter or none.
_USUAL_SYLLABLE = (
    "[\u1100\u1102\u1103\u1105-\u1107\u1109\u110b\u110c\u110e\u1110-\u1112]"
    "[\u1161-\u1163\u1165-\u116a\u116c-\u116f\u1171-\u1175]"
    "[\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?(?![\u11a8-\u11c2])"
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
    if not _is_korean(sample):
        choices.remove(_KOREAN)
    # It takes a handful of bytes for too little to judge.
    best = from_bytes((sample + b" ") * (1 + 256 // len(sample)), cp_isolation=choices).best()
    if best is None:
        # Words that are garbled as Western, but are all letters as Central European.
        if re.sub(r"[\0-\x7f]", "", sample.decode("cp1250", "replace")).isalpha():
            return "cp1250"
        return "latin-1" if "\ufffd" in western else _WESTERN
    guess = next((name for name in choices if name in best.could_be_from_charset), best.encoding)
    return _CHINESE if guess == _THAI and re.fullmatch(_EVERYDAY_CHINESE, sample) else guess


def _is_korean(sample: bytes) -> bool:
    """Chinese and Japanese are often valid as Korean, but as rare syllables and Hanja."""
    from charset_normalizer.constant import COMMON_CHINESE_CHARACTERS

    letters = re.sub(r"[\0-\x7f]|[^\w\ufffd]", "", sample.decode(_KOREAN, "replace"))
    usual = re.findall(_USUAL_SYLLABLE, unicodedata.normalize("NFD", letters))
    # Hanja, and the syllables that Windows added to the 2,350 of the standard.
    strange = sum(not "가" <= c <= "힣" or min(c.encode(_KOREAN)) < 0xA1 for c in letters)
    chinese = sum(c in COMMON_CHINESE_CHARACTERS for c in sample.decode(_CHINESE, "ignore"))
    return len(usual) > max(chinese, len(letters) / 4) and strange < 0.15 * len(letters)
