"""Every format gives the cells of its CSV twin, and one line when it is damaged."""

import bz2
import csv
import gzip
import io
import json
import lzma
import os
import tarfile
import zipfile
from datetime import datetime
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from srgtool.errors import InputError
from srgtool.table.sources.isolation import isolated

ROWS = [
    ["town", "size", "sold"],
    *([town, f"{n}.5", "no"] for n, town in enumerate(["Zoë", ""] * 20)),
]
CSV = "".join(",".join(row) + "\n" for row in ROWS).encode()
RECORDS = [
    {"town": town or None, "size": float(size), "sold": sold} for town, size, sold in ROWS[1:]
]
ARROW = pa.Table.from_pylist(RECORDS)


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def zipped(members):
    def write(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return written(write)


def tar(stream):
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        member = tarfile.TarInfo("./data/t.csv")
        member.size = len(CSV)
        archive.addfile(member, io.BytesIO(CSV))


def xls(stream):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for row, values in enumerate([ROWS[0], *(record.values() for record in RECORDS)]):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    book.save(stream)


def arrow_file(opener, table=ARROW, compression="lz4"):
    def write(stream):
        settings = pa.ipc.IpcWriteOptions(compression=compression)
        with opener(stream, table.schema, options=settings) as writer:
            writer.write_table(table)

    return written(write)


FILES = {
    "bzip2": lambda: bz2.compress(CSV),
    "xz": lambda: lzma.compress(CSV),
    "zstd": lambda: pa.compress(CSV, "zstd", asbytes=True),
    "lz4": lambda: pa.compress(CSV, "lz4", asbytes=True),
    "zip": lambda: zipped({"d/t.csv": CSV, "__MACOSX/d/._t.csv": "x", "README.txt": "Hello"}),
    "tar": lambda: written(tar),
    "nested": lambda: zipped({"t.csv.gz": gzip.compress(CSV)}),
    "feather": lambda: arrow_file(pa.ipc.new_file),
    "arrow stream": lambda: arrow_file(pa.ipc.new_stream),
    "json": lambda: json.dumps(RECORDS, indent=1).encode(),
    "json lines": lambda: "\n".join(map(json.dumps, RECORDS)).encode(),
    "xls": lambda: written(xls),
    "ods": lambda: written(lambda s: pd.DataFrame(RECORDS).to_excel(s, index=False, engine="odf")),
}


@pytest.mark.parametrize("name", FILES)
def test_a_format_gives_its_csv_twin_and_one_line_when_cut(read, refusal, said, name):
    content = FILES[name]()
    assert read(content) == ROWS and said == []
    message = refusal(content[: len(content) // 2 - 3])
    assert message.startswith("t.csv") and "damaged" in message and "\n" not in message


def test_the_tables_of_an_archive_are_listed(read, refusal, said):
    assert '2 tables: "a.csv", "b.xlsx"' in refusal(zipped({"a.csv": CSV, "b.xlsx": "x"}))
    assert "no table in it" in refusal(zipped({"paper.pdf": "x"}))
    assert "a Word document" in refusal(zipped({"word/document.xml": "x"}))
    assert read(zipped({"a.csv": CSV, "codebook.txt": "x"})) == ROWS
    assert 'left out "codebook.txt"' in said[0]


@pytest.mark.parametrize(
    "pack",
    [
        bz2.compress,
        lambda data: lzma.compress(data, preset=0),
        lambda data: pa.compress(data, "zstd", asbytes=True),
        lambda data: zipped({"t.csv": data}),
        lambda data: gzip.compress(zipped({"t.csv": data})),
        lambda data: arrow_file(pa.ipc.new_file, pa.table({"a": [data]}), "zstd"),
    ],
    ids=["bzip2", "xz", "zstd", "zip", "nested", "feather"],
)
def test_the_limit_on_unpacking_holds_for_every_wrapping(refusal, monkeypatch, pack):
    monkeypatch.setattr("srgtool.table.size_limits.UNPACKED_ALLOWANCE", 1 << 20)
    assert "over 200 times its size" in refusal(pack(b"a" * (3 << 20)))


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"\x80\x04\x95\x10\0\0\0", "a Python pickle"),
        (gzip.compress(b"X\n\0\0\0\3\0\4"), "an R data file"),
        (b"\x89HDF\r\n\x1a\n\0", "an HDF5"),
        (b"7z\xbc\xaf'\x1c\0\4", "a 7-Zip archive"),
        (b"Obj\1\4\x14avro.codec", "an Avro file"),
        (b"SQLite format 3\0", "an SQLite database"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_binary_file_that_is_not_read_is_named(refusal, content, what):
    assert refusal(content).startswith(f"t.csv is {what}")


@pytest.mark.parametrize("name", ["PAR1", "ORC", "MZ", "BZh", "$FL2", "GIF89a", "[a]", "{a}", "@a"])
def test_a_column_may_be_called_as_a_format_begins(read, name):
    assert read(f"{name},b\nx,1\n") == [[name, "b"], ["x", "1"]]


def test_a_reader_that_crashes_takes_only_its_own_process():
    with pytest.raises(InputError, match="crashed"):
        isolated(os.abort, InputError("It crashed."), 1 << 30)


def test_timestamps_of_96_bits_reach_the_year_9999(read):
    moments = pa.table({"to": [datetime(9999, 12, 31), datetime(1500, 1, 2, 3, 4, 5)]})
    settings = {"use_deprecated_int96_timestamps": True, "store_schema": False}
    content = written(lambda stream: pq.write_table(moments, stream, **settings))
    assert read(content) == [["to"], ["9999-12-31"], ["1500-01-02 03:04:05"]]


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_text_in_each_encoding_of_parquet(read, encoding):
    settings = {"use_dictionary": False, "column_encoding": {"town": encoding}}
    assert read(written(lambda stream: pq.write_table(ARROW, stream, **settings))) == ROWS


@pytest.mark.parametrize("version", ["V1", "V2"])
def test_duckdbs_parquet_gives_the_cells_of_duckdbs_csv(read, version):
    query = (
        "SELECT 'c' || i a, i * i - 9 b, nullif(i % 7, 3)::tinyint c, nullif('k'||i % 5, 'k1') d, "
        "DATE '2024-01-31' + i::int e, (i / 4)::decimal(9, 2) f, i * 2 + 0.5::double g "
        "FROM range(3000) t(i)"
    )
    duckdb.sql(f"COPY ({query}) TO 'a.parquet' (PARQUET_VERSION {version})")
    duckdb.sql(f"COPY ({query}) TO 'a.csv'")
    expected = list(csv.reader(Path("a.csv").read_text().splitlines()))
    assert read(Path("a.parquet").read_bytes()) == expected
