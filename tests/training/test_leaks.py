import random
import shlex
from dataclasses import replace

import numpy as np
import pytest

from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.cases import Units
from srgtool.training.leaks import find_leaks, ignore_flags
from srgtool.training.rows.training_cases import prepare
from tests.learning_tables import cases_of


def leaks_in(cell, label=lambda n, draw: "yes" if n % 5 == 0 else "no", count=500, **options):
    draw, rows = random.Random(1), []
    for number in range(count):
        answer = label(number, draw)
        rows.append({"x": cell(number, answer, draw), "z": draw.choice("abc"), "class": answer})
    cases = cases_of(rows, choices=ColumnChoices(types=options.pop("types", {})), **options)
    training = prepare(cases)
    leaks = find_leaks(cases)
    assert find_leaks(training.cases, None, training.counts) == leaks
    return {leak.attribute: leak.share for leak in leaks}


@pytest.mark.parametrize(("misses", "found"), [(0, {"x": 1}), (15, {"x": 0.85}), (16, {})])
def test_the_share_is_of_the_errors_of_the_commonest_class(misses, found):
    # Guessing "no" errs on 100 rows, and x repairs all but `misses` of them.
    assert leaks_in(lambda n, y, _: "shut" if y == "yes" and n >= 5 * misses else "open") == found


def test_gaps_give_the_answer_away_too():
    assert leaks_in(lambda n, y, draw: draw.gauss(0, 1) if y == "yes" else "") == {"x": 1}


def test_a_sharp_threshold_for_a_rare_class_is_found():
    def label(number, draw):
        return "yes" if number % 80 == 0 else "no"

    assert "x" in leaks_in(lambda n, y, draw: draw.random() + (y == "yes"), label, 1000)


def test_a_number_that_orders_several_classes_is_found():
    assert "x" in leaks_in(lambda n, y, draw: int(y[1]) + draw.random(), lambda n, _: f"c{n % 4}")


@pytest.mark.parametrize("rows_a_value", [1, 2, 4])
def test_memorising_rare_values_does_not_count(rows_a_value):
    def label(number, draw):
        return random.Random(number // rows_a_value).choice(["yes", "no"])

    assert not leaks_in(lambda n, y, _: f"t{n // rows_a_value}", label, types={"x": "nominal"})


def test_a_column_that_the_user_names_is_trusted():
    rows = [{"x": n % 2, "y": n % 2, "class": "ab"[n % 2]} for n in range(40)]
    named = (
        cases_of(rows, {"x": {"type": "nominal", "trusted": True}}),
        cases_of(rows, choices=ColumnChoices(only="x,y*")),
    )
    assert [[leak.attribute for leak in find_leaks(cases)] for cases in named] == [["y"], ["y"]]


def test_with_a_class_only_that_class_counts():
    rows = [{"x": "p" if n % 4 else "q", "class": "abcd"[n % 4]} for n in range(200)]
    assert [len(find_leaks(cases_of(rows), label)) for label in (None, "a", "b")] == [0, 1, 0]


@pytest.mark.parametrize(("noise", "found"), [(0.1, True), (0.25, False)])
def test_a_quantity_leaks_by_the_variance_explained(noise, found):
    # The share is 1 / (1 + noise²): 99% and 94%.
    draw = random.Random(2)
    xs = [draw.gauss(0, 1) for _ in range(400)]
    rows = [{"x": x, "z": draw.random(), "class": x + draw.gauss(0, noise)} for x in xs]
    leaks = find_leaks(cases_of(rows, quantity=True))
    assert [leak.attribute for leak in leaks] == ["x"] * found
    assert all(leak.share == pytest.approx(0.99, abs=0.005) for leak in leaks)


def test_one_outlier_is_no_leak():
    draw = random.Random(3)
    rows = [{"x": draw.random(), "class": draw.random()} for _ in range(100)]
    assert not find_leaks(cases_of([*rows, {"x": 1000, "class": 1000}], quantity=True))


@pytest.mark.parametrize("names", [["a"], ["a b", "it's"], ["a,b", "$(c)"], ["a*", '"q"']])
def test_the_flags_can_be_pasted(names):
    choices = ColumnChoices(ignore=shlex.split(ignore_flags(names))[1::2])
    assert choices.among([*names, "ab", "b"], "t").ignored == set(names)


@pytest.mark.parametrize(("one_in", "values"), [(3, 2), (700, 2), (3, 1500)])
def test_screening_a_large_table_hides_no_leak(one_in, values):
    def label(number):
        return "yes" if number % one_in == 0 else "no"

    rows = [
        {"x": f"v{n % values}" if values > 2 else label(n), "n": n, "class": label(n)}
        for n in range(9000)
    ]
    cases = cases_of(rows, choices=ColumnChoices(types={"x": "nominal", "n": "ratio"}))
    assert [leak.attribute for leak in find_leaks(cases)] == ["x"]


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("subtype-leak/in.csv", '"outcome_subtype" may'),
        ("pair-leak/price.csv", '"area" and "price" may'),
        ("pair-leak/tenure.csv", '"hired" and "years_worked" may'),
    ],
)
def test_a_leak_where_filled_or_through_two_columns_is_named(srg, shared, file, names):
    assert f"{names} give the answer away" in srg("mine", shared / "cases" / file).err


def test_a_draft_scheme_silences_no_leak(srg, shared):
    table = shared / "cases" / "draft-hides-leak" / "in.csv"
    srg("scheme", table, "-o", "draft.yaml")
    assert '"status" may give the answer away' in srg("fit", table, "--scheme", "draft.yaml").err


@pytest.mark.parametrize(("noise", "found"), [(0, [("a", "b")]), (0.3, [])])
def test_a_pair_must_settle_the_target(noise, found):
    draw = np.random.default_rng(4)
    rows = [
        {"a": a, "z": z, "b": b, "class": "yes" if a - b + noise * e > 0 else "no"}
        for a, b, z, e in draw.normal(size=(400, 4)).round(3)
    ]
    assert [leak.attributes for leak in find_leaks(cases_of(rows))] == found


def test_a_persons_constant_is_no_leak():
    draw = random.Random(5)
    people = [{"kg": 50 + n / 2, "class": draw.choice(["yes", "no"])} for n in range(60)]
    cases = cases_of([person for person in people for _ in range(8)])
    assert [leak.attribute for leak in find_leaks(cases)] == ["kg"]
    assert not find_leaks(replace(cases, units=Units("id", np.repeat(np.arange(60), 8))))


def test_a_leaking_date_is_named_without_its_parts(srg):
    days = (f"{np.datetime64('2020-01-01') + 3 * n},yes" if n % 3 else ",no" for n in range(300))
    warning = srg("mine", "-q", stdin="left_on,left\n" + "\n".join(days) + "\n").err
    assert "--ignore left_on\n" in warning and "weekday" not in warning
