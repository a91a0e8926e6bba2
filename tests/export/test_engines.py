"""What each engine's own types, loaders and clients do to a table on its way in."""

import json
import os
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest

import srgtool
from srgtool.api.show import show
from srgtool.errors import UsageError
from srgtool.rules.model_files import parse_rules, read_rules
from tests.export import random_models as models
from tests.export import servers


def learnt(cells, classes, **options):
    """A model that tells each cell's class."""
    return srgtool.fit(models.table({"x": cells * 30, "y": classes * 30}), **options)


@pytest.mark.parametrize("classes", ["pqq", "qpq", "qqp"])
def test_a_flag_from_r_in_a_boolean_column(database, classes):
    model = learnt(["TRUE", "FALSE", "NA"], list(classes))
    assert database.predictions(model, {"x": [True, False, None]}) == list(classes)


def test_a_value_that_was_loaded_as_null(database, said):
    model = learnt(["red", "blue", "NA"], ["p", "p", "q"])
    assert database.predictions(model, {"x": ["red", "NA", None]}) == ["p", "q", "q"]
    assert any('takes NULL in "x" for "NA"' in text for text in said)


@pytest.mark.parametrize("cells", [["red", "", "NA"], ["red", "blue", "None"]])
def test_a_null_that_may_be_a_gap_gets_a_warning(sqlite, said, cells):
    model = learnt(cells, ["p", "p", "q"])
    gap = models.expected_predictions(model, {"x": [""]})
    assert sqlite.predictions(model, {"x": [None]}) == gap
    assert any(f'tells "{cells[-1]}" from a gap' in text for text in said)


def test_the_mariadb_client_under_cron(mariadb):
    sql = show(learnt(["Zürich", "Bern"], ["p", "q"]), "sql", dialect="mysql")
    query = f"SELECT {sql} FROM (SELECT _utf8mb4 X'{'Zürich'.encode().hex()}' AS x) AS t"
    client = [servers.program("mariadb"), "--no-defaults", "--skip-column-names", "--user=srg"]
    address = [f"--host={servers.HOST}", f"--port={mariadb.cursor.connection.port}"]
    bare = {"PATH": os.environ["PATH"], "LC_ALL": "C"}
    done = subprocess.run(client + address, input=query.encode(), env=bare, capture_output=True)
    assert done.stdout == b"p\n", done.stderr


def test_accents_beside_a_connections_own_collation(mariadb):
    model = learnt(["Zürich", "Bern"], ["Café", "Tea"])
    mariadb.cursor.execute("SET NAMES utf8mb4 COLLATE utf8mb4_unicode_ci")
    try:
        assert mariadb.predictions(model, {"x": ["Zürich", "Bern"]}) == ["Café", "Tea"]
    finally:
        mariadb.cursor.execute("SET NAMES utf8mb4")


@pytest.mark.parametrize(
    "cells", [["-750.00", "12.50", "4750.25"], ["-750,00", "12,50", "4.750,25"]]
)
def test_money_in_postgresql(postgres, monkeypatch, cells):
    monkeypatch.setattr(postgres, "types", {"TEXT": "MONEY"})
    model = learnt(cells, ["p", "q", "r"])
    assert postgres.predictions(model, {"x": ["-750", "12.5", "4750.25"]}) == ["p", "q", "r"]


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize("engine", ["mariadb", "postgres", "duckdb"])
def test_single_precision_numbers_keep_their_digits(request, monkeypatch, engine, typed):
    database = request.getfixturevalue(engine)
    kind = "FLOAT" if engine == "mariadb" else "REAL"
    monkeypatch.setattr(database, "types", {"DOUBLE PRECISION": kind})
    numbers = [0.0, 0.1, -0.3, 12345.66, 1234501.0, 16777215.0]
    rules = parse_rules("\n".join(f'IF x >= {n} AND x <= {n} THEN "{n}"' for n in numbers))
    assert database.predictions(rules, {"x": numbers}, typed_columns=typed) == list(
        map(str, numbers)
    )


NO_DAYS = ["0000-00-00", "2024-02-30", "1900-02-29", "2024-13-01", "2024-04-31", "YYYY-MM-DD"]


