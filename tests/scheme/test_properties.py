"""Round trips, and damage that must never give a traceback."""

import copy
import json
from contextlib import suppress
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from srgtool.encode.coded_table import encode_table
from srgtool.encode.decode import decode_table
from srgtool.encode.encode_options import EncodeOptions
from srgtool.errors import SrgError
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.plain_form import scheme_from_document, scheme_to_document
from srgtool.scheme.document.yaml_form import read_scheme, scheme_from_yaml, scheme_to_yaml
from srgtool.scheme.infer.draft import draft_scheme
from srgtool.scheme.methods import Method
from srgtool.scheme.numerals import date_number, date_text, number_text, plain_number
from srgtool.table.names import trim
from tests.scheme.tables import cells, read
from tests.text_tables import table_of

SAMPLE = Path(__file__).parent.parent / "formats" / "scheme-v1.yaml"
AWKWARD = [
    "no", "No", "007", "7", "1.0", "1", "2", "0", "<<", "a: b", "#x", "[", "'", '"', "é", "-",
    "a,b", "x\ny", "\x1b[2J", "~", "null", "*a", "AA", "Aa", "x.", "x", "low", "NA",
]  # fmt: skip
texts = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=6).map(trim).filter(bool)


@st.composite
def tables(draw):
    names = draw(st.lists(texts, min_size=2, max_size=4, unique=True))
    rows = draw(st.integers(1, 12))
    kinds = st.sampled_from(
        [texts, st.integers(-5, 30).map(str), st.sampled_from(["low", "medium", "high", "HIGH"])]
    )
    gaps = st.sampled_from(["", "?"])
    column = kinds.flatmap(lambda kind: st.lists(kind | kind | gaps, min_size=rows, max_size=rows))
    return table_of({name: draw(column) for name in names})


@settings(max_examples=150)
@given(tables())
def test_a_draft_reads_back_and_types_the_table_as_inference_does(table):
    draft = draft_scheme(table)
    assert scheme_from_yaml(draft.to_yaml()) == draft.scheme
    document = json.loads(json.dumps(scheme_to_document(draft.scheme)))
    assert scheme_from_document(document, "rules.json") == draft.scheme
    with suppress(SrgError):
        inferred, drafted = apply_scheme(table), apply_scheme(table, draft.scheme)
        assert all(read(inferred, name) == read(drafted, name) for name in inferred.columns)


@settings(max_examples=100)
@given(tables())
def test_the_raw_and_the_coded_table_are_the_same_cases(table):
    try:
        raw = apply_scheme(table)
    except SrgError:
        return
    coded = apply_scheme(encode_table(table, raw.scheme)[0], raw.scheme)
    assert {n: read(coded, n) for n in coded.columns} == {n: read(raw, n) for n in raw.columns}


@settings(max_examples=100)
@given(
    st.lists(st.tuples(texts | st.just(""), texts), min_size=1, max_size=12),
    st.sampled_from(["label", "one-hot", "binary", "visual-frequency"]),
)
def test_a_lossless_coding_decodes_to_the_original_cells(rows, method):
    table = table_of(dict(zip("ab", zip(*rows, strict=True), strict=True)))
    exact = scheme_from_yaml(
        "target: b\nmissing: []\nattributes: {a: &a {type: nominal, merge: false}, b: *a}"
    )
    coded, fitted = encode_table(table, exact, EncodeOptions(Method(method)))
    assert cells(decode_table(coded, scheme_from_yaml(scheme_to_yaml(fitted)))) == cells(table)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_reads_back_as_printed(number):
    assert plain_number(number_text(number)) == number


@given(st.datetimes().map(lambda moment: moment.replace(microsecond=0)))
def test_a_date_reads_back_as_printed(moment):
    text = moment.isoformat().removesuffix("T00:00:00")
    assert date_text(date_number(text)) == text


@settings(max_examples=200)
@given(st.data())
def test_damaged_yaml_is_read_or_refused(data):
    text = SAMPLE.read_text()
    at = data.draw(st.integers(0, len(text)))
    patch = data.draw(st.text("{}[]:,&*!?|>-#'\"\\\n\t 0x\x85", max_size=3))
    try:
        damaged = scheme_from_yaml(text[:at] + patch + text[at + data.draw(st.integers(0, 12)) :])
    except SrgError as error:
        assert str(error).startswith("the scheme")
    else:
        assert scheme_from_yaml(scheme_to_yaml(damaged)) == damaged


def _slots(node):
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield node, key
        yield from _slots(node[key])


DOCUMENT = scheme_to_document(read_scheme(SAMPLE))
junk = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "a", "date"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(texts, inner, max_size=2),
    max_leaves=3,
)


@settings(max_examples=300)
@given(st.sampled_from(range(len(list(_slots(DOCUMENT))))), junk)
def test_a_damaged_document_is_read_or_refused(position, value):
    document = copy.deepcopy(DOCUMENT)
    parent, key = list(_slots(document))[position]
    parent[key] = value
    try:
        damaged = scheme_from_document(document, "rules.json")
    except SrgError as error:
        assert str(error).startswith("rules.json")
    else:
        assert scheme_from_document(scheme_to_document(damaged), "again") == damaged
