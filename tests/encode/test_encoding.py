import math
import random

import pytest

from srgtool.encode.coded_table import encode_batches, encode_table
from srgtool.encode.decode import decode_table
from srgtool.encode.encode_options import EncodeOptions
from srgtool.errors import InputError, UsageError
from srgtool.scheme.document.yaml_form import scheme_from_yaml, scheme_to_yaml
from srgtool.scheme.methods import Method
from srgtool.table.passes import batches
from tests.scheme.tables import cells, scheme, table

SHOPS = table(a="x,x,x,x,y,y,z,", y="1,1,1,0,0,1,1,0")


def coded(made, given=None, **options):
    return cells(encode_table(made, given, EncodeOptions(**options))[0])


def saved(made, given=None, **options):
    return scheme_from_yaml(scheme_to_yaml(encode_table(made, given, EncodeOptions(**options))[1]))


def floats(texts):
    return [float(text) if text else None for text in texts]


def test_label_codes_come_from_the_scheme_and_numbers_stay_as_they_are():
    given = scheme("g: {type: ordinal, codes: {A: 4, F: 0, B: 3}}", "id: ignore", "d: date")
    made = table(g="A,F,B", n="1.50,$2,NA", id="a,b,c", d="1 Feb 2020,,2020-03-04")
    result, _ = encode_table(made, given)
    assert cells(result) == {
        "g": ["4", "0", "3"],
        "n": ["1.50", "2", ""],
        "id": ["a", "b", "c"],
        "d": ["2020-02-01", "", "2020-03-04"],
    }
    assert [c.declared for c in result.columns] == ["ordinal", "ratio", "ignore", "interval"]


def test_one_hot_drops_constant_columns():
    given = scheme("a: {type: nominal, values: [x, unused, y]}")
    assert coded(table(a="x,y,", b="k,k,k"), given, method="one-hot") == {
        "a=x": ["1", "0", ""],
        "a=y": ["0", "1", ""],
    }


@pytest.mark.parametrize(
    ("method", "x", "y", "z", "unseen"),
    [
        ("label", 1, 2, 3, 0),
        ("frequency", 4 / 8, 2 / 8, 1 / 8, 0),
        ("mean", 3 / 4, 1 / 2, 1, 5 / 8),
        ("probability-ratio", 3, 1, 1 / 0.5, 5 / 3),
        ("visual-frequency", 2 / 7, 5 / 7, 6.5 / 7, 1),
    ],
)
def test_a_saved_scheme_gives_new_data_the_same_codes(method, x, y, z, unseen):
    assert floats(coded(SHOPS, method=method, target="y")["a"]) == [x, x, x, x, y, y, z, None]
    fitted = saved(SHOPS, method=method, target="y")
    assert floats(coded(table(a="z,new,,x"), fitted)["a"]) == [z, unseen, None, x]
    assert saved(table(a="z"), fitted) == fitted


@pytest.mark.parametrize("method", ["one-hot", "binary"])
def test_an_unseen_value_is_all_zeros(method):
    result = coded(table(a="new"), saved(SHOPS, method=method, target="y"))
    assert {cell for column in result.values() for cell in column} == {"0"}


def test_the_other_policies_for_unseen_values():
    fitted = saved(SHOPS, target="y")
    assert coded(table(a="x,new"), fitted, unseen="missing")["a"] == ["1", ""]
    with pytest.raises(InputError, match='line 3: the scheme does not list "new"'):
        coded(table(a="x,new"), fitted, unseen="error")
    assert coded(table(a="new"), scheme("a: {type: nominal, codes: {x: 0}}"))["a"] == ["-1"]


def test_values_of_equal_frequency_merge_unless_the_coding_is_the_visual_one(said):
    made = table(a="x,y,z,z")
    result, fitted = encode_table(made, None, EncodeOptions(Method.FREQUENCY))
    assert any('merges "x" with "y"' in text for text in said)
    with pytest.raises(InputError, match='gave "x", "y" the same code'):
        decode_table(result, fitted)
    assert floats(coded(made, method="visual-frequency")["a"]) == [0.625, 0.875, 0.25, 0.25]


def test_359_degrees_is_as_near_to_1_as_1_is_to_3():
    result = coded(
        table(w="359,1,3,180"), scheme("w: {type: cyclical, period: 360}"), family="distance"
    )
    points = list(zip(floats(result["w_sin"]), floats(result["w_cos"]), strict=True))
    assert math.dist(*points[:2]) == pytest.approx(math.dist(*points[1:3]))
    assert math.dist(*points[:2]) == pytest.approx(2 * math.sin(math.radians(1)))
    assert points[3] == (0, -1)


@pytest.mark.parametrize(
    ("period", "points"), [(12, "12,1,,7"), (24, "0,23,6.5"), (360, "359.99,0.01"), (12, "Dec,Jan")]
)
def test_sine_and_cosine_decode(period, points):
    given = scheme(f"w: {{type: cyclical, period: {period}, method: sine-cosine}}")
    assert cells(decode_table(*encode_table(table(w=points), given)))["w"] == points.split(",")


def test_several_classes_get_a_column_each_unless_one_is_chosen():
    made = table(a="x,x,y,y", c="p,q,r,r")
    result = coded(made, method="mean")
    assert [result[f"a_{label}"][0] for label in "pqr"] == ["0.5", "0.5", "0"]
    assert coded(made, method="mean", positive="r")["a"] == ["0", "0", "1", "1"]


