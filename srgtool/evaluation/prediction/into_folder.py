"""Predictions as a folder with a part for each part, each written by whoever reads it."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from srgtool.errors import InputError
from srgtool.evaluation.prediction.predicted_table import Doubts, PredictionTask, predict_tables
from srgtool.files import open_output_folder
from srgtool.table.passes.batches import SHARE_THE_PATH, Batches
from srgtool.table.tables import Table
from srgtool.table.writer import open_table_output, write_table_file

_SUFFIXES = (".parquet", ".pq", ".csv", ".csv.gz")


@dataclass(frozen=True, eq=False)
class _PartWriter:
    task: PredictionTask
    names: Sequence[str]
    folder: str
    suffix: str
    spreadsheet_safe: bool

    def __call__(self, number: int, tables: Iterator[Table]) -> Doubts:
        """A part appears only once it is whole, so a task can be repeated."""
        if not os.path.isdir(self.folder):
            place = os.path.dirname(self.folder)
            raise InputError(f"A worker cannot see the output's folder, {place}.", SHARE_THE_PATH)
        doubts, path = Doubts(), _part_path(self.folder, number, self.suffix)
        with open_table_output(path, spreadsheet_safe=self.spreadsheet_safe) as write:
            for predictions in map(self.task.predictions, tables):
                write(predictions.written(self.names))
                doubts += predictions.doubts
        return doubts


def names_folder(output: str) -> bool:
    return output.endswith(("/", os.sep)) or os.path.isdir(output)


def predict_into_folder(
    task: PredictionTask, batches: Batches, output: str, spreadsheet_safe: bool = False
) -> None:
    """One file, a pipe, or the likeliest rows of any table, make a single part."""
    suffix = _suffix(output, batches)
    with open_output_folder(output) as folder:
        if task.top is not None or not batches.parts:
            tables, path = predict_tables(task, batches), _part_path(folder, 0, suffix)
            write_table_file(tables, path, spreadsheet_safe=spreadsheet_safe)
            return
        # The first rows settle how cells are read in every part.
        names = task.predictions(batches.sample).new_names()
        writer = _PartWriter(task, names, folder, suffix, spreadsheet_safe)
        sum(batches.map_parts(writer), Doubts()).report()


def _suffix(output: str, batches: Batches) -> str:
    """That of the folder's own name, or else Parquet for Parquet and CSV for the rest."""
    name = os.path.normpath(output).lower()
    source = (batches.parts[0].path if batches.parts else batches.path or "").lower()
    usual = ".parquet" if source.endswith((".parquet", ".pq")) else ".csv"
    return next(filter(name.endswith, _SUFFIXES), usual)


def _part_path(folder: str, number: int, suffix: str) -> str:
    return os.path.join(folder, f"part-{number:05}{suffix}")
