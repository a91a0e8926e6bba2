import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import srgtool
from srgtool.api.check import check, check_tables
from srgtool.errors import InputError
from srgtool.evaluation.drift.findings import Share, stability_index
from srgtool.rules.binding.bind import bind
from srgtool.rules.formats.json_form import rules_to_json
from srgtool.rules.model_files import parse_rules
from srgtool.rules.training_counts import with_card_counts, with_counts
from tests.rules import clinic
from tests.text_tables import table_of

LIST = """TARGET y
IF weight > 90 AND ward != day THEN ill
IF refund > 30 THEN ill
IF needs has oxygen THEN ill
ELSE well
"""
CARD = "TARGET y\nRISK ill\nIF weight > 90 ADD 2\nIF ward = day ADD -1\nSCALE -1 + 0.5 a point"


def patients(rows, seed):
    dice = np.random.default_rng(seed)
    wards = dice.choice(["day", "night", "east", ""], rows, p=[0.5, 0.3, 0.15, 0.05])
    return {
        "weight": [f"{n:.1f}" for n in dice.normal(75, 12, rows)],
        "ward": wards.tolist(),
        "refund": [f"{n:.0f}" for n in dice.exponential(50, rows) * (dice.random(rows) < 0.1)],
        "needs": dice.choice(["bed", "bed;oxygen", "food;bed", "food"], rows).tolist(),
        "y": dice.choice(["ill", "well"], rows).tolist(),
    }


def counted(text, cells):
    model, cases = bind(parse_rules(text), table_of(cells), all_columns=True)
    count = with_card_counts if "SCALE" in text else with_counts
    return parse_rules(rules_to_json(replace(count(model, cases), scheme=cases.scheme)))


TRAINING = patients(2000, 0)


@pytest.fixture(scope="module", params=[LIST, CARD], ids=["list", "card"])
def model(request):
    return counted(request.param, TRAINING)


def scaled(factor, shift=0):
    return lambda cell: f"{float(cell) * factor + shift:.2f}"


def found(model, rows, name, change):
    cells = patients(rows, 1)
    cells[name] = list(map(change, cells[name]))
    del cells["y"]
    return check(model, table_of(cells))


@pytest.mark.parametrize(
    ("name", "change", "kind"),
    [
        ("weight", lambda cell: "", "gaps"),
        ("ward", lambda cell: "", "gaps"),
        ("weight", scaled(2.2), "range"),
        ("weight", scaled(0.001), "range"),
        ("weight", scaled(0, 75), "distribution"),
        ("ward", lambda cell: cell.replace("night", "nights"), "unseen"),
        ("ward", lambda cell: "east", "distribution"),
    ],
)
def test_a_fault_is_caught_in_fifty_rows_and_named(model, name, change, kind):
    drift = found(model, 50, name, change)
    assert not drift.passed
    assert drift.moved == [name]
    assert kind in [each.kind for each in drift.checks if each.moved]
    assert drift.findings[0].startswith(name)


@pytest.mark.parametrize("factor", [100, 2.2, 0.01])
def test_a_new_unit_is_caught_in_a_column_of_mostly_zeros(factor):
    assert found(counted(LIST, TRAINING), 1000, "refund", scaled(factor)).moved == ["refund"]


def test_a_new_answer_is_unseen_but_a_new_combination_is_not():
    model = counted(LIST, TRAINING)
    assert found(model, 500, "needs", lambda cell: ";".join(cell.split(";")[::-1])).passed
    drift = found(model, 500, "needs", lambda cell: cell.replace("oxygen", "O2"))
    assert 'such as "O2"' in drift.findings[0]


@pytest.mark.parametrize(("rows", "samples"), [(50, 100), (50_000, 20)])
def test_fresh_samples_seldom_raise_an_alarm(rows, samples):
    population, dice = table_of(patients(100_000, 2)), np.random.default_rng(3)
    alarms = 0
    for seed in range(samples):
        if seed % 5 == 0:
            model = counted(LIST, patients(200, 10 + seed))
        alarms += not check(model, population.take(dice.integers(100_000, size=rows))).passed
    assert alarms <= samples / 20


def test_a_shift_too_small_to_matter_passes_however_many_rows_show_it():
    drift = found(counted(CARD, patients(20_000, 5)), 20_000, "weight", scaled(1, 1))
    assert min(share.p_value for each in drift.checks for share in each.shares) < 1e-6
    assert drift.passed