def test_out_of_fold_a_row_never_sees_its_own_class():
    labels = [random.Random(n).choice("01") for n in range(30)]
    values = [n % 4 * "v" + "w" for n in range(30)]
    before = coded(table(a=values, y=labels), method="mean", folds=3)["a"]
    for row in range(30):
        flipped = [str(1 - int(c)) if n == row else c for n, c in enumerate(labels)]
        assert coded(table(a=values, y=flipped), method="mean", folds=3)["a"][row] == before[row]
    assert coded(table(a=values, y=labels), method="mean", folds=3, seed=1)["a"] != before
    assert saved(SHOPS, method="mean", folds=2) == saved(SHOPS, method="mean")
    with pytest.raises(UsageError, match="reads the target"):
        coded(SHOPS, folds=2)


@pytest.mark.parametrize("method", list(Method))
def test_batches_make_no_difference(method, monkeypatch):
    monkeypatch.setattr(batches, "_START_ROWS", 10)
    draw = random.Random(1)
    made = table(
        a=[draw.choice(["m", "n", "o", ""]) for _ in range(59)] + ["early in the alphabet"],
        b=[draw.randrange(50) for _ in range(59)] + [99],
        y=[draw.choice("pq") for _ in range(60)],
    )
    given = scheme("b: {type: ratio, bins: {start: 0, width: 20}}")
    options = EncodeOptions(method, folds=3 if method == "mean" else None)
    whole, fitted = encode_table(made, given, options)
    parts = (made.take(slice(at, at + 7)) for at in range(0, 60, 7))
    encoded = encode_batches(parts, given, options, cells_at_once=20)
    results = [cells(part) for part in encoded.tables]
    assert {name: [c for r in results for c in r[name]] for name in results[0]} == cells(whole)
    assert encoded.scheme == fitted


def test_with_a_whole_scheme_no_batch_is_read_ahead():
    read = []

    def parts():
        for number in range(100):
            read.append(number)
            yield table(a="x,y")

    tables = encode_batches(parts(), scheme("a: {type: nominal, values: [x, y]}")).tables
    next(tables), next(tables)
    assert read == [0, 1]


MIXED = table(n="x,y,z", o="low,high,medium", c="0,90,180", r="1.5,2,3", y="p,q,p")
MIXED_SCHEME = scheme("c: {type: cyclical, period: 360}", head="target: y")
ONE_HOT = ["n=x", "n=y", "n=z"]


@pytest.mark.parametrize(
    ("family", "columns"),
    [
        ("rules", ["n", "o", "c"]),
        ("tree", [*ONE_HOT, "o", "c_sin", "c_cos"]),
        ("distance", [*ONE_HOT, "o=low", "o=medium", "o=high", "c_sin", "c_cos"]),
        ("linear", [*ONE_HOT, "o=low", "o=medium", "o=high", "c_sin", "c_cos"]),
    ],
)
def test_a_family_gets_codings_that_mean_something_to_it(family, columns):
    assert list(coded(MIXED, MIXED_SCHEME, family=family)) == [*columns, "r", "y"]


@pytest.mark.parametrize(
    ("family", "name", "method", "reason"),
    [
        ("distance", "n", "label", "only labels"),
        ("tree", "n", "label", "only labels"),
        ("linear", "o", "ordinal", "only an order"),
        ("distance", "c", "label", "neighbours"),
        ("rules", "n", "hashing", "by chance"),
        ("linear", "n", "binary", "nothing in common"),
        ("distance", "n", "frequency", "no distance"),
    ],
)
def test_a_meaningless_coding_is_refused_unless_forced(family, name, method, reason, said):
    with pytest.raises(InputError, match=f'"{name}".*{reason}'):
        coded(MIXED, MIXED_SCHEME, family=family, methods={name: method})
    assert coded(MIXED, MIXED_SCHEME, family=family, methods={name: method}, force=True)
    assert any(reason in text for text in said)


def test_a_sum_across_units_is_refused():
    made = table(w="3,4", h="5,6")
    given = scheme("w: {type: ratio, unit: kg}", "h: {type: ratio, unit: m}")
    with pytest.raises(InputError, match=r'"w" \(in kg\) to "h" \(in m\)'):
        coded(made, given, family="linear")
    assert coded(made, given, family="tree") == cells(made)
    alike = scheme("w: {type: ratio, unit: m}", "h: {type: ratio, unit: m}")
    assert coded(made, alike, family="linear") == cells(made)


def test_two_columns_never_get_one_name():
    with pytest.raises(InputError, match='two columns called "a=x"'):
        coded(table({"a": "x,y", "a=x": "5,6"}), method="one-hot")


def test_decoding_gives_back_the_tables_own_mark_for_a_gap():
    made = table(a="x,?,y", b="1.0,NA,3", c="k,k,k")
    for method in (Method.LABEL, Method.ONE_HOT):
        assert cells(decode_table(*encode_table(made, None, EncodeOptions(method)))) == cells(made)


def test_a_cell_that_is_no_code_is_refused_with_its_line():
    given = scheme("a: {type: nominal, values: [x, y]}")
    with pytest.raises(InputError, match='line 3: "7" is not a code of "a"'):
        decode_table(table(a="1,7"), given)
    with pytest.raises(InputError, match='line 2: "1,1" is not a code'):
        decode_table(table({"a=x": "1", "a=y": "1"}), given)
