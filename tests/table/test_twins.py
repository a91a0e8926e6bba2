"""A file saved in any common way reads as its clean twin does."""

import gzip
import io
import os
import re
import subprocess
import sys

import pytest

from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_table

CLEAN = """\
name,town,age,member
Zoë,Köln,31,yes
Ann Lee,Paris,45,no
José,Köln,27,yes
Bo,Paris,52,no
Cy,Köln,38,no
Di,Paris,60,yes
Ed,Köln,19,no
"""
ROWS = [line.split(",") for line in CLEAN.splitlines()]
HEADER, *CASES = CLEAN.splitlines(keepends=True)
BODY = "".join(CASES)
QUOTED = re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN)

SILENT = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "mark before a quote": QUOTED.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "Unicode text from Excel": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2).replace("no\n", "no\r"),
    "no last line end": CLEAN.rstrip(),
    "DOS end of file": CLEAN + "\x1a",
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "sep line": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "sep line with a rare delimiter": "\ufeffsep=^\n" + CLEAN.replace(",", "^"),
    "all quoted": QUOTED,
    "quoted, with semicolons": QUOTED.replace(",", ";"),
    "spaces around cells": CLEAN.replace(",", " , "),
    "spaces around quotes": QUOTED.replace(",", " , "),
    "no-break spaces": CLEAN.replace(",", "\xa0,"),
    "NUL padding": CLEAN.replace("Bo", "Bo\0\0"),
    "blank lines": "\n\n" + CLEAN.replace("no\n", "no\n\n"),
    "lines of spaces": CLEAN.replace("yes\n", "yes\n  \n"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "trailing delimiters on cases": HEADER + BODY.replace("\n", ",,\n"),
    "trailing delimiter on the header": HEADER.replace("\n", ",\n") + BODY,
    "empty first column": re.sub("(?m)^(?=.)", ",", CLEAN),
    "Markdown": re.sub(r"(?m)^.+$", r"| \g<0> |", HEADER + "---,---,--:,:-:\n" + BODY).replace(
        ",", " | "
    ),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in two members": gzip.compress(HEADER.encode()) + gzip.compress(BODY.encode()),
    "gzip of utf-16": gzip.compress(CLEAN.encode("utf-16")),
}
NOTED = {
    "cp1252": (CLEAN.encode("cp1252"), "--encoding"),
    "title": ("Members\n" + CLEAN, "--skip-rows"),
    "title and a blank line": ("Members\n\n" + CLEAN, "--skip-rows"),
    "title with a comma": ("Members, March 2024\n" + CLEAN, "--skip-rows"),
    "title with a stray quote": ('"Members\n' + CLEAN, "--skip-rows"),
    "padded title": ("Members,,,\n,,,\n" + CLEAN, "--skip-rows"),
    "title over semicolons": ("Members, all, 2024\n" + CLEAN.replace(",", ";"), "--skip-rows"),
    "details": ("Report\nMade,2024-01-31\nBy,Ann\n\n" + CLEAN, "--skip-rows"),
    "padded details": ("Made,2024-01-31,,\nBy,Ann,,\n" + CLEAN, "--skip-rows"),
    "details as wide as the table": ("By,Ann,on,Monday\nFor,Bo,at,9\n\n" + CLEAN, "2 lines"),
    "title wider than the table": ("a, b, c, d, e\n\n" + CLEAN, "--skip-rows"),
    "comments": ("# one\n# two, three\n" + CLEAN, "--skip-rows"),
    "comment as wide as the table": ("# a, b, c, d\n" + CLEAN, "--skip-rows"),
    "many comments": ("# a, b\n" * 500 + CLEAN, "500 lines"),
    "code fence": (f"```csv\n{CLEAN}```\n", "--skip-rows"),
    "comment among the rows": (CLEAN.replace("Bo", "# late\nBo"), "line 5"),
    "empty rows": (CLEAN.replace("Bo", ",,,\nBo") + ", , ,\n", "--keep-empty-rows"),
    "two files joined": (CLEAN.replace("Bo", "\ufeff" + HEADER + "Bo"), "--header-rows 1"),
    "one trailing delimiter": (CLEAN.replace("52,no", "52,no,"), "line 5"),
}


@pytest.mark.parametrize("name", SILENT)
def test_a_twin_reads_the_same_without_a_word(read, said, name):
    assert read(SILENT[name]) == ROWS
    assert said == []


@pytest.mark.parametrize("name", NOTED)
def test_a_twin_reads_the_same_and_says_what_was_done(read, said, name):
    content, hint = NOTED[name]
    assert read(content) == ROWS
    assert hint in "".join(said)


@pytest.mark.parametrize("name", SILENT)
def test_a_twin_reads_the_same_in_many_chunks(read, small_chunks, name):
    assert read(SILENT[name]) == ROWS