def test_rules_that_take_other_shares_are_named_though_no_attribute_moved():
    text = "TARGET y\nboth: IF a = u AND b = u THEN p\nELSE q"
    model = counted(text, {"a": ["u", "v"] * 100, "b": ["u", "v"] * 100, "y": ["p", "q"] * 100})
    drift = check(model, table_of({"a": ["u", "v"] * 100, "b": ["v", "u"] * 100}))
    assert drift.moved == []
    assert "R1 takes 0% of the rows, against 50.0%" in drift.findings[0]


def test_batches_add_up_and_the_training_table_stands_in_for_the_summary(model):
    cells = patients(300, 4)
    cells["ward"][::7] = [f"new {n}" for n in range(43)]
    table = table_of(cells)
    whole = check_tables(model, [table]).to_dict()
    batches = [table.take(slice(start, start + 70)) for start in range(0, 300, 70)]
    assert check_tables(model, batches).to_dict() == whole
    assert check(replace(model, training=None), table, train=table_of(TRAINING)).to_dict() == whole


def test_every_kind_of_attribute_passes_against_its_own_rows():
    table = clinic.table(80)
    for seed in range(15):
        model = parse_rules(rules_to_json(with_counts(*bind(clinic.rule_set(seed), table))))
        drift = check(model, table)
        assert all(share.training == share.new for each in drift.checks for share in each.shares)
        assert all(each.message for each in drift.checks)


def test_a_widened_float_moves_no_row():
    tenths = np.float32(np.arange(1, 8) / 10).tolist() * 50
    text = "TARGET y\nIF x > 0.25 THEN p"
    model = counted(text, {"x": [f"{n:.1f}" for n in tenths], "y": ["p", "q"] * 175})
    drift = check(model, table_of({"x": list(map(repr, tenths))}))
    assert [each.psi for each in drift.checks] == [0] * 4


def test_edited_rules_are_not_compared_with_stale_counts(model):
    edited = parse_rules(rules_to_json(model).replace('"value": 90', '"value": 60'))
    with pytest.raises(InputError, match=r"edited.*\n.*--train"):
        check(edited, table_of(TRAINING))


def test_the_stability_index_is_the_usual_sum():
    assert stability_index([50, 50], [20, 80]) == pytest.approx(0.3 * math.log(2.5 * 1.6))
    assert stability_index([10, 0, 0], [99, 0, 0]) == 0


@given(*[st.integers(0, 300)] * 4)
def test_the_p_value_is_scipys(a, b, c, d):
    stats = pytest.importorskip("scipy.stats")
    expected = 1.0
    if all((a + b, c + d, a + c, b + d)):
        expected = stats.chi2_contingency([[a, b], [c, d]], lambda_="log-likelihood").pvalue
    found = Share("", a, a + b, c, c + d).p_value
    assert found == pytest.approx(1.0 if math.isnan(expected) else expected, rel=1e-5)


def test_the_command(srg, tmp_path, root):
    (tmp_path / "train.csv").write_text(clinic.as_csv(TRAINING))
    (tmp_path / "rules.json").write_text(rules_to_json(counted(LIST, TRAINING)))
    (tmp_path / "rules.txt").write_text(LIST)
    good = clinic.as_csv(patients(50, 1))
    bad = clinic.as_csv(patients(50, 1) | {"weight": [""] * 50})
    assert srg("check", "rules.json", stdin=good).out.startswith("No drift found between 50 rows")
    assert "weight is missing in 100%" in srg("check", "rules.json", stdin=bad, status=3).out
    done = srg("check", "rules.txt", "--train", "train.csv", "--format=json", stdin=bad, status=3)
    assert json.loads(done.out)["moved"] == ["weight"]
    assert "Drift found" in done.err
    for old in ("rules.txt", root / "tests/formats/rules-v1.json"):
        assert "--train TABLE" in srg("check", old, stdin=good, status=1).err
    assert "no cases" in srg("check", "rules.json", stdin=good.split("\n")[0], status=1).err


def test_an_alarm_mentions_rows_that_learning_left_out(said):
    cells = patients(600, 1)
    cells["y"][:300], cells["weight"][:300] = [""] * 300, ["150"] * 300
    model, rows = counted(LIST, cells), table_of(cells)
    assert not check(model, rows).passed and 'Some rows have no "y"' in said[-1]
    assert check(model, rows, train=rows).passed


def codes(rows, seed, stuck=0.0):
    dice = np.random.default_rng(seed)
    areas = np.where(dice.random(rows) < stuck, 7, dice.integers(0, 300, rows))
    return {"area": [f"P{n}x" for n in areas], "y": dice.choice(["ill", "well"], rows).tolist()}


