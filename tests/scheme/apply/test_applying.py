import numpy as np
import pytest

from srgtool.errors import InputError
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.yaml_form import read_scheme
from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_table
from tests.scheme.tables import headerless, read, scheme, table

ODOR = "odor: {type: nominal, values: {a: almond, n: none}}"
CLASS = "class: {type: nominal, values: {e: edible, p: poisonous}}"


def typed(cells, fields="", heading="a", **options):
    given = scheme(f"a: {fields}") if fields else None
    return read(apply_scheme(table({heading: cells}), given, need_target=False, **options), "a")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("Red,red,RED,Red", ["Red"] * 4),
        ("New York,new  york,New\xa0York,New York", ["New York"] * 4),
        ("caf\xe9,cafe\u0301,caf\xe9", ["caf\xe9"] * 3),
        ("No,no,NO,No,Yes", ["No"] * 4 + ["Yes"]),
        ("Y,y,Y,N", ["Y", "Y", "Y", "N"]),
        ("UK,uk,UK", ["UK"] * 3),
    ],
)
def test_spellings_merge_into_the_commonest_with_a_note(cells, expected, said):
    assert typed(cells) == expected
    assert any("Merged spellings" in text for text in said)


@pytest.mark.parametrize("cells", ["AA,Aa,aa", "AaBb,AABB,aabb", "a,A,b,B", "mW,MW", "x7Fq,X7fq"])
def test_codes_in_which_case_has_meaning_stay_apart(cells):
    assert typed(cells) == cells.split(",")


def test_the_scheme_overrides_merging_either_way():
    assert typed("AA,Aa,AA", "{type: nominal, merge: true}") == ["AA"] * 3
    assert typed("Red,red", "{type: nominal, merge: false}") == ["Red", "red"]
    assert typed("Red,red", "{type: nominal, values: [red, Red]}") == ["Red", "red"]


def test_new_data_takes_the_spellings_that_were_learnt():
    learnt = apply_scheme(table(a="Red,AA,Aa,7,1", b="x,y,x,y,x")).scheme
    new = apply_scheme(table(a="RED,aa,007,1.0"), learnt, need_target=False, only=["a"])
    assert read(new, "a") == ["Red", "aa", "007", "1"]
    assert new.columns["a"].levels[5:] == ("007", "aa")
    assert new.scheme.find("a") == learnt.find("a")


def test_numbers_used_as_categories_keep_their_spelling():
    assert typed("1,1.0,01,1.10,1.1", "nominal") == ["1", "1.0", "01", "1.10", "1.1"]


def test_columns_are_found_by_name_in_any_order_and_spelling():
    cases = apply_scheme(
        table({"CLASS": "e,p", "Odor": "n,a"}), scheme(ODOR, CLASS), target="Class"
    )
    assert (cases.scheme.target, read(cases, "odor")) == ("class", ["none", "almond"])


def test_names_that_differ_only_in_case_are_two_columns_if_the_table_has_both():
    cases = apply_scheme(table(x="5,6", X="a,b", y="p,q"), scheme("X: nominal"))
    assert (read(cases, "x"), read(cases, "X")) == ([5, 6], ["a", "b"])


def test_the_scheme_names_the_columns_of_a_table_without_a_header():
    given = scheme(CLASS, ODOR, head="target: class")
    assert read(apply_scheme(headerless("e,p", "a,n"), given), "class") == ["edible", "poisonous"]
    assert list(apply_scheme(headerless("a,n"), given, need_target=False).columns) == ["odor"]
    with pytest.raises(InputError, match="3 columns and no header, but the scheme names 2"):
        apply_scheme(headerless("e", "a", "x"), given)


def test_a_misspelt_attribute_is_pointed_out(said):
    apply_scheme(table(odour="a,n", b="x,y"), scheme(ODOR))
    assert any('no column "odor"' in text and 'Did you mean "odour"' in text for text in said)