@pytest.mark.parametrize("name", ["clean", "utf-16", "gzip", "semicolons"])
def test_a_pipe_gives_what_the_file_does(monkeypatch, rows_of, name):
    reading, writing = os.pipe()
    content = SILENT[name]
    os.write(writing, content.encode() if isinstance(content, str) else content)
    os.close(writing)
    with open(reading, "rb") as pipe:
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(pipe))
        assert rows_of(read_table("-")) == ROWS


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", ["São Paulo", "Größe", "12 €", "it’s", "25°C"]),
        ("cp1250", ["Łódź", "Kraków", "Gdańsk", "Poznań"]),
        ("cp1251", ["Москва", "Казань", "да", "нет"]),
        ("cp932", ["東京", "大阪", "はい", "いいえ"]),
        ("gb18030", ["北京", "上海", "广州", "是"]),
        ("gb18030", ["男", "女"]),
        ("gb18030", ["性别", "年龄", "客户"]),
        ("cp932", ["男性", "女性", "既婚", "未婚"]),
        ("cp949", ["좋음", "나쁨", "보통"]),
        ("cp949", ["서울", "부산", "아니오"]),
    ],
)
def test_a_code_page_is_recognised_and_named(read, said, encoding, words):
    text = "word,n\n" + "".join(f"{word},1\n" for word in words)
    assert [row[0] for row in read(text.encode(encoding))[1:]] == words
    assert f"read as {encoding}" in said[0]


def test_a_named_encoding_is_used_without_a_word(read, said):
    assert read("a,b\nMuğla,1\n".encode("cp1254"), encoding="cp1254")[1] == ["Muğla", "1"]
    assert said == []


def test_a_code_page_is_recognised_after_much_ascii(read, small_chunks):
    assert read(("a,b\n" + "x,1\n" * 99 + "Köln,2\n").encode("cp1252"))[-1] == ["Köln", "2"]


def test_a_stray_byte_in_utf8_is_refused_with_its_line(refusal):
    message = refusal(CLEAN.encode().replace(b"Bo", b"B\xf6"))
    assert "line 5: the byte 0xF6 is not valid utf-8" in message and "--encoding" in message


@pytest.mark.parametrize(
    ("written", "cell"),
    [
        ('"a, b"', "a, b"),
        ('"two\nlines"', "two\nlines"),
        ('"two\r\nlines"', "two\nlines"),
        ('"say ""hi"""', 'say "hi"'),
        (r'"say \"hi\" twice"', 'say "hi" twice'),
        ('5" disk', '5" disk'),
        ('"Big" Jim', '"Big" Jim'),
        ('"C:\\"', "C:\\"),
        ("a;b|c", "a;b|c"),
        ("NA", "NA"),
        ("007", "007"),
    ],
)
def test_a_cell_keeps_its_text(read, written, cell):
    assert read(f"text,n\n{written},1\nplain,2\n")[1:] == [[cell, "1"], ["plain", "2"]]


def test_decimal_commas_do_not_split_cells(read, said):
    assert read("a;b\n1,5;2,5\n3,5;4,5\n") == [["a", "b"], ["1,5", "2,5"], ["3,5", "4,5"]]
    assert said == []


def test_two_delimiters_that_fit_are_named(read, said):
    text = "a;b,c\nd;e,f\n"
    assert read(text) == [["a", "b,c"], ["d", "e,f"]]
    assert "--delimiter" in said[0]
    assert read(text, delimiter=",") == [["a;b", "c"], ["d;e", "f"]]


def test_cells_lined_up_with_spaces_need_the_option(read, said):
    text = 'size  kind\n  10  "big cat"\n 200  dog \n'
    assert read(text, delimiter="space") == [["size", "kind"], ["10", "big cat"], ["200", "dog"]]
    read(text)
    assert "--delimiter space" in said[0]


def test_the_reference_files_raise_no_alarm(shared, said):
    for path in (shared / "suite").glob("*.csv"):
        assert read_table(path).rows == len(path.read_text().splitlines()) - 1
    assert read_table(shared / "data/telco-churn.csv").rows == 7043
    counts = {"adult.data": 32561, "adult.test": 16281, "tae.data": 151}
    for name, count in (counts | {"agaricus-lepiota.data": 8124}).items():
        assert read_table(shared / "data" / name, ReadOptions(header_rows=0)).rows == count
    assert said == []


def test_reading_and_writing_text_imports_nothing_slow(saved):
    program = """
import sys
from srgtool.table import reader, writer
from srgtool.table.cells import dates, numbers
table = reader.read_table(sys.argv[1])
for column in table.columns:
    numbers.parse_numbers(table, column), dates.parse_dates(table, column)
writer.csv_writer(sys.stdout.buffer, safe=True)(table)
sys.exit(" ".join({"pandas", "pyarrow.parquet", "charset_normalizer"} & set(sys.modules)) or None)
"""
    path = saved("a,b,c\n" + "".join(f"${n}.5, 31 Jan 2024,={n}\n" for n in range(2000)))
    outcome = subprocess.run([sys.executable, "-c", program, path], capture_output=True)
    assert (outcome.returncode, outcome.stderr) == (0, b"")
