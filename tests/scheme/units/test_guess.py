import json
import random

import numpy as np
import pytest

from srgtool.errors import InputError
from srgtool.scheme.units.guess import find_units
from srgtool.scheme.units.unit_keys import unit_keys
from srgtool.table.tables import Table, column_of


def table(**columns):
    return Table(tuple(column_of(name, map(str, cells)) for name, cells in columns.items()))


def visits(name, people=40, each=5, shuffled=False):
    draw = random.Random(0)
    rows = [
        (person, born, draw.random(), draw.choice("ab"))
        for person, born in ((n, draw.randrange(1940, 2000)) for n in range(people))
        for _ in range(each)
    ]
    if shuffled:
        draw.shuffle(rows)
    return dict(zip((name, "born", "dose", "y"), zip(*rows, strict=True), strict=True))


@pytest.mark.parametrize("name", ["patient_id", "id", "Subject", "Kundennummer", "客户编号"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_a_record_number_that_repeats_is_the_unit(name, shuffled, said):
    rows = table(**visits(name, shuffled=shuffled))
    units = find_units(rows, None)
    assert (units.column, units.guessed, len(set(units.keys))) == (name, True, 40)
    assert "40 in 200 rows. --independent" in said[0]
    assert find_units(rows, None, independent=True) is None


@pytest.mark.parametrize("columns", [visits("store_id"), visits("id", 5, 40), visits("id", 200, 1)])
def test_things_few_sites_and_single_rows_are_not_guessed_at(columns):
    assert find_units(table(**columns), None) is None


def test_the_number_of_one_of_many_things_is_the_unit_if_the_target_follows_it():
    columns = visits("Item_Identifier", 600, 3, shuffled=True)
    assert find_units(table(**columns), None) is None
    columns["y"] = [born % 2 for born in columns["born"]]
    assert find_units(table(**columns), None).column == "Item_Identifier"


def test_of_two_record_numbers_the_one_that_the_target_follows_is_taken(said):
    draw = random.Random(0)
    risk = [draw.choice("ab") for _ in range(30)]
    pairs = [(order, draw.randrange(30)) for order in range(100) for _ in range(3)]
    orders, customers = zip(*pairs, strict=True)
    rows = table(order_id=orders, customer_id=customers, y=[risk[n] for n in customers])
    assert find_units(rows, None).column == "customer_id"
    assert '"order_id" could be the unit too' in said[0]


def test_runs_with_no_telling_name_only_get_a_note(said):
    columns = visits("Chick")
    columns["y"] = [born % 2 for born in columns["born"]]
    assert find_units(table(**columns), None) is None
    assert "give --group-by Chick" in said[0]


def test_a_dozen_subjects_only_get_a_note(said):
    assert find_units(table(**visits("subject", 12, 30, shuffled=True)), None) is None
    assert "give --group-by subject" in said[0]


def test_pasted_rows_are_units_and_chance_agreements_are_not():
    draw = random.Random(0)
    rich = [[draw.randrange(50) for _ in range(5)] for _ in range(300)]
    units = find_units(
        table(**dict(zip("abcde", zip(*rich, *rich[:20], strict=True), strict=True))), None
    )
    assert units.column is None and (units.keys[:20] == units.keys[300:]).all()
    assert len(set(units.keys)) == 300
    poor = {name: [draw.randrange(3) for _ in range(2000)] for name in "abcd"}
    assert find_units(table(**poor), None) is None


def test_a_number_is_one_unit_however_it_is_spelt_and_a_gap_is_its_own(said):
    rows = table(who=["1025", "1025.0", "01025", "Ann", "ANN ", "10250", "", "", "NA"], y="a" * 9)
    keys = find_units(rows, None, "who").keys
    assert np.unique(keys, return_counts=True)[1].tolist().count(1) == 4
    assert keys[0] == keys[1] == keys[2] != keys[3] == keys[4]
    assert (unit_keys(rows.take(slice(2, 5)), "who") == keys[2:5]).all()
    assert 'line 8: "who" is missing in 3 rows' in said[0]


@pytest.mark.parametrize(("cells", "cause"), [("aaa", "has one value"), ([""] * 3, "is empty")])
def test_a_column_that_tells_no_units_apart_is_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        find_units(table(site=cells, y="aba"), None, "site")


@pytest.mark.parametrize("model", ["list", "points"])
@pytest.mark.parametrize("name", ["noise", "duplicates"])
def test_repeated_rows_of_noise_give_no_rules(srg, shared, name, model):
    path = shared / "cases" / "repeated-units" / f"{name}.csv"
    fitted = srg("fit", path, "--model", model, "-q").out
    assert json.loads(fitted)["rules"] == [] and json.loads(fitted)["provenance"]["unit"]["guessed"]
    assert srg("select", "-q", stdin=srg("mine", path, "--model", model).out).out == fitted


def test_the_unit_is_not_learnt_from(srg, shared):
    path = shared / "cases" / "repeated-units" / "named-id.csv"
    provenance = json.loads(srg("fit", path, "--model", "points").out)["provenance"]
    assert provenance["ignored"] == ["id"] and provenance["unit"]["column"] == "id"
