import json
import math
from dataclasses import replace

import pytest

from srgtool.api.diff import compare_models, diff
from srgtool.errors import InputError
from srgtool.evaluation.comparison.model_diff import CaseChanges
from srgtool.rules.model_files import parse_rules
from tests.rules import clinic
from tests.rules.predicting import predictions
from tests.text_tables import table_of

AGES = {"age": ["20", "35", "45", "55", "70", "48"], "y": ["no", "no", "no", "yes", "yes", ""]}
SCALE = "\nSCALE -1 + 1 a point"


def compared(old, new, cells=None, **options):
    table = None if cells is None else table_of(cells)
    return diff(parse_rules(old), parse_rules(new), table, **options)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("IF a > 1 AND b in {u, v} THEN p", "IF b in {v, u} AND a > 1 THEN p", "kept"),
        ("IF a > 1 AND b = u THEN p", "IF b = u AND a > 2 THEN p", "bounds"),
        ("IF a > 1 THEN p", "IF a >= 1 THEN p", "bounds"),
        ("IF a from 1 to 2 THEN p", "IF a from 1 to 3 THEN p", "bounds"),
        ("IF b = u THEN p", "IF b in {u, v} THEN p", "values"),
        ("IF b = u THEN p", "IF b = u THEN q", "class"),
        ("IF a > 1 THEN p", "IF a <= 1 THEN p", "replaced"),
        ("IF a > 1 THEN p", "IF a > 2 THEN q", "replaced"),
        ("IF b = u THEN p", "IF b = v THEN p", "replaced"),
        ("IF b has u THEN p", "IF b lacks u THEN p", "replaced"),
        ("IF a > 1 THEN p", "IF a > 1 ADD 2" + SCALE, "replaced"),
        ("IF a > 1 ADD 2" + SCALE, "IF a > 1 ADD 3" + SCALE, "points"),
        ("IF a > 1 ADD 2" + SCALE, "IF a > 5 ADD 3" + SCALE, "bounds points"),
        ("ADD 2 PER a" + SCALE, "ADD 2 PER a (missing as 4)" + SCALE, "points"),
        ("IF a > 1 ADD 2" + SCALE, "IF a > 5 ADD -3" + SCALE, "replaced"),
        ("ADD 2 PER a" + SCALE, "ADD 2 PER c" + SCALE, "replaced"),
    ],
)
def test_what_became_of_a_rule(old, new, expected):
    found = compared(old, new)
    told = [what for rule in found.moved for what in rule.what]
    told += ["kept"] * found.kept + ["replaced"] * len(found.added)
    assert (" ".join(told), len(found.dropped)) == (expected, len(found.added))


def test_a_moved_bound_goes_with_the_nearest_rule():
    old = "A: IF a > 10 ADD 1\nB: IF a > 50 ADD 1\nC: IF a > 90 ADD 1" + SCALE
    found = compared(old, "X: IF a > 55 ADD 1\nY: IF a > 10 ADD 1" + SCALE)
    assert [(rule.old.id, rule.new.id) for rule in found.moved] == [("B", "X")]
    assert ([rule.id for rule in found.dropped], found.kept) == (["C"], 1)


@pytest.mark.parametrize(("label", "moved"), [("p", []), ("q", [("order",)])])
def test_order_matters_only_between_classes(label, moved):
    first, second = "IF a = u THEN p\n", f"IF b = u THEN {label}\n"
    assert [rule.what for rule in compared(first + second, second + first).moved] == moved


def test_changes_beside_the_rules_are_named():
    text = "IF job = care THEN p\nELSE {}\nATTRIBUTE job {{type: nominal, groups: {{{}}}}}"
    old = text.format("q", "care: [nurse, vet], other: [poet]")
    new = text.format("r", "care: [nurse], other: [poet, vet]")
    assert [(each.name, each.old, each.new) for each in compared(old, new).settings] == [
        ("default", "q", "r"),
        ("values of job", "vet as care", "vet as other"),
    ]
    assert compared(old, old).settings == ()


def test_cases_that_change_and_who_is_right():
    old, new = "TARGET y\nIF age > 30 THEN yes\nELSE no", "IF age > 60 THEN yes\nELSE no"
    document = compared(old, new, AGES).to_dict()
    assert [document[key] for key in ("rows", "changed", "labelled")] == [6, 4, 5]
    assert document["transitions"] == [
        {"old": "yes", "new": "no", "cases": 4, "old_right": 1, "new_right": 2}
    ]
    unlabelled = compared(old, new, {"age": AGES["age"]}).to_dict()
    assert (unlabelled["changed"], unlabelled["old_right"]) == (4, None)


