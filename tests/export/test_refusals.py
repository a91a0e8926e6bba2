"""What a format cannot express is refused by name, and what is written is well formed."""

import ast
import re
from xml.etree import ElementTree

import pytest
import sqlglot

import srgtool
from srgtool.api.show import EXPORTS, show
from srgtool.errors import InputError, UsageError
from srgtool.export.pmml.pmml_model import NAMESPACE
from srgtool.rules.model_files import parse_rules
from tests.text_tables import table_of

LIST = parse_rules("IF a = x AND b > 2024-01-01 THEN p\nELSE q")
NAMES = {"sql": "SQL", "python": "Python", "pmml": "PMML"}


@pytest.mark.parametrize("form", EXPORTS)
def test_two_case_rules(form):
    with pytest.raises(InputError, match=f"line 2: {NAMES[form]} cannot express a two-case rule"):
        show(parse_rules("IF a = x THEN p\nIF a = ref.a THEN p"), form)


@pytest.mark.parametrize("form", EXPORTS)
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("IF size >= medium THEN p", 'bounds on "size", but nothing gives its values\' order'),
        ("IF wind from 350 to 10 THEN p", '"wind" with an arc, but nothing gives its period'),
        ("IF n = 3 OR n > 5 THEN p", '"n" is ratio'),
    ],
)
def test_rules_that_need_a_scheme(form, text, cause):
    with pytest.raises(InputError, match=cause):
        show(parse_rules(text), form)


@pytest.mark.parametrize("form", ["sql", "pmml"])
def test_a_terminal_escape_is_refused(form):
    with pytest.raises(InputError, match=r"cannot express the control character U\+001B"):
        show(parse_rules(r'IF a = "\u001b[31m" THEN p'), form)


def test_a_dialect_spells_out_a_terminal_escape(database):
    rules, dialect = parse_rules(r'IF a = "\u001b[31m" THEN "p\u001b"'), database.options["dialect"]
    if dialect is None:
        with pytest.raises(InputError, match="Give --dialect"):
            show(rules, "sql")
    else:
        assert "\x1b" not in show(rules, "sql", dialect=dialect)
        assert database.predictions(rules, {"a": ["\x1b[31m", "x"]}) == ["p\x1b", None]


def test_python_spells_out_a_terminal_escape(python):
    code = show(parse_rules(r'"R\u001b": IF "a\u001b" = "\u001b[31m" THEN "p\u001b"'), "python")
    assert "\x1b" not in code
    assert python.run(code, {"a\x1b": ["\x1b[31m"]}) == [{"prediction": "p\x1b"}]


def test_the_python_is_one_function_without_imports():
    tree = ast.parse(show(LIST, "python"))
    assert [(type(node), node.name) for node in tree.body] == [(ast.FunctionDef, "predict")]
    assert not any(isinstance(node, ast.Import | ast.ImportFrom) for node in ast.walk(tree))


@pytest.mark.parametrize(
    ("bound", "cell"), [("3", "$1,200"), ("2024-01-01", "soon"), ("2024-01-01", "03/04/2024")]
)
def test_the_python_stops_at_a_cell_that_it_cannot_read(python, bound, cell):
    with pytest.raises(ValueError, match="'a' is"):
        python.predictions(parse_rules(f"IF a > {bound} THEN p"), {"a": [cell]})


def test_sql_takes_a_number_that_it_cannot_read_for_a_gap(database):
    rules = parse_rules("IF a is missing THEN gap\nIF a < 100 THEN low")
    assert database.predictions(rules, {"a": ["4,750", "60 kg", "7"]}) == ["gap", "gap", "low"]


def test_sqlite_stops_at_a_column_that_the_table_lacks(sqlite):
    with pytest.raises(Exception, match="no such column: a"):
        sqlite.predictions(LIST, {"b": ["2024-05-05"]})


def test_the_pmml_is_a_first_hit_rule_set_of_version_4_4():
    root = ElementTree.fromstring(show(LIST, "pmml"))
    assert (root.tag, root.get("version")) == (f"{{{NAMESPACE}}}PMML", "4.4")
    assert root.find(".//{*}RuleSelectionMethod").get("criterion") == "firstHit"
    assert all(len(each) > 1 for each in root.iterfind(".//{*}CompoundPredicate"))


def test_a_note_names_the_engines_unless_a_dialect_is_given(said):
    show(LIST, "sql", dialect="postgres", typed_columns=True)
    assert said == []
    show(LIST, "sql", typed_columns=True)
    assert re.match("This SQL suits SQLite, DuckDB and PostgreSQL.*--dialect", *said)


def test_a_note_says_what_typed_rules_assume_of_the_cells(said):
    show(LIST, "pmml")
    assert re.match('The rules do not say how the cells of "b" are written', *said)


