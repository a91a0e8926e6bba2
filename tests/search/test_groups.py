from dataclasses import replace

import pytest

from srgtool.errors import InputError, UsageError
from srgtool.rules.conditions import All, Missing
from srgtool.rules.ruleset import Rule, RuleSet
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.search import groups
from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_table
from tests.search.lattice.brute_force import cases_of

LETTERS = cases_of(["nominal"] * 9, [[0] * 10, [1] * 10])


@pytest.fixture
def cases(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text('no,class,id:ignore,"a, b",Cap Size,1\nx,p,1,x,x,x\ny,e,2,y,y,y\n')
    return apply_scheme(read_table(path, ReadOptions(header_rows=1)), None, target="class")


@pytest.mark.parametrize(
    ("count", "size", "expected"),
    [
        (7, 3, [(0, 1, 2), (3, 4, 5, 6)]),
        (5, 3, [(0, 1, 2), (3, 4)]),
        (1, 3, [(0,)]),
        (3, 1, [(0,), (1,), (2,)]),
    ],
)
def test_a_lone_last_attribute_joins_the_last_group(count, size, expected):
    assert groups.consecutive(range(count), size) == expected


def test_random_groups_differ_and_follow_the_seed():
    drawn = groups.drawn(22, 3, 30, 0)
    assert len(set(drawn)) == 30
    assert all(len(set(group)) == 3 and max(group) < 22 for group in drawn)
    assert drawn == groups.drawn(22, 3, 30, 0) != groups.drawn(22, 3, 30, 1)
    assert groups.drawn(4, 3, 30, 0) == [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)]
    assert groups.drawn(2, 3, 30, 0) == [(0, 1)]


def test_frequent_attributes_are_regrouped_by_their_share():
    shares = {0: 0.5, 1: 0.49, 2: 0.9, 3: 0.6, 4: 1.0, 5: 0.0}
    assert groups.frequent(shares, 2) == [(2, 4), (0, 3)]
    assert groups.frequent({0: 0.3, 2: 0.4}, 2) == [(0, 2)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("all", [("no", "a, b", "Cap Size", "1")]),
        (" cap  size , NO;; x3; ", [("no", "Cap Size"), ("a, b",)]),
        ('"a, b",4,4;3,4', [("a, b", "Cap Size")]),
        ("1;x1", [("1",), ("no",)]),
    ],
)
def test_groups_by_name_or_number(cases, text, expected):
    assert groups.named_groups(text, cases) == expected
    assert groups.named_groups(groups.spelt_out(text, cases), cases) == expected


@pytest.mark.parametrize(
    "text",
    [
        "- [no, 4]\n- a, b\n",
        "first: [no, 4]\nsecond:\n  - a, b\n",
        "groups:\n  first: [no, 4]\n  second: ['a, b']\n",
        "\ufeffgroups:\r\n  - [no, x4]\r\n  - [3]\r\n",
    ],
)
def test_groups_from_a_file(cases, tmp_path, text):
    (tmp_path / "g.yaml").write_text(text)
    assert groups.named_groups(str(tmp_path / "g.yaml"), cases) == [("no", "Cap Size"), ("a, b",)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("no,cap siz", 'no attribute "cap siz".\nDid you mean "Cap Size"'),
        ("6", "no attribute 6.\n.* has 5 attributes"),
        ("0", "no attribute 0"),
        ("class", "is the target"),
        ("2", '"id" is ignored'),
        (" ; ", "names no attribute"),
        ("absent.yaml", "Cannot read absent.yaml"),
    ],
)
def test_a_bad_group_is_named(cases, text, message):
    with pytest.raises((InputError, UsageError), match=message):
        groups.given(text, cases)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("- [no]\n- [odor]\n", 'line 2: .* no attribute "odor"'),
        ("- [no\n", "line 2: this is not valid YAML"),
        ("- [no, [4]]\n", "line 1: this group is not a list"),
        ("a: [no]\nb:\n", "line 2: this group is not a list"),
        ("&loop [*loop]", "line 1: this group is not a list"),
        ("words", "holds no groups"),
        ("groups: words and more", 'no attribute "words and more"'),
        ("- " * 5000, "nested too deeply"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_named_with_its_line(cases, tmp_path, text, message):
    (tmp_path / "g.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        groups.given(str(tmp_path / "g.yaml"), cases)


def test_each_branch_of_the_hierarchy_is_a_group():
    hierarchy = (("top", ("c", "a", ("inner", ("d", "e")))), ("other", (("only", ("b",)),)))
    cases = replace(LETTERS, scheme=replace(LETTERS.scheme, hierarchy=hierarchy))
    assert groups.from_hierarchy(cases) == [(0, 2), (3, 4), (1,)]
    with pytest.raises(UsageError, match="--groups"):
        groups.from_hierarchy(LETTERS)


@pytest.mark.parametrize(
    ("earlier", "expected"),
    [
        (["a", "b", "cd", "ce", "d"], ["a", "b", "cde"]),
        (["ab", "cd", "bc"], ["abcd"]),
        (["abcd", "defg", "abcdhi"], ["defg", "abcdhi"]),
    ],
)
def test_attributes_that_share_an_earlier_rule_stay_together(earlier, expected):
    rules = RuleSet("class", tuple(Rule(All(tuple(map(Missing, names))), "1") for names in earlier))
    formed = groups.named(groups.from_rules(rules, LETTERS), LETTERS)
    assert ["".join(names) for names in formed] == expected