def test_what_is_needed_and_absent_is_named():
    with pytest.raises(InputError, match=r'no column "klass", the target\.\nDid you mean "class"'):
        apply_scheme(table({"a": "x", "class": "y"}), target="klass")
    with pytest.raises(InputError, match='no column "odor"'):
        apply_scheme(table(a="x"), scheme(ODOR), need_target=False, only=["odor"])
    with pytest.raises(InputError, match="no cases"):
        apply_scheme(table(a=[], b=[]))


def test_a_typed_header_may_stand_over_codes_or_over_plain_values():
    fields = "{type: nominal, values: {a: almond, n: none}}"
    assert typed("2,1,", fields, "a:nominal") == ["none", "almond", None]
    assert typed("n,a,", fields, "a:nominal") == ["none", "almond", None]


def test_where_cells_look_like_codes_the_header_and_the_other_columns_decide():
    given = scheme("a: {type: nominal, values: [2, 1]}", CLASS)
    raw, coded, plain = (
        table({"a": "1,2", "class": "e,p"}),
        table({"a:nominal": "2,1", "class:nominal": "1,2"}),
        table({"a:nominal": "1,2", "class:nominal": "e,p"}),
    )
    assert [read(apply_scheme(t, given), "a") for t in (raw, coded, plain)] == [["1", "2"]] * 3


def test_codes_under_a_bare_header_are_recognised_with_a_warning(said):
    cases = apply_scheme(table({"odor": "2,1", "class": "1,2"}), scheme(ODOR, CLASS))
    assert read(cases, "odor") == ["none", "almond"]
    assert any("read as coded" in text for text in said)


def test_codes_that_the_scheme_cannot_name_are_pointed_out(said):
    assert typed("1,2", "{type: nominal, groups: {g: [x, y]}}", "a:nominal") == ["g", "2"]
    assert any('does not name the codes of "a"' in text for text in said)


def test_a_code_is_not_a_gap_though_the_same_cell_would_be():
    fields = "{type: nominal, values: [x, y], missing: [2]}"
    assert (typed("x,2", fields), typed("1,2", fields, "a:nominal")) == (["x", None], ["x", "y"])


def test_rules_in_names_are_not_scored_on_a_table_of_means():
    with pytest.raises(InputError, match="quantities in place of its values"):
        typed("0.25,0.5", "{type: nominal, values: [x, y]}", "a:ratio", only=["a"])


def test_a_value_that_the_scheme_lacks_joins_a_nominal_attribute_but_has_no_place_in_an_order(said):
    cases = apply_scheme(table(odor="a,z", b="x,y"), scheme(ODOR))
    assert cases.scheme.find("odor").code_of("z") == "3"
    assert any('does not list "z"' in text for text in said)
    with pytest.raises(InputError, match=r'line 3: "a" is ordinal, and "z" has no place'):
        apply_scheme(table(a="x,z", b="x,y"), scheme("a: {type: ordinal, values: [x, y]}"))


def test_an_unknown_code_has_no_place_in_an_order_either():
    with pytest.raises(InputError, match=r'line 3: "a" is ordinal, and "0" has no place'):
        given = scheme("a: {type: ordinal, values: [x, y]}")
        apply_scheme(table({"a:ordinal": "1,0", "b": "x,y"}), given)


def test_groups_replace_their_members_and_leave_other_values():
    assert typed("b,c,a", "{type: nominal, groups: {g: [a, b]}}") == ["g", "c", "g"]


def test_bins_hold_their_lower_edge_and_the_outer_ones_are_open():
    low, middle, high = "under 50", "50 to <70", "70 or more"
    expected = [low, low, middle, high, high, None]
    assert typed("-1e9,49.9,50,70,1e9,", "{type: absolute, bins: [50, 70]}") == expected


