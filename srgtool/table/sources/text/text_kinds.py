"""Tells delimited text from JSON and ARFF, and turns away text that is not a table."""

import re
from typing import Literal

from srgtool.errors import InputError
from srgtool.table.sources.signatures import GIVE_TABLE
from srgtool.table.sources.text.charsets import DecodedText

_HEAD = 4096
_LONGEST_ARFF_COMMENT = 1 << 20
JSON_REMARK = r"(?:```|//|#)[^\n]*\n\s*"  # a comment, or the fence of a block in Markdown
_JSON = rf'\s*+(?:{JSON_REMARK})*+(?:(\[\s*)?\{{\s*("[^\n]*"\s*:|\}})|\[\s*(\[|\]\s*$))'
_OTHER_TEXTS = (
    (
        r'\s*\{.*"format"\s*:\s*"srg-pool"',
        "a pool of candidate rules",
        "Give the data here. `srg select` turns a pool into a rule set.",
    ),
    (
        r'\s*\{.*("format"\s*:\s*"srg-(rules|points)"|"rules"\s*:\s*\[)'
        r"|(\s*#[^\n]*\n)*\s*(TARGET [^\n]*\n(\s*#[^\n]*\n)*\s*(ELSE |RISK |SCALE |(\S+: )?IF )"
        r"|(\S+: )?IF [^\n]* (THEN|ADD) )",
        "a rule set",
        "Give the data here. Where both are needed, rules go first: `srg eval RULES DATA`.",
    ),
    (
        r"(?m)((#[^\n]*|---|(version|target|missing):[^\n]*| *- [^\n]*|)\n)*"
        r"attributes:( *$| +[{#])",
        "a scheme",
        "Give the data here, and the scheme with --scheme.",
    ),
    (r"(?i)\s*<(!doctype|html|\?xml|svg|table)\b", "HTML or XML", GIVE_TABLE),
    (
        r"version https://git-lfs",
        "a Git LFS pointer",
        "Fetch the file itself with `git lfs pull`.",
    ),
)


def text_kind(text: DecodedText) -> Literal["delimited", "json", "arff"]:
    text.fill(_HEAD)
    head = text.data[:_HEAD].decode(errors="replace")
    for pattern, what, cure in _OTHER_TEXTS:
        if re.match(pattern, head, re.DOTALL):
            raise InputError(f"{text.source} is {what}, not a table.", cure)
    start = head.lstrip()[:1]
    if start in "[{`/#" and re.match(_JSON, head):
        return "json"
    if start in ("%", "@"):
        text.fill(_LONGEST_ARFF_COMMENT)
        if re.match(rb"(?i)(\s*+%[^\n]*+\n)*+\s*@relation\s", text.data):
            return "arff"
    return "delimited"
