from dataclasses import replace

import pytest

import srgtool
from srgtool.rules.conditions import Bound
from tests.plot.samples import patients
from tests.report.reading import report_of
from tests.text_tables import table_of

SAME, OTHER, UNKNOWN = "These are the rows", "This is not the table", "We cannot tell"
ALL = patients(2400)


def rows(start, end, step=1):
    return {name: cells[start:end:step] for name, cells in ALL.items()}


def notice(model, columns):
    return report_of(model, columns).document.notices[-1].title


@pytest.fixture(scope="module", params=[("ill", "list"), ("ill", "points"), ("cost", "points")])
def model(request):
    target, kind = request.param
    return srgtool.fit(table_of(rows(0, 1000)), target=target, model=kind, ignore=["dose"])


@pytest.mark.parametrize(
    ("columns", "says"),
    [
        (rows(999, None, -1), SAME),
        (rows(1000, 1300), OTHER),
        (rows(1000, 2000), OTHER),
        (rows(0, 1300), UNKNOWN),
        (rows(20, 1000), UNKNOWN),
        (rows(20, 1020), UNKNOWN),
    ],
    ids=["reversed", "held out", "as many others", "with more", "without a few", "moved on"],
)
def test_it_says_whether_these_are_the_training_rows(model, columns, says):
    assert notice(model, columns).startswith(says)


def test_rows_with_no_target_do_not_count(model):
    columns = rows(0, 1100)
    columns[model.target][1000:] = [""] * 100
    assert notice(model, columns).startswith(SAME)


def test_rows_of_no_weight_do_not_count():
    columns = rows(0, 600) | {"w": ["0", "1", "2"] * 200}
    card = srgtool.fit(table_of(columns), target="cost", weight="w", only=["age", "ward"])
    assert report_of(card, columns, weight="w").document.notices[-1].title.startswith(SAME)


def test_typed_rules_cannot_tell(model):
    typed = srgtool.parse_rules(srgtool.show(model))
    assert notice(typed, rows(0, 1000)).startswith(UNKNOWN)


def test_edited_rules_never_pass_their_training_rows_off_as_new(model):
    first = replace(model.rules[0], when=Bound("age", ">", 41))
    edited = replace(model, rules=(first, *model.rules[1:]))
    assert notice(edited, rows(0, 1000)).startswith(SAME)
    assert notice(replace(edited, training=None), rows(0, 1000)).startswith(UNKNOWN)