def test_a_rare_value_that_becomes_common_is_named():
    cells = codes(6000, 0)
    model = counted("TARGET y\nIF area = P1x THEN ill\nELSE well", cells)
    assert "P7x" not in model.training.columns["area"].values
    for train in (None, table_of(cells)):
        (finding,) = check(model, table_of(codes(1000, 1, 0.3)), train=train).findings
        assert finding.startswith("area = P7x in ")
    assert all(check(model, table_of(codes(60, seed))).passed for seed in range(1, 20))


def test_a_nudge_past_the_range_is_no_drift_and_a_stray_row_is_a_note(said):
    cells = {"rate": ["0.1", "0.2", "0.3", "0.7"] * 200, "y": ["ill", "well"] * 400}
    model = counted("TARGET y\nIF rate > 0.25 THEN ill\nELSE well", cells)
    nudged = [str(float(cell) + 1e-6) for cell in cells["rate"]]
    assert check(model, table_of({"rate": nudged})).notes == []
    drift = check(model, table_of({"rate": [*nudged, "5"]}))
    assert drift.passed and "outside 0.1 to 0.7, its range in training, in 1 row" in said[-1]


def test_the_limits_say_what_counts_as_drift(model):
    cells = patients(1000, 1)
    annex = table_of(cells | {"ward": ["annex"] * 80 + cells["ward"][80:]})
    assert check(model, annex).moved == check(model, annex, max_unseen=0.05).moved == ["ward"]
    assert check(model, annex, max_unseen=0.1).passed and check(model, annex, ignore="ward").passed
    heavier = table_of(cells | {"weight": list(map(scaled(1, 6), cells["weight"]))})
    assert not check(model, heavier).passed and not check(model, heavier, ignore=["ward"]).passed
    assert check(model, heavier, max_psi=0.5).passed
    assert check(model, heavier, ignore="wei*").passed
    with pytest.raises(InputError, match="which --ignore names"):
        check(model, heavier, ignore="wait")


def test_a_table_with_no_rows_passes_only_if_allowed(srg, model):
    Path("m.json").write_text(rules_to_json(model))
    Path("empty.csv").write_text("weight,ward,refund,needs\n")
    Path("one.csv").write_text("weight,ward,refund,needs\n70,day,0,bed\n")
    for table in (["empty.csv"], ["one.csv", "--where", "weight > 80"]):
        assert "--allow-empty" in srg("check", "m.json", *table, status=1).err
        assert "nothing to check" in srg("check", "m.json", *table, "--allow-empty", "-q").err


def test_words_codes_and_derived_attributes_are_checked():
    def rows(refunds, codes, scale, seed):
        dice = np.random.default_rng(seed)
        asks, coded = dice.random(900) < refunds, dice.random(900) < codes
        debt, income = dice.integers(1, 100, 900) * scale, dice.integers(50, 150, 900)
        notes = [
            f"order {n} {'wants a refund' if ask else 'is fine'}" for n, ask in enumerate(asks)
        ]
        months = np.where(coded, -7, dice.integers(0, 60, 900))
        bad = asks | coded | (debt / income > 0.9)
        return pd.DataFrame(
            {"note": notes, "months": months, "debt": debt, "income": income, "y": bad}
        )

    options = {"types": {"note": "text"}, "special": {"months": [-7]}, "model": "points"}
    card = srgtool.fit(rows(0.1, 0.1, 1, 0), derive="burden = debt / income", **options)
    assert check(card, rows(0.1, 0.1, 1, 1)).passed
    assert check(card, rows(0.4, 0.1, 1, 1)).findings[0].startswith("note has ")
    assert check(card, rows(0.1, 0.4, 1, 1)).findings[0].startswith("months = -7 in ")
    assert "burden" in check(card, rows(0.1, 0.1, 3, 1)).moved
    assert check(card, rows(0.1, 0.1, 3, 1), ignore="debt").passed


def test_new_people_with_many_rows_each_are_no_drift():
    def visits(seed, older=0):
        dice = np.random.default_rng(seed)
        age = dice.integers(20, 80, 60) + older
        people = pd.DataFrame({"bed": range(60), "age": age, "y": age > 50})
        return people.loc[people.index.repeat(25)]

    model = srgtool.fit(visits(0), group_by="bed", only="age")
    assert sum(not check(model, visits(seed)).passed for seed in range(1, 11)) <= 1
    assert sum(not check(model, visits(n).drop(columns="bed")).passed for n in range(1, 11)) >= 8
    assert check(model, visits(1, older=25)).moved == ["age"]
