"""Input past a limit is refused by name, in a process that may not take much memory."""

import gzip
import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from srgtool.table.size_limits import LARGEST_CELL, MOST_COLUMNS

MIB = 1 << 20
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")

# Arrow's own allocator reserves address space far beyond what it uses, so the system's stands in.
CAPPED = """
import os, resource, sys
os.environ.update(ARROW_DEFAULT_MEMORY_POOL="system", OPENBLAS_NUM_THREADS="1")
resource.setrlimit(resource.RLIMIT_DATA, (512 << 20, 512 << 20))
from srgtool.errors import InputError
from srgtool.table.reader import read_batches
try:
    print(sum(batch.rows for batch in read_batches(sys.argv[1])), "rows")
except InputError as error:
    print(error)
"""


def endless_rows():
    return gzip.compress(b"a,b\n") + gzip.compress(b"x,2\n" * MIB) * 1000


def workbook(cell="B2", padding=0):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active[cell] = "a", 1
    book.save(stream)
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * padding)
    return stream.getvalue()


def parquet(array):
    stream = io.BytesIO()
    pq.write_table(pa.table({"a": array}), stream, compression="zstd", store_schema=False)
    return stream.getvalue()


def one_long_text_in_every_row():
    return parquet(pa.DictionaryArray.from_arrays(np.zeros(5000, np.int32), ["x" * 2 * MIB]))


CASES = {
    "columns": (lambda: b"a," * (5 * MIB) + b"\n", "more than 50,000 columns"),
    "quoted columns": (lambda: b'"a",' * MIB + b"\n", "more than 50,000 columns"),
    "columns in a late row": (
        lambda: b"a,b\n" + b"x,1\n" * 300 + b"x," * MIB + b"\n",
        "line 302: there are more than 50,000 columns",
    ),
    "cell": (lambda: b"a,b\nx,1\n" + b"x" * (MIB + 1) + b",2\n", "line 3: a cell is over 1 MiB"),
    "name": (lambda: b"x" * (MIB + 1) + b",b\nx,1\n", "line 1: a cell is over 1 MiB"),
    "no line ends": (lambda: b"x" * 40 * MIB, "line 1: the row is over 16 MiB"),
    "open quote": (
        lambda: b'a,b\nx,1\n"' + b"some words,1\n" * 3 * MIB,
        "line 3: the row is over 16 MiB",
    ),
    "gzip": (endless_rows, "over 200 times its size"),
    "workbook": (lambda: workbook(padding=70 * MIB), "over 200 times its size"),
    "far cell": (lambda: workbook("XFD1048576"), "spans over 25,000,000 cells"),
    "parquet rows": (lambda: parquet(pa.nulls(70 * MIB)), "over 200 times its size"),
    "parquet cell": (one_long_text_in_every_row, "row 1: a cell is over 1 MiB"),
}


def capped(path):
    outcome = subprocess.run([sys.executable, "-c", CAPPED, path], capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout


@pytest.mark.parametrize("name", CASES)
def test_input_past_a_limit_is_refused(saved, name):
    make, cause = CASES[name]
    assert cause in capped(saved(make()))


def test_a_cell_at_the_limit_is_read(read):
    assert read(f'a,b\n"{"x" * LARGEST_CELL}",1\n')[1] == ["x" * LARGEST_CELL, "1"]


def test_columns_at_the_limit_are_read(saved):
    header = ",".join(f"c{number}:ratio" for number in range(MOST_COLUMNS))
    assert capped(saved(f"{header}\n{','.join('1' * MOST_COLUMNS)}\n")) == "1 rows\n"


def test_batches_of_a_stream_larger_than_the_cap_fit_under_it():
    with subprocess.Popen(
        [sys.executable, "-c", CAPPED, "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        process.stdin.write(b"a,b\n")
        page = b"".join(b"%d,%s\n" % (n, b"%08d" % n * 128) for n in range(1000))
        for _ in range(600):
            process.stdin.write(page)
        assert process.communicate()[0] == b"600000 rows\n"
