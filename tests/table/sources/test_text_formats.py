"""JSON and ARFF."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import srgtool
from srgtool.table.cells.numbers import parse_numbers

WORDS = st.text('ab{}[],:"\\é\n😀', min_size=1).map(lambda text: f"<{text}>")
RECORDS = st.lists(
    st.dictionaries(st.sampled_from("pqr"), st.none() | WORDS | st.integers(), min_size=1),
    min_size=1,
    max_size=12,
)


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(records=RECORDS, indent=st.sampled_from([None, 1]), array=st.booleans())
def test_records_read_back_across_windows(read, small_chunks, records, indent, array):
    items = [records] if array else records
    text = "\n".join(json.dumps(item, indent=indent, ensure_ascii=False) for item in items)
    names = list(dict.fromkeys(name for record in records for name in record))
    rows = [["" if r.get(name) is None else str(r[name]) for name in names] for r in records]
    assert read(text) == [names, *rows]


def test_json_numbers_need_no_decimal_mark_and_rows_know_their_lines(table):
    found = table(
        '\n{"a": 1.234, "b": true}\r\n\r\n{"a": 2.0, "b": 1}'.encode("utf-16"), decimal=","
    )
    assert parse_numbers(found, found.columns[0]).values.tolist() == [1.234, 2]
    assert list(found.columns[1].cells) == ["True", "1"]
    assert found.place(1) == "t.csv, line 4"


def test_comments_and_fences_around_json_are_passed_over(read):
    assert read('// June\n```json\n{"a": "#1"}\n# more\n{"a": "b"}\n```') == [["a"], ["#1"], ["b"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1}\n{"a": [1]}\n', 'line 2: "a" holds lists or records'),
        ('{"a": 1}\n{"a" 2}\n{"a": 3}\n', "line 2: the JSON is damaged"),
        ('[{"a": 1},\n{"a": 2}', "line 2: the JSON is damaged or cut short"),
        ('[{"a": 1},', "line 1: the JSON is damaged or cut short"),
        ('[{"a": 1}] x', "line 1: the JSON is damaged"),
        ("[[1, 2]]", "line 1: this item of the array is no record"),
        ("[]", "without any records"),
        ('{"a": ' + "[" * 5000, "damaged"),
    ],
    ids=lambda text: text[:20],
)
def test_json_that_is_no_table_is_refused_with_its_line(refusal, text, message):
    assert message in refusal(text)


HEADER = """% A remark
@RELATION 'small shop'
@attribute 'price in €' REAL % at the till
@attribute\tzone\t{ 1, 2,
   3}
@attribute note string
@attribute day date "dd/MM/yyyy"
@attribute class{'it\\'s, 5%', no}
@DATA
"""
NAMES = ["price in €", "zone", "note", "day", "class"]


def test_arff_dense_and_sparse(read):
    body = "1.500, 2, \"a b\", 01/02/2024, 'it\\'s, 5%' % why\n\n"
    body += "?\t3\t'?'\t?\tno\n{2 'x, y'}\n{0 4, 4 no}"
    assert read(HEADER + body) == [
        NAMES,
        ["1.500", "2", "a b", "2024-02-01", "it's, 5%"],
        ["", "3", "?", "", "no"],
        ["0", "1", "x, y", "", "it's, 5%"],
        ["4", "1", "", "", "no"],
    ]
    assert read(HEADER) == [NAMES]


def test_arffs_declared_types_reach_the_scheme(table, small_chunks):
    body = "".join(f"{n}.125,{n % 3 + 1},a,?,no\n" for n in range(150))
    found = table(HEADER + body, skip_footer=20, decimal="comma")
    scheme = srgtool.draft_scheme(found)
    assert [scheme.find(name).type for name in NAMES[:2]] == ["ratio", "nominal"]
    assert found.rows == 130 and found.place(129) == "t.csv, line 139"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,2,a", "the row has 3 cells, but the header declares 5"),
        ("1,2,a,?,n", '"n" does not fit the header\'s declaration of "class"'),
        ("one,2,a,?,no", '"one" does not fit'),
        ("1,2,a,2024-02-01,no", '"2024-02-01" does not fit'),
        ("{0 1, 5 no}", "the sparse row is damaged"),
        ("{0 1, 4 no", "the sparse row is damaged"),
        ("1,2,a,?,no,{3}", "the row has a weight"),
    ],
)
def test_a_faulty_arff_row_is_refused_with_its_line(refusal, row, message):
    assert refusal(HEADER + row).startswith(f"t.csv, line 10: {message}")