def test_bins_of_equal_width_reach_as_far_as_the_table_and_then_stay():
    learnt = apply_scheme(
        table(a="0.05,0.3,0.1", b="x,y,x"), scheme("a: {type: ratio, bins: {start: 0, width: 0.1}}")
    )
    assert read(learnt, "a") == ["under 0.1", "0.3 or more", "0.1 to <0.2"]
    for new in (table(a="9,-9"), table({"a:ordinal": "91,1"})):
        cases = apply_scheme(new, learnt.scheme, need_target=False, only=["a"])
        assert read(cases, "a") == ["0.3 or more", "under 0.1"]


def test_an_outlier_does_not_make_a_billion_bins():
    with pytest.raises(InputError, match="over 10,000 bins"):
        typed("1,1e12", "{type: ratio, bins: {start: 0, width: 1}}")


def test_cyclical_numbers_come_onto_the_cycle():
    assert typed("-1,360,361,0", "{type: cyclical, period: 360}") == [359, 360, 1, 0]


def test_months_and_winds_may_be_words():
    assert typed("Dec,january,,3", "{type: cyclical, period: 12}") == [12, 1, None, 3]
    assert typed("N,SW,NNE", "{type: cyclical, period: 360}") == [0, 225, 22.5]


def test_hours_may_be_clock_times():
    assert typed("23:30,0:15:00,7", "{type: cyclical, period: 24}") == [23.5, 0.25, 7]


def test_a_number_can_mark_a_gap():
    assert typed("5,-999,-999.0", "{type: ratio, missing: [-999]}") == [5, None, None]


@pytest.mark.parametrize(
    ("learnt", "new", "warned"),
    [("0.1,0.3", "10%,30%", True), ("10%,30%", "0.1,0.3", True), ("$5,$7", "€5,€7", True),
     ("$5,$7", "5,7", False), ("5 kg,7 kg", "6 kg,8 kg", False)],
)  # fmt: skip
def test_new_data_in_another_unit_is_pointed_out(learnt, new, warned, said):
    known = apply_scheme(table(a=learnt, b="x,y"), scheme("a: ratio")).scheme
    apply_scheme(table(a=new), known, need_target=False, only=["a"])
    assert any("compared as they stand" in text for text in said) == warned


def test_an_attribute_that_became_several_columns_is_not_missed(said):
    apply_scheme(table({"odor=none:nominal": "0,1", "b": "x,y"}), scheme(ODOR))
    assert not any("no column" in text for text in said)


def test_a_weight_is_no_attribute():
    cases = apply_scheme(table(a="x,y", b="p,q", w="2,0.5"), weight="w")
    assert (list(cases.columns), cases.scheme.target) == (["a", "b"], "b")
    assert cases.weights.tolist() == [2, 0.5]
    with pytest.raises(InputError, match="line 3: the weight"):
        apply_scheme(table(a="x,y", b="p,q", w="2,-1"), weight="w")


def test_a_rare_class_is_kept_and_a_row_without_one_is_a_gap():
    cases = apply_scheme(table(a=["x"] * 1000, b=["common"] * 998 + ["rare", ""]))
    assert np.bincount(cases.target.codes + 1).tolist() == [1, 998, 1]


def test_cells_that_no_row_holds_do_not_count():
    part = table(a="1,2,3,oops", b="x,y,x,z").take(slice(0, 3))
    cases = apply_scheme(part)
    assert (read(cases, "a"), cases.target.levels) == ([1, 2, 3], ("x", "y"))


@pytest.mark.parametrize("named", [True, False])
def test_the_classes_of_adult_test_are_those_of_adult_data(shared, root, said, named):
    given = read_scheme(root / "schemes/census.yaml") if named else None
    train, test = (
        read_table(shared / "data" / name, ReadOptions(header_rows=0))
        for name in ("adult.data", "adult.test")
    )
    cases = apply_scheme(test, apply_scheme(train, given).scheme, only=[])
    assert cases.target.levels == ("<=50K", ">50K")
    assert np.bincount(cases.target.codes).tolist() == [12_435, 3_846]
    assert cases.target.codes.dtype == np.int8
    assert any('">50K." as ">50K"' in text for text in said)
