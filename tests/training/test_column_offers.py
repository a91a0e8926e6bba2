import json

import numpy as np
import pytest
from hypothesis import given

from srgtool.rules.masks import matches
from srgtool.training.column_offers import Circle, Flags, Line, Names, offers_of
from tests.learning_tables import cases_of, mixed_cases


def spread(offer, mask, cases):
    whole = np.zeros(cases.rows, dtype=bool)
    whole[offer.held] = mask
    return whole.tolist()


@given(mixed_cases())
def test_clauses_match_the_ranks_that_they_were_made_from(cases):
    for offer in (o for column in cases.attributes.values() for o in offers_of(column)):
        offer = offer.steps if isinstance(offer, Names) else offer
        for cut in range(len(offer.values) - 1) if offer else ():
            low = offer.arc(0, cut) if isinstance(offer, Circle) else offer.sides(cut)[0]
            assert matches(low, cases).tolist() == spread(offer, offer.ranks <= cut, cases)


def test_special_codes_are_flags_beside_the_line():
    rows = [{"x": x, "class": "ab"[n % 2]} for n, x in enumerate([1, -7, "", 5, -9, -7])]
    cases = cases_of(rows, {"x": {"type": "ratio", "special": [-7, -8, -9]}})
    line, codes = offers_of(cases.columns["x"])
    assert isinstance(line, Line) and (line.values.tolist(), line.whole) == ([1, 5], False)
    assert dict(zip(codes.flags, codes.totals(np.ones(5)), strict=True)) == {"-9": 1, "-7": 2}


def test_a_text_offers_its_words_and_no_cell():
    texts = ["Late again", "late, LATE", "", "fine"]
    cases = cases_of([{"x": x, "class": "ab"[n % 2]} for n, x in enumerate(texts)], {"x": "text"})
    [words] = offers_of(cases.columns["x"])
    assert isinstance(words, Flags)
    assert [words.flags[n] for n in words.commonest(np.ones(3))] == ["late", "again", "fine"]
    has, lacks = (matches(clause, cases) for clause in words.pair(words.flags.index("late")))
    assert (has.tolist(), lacks.tolist()) == ([1, 1, 0, 0], [0, 0, 0, 1])


LEARNERS = [
    [],
    ["--algorithm", "srg1"],
    ["--algorithm", "srg2"],
    ["--strategy", "optimal"],
    ["--around", 1],
]
ANSWERS = ["sms;web", "web;app", "app", "app;sms;shop"]
TABLES = {
    "answers": (lambda n: ANSWERS[n % 4], [], "sms"),
    "text": (lambda n: f"w{n % 7} {'ok' if n % 3 else 'Refund'}", ["--type", "x=text"], "refund"),
    "codes": (lambda n: [-7, -9, n % 20][n % 3], ["--special", "x=-7,-9"], "-7"),
}


@pytest.mark.parametrize("learner", LEARNERS, ids=str)
@pytest.mark.parametrize("kind", TABLES)
def test_every_learner_finds_a_flag_through_a_pool(srg, kind, learner):
    cell, options, flag = TABLES[kind]
    cells = [str(cell(n)) for n in range(90)]
    table = "x,y\n" + "".join(f"{x},{'yes' if flag in x.lower() else 'no'}\n" for x in cells)
    pool = srg("mine", "--class", "yes", *options, *learner, stdin=table).out
    [rule] = json.loads(srg("select", stdin=pool).out)["rules"]
    [clause] = rule["when"]["all"]
    assert rule["covered"] == rule["correct"] == table.count("yes")
    assert clause.get("values", [clause.get("value")]) in ([flag], ["ok"])
