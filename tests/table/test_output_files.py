"""Parquet, packed CSV, folders of parts, and terminals."""

import gzip
import io
import os
import sys
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

from srgtool.cli.commands import encode
from srgtool.errors import InputError
from srgtool.files import open_output_folder, write_text
from srgtool.table.reader import read_batches, read_table
from srgtool.table.writer import csv_writer, open_table_output, write_table_file
from tests.text_tables import table_of

pytestmark = pytest.mark.usefixtures("saved")

SIZES = pa.array([2, None, 0], pa.int32())
TYPED = pa.table({
    "text": [" a ", None, "007"],
    "small": pa.array([1, None, -3], pa.int8()),
    "large": pa.array([2**64 - 1, 0, None], pa.uint64()),
    "single": pa.array([0.1, 2, None], pa.float32()),
    "double": [0.1 + 0.2, float("-inf"), 1e300],
    "money": [Decimal("1.50"), None, Decimal("-0.01")],
    "flag": [True, None, False],
    "day": [date(2024, 1, 31), None, date(9999, 12, 31)],
    "moment": [datetime(2024, 1, 31), datetime(2024, 1, 31, 1, 2, 3, 4), None],
    "zoned": pa.array([datetime(2024, 1, 31, tzinfo=UTC)] * 3, pa.timestamp("ns", "Asia/Tokyo")),
    "clock": [time(9, 30), None, time(0, 0, 1, 5)],
    "span": [timedelta(seconds=1.5), None, timedelta(days=-2)],
    "size": pa.DictionaryArray.from_arrays(SIZES, list("SML"), ordered=True),
})  # fmt: skip


@pytest.mark.parametrize("rows", [3, 0])
def test_parquet_keeps_the_stored_types_and_values(rows):
    pq.write_table(TYPED[:rows], "in.parquet")
    write_table_file(read_batches("in.parquet"), "out.parquet")
    written = pq.read_table("out.parquet")
    assert written.schema == TYPED.schema
    assert written.to_pydict() == TYPED[:rows].to_pydict()


def test_text_stays_text_in_parquet_and_gzip():
    batches = [table_of({"zip": ["007", ""]}), table_of({"zip": []}), table_of({"zip": ["1"]})]
    write_table_file(batches, "out.parquet")
    assert pq.read_table("out.parquet").to_pydict() == {"zip": ["007", None, "1"]}
    write_table_file(batches, "out.csv.gz")
    assert gzip.decompress(Path("out.csv.gz").read_bytes()) == b'zip\n007\n""\n1\n'


def test_a_table_can_keep_its_own_delimiter(table):
    text = 'a;b\n1,5;"x;y"\n2,5;z\n'
    with open_table_output("out.csv", own_delimiter=True) as write:
        write(table(text))
    assert Path("out.csv").read_text() == text


def fill(path, text):
    with open_output_folder(path) as draft:
        assert not Path(path, "part.csv").exists() or Path(path, "part.csv").read_text() != text
        Path(draft, "part.csv").write_text(text)
        if not text:
            raise InputError("The run failed.")


def test_a_folder_appears_whole_or_not_at_all(rows_of):
    with pytest.raises(InputError):
        fill("out", "")
    assert os.listdir() == []
    fill("out", "x,y\na,1\n")
    fill("out", "x,y\nb,2\n")
    with pytest.raises(InputError):
        fill("out", "")
    assert os.listdir() == ["out"] and Path("out/_SUCCESS").exists()
    assert rows_of(read_table("out")) == [["x", "y"], ["b", "2"]]


def test_a_folder_with_other_files_in_it_is_never_replaced():
    fill("out", "x\n")
    Path("out/mine.txt").write_text("keep")
    with pytest.raises(InputError, match="did not write"):
        fill("out", "y\n")
    with pytest.raises(InputError, match="it is a file"):
        fill("out/mine.txt", "y\n")
    assert Path("out/mine.txt").read_text() == "keep"


class Terminal(io.BytesIO):
    def isatty(self):
        return True


def test_escape_codes_are_spelt_out_only_on_a_terminal():
    terminal, pipe = Terminal(), io.BytesIO()
    for stream in (terminal, pipe):
        csv_writer(stream)(table_of({"a\x07": ["\x1b[2J"], "b": ["é\r"]}))
    assert terminal.getvalue().decode() == "a\\x07,b\n\\x1b[2J,é\\r\n"
    assert pipe.getvalue().decode() == 'a\x07,b\n\x1b[2J,"é\r"\n'


def test_a_closed_stdout_is_an_error_of_one_line(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(InputError, match=r"^Cannot write to stdout: it is closed\.$"):
        write_text(None, "x")


def test_encode_writes_its_codes_to_parquet_as_numbers():
    Path("t.csv").write_text("job,zip,age\nnurse,007,31.5\ncook,02134,\n")
    arguments = ["t.csv", "--target", "job", "-o", "coded.parquet", "--bare-header"]
    assert CliRunner().invoke(encode.command, arguments).exit_code == 0
    coded = pq.read_table("coded.parquet").to_pydict()
    assert coded == {"job": [2, 1], "zip": ["007", "02134"], "age": [31.5, None]}