def test_the_counts_are_those_of_predict_whatever_the_batches():
    table, cells = clinic.table(60), clinic.columns(60)
    truth = list(map(clinic.SCHEME.find("outcome").resolve, cells["outcome"]))
    for seed in range(15):
        old, new = clinic.rule_set(seed), clinic.rule_set(seed + 100)
        rows = zip(predictions(old, table), predictions(new, table), truth, strict=True)
        changes = [row for row in rows if row[0] != row[1]]
        found = compare_models(old, new, [table.take(slice(25)), table.take(slice(25, 60))]).cases
        assert (found.changed, found.old_right, found.new_right) == (
            len(changes),
            sum(before == true for before, _, true in changes),
            sum(after == true for _, after, true in changes),
        )
        same = diff(old, replace(old, provenance={"seed": 1}), table)
        assert (same.changed, same.kept, same.settings) == (0, 2, ())


def test_a_card_against_the_rest_agrees_with_a_list_that_names_the_other_class():
    card = "TARGET y\nRISK yes\nIF age > 50 ADD 2" + SCALE
    assert compared("IF age > 50 THEN yes\nELSE no", card, AGES).changed == 0
    found = compared("IF age > 40 THEN yes\nELSE no", card, AGES).cases
    assert (found.changed, found.old_right, found.new_right) == (2, 0, 1)


def test_a_class_that_a_scheme_renames_has_not_changed():
    old = "TARGET y\nIF age > 50 THEN yes\nELSE no"
    new = old + "\nATTRIBUTE y {type: nominal, values: {yes: ill, no: well}}"
    assert compared(old, new, AGES).changed == compared(new, old, AGES).changed == 0


def test_each_model_reads_the_cells_in_its_own_way():
    text = "IF n > 100 THEN big\nELSE small\nATTRIBUTE n {{type: ratio, reading: {{decimal: {}}}}}"
    found = compared(text.format("point"), text.format("comma"), {"n": ["3.500", "7"]})
    assert (found.changed, found.settings[0].name) == (1, "decimal mark of n")


def test_a_quantity():
    text = "TARGET cost\nIF age > {} ADD 10\nSCALE 100 + 1 a point"
    cells = {"age": ["20", "40", "45", "60"], "cost": ["100", "100", "102", "110"]}
    document = compared(text.format(30), text.format(50), cells).to_dict()
    keys = ("changed", "new_right", "mean_change", "old_mae", "new_mae")
    assert [document[key] for key in keys] == [2, 2, -5, 4.5, 0.5]
    with pytest.raises(InputError, match="a quantity and the other a class"):
        compared(text.format(30), "IF age > 1 THEN 100", cells)


@pytest.mark.parametrize(("wins", "expected"), [((0, 0), 1), ((1, 9), 22 / 1024), ((5, 5), 1)])
def test_mcnemars_test(wins, expected):
    assert CaseChanges(old_right=wins[0], new_right=wins[1]).p_value == pytest.approx(expected)


def test_the_command(srg, tmp_path):
    (tmp_path / "old.txt").write_text("TARGET y\nIF age > 30 THEN yes\nELSE no")
    (tmp_path / "new.txt").write_text(
        'TARGET y\nIF age > 60 THEN yes\nIF age < 9 THEN "[b]\\u001b"'
    )
    (tmp_path / "other.txt").write_text("TARGET z\nELSE no")
    table = clinic.as_csv(AGES)
    out = srg("diff", "old.txt", "new.txt", "-", stdin=table).out
    assert "1 added, 0 dropped, 1 moved" in out
    assert '+ R2: IF age < 9 THEN "[b]\\u001b"' in out
    assert "changes for 5 of 6 cases" in out
    done = srg("diff", "old.txt", "new.txt", "-", "--format", "json", stdin=table)
    assert json.loads(done.out)["changed"] == 5
    assert "changed" not in json.loads(srg("diff", "old.txt", "new.txt", "--format", "json").out)
    assert "--target" in srg("diff", "old.txt", "other.txt", "-", stdin=table, status=1).err
    assert "no table" in srg("diff", "old.txt", "new.txt", "--target", "y", status=2).err


def test_cards_that_give_the_same_classes_are_compared_by_their_probabilities():
    card = "TARGET y\nRISK yes\nOTHER no\nIF age > 50 ADD {}\nSCALE -3 + {} a point"
    found = compared(card.format(4, 0.25), card.format(2, 1), AGES)
    assert found.changed == 0 and found.old_point == 0.25
    # Three rows of "no" at log odds -3, and two of "yes" at -2 or at -1.
    for key, odds in (("old_log_loss", -2), ("new_log_loss", -1)):
        loss = 3 * math.log1p(math.exp(-3)) + 2 * math.log1p(math.exp(-odds))
        assert found.to_dict()[key] == pytest.approx(loss / 5)


def test_a_long_list_whose_bounds_all_moved_is_paired_rule_by_rule():
    def steps(shift):
        lines = (f"IF n < {1000 + 10 * n + shift} THEN {'pq'[n % 2]}" for n in range(400))
        return parse_rules("\n".join(lines))

    found = diff(steps(0), steps(1))
    assert [(rule.old.id, rule.what) for rule in found.moved] == [
        (rule.new.id, ("bounds",)) for rule in found.moved
    ]
    assert (len(found.moved), diff(steps(0), steps(0)).kept) == (400, 400)
