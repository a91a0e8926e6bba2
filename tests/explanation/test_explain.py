import json
import random
from itertools import product
from pathlib import Path

import pandas as pd
import pytest

import srgtool
from srgtool.rules.conditions import All
from srgtool.rules.scorecard import PerUnit

VALUES = {
    "job": ["nurse", "cook", "pilot"],
    "town": ["north", "south"],
    "age": list(range(6)),
    "debt": list(range(5)),
}
EVERY_ROW = pd.DataFrame(product(*VALUES.values()), columns=list(VALUES))
SCHEME = {"attributes": {"age": {"type": "ratio"}, "debt": {"type": "ratio"}}}


def condition(draw):
    def clause(name):
        sign = draw.choice(["=", "!="] if name in ("job", "town") else ["<=", ">"])
        return f"{name} {sign} {draw.choice(VALUES[name])}"

    first, *rest = (clause(name) for name in draw.sample(list(VALUES), draw.randint(1, 3)))
    return " AND ".join(
        [first, f"({' OR '.join(rest)})"] if draw.random() < 0.3 and rest else [first, *rest]
    )


def random_model(draw):
    if draw.random() < 0.5:
        lines = [f"IF {condition(draw)} THEN {draw.choice('abc')}" for _ in range(4)]
        return srgtool.parse_rules("\n".join([*lines, "ELSE a" * draw.randint(0, 1)]))
    link, classes = draw.choice([("logit", "ab"), ("softmax", "abc"), ("ordinal", "abc")])
    width = 3 if link == "softmax" else 1
    parsed = srgtool.parse_rules("\n".join(f"IF {condition(draw)} THEN a" for _ in range(5)))
    rules = [
        srgtool.PointRule(rule.when, tuple(draw.randint(-3, 3) for _ in range(width)), rule.id)
        for rule in parsed.rules
    ]
    slope = PerUnit("age", 0, 5, 2)
    rules.append(
        srgtool.PointRule(parsed.rules[0].when, (draw.choice([-1, 1]),) * width, "S", slope)
    )
    cutoffs = {"cutoffs": (-1.5, 2.0)} if link == "ordinal" else {}
    return srgtool.Scorecard(
        "y", tuple(rules), link, (0.0,) * width, 1.0, tuple(classes), **cutoffs
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_changes_are_the_smallest_that_brute_force_finds(seed):
    draw = random.Random(seed)
    model, row = random_model(draw), draw.randrange(len(EVERY_ROW))
    fixed = draw.sample(list(VALUES), draw.randint(0, 3))
    answers = srgtool.predict(model, EVERY_ROW, scheme=SCHEME)["prediction"].fillna("")
    differs = EVERY_ROW.ne(EVERY_ROW.iloc[row])
    ways = differs[(answers != answers[row]) & ~differs[fixed].any(axis=1)]

    found = srgtool.explain(model, EVERY_ROW, row + 1, fixed=fixed, scheme=SCHEME)
    assert found.complete and (found.prediction or "") == answers[row]
    sizes = [len(change.set) for change in found.changes]
    assert sizes == sorted(sizes)
    if len(ways):
        assert sizes[0] <= ways.sum(axis=1).min()
    for change in found.changes:
        cells = EVERY_ROW.iloc[[row]].astype(str).assign(**change.set)
        assert not change.set.keys() & set(fixed)
        assert all(float(cells[name].iloc[0]) >= 0 for name in ("age", "debt"))
        both = pd.concat([cells, EVERY_ROW.astype(str)])
        given = srgtool.predict(model, both, scheme=SCHEME)["prediction"].fillna("").iloc[0]
        assert given == (change.prediction or "") != answers[row]


def files(rules, table):
    Path("m.txt").write_text(rules)
    Path("t.csv").write_text(table)
    return "explain", "m.txt", "t.csv", "--row"


def explained(srg, rules, table, *options):
    return json.loads(srg(*files(rules, table), 1, "--format", "json", *options).out)


def test_a_bound_is_passed_by_the_least_step_of_the_column(srg):
    rules = "IF visits <= 5 AND dose > 2.5 THEN ill\nELSE well"
    found = explained(srg, rules, "visits,dose\n1,7.25\n20,0.5\n")
    assert [reason["attribute"] for reason in found["reasons"]] == ["visits", "dose"]
    assert {"set": {"visits": "6"}, "prediction": "well"} in found["changes"]
    assert {"set": {"dose": "2.5"}, "prediction": "well"} in found["changes"]


def test_a_new_cell_is_spelt_as_the_table_spells_them(srg):
    found = explained(srg, "IF dose > 2.5 THEN ill\nELSE well", "dose;n\n7,25;a\n0,5;b\n")
    assert found["changes"] == [{"set": {"dose": "2,5"}, "prediction": "well"}]


def test_no_change_is_said_where_the_free_columns_cannot_make_one(srg):
    command = files("IF age > 60 AND debt > 2 THEN no\nELSE yes", "age,debt\n30,1\n70,5\n")
    assert "No change to the columns that --fixed" in srg(*command, 1, "--fixed", "age").out
    assert "which --fixed names" in srg(*command, 1, "--fixed", "agee", status=1).err
    assert "2 rows, so there is no row 3" in srg(*command, 3, status=1).err
    assert "--row is 0" in srg(*command, 0, status=2).err


def test_an_answer_among_several_is_taken_out(srg):
    found = explained(srg, "IF ways has sms THEN yes\nELSE no", "ways,n\nmail;sms,1\npost;mail,2\n")
    assert found["changes"] == [{"set": {"ways": "mail"}, "prediction": "no"}]


def test_reasons_are_the_attributes_furthest_from_what_favours_the_other_answer():
    when = [
        r.when
        for r in srgtool.parse_rules("IF a > 1 THEN y\nIF b > 1 THEN y\nIF c > 1 THEN y").rules
    ]
    rules = tuple(srgtool.PointRule(w, (n,)) for w, n in zip(when, (-9, 2, 12), strict=True))
    card = srgtool.Scorecard("y", rules, "logit", (0.0,), 1.0, ("no", "yes"))
    rows = pd.DataFrame({"a": [2, 2, 0], "b": [2, 0, 2], "c": [2, 0, 0]})
    scored = srgtool.predict(card, rows, reasons=3).fillna("")
    assert list(scored.columns[-4:]) == ["rules", "reason_1", "reason_2", "reason_3"]
    assert scored.iloc[:, -3:].to_numpy().tolist() == [
        ["c", "b", ""],
        ["c", "a", "b"],
        ["a", "b", ""],
    ]
    reasons = srgtool.explain(card, rows, 2).reasons
    assert [(r.attribute, r.value, r.points) for r in reasons] == [
        ("c", "0", 12),
        ("a", "2", 9),
        ("b", "0", 2),
    ]


def test_a_quantity_gets_its_largest_moves():
    rules = (srgtool.PointRule(All(()), (2.0,), per=PerUnit("rooms", 1, 6, 3)),)
    card = srgtool.Scorecard("rent", rules, "identity", (100.0,))
    found = srgtool.explain(card, pd.DataFrame({"rooms": [2, 4]}), 1)
    assert found.prediction == 104
    assert [(c.set, c.prediction) for c in found.changes] == [
        ({"rooms": "6"}, 112),
        ({"rooms": "1"}, 102),
    ]


def test_a_derived_attribute_is_changed_through_its_sources():
    draw = random.Random(0)
    rows = pd.DataFrame(
        {"debt": draw.sample(range(50_000), 300), "income": draw.sample(range(40_000, 99_000), 300)}
    )
    rows["y"] = (rows.debt / rows.income > 0.4).map({True: "bad", False: "good"})
    model = srgtool.fit(rows, derive="burden = debt / income")
    limit, row = model.rules[0].when.parts[0].value, int((rows.debt / rows.income).argmin())
    (change,) = srgtool.explain(model, rows, row + 1, fixed="income").changes
    assert change.set == {"debt": str(int(limit * rows.income[row]) + 1)}
    assert not srgtool.explain(model, rows, row + 1, fixed="burden").changes


def test_a_long_text_is_changed_by_its_words(srg):
    rules = "IF note has refund THEN yes\nELSE no\nATTRIBUTE note {type: text}"
    command = files(rules, f"note,n\nI want a Refund {'and more ' * 9},1\n")
    assert 'note without "refund": no' in srg(*command, 1).out