@pytest.mark.parametrize("test", ["x < 2030-01-01", '"weekday of x" from 1 to 6'])
def test_a_day_that_the_calendar_lacks_is_a_gap(consumer, test):
    part = 'ATTRIBUTE "weekday of x" {type: cyclical, source: x, part: weekday}'
    date = "ATTRIBUTE x {type: interval, date: true}"
    rules = parse_rules(f"IF {test} THEN day\nIF x is missing THEN gap\n{part}\n{date}")
    assert consumer.predictions(rules, {"x": ["2000-02-29", "2024-12-31"]}) == ["day"] * 2
    if consumer.form != "python":
        assert consumer.predictions(rules, {"x": NO_DAYS}) == ["gap"] * len(NO_DAYS)
        return
    for cell in NO_DAYS:
        with pytest.raises(ValueError, match="not a date"):
            consumer.predictions(rules, {"x": [cell]})


@pytest.mark.parametrize("typed", [False, True])
def test_a_stored_zero_date_is_a_gap(mariadb, monkeypatch, typed):
    monkeypatch.setattr(mariadb, "types", {"TEXT": "DATE"})
    rules = parse_rules("IF x < 2030-01-01 THEN day\nELSE gap")
    cells = {"x": ["2024-01-01", "0000-00-00", "2024-00-00"]}
    assert mariadb.predictions(rules, cells, typed_columns=typed) == ["day", "gap", "gap"]


def test_a_dotted_capital_is_not_a_plain_i(consumer):
    model = learnt(["İzmir", "Bursa", "Van"], ["p", "q", "r"])
    columns = {"x": ["İzmir", "İZMIR", "izmir", "Izmir", "BURSA"]}
    assert consumer.predictions(model, columns) == models.expected_predictions(model, columns)


def test_a_long_card_stays_short(shared, database):
    card = read_rules(shared / "cases/engines/long-sql.json")
    assert len(show(card, "sql", dialect="bigquery", details=True)) < 30_000
    columns = {
        "us": ["1/5/24 3:04 PM", "12/25/23 11:59 AM", "2/3/24 1:00 AM", ""],
        "pct": ["27%", "41%", "", "33%"],
        "likert": ["Agree", "Neutral", "Strongly agree", "NA"],
    }
    if database.options["dialect"] in ("mysql", "spark"):
        sql = show(card, "sql", table=database.table, details=True, **database.options)
        assert database.run(sql, columns) == models.expected(card, columns)
    else:
        assert database.results(card, columns, details=True) == models.expected(card, columns)


def test_tsql_tells_text_from_numbers_in_a_column_of_any_length():
    rules = parse_rules("IF x > 3 THEN p\nATTRIBUTE x {type: ratio, reading: {decimal: comma}}")
    assert "SQL_VARIANT" not in show(rules, "sql", dialect="tsql")


@pytest.mark.parametrize("kind", ["list", "points"])
def test_pypmml_gives_the_details_of_accented_classes(pypmml, kind):
    model = learnt(["é", "A&E", "<5", "c"], ["Café", "R&D", "R&D", "Tea"], model=kind)
    columns = {"x": ["é", "A&E", "<5", "c"]}
    assert pypmml.results(model, columns, details=True) == models.expected(model, columns)


@pytest.mark.parametrize(
    "text", ["IF a = x ADD {p: 3}\nSCALE {q: 0, p: 0} + 1 a point", "RISK p\nSCALE 0 + 1 a point"]
)
def test_no_mining_schema_is_empty(text):
    root = ElementTree.fromstring(show(parse_rules(text), "pmml"))
    assert all(len(schema) for schema in root.iterfind(".//{*}MiningSchema"))


def test_names_with_line_breaks(consumer):
    name = "gross\r\nweight\r(kg)"
    rules = parse_rules(f"IF {json.dumps(name)} > 3 THEN p\nELSE q")
    assert consumer.predictions(rules, {name: ["4", "2"]}) == ["p", "q"]


def test_python_reads_a_data_frames_durations(python):
    frame = pd.DataFrame({"x": pd.to_timedelta([1, 2, 30, 40, None] * 20, unit="h")})
    model = srgtool.fit(frame.assign(y=list("ppqqp" * 20)), types={"x": "ratio"})
    for cells in (list(frame["x"]), list(frame["x"].to_numpy())):
        assert python.predictions(model, {"x": cells}) == list("ppqqp" * 20)


def test_the_name_of_a_table():
    rules = parse_rules("IF a = x THEN p")
    assert "FROM `main`.`a.b`\n" in show(rules, "sql", dialect="sqlite", table='main."a.b"')
    with pytest.raises(UsageError, match="needs a name"):
        show(rules, "sql", table="clinic.")
