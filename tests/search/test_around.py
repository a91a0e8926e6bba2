import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgtool.errors import InputError, UsageError
from srgtool.rules.conditions import All, Arc, Bound, In, Missing, attributes_of
from srgtool.rules.masks import matches
from srgtool.scheme.cases import Cases, Categories, Numbers
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme, Value
from srgtool.search.around import mine_around
from srgtool.training.mining_options import MiningOptions

GAP = np.nan
ALLOWED = {"nominal": (In,), "ordinal": (In, Bound), "ratio": (Bound,), "cyclical": (Arc,)}


def column(name, cells):
    """A column named for its type. Categories are letters, and `?` is a gap."""
    kind = Measurement("nominal" if name == "class" else name.rstrip("2"))
    if kind in (Measurement.RATIO, Measurement.CYCLICAL):
        period = 360 if kind is Measurement.CYCLICAL else None
        return Numbers(Attribute(name, kind, period=period), np.array(cells, dtype=float))
    levels = tuple(sorted(set(cells) - {"?"}))
    attribute = Attribute(name, kind, tuple(Value(level, level, level) for level in levels))
    codes = [levels.index(cell) if cell != "?" else -1 for cell in cells]
    return Categories(attribute, levels, np.array(codes))


def table(classes, weights=None, **cells):
    columns = {name: column(name, values) for name, values in {**cells, "class": classes}.items()}
    scheme = Scheme(tuple(column.attribute for column in columns.values()), "class")
    return Cases(scheme, columns, len(classes), "t.csv", weights)


def block(cases, row, **options):
    (rule,) = mine_around(cases, MiningOptions(around=row, **options)).rules
    return rule.when.parts


def test_bounds_have_the_fewest_digits_that_keep_the_cases():
    cases = table("nyyyn", ratio=[1.234, 2.71, 3.3, 17.5, 23.9])
    assert block(cases, 3) == (Bound("ratio", ">", 2), Bound("ratio", "<=", 20))


def test_a_side_that_shuts_out_nothing_is_left_open():
    cases = table("yyyn", ratio=[1, 2, 3, 4], nominal="abab")
    assert block(cases, 1) == (Bound("ratio", "<=", 3),)


def test_an_arc_wraps_and_may_pass_the_opposite_point():
    cases = table("yyyyynn", cyclical=[350, 360, 20, 100, 210, 250, 310])
    assert block(cases, 1) == (Arc("cyclical", 330, 230),)


def test_a_list_is_written_the_shorter_way_round():
    assert block(table("yyyn", nominal="abcd"), 1) == (In("nominal", ("d",), negated=True),)
    assert block(table("ynnn", nominal="abcd"), 1) == (In("nominal", ("a",)),)


def test_an_ordinal_block_is_a_range_without_holes():
    cases = table("ynyyn", ordinal="abcde")
    assert block(cases, 3) == (Bound("ordinal", ">=", "c"), Bound("ordinal", "<=", "d"))


def test_gaps_are_tested_as_missing_or_present():
    cases = table("yyn", ratio=[1, 2, GAP])
    assert block(cases, 1) == (Missing("ratio", negated=True),)
    assert block(cases, 3) == (Missing("ratio"),)


def test_a_planted_box_is_recovered():
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 3000))
    inside = (abs(x - 40) < 20) & (y > 70)
    cases = table(np.where(inside, "y", "n").tolist(), ratio=x, ratio2=y, cyclical=x * y % 360)
    assert (matches(All(block(cases, int(inside.argmax()) + 1)), cases) == inside).all()


def test_an_identical_case_of_another_class_is_named_by_its_row():
    # The row without a class still counts, and 0° is 360°.
    cases = table("?ynn", cyclical=[0, 0, 5, 360], nominal="????")
    with pytest.raises(InputError, match=r'row 2 \("y"\), because it equals row 4 \("n"\) in'):
        block(cases, 2)


def test_rows_without_weight_do_not_count():
    cases = table("ynyn", np.array([1.0, 0, 1, 1]), ratio=[1, 1, 2, 3])
    assert block(cases, 1) == (Bound("ratio", "<=", 2),)
    with pytest.raises(InputError, match="row 2 has no weight"):
        block(cases, 2)


@pytest.mark.parametrize(
    ("row", "options", "error", "message"),
    [
        (5, {}, InputError, "has no row 5"),
        (4, {}, InputError, 'row 4 has no "class"'),
        (2, {"target_class": "n"}, UsageError, 'Row 2 has the class "y"'),
        (2, {"max_clauses": 1}, InputError, "has 2 clauses"),
    ],
)
def test_what_cannot_be_grown_is_refused(row, options, error, message):
    with pytest.raises(error, match=message):
        block(table("nyn?", ratio=[1, 2, 3, 4]), row, **options)


def widenings(column):
    """Every set of rows that the clauses of one attribute can select."""
    name, kind = column.attribute.name, column.attribute.type
    yield from (All(()), Missing(name), Missing(name, negated=True))
    if kind is Measurement.NOMINAL:
        for chosen in range(1 << len(column.levels)):
            yield In(name, tuple(v for n, v in enumerate(column.levels) if chosen >> n & 1))
        return
    values = column.levels if kind is Measurement.ORDINAL else set(column.values[~column.missing])
    for low in values:
        for high in values:
            bounds = All((Bound(name, ">=", low), Bound(name, "<=", high)))
            yield Arc(name, low, high) if kind is Measurement.CYCLICAL else bounds


@settings(max_examples=120)
@given(st.integers(0, 2**32))
def test_the_block_is_pure_allowed_and_cannot_be_widened(seed):
    random = np.random.default_rng(seed)
    rows = int(random.integers(3, 40))
    cells = {
        "nominal": random.choice(list("abcd?"), rows).tolist(),
        "ordinal": random.choice(list("abcde?"), rows).tolist(),
        "ratio": random.choice([-2.5, -0.004, 0, 0.31, 0.32, 1e9, GAP], rows),
        "cyclical": random.choice([0, 0.5, 44, 45, 180, 271.5, 359.9, 360, GAP], rows),
    }
    names = random.choice(list(cells), random.integers(1, 5), replace=False)
    classes = ["y", "n", *random.choice(list("yyyyynm"), rows - 2).tolist()]
    cases = table(classes, **{str(name): cells[name] for name in names})
    own = np.array(classes) == "y"
    keys = [[str(v % 360 if n == "cyclical" else v) for v in cells[n]] for n in names]
    keys = list(zip(*keys, strict=True))
    if any(key == keys[0] and not alike for key, alike in zip(keys, own, strict=True)):
        with pytest.raises(InputError, match="no pure block"):
            block(cases, 1)
        return

    clauses = block(cases, 1)
    inside = matches(All(clauses), cases)
    assert inside[0]
    assert own[inside].all()
    assert all(isinstance(c, (Missing, *ALLOWED[c.attribute])) for c in clauses)
    for name in attributes_of(All(clauses)):
        rest = matches(All(tuple(c for c in clauses if c.attribute != name)), cases)
        for other in widenings(cases.columns[name]):
            wider = rest & matches(other, cases)
            assert not (wider[0] and own[wider].all() and wider.sum() > inside.sum())
