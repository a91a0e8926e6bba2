"""Any table survives being saved, and no damage gives anything but a short error."""

import csv
import gzip
import io
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgtool.errors import SrgError
from srgtool.table import arrow
from srgtool.table.cells.dates import parse_dates
from srgtool.table.cells.numbers import parse_numbers
from srgtool.table.names import trim
from srgtool.table.writer import csv_writer
from tests.text_tables import table_of

CELLS = st.text(
    st.sampled_from("ab1 ,;|\t\"'\n\\#=é東\0") | st.characters(codec="utf-8"), max_size=6
)
CELLS = CELLS.map(lambda text: trim(text.replace("\r", "")))
AS_SAVED = {"header_rows": 1, "skip_footer": 0, "keep_empty_rows": True}
SAMPLE = [
    ["name", "day", "price"],
    *([f'a "{n % 3}"\nb', f"{n}/01/2024", f"{n},5"] for n in range(9, 19)),
]


@st.composite
def tables(draw):
    width = draw(st.integers(1, 4))
    rows = draw(st.lists(st.lists(CELLS, min_size=width, max_size=width), min_size=1, max_size=20))
    return [[f"name{number}" for number in range(width)], *rows]


def as_csv(rows, **dialect):
    page = io.StringIO()
    csv.writer(page, **dialect).writerows(rows)
    return page.getvalue()


def as_workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def as_parquet(rows):
    stream = io.BytesIO()
    pq.write_table(pa.table({name: cells for name, *cells in zip(*rows, strict=True)}), stream)
    return stream.getvalue()


WORKBOOK = as_workbook(SAMPLE)


@given(rows=tables())
def test_what_is_written_reads_back(read, rows):
    stream = io.BytesIO()
    csv_writer(stream)(table_of({name: cells for name, *cells in zip(*rows, strict=True)}))
    assert read(stream.getvalue(), encoding="utf-8", **AS_SAVED) == rows


@given(
    rows=tables(),
    delimiter=st.sampled_from(",;\t|"),
    ending=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16"]),
)
def test_what_the_csv_module_writes_reads_back_in_chunks(
    read, small_chunks, rows, delimiter, ending, quoting, encoding
):
    text = as_csv(rows, delimiter=delimiter, lineterminator=ending, quoting=quoting)
    assert read(text.encode(encoding), delimiter=delimiter, **AS_SAVED) == rows


def survives(table, content, **options):
    """Whether the content is read to a sound table, or refused in a line or two."""
    try:
        found = table(content, **options)
    except SrgError as error:
        return str(error).count("\n") <= 1
    for column in found.columns:
        assert len(parse_numbers(found, column).values) == len(column.cells)
        assert len(parse_dates(found, column).values) == len(column.cells)
        assert len(set(column.cells)) == len(set(column.codes.tolist())) == len(column.cells)
    return all(len(column.codes) == len(found.lines) for column in found.columns)


@pytest.mark.parametrize(
    "content",
    [
        as_csv(SAMPLE).encode(),
        as_csv(SAMPLE, delimiter=";").encode("utf-16"),
        gzip.compress(as_csv(SAMPLE).encode(), mtime=0),
        WORKBOOK,
        as_parquet(SAMPLE),
    ],
    ids=["csv", "utf-16", "gzip", "xlsx", "parquet"],
)
@given(
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 3), st.binary(max_size=3)), max_size=3)
)
def test_a_damaged_file_never_gives_a_traceback(table, content, edits):
    for place, length, replacement in edits:
        start = int(place * len(content))
        content = content[:start] + replacement + content[start + length :]
    assert survives(table, content)


@given(place=st.floats(0, 1), length=st.integers(0, 9), filler=st.text('<>/"&rc19-', max_size=4))
def test_a_damaged_sheet_in_a_sound_archive_never_gives_a_traceback(table, place, length, filler):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(WORKBOOK)) as whole, zipfile.ZipFile(stream, "w") as damaged:
        for name in whole.namelist():
            xml = whole.read(name)
            if "sheet1" in name:
                start = int(place * len(xml))
                xml = xml[:start] + filler.encode() + xml[start + length :]
            damaged.writestr(name, xml)
    assert survives(table, stream.getvalue())


@settings(max_examples=settings().max_examples * 4)
@given(
    pieces=st.lists(st.sampled_from([*'a1,,;\t|"\n\n\n\r #\0é', "Total", "sep=", "---", ":ratio"])),
    options=st.fixed_dictionaries(
        {},
        optional={
            "header_rows": st.integers(0, 2),
            "skip_rows": st.integers(0, 2),
            "skip_footer": st.integers(0, 2),
            "delimiter": st.sampled_from(", ]\\"),
            **dict.fromkeys(("units_row", "rename_repeats", "keep_empty_rows"), st.booleans()),
        },
    ),
)
def test_no_text_and_no_options_give_a_traceback(table, pieces, options):
    assert survives(table, "".join(pieces), **options)


@given(st.lists(st.text("0123456789.,-+/: e$%()'TZ٣１年a", max_size=12), min_size=1))
def test_a_cell_is_never_both_read_and_stray(cells):
    table = table_of({"x": cells})
    for parse in (parse_numbers, parse_dates):
        found = parse(table, table.columns[0])
        assert not (found.stray & (found.values == found.values)).any()


@pytest.mark.parametrize(("bits", "kind"), [(7, pa.int8()), (30, pa.int32()), (63, pa.int64())])
@given(data=st.data(), offset=st.integers(0, 9))
def test_whole_numbers_are_coded_as_arrow_codes_them(bits, kind, data, offset):
    some = st.lists(st.none() | st.integers(-(2**bits), 2**bits - 1), min_size=1, max_size=20)
    array = pa.array(data.draw(some) * 2100 + data.draw(some) * 2, kind)[offset:]
    values, codes = arrow.distinct(array)
    expected = array.dictionary_encode(null_encoding="encode")
    assert values == expected.dictionary and codes.tolist() == expected.indices.to_pylist()
