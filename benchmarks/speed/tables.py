"""Generates the benchmarks' inputs from fixed seeds: python tables.py KIND OUTPUT ARGUMENT…"""

import csv
import os
import shutil
import sys
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

_BATCH = 250_000
_MIXED_CELLS = 0.2
_NOISE = 0.1


def census(rows: str, source: str) -> Iterator[pa.Table]:
    """Census rows with a fifth of their cells from other rows of the class, and a new fnlwgt."""
    table, random = pyarrow.csv.read_csv(source).combine_chunks(), np.random.default_rng(0)
    labels = table.column(table.num_columns - 1).chunk(0).dictionary_encode().indices.to_numpy()
    by_class, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    starts = np.cumsum(sizes) - sizes
    for done in range(0, int(rows), _BATCH):
        count = min(_BATCH, int(rows) - done)
        drawn, columns = random.integers(0, len(labels), count), {}
        for name in table.column_names:
            donors = by_class[starts[labels[drawn]] + random.integers(0, sizes[labels[drawn]])]
            mixed = random.random(count) < _MIXED_CELLS
            columns[name] = table[name].take(np.where(mixed, donors, drawn))
        columns["fnlwgt"] = columns["fnlwgt"].to_numpy() + random.integers(0, 10_000, count)
        yield pa.table(columns)


def shaped(rows: str, attributes: str, values: str, classes: str) -> Iterator[pa.Table]:
    """Nominal attributes of ten values and numeric ones in turn, after one with `values` values.

    The class follows from the first four, and is drawn at random in a tenth of the rows.
    """
    random, count = np.random.default_rng(0), int(rows)
    key = random.permutation(count) % int(values)
    columns = {"key:nominal": key}
    for number in range(1, int(attributes)):
        kind, span = ("nominal", 10) if number % 2 else ("ratio", 1000)
        columns[f"x{number}:{kind}"] = random.integers(0, span, count)
    first, second, third = list(columns.values())[1:4]
    labels = (first + 10 * (second // 100)) * int(classes) // 100
    labels = (labels + ((key % 10 == 0) & (third < 5))) % int(classes)
    noisy = random.random(count) < _NOISE
    columns["class:nominal"] = np.where(noisy, random.integers(0, int(classes), count), labels)
    yield pa.table(columns)


def write_arff(output: str, source: str, target: str) -> None:
    """The table as Weka reads it, with the target last. `?` is a gap to both."""
    with open(source, newline="") as stream:
        names, *rows = csv.reader(stream)
    order = sorted(range(len(names)), key=lambda position: names[position] == target)
    with open(output, "w") as stream:
        print("@relation table", file=stream)
        for position in order:
            values = sorted({row[position] for row in rows} - {"?", ""})
            numeric = all(value.isdigit() for value in values)
            kind = "numeric" if numeric else "{" + ",".join(values) + "}"
            print("@attribute", names[position], kind, file=stream)
        print("@data", file=stream)
        stream.writelines(",".join(row[p] or "?" for p in order) + "\n" for row in rows)


def write_csv(output: str, batches: Iterator[pa.Table]) -> None:
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    with open(output, "wb") as stream:
        for number, batch in enumerate(batches):
            if number == 0:
                stream.write(",".join(batch.column_names).encode() + b"\n")
            pyarrow.csv.write_csv(batch, stream, options)


def write_parts(output: str, rows: str, source: str, parts: str) -> None:
    """Census-like rows as a folder of Parquet files of one size, as pyarrow writes them."""
    os.mkdir(output)
    size, batches, held = int(rows) // int(parts), census(rows, source), []
    for number in range(int(parts)):
        while sum(map(len, held)) < size:
            held.append(next(batches))
        table = pa.concat_tables(held)
        pyarrow.parquet.write_table(table[:size], f"{output}/part-{number}.parquet")
        held = [table[size:]]


if __name__ == "__main__":
    kind, path, *arguments = sys.argv[1:]
    if kind == "arff":
        write_arff(f"{path}.part", *arguments)
    elif kind == "parts":
        for old in (path, f"{path}.part"):
            shutil.rmtree(old, ignore_errors=True)
        write_parts(f"{path}.part", *arguments)
    else:
        write_csv(f"{path}.part", {"census": census, "shaped": shaped}[kind](*arguments))
    os.replace(f"{path}.part", path)
