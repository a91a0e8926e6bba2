"""Folders and patterns of parts."""

import gzip
import pickle
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

from srgtool.errors import InputError
from srgtool.table.dataset import open_dataset
from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_batches, read_table
from srgtool.table.writer import write_table_file

DATA = pa.table({
    "year": [2023, 2023, 2024, 2024],
    "town": ["São Paulo/SP", None, "a=b", "a=b"],
    "size": [1.5, 2.0, None, 4.0],
    "sold": ["no", "yes", "no", "yes"],
})  # fmt: skip
ROWS = [
    ["2023", "", "2", "yes"],
    ["2023", "São Paulo/SP", "1.5", "no"],
    ["2024", "a=b", "", "no"],
    ["2024", "a=b", "4", "yes"],
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Saves files under d/: text, bytes, or columns as Parquet."""
    monkeypatch.chdir(tmp_path)

    def save(files):
        for name, content in files.items():
            path = Path("d", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, dict):
                pq.write_table(pa.table(content), path)
            else:
                path.write_bytes(content.encode() if isinstance(content, str) else content)
        return "d"

    return save


def failure(path):
    with pytest.raises(InputError) as caught:
        read_table(path)
    return str(caught.value)


@pytest.mark.parametrize("form", ["parquet", "csv"])
@pytest.mark.parametrize("program", ["pyarrow", "duckdb"])
def test_keys_in_folder_names_become_the_first_columns(folder, rows_of, form, program):
    if program == "pyarrow":
        ds.write_dataset(
            DATA, "d", format=form, partitioning=["year", "town"], partitioning_flavor="hive"
        )
    else:
        duckdb.from_arrow(DATA).query(
            "t", f"COPY t TO 'd' (FORMAT {form}, PARTITION_BY (year, town))"
        )
    for path in ("d", "d/", Path("d"), f"d/**/*.{form}", "d/year=202[34]"):
        names, *rows = rows_of(read_table(path))
        assert names == DATA.column_names
        assert sorted([cell.removesuffix(".0") for cell in row] for row in rows) == ROWS


def test_parts_come_in_natural_order_without_markers_and_remarks(folder, rows_of, said):
    parts = {"p10.csv": "x,y\nc,3\n", "p2.csv.gz": gzip.compress(b"y,x\n2,b\n"), "p1.csv": "x,y\n"}
    spare = {
        "_SUCCESS": "",
        ".p1.csv.crc": b"\0\0",
        "_logs/a": "?",
        "p3.csv": "",
        "README.md": "Hi",
    }
    table = read_table(folder(parts | spare))
    assert rows_of(table) == rows_of(read_table("d/*")) == [["x", "y"], ["b", "2"], ["c", "3"]]
    assert "README.md" in said[0]
    assert table.place(1) == table.take(slice(1, 2)).place(0) == "d/p10.csv, line 2"


def test_a_key_that_the_files_hold_too_is_one_column(folder, rows_of):
    assert rows_of(read_table(folder({"k=1/a": {"x": [5], "k": [1]}}))) == [["x", "k"], ["5", "1"]]


def test_parts_without_rows_are_one_empty_batch(folder, rows_of):
    (batch,) = read_batches(folder({"a.csv": "x,y\n", "b.csv": "x,y\n"}))
    assert rows_of(batch) == [["x", "y"]]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a": "x,y\np,1\n", "b": "x,z\np,1\n"}, 'd/b lacks "y", which d/a has'),
        ({"a": {"x": [1]}, "b": {"x": [1], "z": [1]}}, 'd/b has "z", which d/a lacks'),
        ({"a": {"x": [1]}, "b": {"x": ["p"]}}, 'd/b holds "x" as string, but d/a holds it as int'),
        ({"a": {"x": [1]}, "b": b"PAR1\x15\0\0"}, "d/b is a Parquet file that is damaged"),
        ({"a.parquet": {"x": [1]}, "b.parquet": b""}, "d/b.parquet is empty"),
        ({"a": "x,y\np,1\n", "b": "x,y\np,1\nq,2\nr,1,3\n"}, "d/b, line 4: the row has 3 cells"),
        ({"k=1/a": {"x": [1]}, "z": {"x": [1]}}, "d/z lies in folders for no key"),
        ({"_SUCCESS": ""}, "d has no files to read"),
        ({"a": {"x": [1]}, "_delta_log/0.json": "{}"}, "d is a Delta table"),
    ],
)
def test_the_part_at_fault_is_named(folder, files, message):
    assert failure(folder(files)).startswith(message)


def test_a_pattern_must_match_but_a_file_may_look_like_one(folder, rows_of):
    folder({"a[1].csv": "x,y\np,1\n", "a1.csv": "x,y\nq,2\n"})
    assert rows_of(read_table("d/a[1].csv"))[1] == ["p", "1"]
    assert failure("d/*.parquet") == "No file matches d/*.parquet."


def test_types_widen_to_suit_every_part(folder):
    folder({"k=1/a": {"x": [None]}, "k=2/a": {"x": [1]}, "k=3/a": {"x": [0.5]}})
    write_table_file(read_batches("d"), "all.parquet")
    assert pq.read_table("all.parquet") == pa.table({"k": [1, 2, 3], "x": [None, 1.0, 0.5]})


@pytest.mark.parametrize("part", [{"x": ["p"], "y": [1]}, "x,y\np,1\n"], ids=["parquet", "csv"])
def test_a_pickled_dataset_reads_some_columns_of_one_part(folder, rows_of, part):
    dataset = open_dataset(folder({"k=a/0": part, "k=b/0": part}), ReadOptions())
    copy = pickle.loads(pickle.dumps(dataset))
    for columns, rows in [
        (["y", "k"], [["k", "y"], ["b", "1"]]),
        (["k"], [["k"], ["b"]]),
        (["absent"], [["x"], ["p"]]),
    ]:
        assert list(map(rows_of, copy.read(copy.parts[1], columns))) == [rows]
