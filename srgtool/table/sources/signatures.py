"""Tells what a file is by its first bytes, whatever its name."""

import re
from typing import Literal

from srgtool.errors import InputError
from srgtool.table.sources.text.charsets import DecodedText

Kind = Literal[
    "text", "parquet", "feather", "xls", "sav", "por", "dta", "sas7bdat", "xport",
    "zip", "tar", "gzip", "bzip2", "xz", "zstd", "lz4",
]  # fmt: skip
ZSTD = b"\x28\xb5\x2f\xfd"
LZ4 = b"\x04\x22\x4d\x18"
GIVE_TABLE = "Give a table, such as a CSV, Excel or Parquet file."

_SAS = rb"\0{12}\xc2\xea\x81%s\xb3\x14\x11\xcf"
_READ: dict[Kind, bytes] = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\0",
    "zstd": re.escape(ZSTD) + rb"|[P-_]\*M\x18",
    "lz4": re.escape(LZ4),
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb".{257}ustar(\0|  \0)",
    # A header may begin with a column called PAR1, but it goes on as text.
    "parquet": rb"PAR1(\x15|[^\0]*\0)",
    "feather": rb"ARROW1\0|\xff{4}..[\0-\x7f]\0",
    "xls": rb"\xd0\xcf\x11\xe0",
    "sav": rb"\$FL[23]",
    "por": rb".{40}ASCII SPSS PORT FILE",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\0\x01]",
    "sas7bdat": _SAS % b"\x60",
    "xport": rb"HEADER RECORD\*{7}LIB(RARY|V8  ) HEADER RECORD",
}
_UNPACK = "Unpack it first."
_EXPORT = "Export one of its tables as CSV or Parquet."
_SAVE = "Save its table as CSV or Parquet."
_NOT_READ = (
    (rb"%PDF-", "a PDF file, not a table", GIVE_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*", "a picture, not a table", GIVE_TABLE),
    (
        rb"RIFF....(WAVE|AVI |WEBP)|\0...ftyp|ID3[\x02-\x04]",
        "a media file, not a table",
        GIVE_TABLE,
    ),
    (rb"\x7fELF|MZ.[\0\x01].\0|\xcf\xfa\xed\xfe", "a program, not a table", GIVE_TABLE),
    (rb"\{\\rtf", "an RTF document, not a table", GIVE_TABLE),
    (rb"SQLite format 3\0", "an SQLite database", "Pipe a table in from sqlite3 -csv -header."),
    (rb".{8}DUCK.\0\0\0", "a DuckDB database", _EXPORT),
    (rb"\0\x01\0\0Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"PGDMP[\0-\x02]", "a PostgreSQL dump", "Restore it, and pipe a table in from psql --csv."),
    (rb"[\x03\x83\x8b\x30].[\x01-\x0c][\x01-\x1f].{8}\0\0", "a dBase (dbf) file", _SAVE),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"\x1f\x9d", "packed with compress (.Z)", "Pipe it in through zcat."),
    (rb"\xff\x06\0\0sNaPpY", "packed with Snappy", _UNPACK),
    (
        rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]",
        "an R data file",
        "Save its table with write.csv in R.",
    ),
    (rb"\x80[\x02\x03][c}\](]|\x80[\x04\x05]\x95", "a Python pickle, which is never opened", _SAVE),
    (rb"\x93NUMPY", "a NumPy array", _SAVE),
    (rb"\x89HDF\r\n|CDF[\x01\x02]", "an HDF5 or NetCDF file", _SAVE),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _SAVE),
    (rb"Obj\x01", "an Avro file", _SAVE),
    (rb"ORC[\0-\x08\x0b\x0c\x0e-\x1f]|ORC.{1,4}\0\0", "an ORC file", _SAVE),
    (rb"FEA1\0", "a Feather file of version 1", "Save it as version 2, or as Parquet."),
    (rb"PARE.{0,64}[\0-\x08]", "an encrypted Parquet file", "Save it without encryption."),
    (rb"\x1c\0{7}ENCRYPTED", "an SPSS file with a password", "Save it without one."),
    (_SAS % b"\x63", "a SAS catalog of formats", "Give the sas7bdat file beside it."),
    (rb"(\*\*COMPRESSED\*\* ){2}", "a SAS CPORT file", "Save it as sas7bdat or XPORT."),
)
_ENOUGH = 4096
_TEXT = bytes([9, 10, 13, *range(32, 256)])
_MAY_START_AS_TEXT = (b"%PDF", b"{\\rtf", b"MATLAB", b"**COMP", b"RDA", b"<stata", b"HEADER REC")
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


def kind_of(head: bytes, source: str) -> Kind:
    """A file that is known, but is not read, is refused by name."""
    head = head[:_ENOUGH]
    # Compiling the patterns would slow every start, and text matches only a few.
    is_plain = not head.translate(None, _TEXT) and b"SPSS PORT" not in head
    if is_plain and not head.startswith(_MAY_START_AS_TEXT):
        return "text"
    for kind, pattern in _READ.items():
        if re.match(pattern, head, re.DOTALL):
            return kind
    for pattern, what, cure in _NOT_READ:
        if re.match(pattern, head, re.DOTALL):
            raise InputError(f"{source} is {what}.", cure)
    return "text"


def damaged(source: str, what: str, detail: str = "") -> InputError:
    reason = f" ({detail})" if detail else ""
    return InputError(f"{source} is {what} that is damaged or cut short{reason}. Copy it again.")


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
