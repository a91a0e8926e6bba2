import logging

import pytest

from srgtool import notes
from srgtool.errors import InputError
from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_table


def _rows(table):
    columns = [[column.cells[code] for code in column.codes] for column in table.columns]
    return [[column.name for column in table.columns], *map(list, zip(*columns, strict=True))]


@pytest.fixture
def rows_of():
    """A table as lists of text, the names first."""
    return _rows


@pytest.fixture
def said(monkeypatch):
    """The notes and warnings so far."""
    messages = []
    handler = logging.Handler()
    handler.emit = lambda record: messages.append(record.getMessage())
    monkeypatch.setattr(notes.logger, "handlers", [handler])
    level = notes.logger.level
    notes.logger.setLevel(logging.INFO)
    yield messages
    notes.logger.setLevel(level)


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """Saves text or bytes as t.csv."""
    monkeypatch.chdir(tmp_path)

    def save(content):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return "t.csv"

    return save


@pytest.fixture
def table(saved, said):
    return lambda content, **options: read_table(saved(content), ReadOptions(**options))


@pytest.fixture
def read(table):
    return lambda content, **options: _rows(table(content, **options))


@pytest.fixture
def refusal(table):
    """The message with which some content is refused."""

    def refuse(content, **options):
        with pytest.raises(InputError) as caught:
            table(content, **options)
        return str(caught.value)

    return refuse


@pytest.fixture
def small_chunks(monkeypatch):
    """Makes a file of a few lines cross many borders between blocks and chunks."""
    monkeypatch.setattr("srgtool.table.sources.compression.BLOCK", 31)
    monkeypatch.setattr("srgtool.table.sources.delimited.text_reader._HEAD_SIZE", 16)
    monkeypatch.setattr("srgtool.table.sources.delimited.text_reader._HEAD_ROWS", 3)
    monkeypatch.setattr("srgtool.table.sources.delimited.text_reader.CHUNK_SIZE", 64)
    monkeypatch.setattr("srgtool.table.sources.delimited.text_reader._CHUNK_SIZE_A_COLUMN", 0)
    monkeypatch.setattr("srgtool.table.sources.compression._SIGNATURE", 1)
    monkeypatch.setattr("srgtool.table.sources.signatures._HEAD", 16)
    monkeypatch.setattr("srgtool.table.sources.text.json_records._WINDOW", 16)
    monkeypatch.setattr("srgtool.table.sources.text.arff._WINDOW", 16)
    monkeypatch.setattr("srgtool.table.sources.text.arff._CELLS_A_BATCH", 1)