def test_details_keep_clear_of_the_tables_own_names():
    sql = show(parse_rules("IF rule = x THEN p"), "sql", details=True)
    assert re.findall(r'AS "(\w+)"', sql) == ["prediction_2", "confidence_2", "rule_2"]


@pytest.mark.parametrize(
    ("text", "options", "error", "cause"),
    [
        ("ELSE p", {"dialect": "postgresql"}, UsageError, 'Did you mean "postgres"'),
        ("ELSE p", {"probability": "q"}, UsageError, '"q" is not a class'),
        ("ELSE p", {"probability": "p"}, InputError, "no counts"),
        ("ADD 1 PER n\nSCALE 0 + 1 a point", {"probability": "p"}, UsageError, "a quantity"),
    ],
)
def test_options_that_do_not_fit_the_model(text, options, error, cause):
    with pytest.raises(error, match=cause):
        show(parse_rules(text), "sql", **options)


def test_many_classes_need_a_dialect(duckdb):
    intercepts = ", ".join(f"c{n}: 0" for n in range(13))
    card = parse_rules(f"IF a = x ADD {{c1: 1}}\nSCALE {{{intercepts}}} + 1 a point")
    with pytest.raises(InputError, match="highest of 13 scores"):
        show(card, "sql")
    assert duckdb.predictions(card, {"a": ["x", "y"]}) == ["c1", "c0"]


@pytest.mark.parametrize("dialect", ["bigquery", "snowflake", "tsql"])
def test_engines_that_cannot_be_run_here_get_sql_that_parses(dialect):
    name, value = 'it\'s `a` ["b"]', "c'ô\\te"
    card = parse_rules(
        r"""
        IF "it's `a` [\"b\"]" = "c'ô\\te" AND NOT (n > 3) ADD {p: 1}
        IF at < 2024-01-01 OR tags has x OR code = 3 ADD {q: 2}
        SCALE {p: 0, q: 0, r: 1} + 0.5 a point
        ATTRIBUTE "it's `a` [\"b\"]" {type: nominal, merge: false}
        ATTRIBUTE tags {type: nominal, separator: ";"}
        ATTRIBUTE n {type: ratio, unit: kg, reading: {decimal: comma}}
        """
    )
    for typed in (False, True):
        sql = show(card, "sql", dialect=dialect, typed_columns=typed, details=True)
        tree = sqlglot.parse_one(f"SELECT {sql} FROM t", dialect=dialect)
        columns = {column.name for column in tree.find_all(sqlglot.exp.Column)}
        assert columns == {name, "n", "at", "tags", "code"}
        texts = {node.name for node in tree.walk() if isinstance(node.args.get("this"), str)}
        assert value in texts


@pytest.mark.parametrize("dialect", ["bigquery", "snowflake", "tsql", "spark"])
def test_their_whole_queries_parse_too(dialect):
    rules = parse_rules(
        """
        IF note has refund AND wait > 2 AND zone = b THEN p
        ATTRIBUTE note {type: text}
        ATTRIBUTE wait {type: ratio, unit: h, reading: {units: {h: 1, d: 24}, shapes: [9d 9h]}}
        ATTRIBUTE zone {derive: 'part(path, "/", 2)'}
        """
    )
    tree = sqlglot.parse_one(show(rules, "sql", dialect=dialect, table="s.t"), dialect=dialect)
    assert {"note", "wait", "path"} < {column.name for column in tree.find_all(sqlglot.exp.Column)}


def test_sql_that_cannot_tell_two_names_apart(postgres):
    cells = {"t": ["a", "b"] * 20, "T": ["a", "a", "b", "b"] * 10, "y": ["p", "p", "q", "q"] * 10}
    model = srgtool.fit(table_of(cells))
    for dialect in (None, "sqlite", "duckdb", "mysql"):
        with pytest.raises(InputError, match='cannot tell the columns "t", "T" apart'):
            show(model, "sql", dialect=dialect)
    assert postgres.predictions(model, cells) == cells["y"]


def test_a_flag_in_a_bit_column(mariadb, monkeypatch):
    monkeypatch.setattr(mariadb, "types", {"BOOLEAN": "BIT(1)"})
    model = srgtool.fit(table_of({"a": ["1", "0"] * 20, "y": ["p", "q"] * 20}))
    assert mariadb.predictions(model, {"a": [True, False]}) == ["p", "q"]


@pytest.mark.parametrize("form", EXPORTS)
def test_a_bound_on_an_open_scale_gets_a_note(form, said):
    for is_open in ("false", "true"):
        scale = f"ATTRIBUTE a {{type: ordinal, values: [low, high], open_scale: {is_open}}}"
        show(parse_rules(f"IF a >= high THEN p\nELSE q\n{scale}"), form)
        assert any('only the steps of "a"' in text for text in said) == (is_open == "true")
