import json
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks.segments import customers, is_found, with_new_mix
from srgtool.api.segments import segments
from srgtool.errors import InputError
from srgtool.scheme.apply import learning_sample
from srgtool.segments.contrasts import Contrast, row_terms


def rows_of(table, segment):
    """By pandas, for the plain conditions that these tables give."""
    query = segment.text.replace(" AND ", " and ")
    for name in ("plan", "region", "online"):
        for value in table[name].unique():
            query = query.replace(f"{name} = {value}", f"{name} == '{value}'")
    return table.query(query)


@pytest.fixture(scope="module")
def planted():
    return customers(1, 5000, 3)


def test_planted_groups_come_back_with_the_figures_that_pandas_and_scipy_give(planted):
    result = segments(planted, target="y")
    assert is_found(result, 5000, 3, 1) and result.overall == pytest.approx(
        (planted.y == "yes").mean()
    )
    for segment in result.segments:
        hits = rows_of(planted, segment).y == "yes"
        wilson = stats.binomtest(int(hits.sum()), len(hits)).proportion_ci(method="wilson")
        assert (segment.rows, segment.higher) == (len(hits), hits.mean() > result.overall)
        figures = (segment.value, segment.value_low, segment.value_high)
        assert figures == pytest.approx((hits.mean(), *wilson))


def test_a_mean_is_weighted_and_one_wild_value_hides_nothing():
    table = customers(2, 4000, 1, quantity=True).assign(w=lambda t: 1 + t.index % 3)
    table.loc[0, "y"] = 1e9
    (segment,) = segments(table, target="y", weight="w").segments
    own = rows_of(table, segment)
    assert "plan = a" in segment.text and segment.rows == len(own)
    assert segment.value == pytest.approx(np.average(own.y, weights=own.w))


def test_the_first_is_the_furthest_from_the_overall_rate_of_all_pairs_of_values(planted):
    table = planted[["plan", "region", "online", "y"]].assign(
        old=np.where(planted.age > 55, "y", "n")
    )
    hits, names = table.y == "yes", ["plan", "region", "online", "old"]
    groups = [hits.groupby([table[name] for name in pair]) for pair in combinations(names, 2)]
    best = max(
        (len(own) * (own.mean() - hits.mean()) ** 2, len(own)) for g in groups for _, own in g
    )
    assert segments(table, target="y").segments[0].rows == best[1]


def test_a_rate_is_judged_by_the_lesser_of_pearsons_test_and_the_g_test():
    values, inside = np.repeat([1.0, 0, 1, 0], [9, 11, 30, 350]), np.arange(400) < 20
    terms = row_terms(values, np.ones(400))[:, None]
    tests = (stats.chi2_contingency([[9, 11], [30, 350]], False, kind)[0] for kind in (0, 1))
    assert Contrast(True, 1).apart(terms @ inside, terms.sum(axis=-1)) ** 2 == pytest.approx(
        min(tests)
    )


@pytest.mark.parametrize("shape", [{}, {"quantity": True}, {"rate": 0.02}, {"visits": 10}], ids=str)
def test_noise_has_no_segments(shape):
    assert not any(
        segments(customers(seed, 2000, **shape), target="y").segments for seed in range(3)
    )


def test_repeated_people_would_give_segments_if_their_rows_were_independent():
    assert segments(customers(0, 2000, visits=10), target="y", independent=True).segments


def test_a_move_is_told_apart_from_a_change_in_size(planted):
    before, after = customers(7, 5000), customers(8, 5000, 1)
    result = segments(after.assign(month="July"), versus=before.assign(month="June"), target="y")
    (moved,) = result.segments
    old, new = (rows_of(table, moved).y == "yes" for table in (before, after))
    change = (after.y == "yes").mean() - (before.y == "yes").mean()
    part = (len(old) + len(new)) / 10_000 * (new.mean() - old.mean()) / change
    assert (moved.rows_before, moved.rows, result.resized) == (len(old), len(new), ())
    assert (moved.value_before, moved.share_of_change) == pytest.approx((old.mean(), part))
    mixed = segments(with_new_mix(customers(9, 5000, 3)), versus=planted, target="y")
    assert not mixed.segments and [(s.text, s.higher) for s in mixed.resized] == [
        ("plan = a", False)
    ]


