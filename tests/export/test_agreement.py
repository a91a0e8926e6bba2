"""Every export gives each row the class that srg gives it."""

import random
from datetime import datetime
from functools import partial

import pytest

from srgtool.export.pmml import to_pmml
from srgtool.export.python import to_python
from srgtool.export.sql import to_sql
from srgtool.rules.conditions import Not
from srgtool.rules.reading import parse_rules
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.table.tables import table_of
from tests.export.consumers import in_duckdb, in_pypmml, in_python, in_sqlite
from tests.rules import clinic
from tests.rules.predicting import predictions

RAW = clinic.columns(120)
EXPORTS = {
    "sqlite": (to_sql, in_sqlite),
    "duckdb": (to_sql, in_duckdb),
    "python": (to_python, in_python),
    "pypmml": (to_pmml, in_pypmml),
}
everywhere = pytest.mark.parametrize(("export", "run"), EXPORTS.values(), ids=EXPORTS)


def stored(name, cell):
    """The cell as a database or a DataFrame holds it."""
    if cell in ("", "?", "NA"):
        return None
    return float(cell) if name in ("age", "dose", "wind") else cell


TYPED = {name: [stored(name, cell) for cell in cells] for name, cells in RAW.items()}


def rule_sets():
    """Single clauses, plain and negated, then whole random sets."""
    dice = random.Random(1)
    clauses = {}
    for _ in range(300):
        clause = clinic.clause(dice)
        clauses.setdefault((clause.attribute, type(clause)), clause)
    for clause in clauses.values():
        rules = (Rule(Not(clause), "well", "R1"), Rule(clause, "007", "R2"))
        yield RuleSet("outcome", rules, None, clinic.SCHEME)
        yield RuleSet("outcome", rules[1:], "well", clinic.SCHEME)
    yield from map(clinic.rule_set, range(15))


@pytest.fixture(scope="module")
def predicted():
    return [(rules, predictions(rules, table_of(RAW))) for rules in rule_sets()]


@everywhere
@pytest.mark.parametrize("columns", [RAW, TYPED], ids=["text", "typed"])
def test_random_rules_over_every_kind_of_attribute(export, run, columns, predicted):
    for rules, expected in predicted:
        assert run(export(rules), columns) == expected, rules.rules


@pytest.mark.parametrize("run", [in_sqlite, in_duckdb])
def test_the_short_sql_on_typed_columns(run, predicted):
    for rules, expected in predicted:
        assert run(to_sql(rules, typed_columns=True), TYPED) == expected, rules.rules


@everywhere
def test_an_exception_holds_over_gaps(export, run):
    rules = parse_rules("IF a = x AND NOT (b = y OR n > 3) THEN yes\nELSE no")
    columns = {
        "a": ["x", "x", "x", "x", None],
        "b": [None, "y", "new", None, "z"],
        "n": [None, None, 3.0, 4.0, 1.0],
    }
    assert run(export(rules), columns) == ["yes", "no", "yes", "no", "no"]


@everywhere
def test_spaces_round_a_cell_do_not_count(export, run):
    rules = parse_rules("IF job != clerk AND n >= 2 THEN yes")
    columns = {"job": [" clerk", " cook ", " ?", " cook"], "n": [" 2", " 2 ", "2", " "]}
    assert run(export(rules), columns) == [None, "yes", None, None]


@everywhere
@pytest.mark.parametrize("op", ["<", "<=", ">", ">="])
@pytest.mark.parametrize("bound", clinic.MOMENTS)
def test_dates_with_and_without_a_time(export, run, op, bound):
    cells = [cell for cell in clinic.CELLS["seen"] if cell]
    moment = datetime.fromisoformat
    holds = [eval(f"a {op} b", {"a": moment(cell), "b": moment(bound)}) for cell in cells]
    rules = parse_rules(f"IF seen {op} {bound} THEN True\nELSE False")
    assert run(export(rules), {"seen": cells}) == list(map(str, holds))


@pytest.mark.parametrize(
    ("export", "run"),
    [EXPORTS["duckdb"], EXPORTS["python"], (partial(to_sql, typed_columns=True), in_duckdb)],
)
def test_dates_stored_as_dates(export, run):
    rules = parse_rules("IF day <= 2024-02-29 AND at > 2024-02-29T08:30:00 THEN yes")
    moments = [datetime(2024, 2, 29, 8, 30, second) for second in (0, 1, 1)]
    days = [datetime(2024, 2, 29).date()] * 2 + [datetime(2024, 3, 1).date()]
    assert run(export(rules), {"day": days, "at": moments}) == [None, "yes", None]


@everywhere
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ELSE no", "no"),
        ("TARGET class", None),
        ("IF TRUE THEN yes", "yes"),
        ("IF FALSE THEN yes\nELSE no", "no"),
    ],
)
def test_rule_sets_that_test_nothing(export, run, text, expected):
    assert run(export(parse_rules(text)), {"a": ["x"]}) == [expected]


@everywhere
def test_a_bound_is_not_moved_to_the_next_float(export, run):
    rules = parse_rules("IF n <= 0.30000000000000004 AND n > 0.3 THEN yes")
    columns = {"n": [0.3, 0.30000000000000004, 0.3000000000000001]}
    assert run(export(rules), columns) == [None, "yes", None]


def test_duckdb_may_have_loaded_yes_and_no_as_booleans():
    text = "IF paid = No THEN late\nIF paid != No THEN fine\n"
    rules = parse_rules(text + "ATTRIBUTE paid {type: nominal, values: [No, Yes]}")
    assert in_duckdb(to_sql(rules), {"paid": [False, True, None]}) == ["late", "fine", None]


@everywhere
def test_whole_numbers_as_categories_may_be_stored_as_floats(export, run):
    rules = parse_rules("IF course in {3, 15} THEN yes")
    assert run(export(rules), {"course": [3.0, 4.0, 15.0, None]}) == ["yes", None, "yes", None]
