"""Prepares the reference data sets as clean CSV files: python data/prepare.py NAME…

The raw files come from DATA_SOURCE (a folder, or the address of a mirror), else from
../shared/data, else from the UCI Machine Learning Repository.
"""

import argparse
import csv
import io
import os
import sys
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from urllib.error import HTTPError
from urllib.request import urlopen

from srgtool.errors import InputError
from srgtool.files import write_text
from srgtool.scheme.document.yaml_form import read_scheme

ROOT = Path(__file__).resolve().parent.parent
UCI = "https://archive.ics.uci.edu/ml/machine-learning-databases"
SECONDS_TO_WAIT = 30
LARGEST_DOWNLOAD = 16 << 20


@dataclass(frozen=True)
class DataSet:
    path: PurePosixPath  # at UCI
    scheme: str  # its attributes name the columns
    class_column: int
    classes: Mapping[str, int]


DATA_SETS = {
    "mushroom": DataSet(
        PurePosixPath("mushroom/agaricus-lepiota.data"), "mushroom", 0, {"e": 4208, "p": 3916}
    ),
    "census-train": DataSet(
        PurePosixPath("adult/adult.data"), "census", -1, {"<=50K": 24720, ">50K": 7841}
    ),
    "census-test": DataSet(
        PurePosixPath("adult/adult.test"), "census", -1, {"<=50K": 12435, ">50K": 3846}
    ),
    "teaching-assistants": DataSet(
        PurePosixPath("tae/tae.data"), "teaching-assistants", -1, {"1": 49, "2": 50, "3": 52}
    ),
}


def default_source() -> str:
    beside = ROOT.parent / "shared" / "data"
    return os.environ.get("DATA_SOURCE") or (str(beside) if beside.is_dir() else UCI)


def download(address: str) -> bytes:
    cure = "Or put the raw files in a folder, and run `make data DATA_SOURCE=that-folder`."
    print(f"Downloading {address}", file=sys.stderr)
    try:
        with urlopen(address, timeout=SECONDS_TO_WAIT) as response:
            data: bytes = response.read(LARGEST_DOWNLOAD)
    except HTTPError as error:
        raise InputError(
            f"{address} answered {error.code} {error.reason}.", f"Try again later. {cure}"
        ) from None
    except HTTPException as error:
        raise InputError(
            f"The download of {address} broke off: {error!r}.", f"Try again. {cure}"
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot download {address}: {getattr(error, 'reason', error)}.",
            f"This machine seems to be offline. Connect and try again. {cure}",
        ) from None
    return data


def fetch(data_set: DataSet, source: str) -> bytes:
    if source.startswith(("http://", "https://")):
        return download(f"{source.rstrip('/')}/{data_set.path}")
    for path in (Path(source, data_set.path.name), Path(source, data_set.path)):
        if path.is_file():
            return path.read_bytes()
    raise InputError(
        f"There is no {data_set.path.name} in {source}.",
        "Put it there, or set DATA_SOURCE to another folder. See data/README.md.",
    )


def clean_rows(raw: bytes) -> list[list[str]]:
    # adult.test starts with a comment, and ends each class with a full stop.
    lines = (line.strip().removesuffix(".") for line in raw.decode(errors="replace").splitlines())
    kept = (line for line in lines if line and not line.startswith("|"))
    return [[cell.strip() for cell in line.split(",")] for line in kept]


def check(data_set: DataSet, names: list[str], rows: list[list[str]]) -> None:
    file, cure = data_set.path.name, "It is damaged, or not UCI's file. Fetch it again."
    expected = sum(data_set.classes.values())
    if len(rows) != expected:
        raise InputError(f"{file} has {len(rows):,} rows, not {expected:,}.", cure)
    if any(len(row) != len(names) for row in rows):
        raise InputError(f"{file} does not have {len(names)} cells in every row.", cure)
    found = Counter(row[data_set.class_column] for row in rows)
    for name, count in data_set.classes.items():
        if found[name] != count:
            raise InputError(
                f"{file} has {found[name]:,} cases of class {name}, not {count:,}.", cure
            )


def prepare(name: str, source: str, folder: Path) -> None:
    data_set = DATA_SETS[name]
    scheme = read_scheme(ROOT / "schemes" / f"{data_set.scheme}.yaml")
    names = [attribute.name for attribute in scheme.attributes]
    rows = clean_rows(fetch(data_set, source))
    check(data_set, names, rows)
    page = io.StringIO()
    csv.writer(page, lineterminator="\n").writerows([names, *rows])
    write_text(folder / f"{name}.csv", page.getvalue())
    print(f"{name}.csv: {len(rows):,} rows, with the published class counts", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", choices=DATA_SETS)
    parser.add_argument("--into", type=Path, default=ROOT / "data", help="the folder to write to")
    arguments = parser.parse_args()
    try:
        for name in arguments.names:
            prepare(name, default_source(), arguments.into)
    except InputError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