def test_a_table_past_memory_is_counted_on_every_row(planted, monkeypatch, tmp_path):
    for name, rows in (("MOST_ROWS_HELD", 1000), ("SAMPLE_ROWS", 2500), ("RARE_ROWS", 100)):
        monkeypatch.setattr(learning_sample, name, rows)
    for number in range(2):
        planted[number::2].to_csv(tmp_path / f"{number}.csv", index=False)
    older = customers(7, 5000)
    for result in (segments(tmp_path, target="y"), segments(tmp_path, versus=older, target="y")):
        hits = rows_of(planted, first := result.segments[0]).y == "yes"
        assert (first.rows, first.value) == (len(hits), pytest.approx(hits.mean()))


def test_a_model_errs_where_it_lacks_a_rule(srg):
    table = customers(3, 1000)
    table["y"] = np.where((table.plan == "a") | (table.region == "c"), "yes", "no")
    table.to_csv("t.csv", index=False)
    Path("m.txt").write_text("TARGET y\nIF plan = a THEN yes\nELSE no\n")
    document = json.loads(srg("segments", "t.csv", "--rules", "m.txt", "--format", "json").out)
    (segment,) = document["segments"]
    wrong = ((table.plan != "a") & (table.region == "c")).sum()
    assert (segment["rows"], segment["value"], document["overall"]) == (wrong, 1, wrong / 1000)


def test_every_form_has_the_segment_and_keeps_its_text_as_text(srg):
    rows = (f"{'<b>x' if n % 4 else '=<i>'},{'yes' if n % 4 == 0 else 'no'}\n" for n in range(200))
    Path("t.csv").write_text("kind,y\n" + "".join(rows))
    assert "y = yes in 25.0% of 200 rows" in srg("segments", "t.csv").out
    assert srg("segments", "t.csv", "--format", "csv").out.splitlines()[2].startswith("higher,")
    srg("segments", "t.csv", "-o", "s.html"), srg("segments", "t.csv", "-o", "s.md")
    assert "=&lt;i&gt;" in Path("s.html").read_text() and "<svg" in Path("s.html").read_text()
    assert "| `kind` is `=<i>` | 50 | 100%" in Path("s.md").read_text()


def test_tables_that_disagree_and_a_target_with_one_value_are_refused():
    table = customers(0, 100)
    for newer, older in ((table, table.drop(columns="age")), (table.drop(columns="age"), table)):
        with pytest.raises(InputError, match='has "age", which'):
            segments(newer, versus=older)
        assert not segments(newer, versus=older, ignore=["age"]).segments
    for value in ("yes", 3.5):
        with pytest.raises(InputError, match="has one value"):
            segments(pd.DataFrame({"a": ["x", "y"] * 20, "y": value}))


blocks = st.lists(
    st.tuples(
        st.sampled_from("ab?"),
        st.sampled_from([1, 2, 9, None]),
        st.integers(0, 2),
        st.sampled_from([1, 40]),
    ),
    min_size=1,
    max_size=6,
)


@settings(max_examples=25)
@given(blocks, st.none() | blocks, st.sampled_from(["nominal", "ratio"]))
def test_any_small_tables_give_a_whole_document_or_a_short_error(newer, older, kind):
    newer, older = (
        each
        and pd.DataFrame(
            [row for *row, times in each for _ in range(times)], columns=["a", "n", "y"]
        )
        for each in (newer, older)
    )
    with suppress(InputError):
        result = segments(newer, versus=older, types={"y": kind}, independent=True)
        json.dumps(result.to_dict(), allow_nan=False)
        assert "nan" not in result.markdown() and result.html()
        assert all(
            10 <= s.rows <= len(newer) and s.value_low <= s.value + 1e-9 for s in result.segments
        )
