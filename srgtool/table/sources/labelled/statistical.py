"""Reads SPSS, Stata and SAS files through pyreadstat."""

import codecs
import io
import os
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import IO, Any

import numpy as np

from srgtool.errors import InputError, quoted
from srgtool.notes import note
from srgtool.table.column_edits import check_cell_sizes, joined, trimmed, without_rows
from srgtool.table.layout.headings import stored_names
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import check_expansion
from srgtool.table.sources.isolation import isolated
from srgtool.table.sources.labelled.codebook import Variable, with_labels
from srgtool.table.sources.labelled.time_formats import time_speller
from srgtool.table.sources.signatures import damaged
from srgtool.table.sources.typed_values import cell_text, python_column, stored_frame
from srgtool.table.tables import Column, Table

_FORMATS = {
    "sav": "an SPSS file",
    "por": "an SPSS portable file",
    "dta": "a Stata file",
    "sas7bdat": "a SAS file",
    "xport": "a SAS transport file",
}
# pyreadstat makes a Python object of every cell, so the rows come in runs.
_CELLS_A_RUN = 8 << 20
_LEAST_MEMORY = 3 << 30
_MEMORY_A_BYTE = 50
_XPORT_RECORD = 80


def statistical_table(kind: str, file: IO[bytes], options: ReadOptions, source: str) -> Table:
    frame = stored_frame(options, source, _FORMATS[kind])
    if find_spec("pyreadstat") is None:
        raise InputError(
            f"{source} is {_FORMATS[kind]}, and reading it needs pyreadstat.",
            'Install it with: pip install "srgtool[stats]"',
        )
    data = file.read()
    crash = damaged(source, _FORMATS[kind])
    # ReadStat stops quietly where such a file ends, and takes a Stata file without its labels.
    if (
        (kind == "xport" and len(data) % _XPORT_RECORD)
        or (kind == "por" and not data.rstrip().endswith(b"Z"))
        or (data.startswith(b"<stata_dta>") and b"</stata_dta>" not in data[-4096:])
    ):
        raise crash
    memory = _LEAST_MEMORY + _MEMORY_A_BYTE * len(data)
    return isolated(partial(_table, kind, data, frame), crash, memory)


def _table(kind: str, data: bytes, frame: Table) -> Table:
    source = frame.source
    _, about = _read(kind, data, frame, metadataonly=True)
    names = about.column_names
    headings = stored_names(dict(enumerate(names)), frame.options, source)
    runs: list[list[Column]] = [[] for _ in names]
    step, rows = max(1, _CELLS_A_RUN // len(names)), 0
    while True:
        values, _ = _read(kind, data, frame, row_offset=rows, row_limit=step)
        for name, run in zip(names, runs, strict=True):
            is_single = about.readstat_variable_types[name] == "float"
            run.append(python_column(values.pop(name), _single_text if is_single else cell_text))
        count = len(runs[0][-1].codes)
        rows += count
        check_expansion(rows * len(names), len(data), source, "If you trust it, save it as CSV.")
        if count < step or rows == about.number_rows:
            break
    if rows < (about.number_rows or 0):
        raise damaged(source, _FORMATS[kind])
    labels = about.variable_value_labels or _catalog_labels(kind, about, source)
    columns = []
    for name, run, heading in zip(names, runs, headings.values(), strict=True):
        is_text = about.readstat_variable_types[name] == "string"
        column = heading.over(replace(trimmed(joined(run)), native=not is_text))
        ranges = [(span["lo"], span["hi"]) for span in about.missing_ranges.get(name, ())]
        spell = time_speller(kind, about.original_variable_types.get(name))
        variable = Variable(labels.get(name, {}), ranges, about.variable_measure.get(name), spell)
        columns.append((column, variable))
    table = replace(frame, columns=tuple(with_labels(columns, source)), lines=np.arange(rows) + 1)
    check_cell_sizes(table)
    kept = frame.options.rows_to_read(rows, source)
    return table if kept == rows else without_rows(table, np.arange(rows) >= kept)


def _read(kind: str, data: bytes, frame: Table, **settings: Any) -> tuple[dict[str, Any], Any]:
    import pyreadstat

    if kind == "sav":
        settings["user_missing"] = True
    if frame.options.encoding and kind != "por":
        settings["encoding"] = codecs.lookup(frame.options.encoding).name
    try:
        return getattr(pyreadstat, f"read_{kind}")(
            io.BytesIO(data), output_format="dict", disable_datetime_conversion=True, **settings
        )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        if isinstance(error, UnicodeError) or "convert string" in str(error):
            raise InputError(
                f"{frame.source} is damaged, or its text is not in the encoding that it states. "
                "Try --encoding, such as cp1252."
            ) from None
        raise damaged(frame.source, _FORMATS[kind], quoted(str(error), 100)) from None


def _single_text(value: object) -> str:
    """Widened to a double, Stata's 0.1 would be 0.10000000149011612."""
    return cell_text(np.float32(value) if isinstance(value, float) else value)


def _catalog_labels(kind: str, about: Any, source: str) -> dict[str, dict[Any, str]]:
    """SAS keeps value labels in a catalog, which usually lies beside the table."""
    if kind != "sas7bdat" or not os.path.isfile(source):
        return {}
    import pyreadstat

    stems = (os.path.splitext(source)[0], os.path.join(os.path.dirname(source), "formats"))
    path = next(filter(os.path.isfile, (f"{stem}.sas7bcat" for stem in stems)), None)
    if path is None:
        return {}
    try:
        formats = pyreadstat.read_sas7bcat(path, output_format="dict")[1].value_labels
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError):
        raise damaged(path, "a SAS catalog") from None
    labels = {name: formats[key] for name, key in about.variable_to_label.items() if key in formats}
    if labels:
        note(f"{source}: took the value labels from {path}.")
    return labels
