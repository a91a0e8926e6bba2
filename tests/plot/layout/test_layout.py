from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.plot.layout.links import line_segments, links_between
from srgtool.plot.layout.positions import lay_out
from tests.plot.samples import plot_of, scheme_of, wide_columns

# a: 10 cases, 60% p.  b: 5, all q.  c: 3, 67% p.  d and e: 1 each, p.
TABLE = {"x": list("aaaaaaaaaabbbbbcccde"), "class": list("ppppppqqqqqqqqqppqpp")}
ORDINAL = "attributes: {x: {type: ordinal, values: [e, d, c, b, a]}}"


def layout_of(columns, scheme=None, **options):
    plot = plot_of(columns, scheme, **options)
    return lay_out(plot.subject, plot.options)


def upwards(layout):
    blocks = sorted(layout.axes[0].blocks, key=lambda placed: -placed.top)
    return [placed.label for placed in blocks]


def names(layout):
    return [axis.axis.cut.name for axis in layout.axes]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["a", "b", "c", "d", "e"]),
        ({"flip": "x"}, ["e", "d", "c", "b", "a"]),
        ({"sort": "purity"}, ["b", "d", "e", "c", "a"]),
        ({"sort": "class"}, ["d", "e", "c", "a", "b"]),
        ({"sort": "purity", "move_small": 0.2}, ["b", "a", "d", "e", "c"]),
        ({"merge_small": 0.2}, ["a", "b", "3 others"]),
        ({"merge_small": 0.15}, ["a", "b", "c", "2 others"]),
        ({"only_pure": True}, ["", "b", "", "", ""]),
        ({"only_pure": True, "min_purity": 0.6, "min_size": 0.15}, ["a", "b", "c", "", ""]),
    ],
)
def test_blocks_from_the_bottom_up(options, expected):
    assert upwards(layout_of(TABLE, **options)) == expected


def test_ordered_values_keep_their_order_unless_asked(tmp_path):
    scheme, options = scheme_of(ORDINAL, tmp_path), {"merge_small": 0.1, "move_small": 0.2}
    assert upwards(layout_of(TABLE, scheme, **options)) == ["e", "d", "c", "b", "a"]
    asked = layout_of(TABLE, scheme, sort_ordered=True, **options)
    assert upwards(asked) == ["a", "b", "c", "2 others"]


def test_axes_by_purity_by_pure_blocks_and_by_hand():
    columns = {
        "noise": list("uvuvuvuvuvuv"),
        "three": list("aaaabccbeeee"),  # right on 10 cases, with two blocks that are pure
        "tiny": list("ghijkkkmnosr"),  # right on 11, but no block is both pure and large
        "class": list("ppppppqqqqqq"),
    }
    assert names(layout_of(columns, order="purity")) == ["tiny", "three", "noise"]
    assert names(layout_of(columns, order="pure-blocks"))[0] == "three"
    assert names(layout_of(columns, attributes="tiny, 1")) == ["tiny", "noise"]


def test_any_attribute_can_give_the_colours():
    layout = layout_of(TABLE, reference="x", attributes="class")
    assert layout.classes.names == tuple("abcde")
    assert [b.block.counts for b in layout.axes[0].blocks] == [(6, 0, 2, 1, 1), (4, 5, 1, 0, 0)]


def test_a_column_with_thousands_of_values_merges_the_smallest(tmp_path):
    columns = {"x": ["common"] * 10 + [f"v{n}" for n in range(2000)], "class": list("pq") * 1005}
    labels = upwards(layout_of(columns, scheme_of("attributes: {x: {type: nominal}}", tmp_path)))
    assert (len(labels), labels[0], labels[-1]) == (48, "common", "1,954 others")


def test_a_branch_shows_its_purest_attribute_or_all_of_them(tmp_path):
    columns, text = wide_columns(branches=3, each=5)
    scheme = scheme_of(text, tmp_path)
    folded = layout_of(columns, scheme, level=1)
    assert names(folded) == ["q0_3", "q1_3", "q2_3"]
    assert folded.axes[1].branch_title == "▸ part1 (5)"
    assert names(layout_of(columns, scheme, attributes="part2")) == [f"q2_{n}" for n in range(5)]


CELLS = st.sampled_from(["a", "b", "c", "d", ""])
ROWS = st.lists(st.tuples(CELLS, CELLS, st.sampled_from("pqr")), min_size=1, max_size=40)


def table_with(rows):
    rows = [*rows, ("a", "a", "p")] * 2
    return rows, dict(zip(("x", "y", "class"), map(list, zip(*rows, strict=True)), strict=True))


@given(ROWS, st.sampled_from(["frequency", "purity", "class"]))
def test_blocks_and_links_hold_every_case_once(rows, sort):
    rows, columns = table_with(rows)
    layout = layout_of(columns, sort=sort)
    left, right = layout.axes
    counted = Counter((x or "(missing)", y or "(missing)", name) for x, y, name in rows)
    links = links_between(layout, left, right)
    assert counted == {
        (
            left.blocks[k.left].label,
            right.blocks[k.right].label,
            layout.classes.names[k.label],
        ): k.cases
        for k in links
    }
    for placed in left.blocks:
        cases = sum(count for key, count in counted.items() if key[0] == placed.label)
        assert placed.height == pytest.approx(400 * cases / len(rows))
    for lower, upper in pairwise(left.blocks):
        assert upper.top + upper.height < lower.top
    for link in links:
        start = left.blocks[link.left]
        assert start.top < link.left_y < start.top + start.height


@given(ROWS)
def test_the_lines_view_has_a_line_for_each_distinct_case(rows):
    rows, columns = table_with(rows)
    layout = layout_of(columns, view="lines")
    counts = [segment[3] for segment in line_segments(layout, *layout.axes)]
    assert sorted(counts) == sorted(Counter(rows).values())


def test_the_lines_view_puts_numbers_in_proportion():
    columns = {"x": ["0.5", "1.5", "4.5"], "y": ["0.5", "1.5", "4.5"], "class": list("ppp")}
    layout = layout_of(columns, view="lines", flip="y")
    # The axis runs from y = 393 up to y = 7.
    assert line_segments(layout, *layout.axes) == [[7, 393, 0, 1], [297, 104, 0, 1], [393, 7, 0, 1]]
