"""From a file to `srg fit`, `srg show` and another program, as a user goes."""

import csv
import io
from datetime import datetime
from decimal import Decimal

import pytest

from srgtool.rules.model_files import parse_rules

# Each file, with the ways in which a typed table may hold its first column.
CASES = {
    "time-zones": [datetime.fromisoformat],
    "units": [lambda cell: int(cell.split()[0])],
    "sql-flags": [lambda cell: cell == "1", Decimal, float],
    "pmml-gaps": [lambda cell: cell or None],
    "infinity": [float],
    "several-answers": [],
}
_learnt = {}


def columns_of(text):
    header, *rows = csv.reader(io.StringIO(text))
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_the_training_rows_get_the_class_of_predict(srg, shared, consumer, case):
    (path,) = (shared / "cases" / case).glob("*.csv")
    if case not in _learnt:
        rules = srg("fit", path).out
        _learnt[case] = parse_rules(rules), columns_of(srg("predict", "-", path, stdin=rules).out)
    (model, predicted), columns = _learnt[case], columns_of(path.read_text())
    assert len(set(predicted["prediction"])) > 1
    assert consumer.predictions(model, columns) == predicted["prediction"]
    first = next(iter(columns))
    for store in CASES[case]:
        stored = columns | {first: list(map(store, columns[first]))}
        assert consumer.predictions(model, stored) == predicted["prediction"]


def test_the_command_passes_its_options_on(srg, sqlite):
    rows = "".join(f"{n},{'late' if n > 29 else 'fine'}\n" for n in range(50))
    rules = srg("fit", stdin=f"days,y\n{rows}").out
    flags = "--format", "sql", "--dialect", "SQLite", "--typed-columns", "--probability", "late"
    shown = srg("show", *flags, stdin=rules)
    assert shown.err == ""
    early, late = sqlite.run(shown.out, {"days": [0, 49]})
    assert list(late) == ["prediction", "confidence", "probability", "rule"]
    # Laplace's estimates, from 30 and 20 rows.
    assert (early["probability"], late["probability"]) == pytest.approx((1 / 32, 21 / 22))
