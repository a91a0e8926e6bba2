"""The page draws the same marks as the static files, and holds every case."""

import json
from dataclasses import asdict, replace
from datetime import datetime
from itertools import combinations
from xml.etree import ElementTree

import pytest

from srgtool.plot.layout.picture import parallel_scene, picture_of
from srgtool.plot.palettes import THEMES
from srgtool.plot.plot_data import folded
from tests.plot.driving import (
    axis_names,
    block,
    blocks,
    download,
    drag,
    set_option,
    title,
)
from tests.plot.samples import (
    CARDS,
    HOSTILE,
    MIXED_RULES,
    hostile_columns,
    patients,
    plot_of,
    scheme_of,
    wide_columns,
)

PARTS = """JSON.stringify({
  ...srgState.picture,
  parts: srgState.picture.parts.map(({ name, x, y, marks }) => ({ name, x, y, marks })),
})"""


def assert_same_picture(page, plot, **changes):
    width = page.evaluate("srgState.options.width")
    subject = plot.arranged
    options = folded(replace(plot.options, width=width, **changes), subject)
    picture = picture_of(subject, options, parallel_scene(subject, options))
    drawn = json.loads(page.evaluate(PARTS))
    assert (drawn["width"], drawn["height"]) == (picture.width, picture.height)
    assert [part["name"] for part in drawn["parts"]] == [part.name for part in picture.parts]
    for theirs, ours in zip(drawn["parts"], picture.parts, strict=True):
        assert (theirs["x"], theirs["y"]) == pytest.approx((ours.x, ours.y))
        for mark, twin in zip(ours.marks, theirs["marks"], strict=True):
            expected = {"kind": type(mark).__name__, **asdict(mark)}
            assert twin == pytest.approx(expected, abs=1e-6), changes


def test_each_control_gives_the_layout_of_its_flag(open_page, mixed):
    plot = plot_of(*mixed, rules=[MIXED_RULES])
    page = open_page(plot)
    assert_same_picture(page, plot)
    changes = {}
    for name, value in [
        ("all_classes", True), ("min_purity", 0.55), ("min_size", 0.07), ("only_pure", True),
        ("only_pure", False), ("merge_small", 0.08), ("move_small", 0.2), ("sort", "purity"),
        ("sort_ordered", True), ("sort", "class"), ("order", "purity"), ("order", "pure-blocks"),
        ("palette", "muted"), ("level", 2), ("level", 1), ("palette", "safe"),
        ("reference", "weight"), ("view", "lines"), ("view", "frequency"), ("view", "rules"),
    ]:  # fmt: skip
        set_option(page, name, value)
        changes[name] = value
        assert_same_picture(page, plot, **changes)


@pytest.mark.parametrize("view", ["blocks", "lines"])
def test_the_page_opens_as_the_flags_say(open_page, mixed, view):
    second = "IF colour = red THEN good\nIF NOT (weight > 50 AND weight < 70) THEN odd"
    flags = {"attributes": ["weather", "colour", "weight"], "flip": ["weight", "colour"]}
    plot = plot_of(*mixed, rules=[MIXED_RULES, second], view=view, bins=3, title="Two", **flags)
    assert_same_picture(open_page(plot), plot)


def test_a_class_in_focus_is_drawn_alike(open_page):
    rules = "TARGET ill\nIF channels has SMS AND age > 60 THEN 1\nIF channels lacks web THEN 1"
    plot = plot_of(patients(), rules=[rules, CARDS["logit"]])
    page = open_page(plot)
    assert page.locator("#blocks rect[stroke]").count() > 1
    assert_same_picture(page, plot)
    changes = {}
    for name, value in [
        ("sort", "purity"), ("order", "purity"), ("merge_small", 0.2), ("min_purity", 0.3),
        ("palette", "muted"), ("view", "lines"),
    ]:  # fmt: skip
        set_option(page, name, value)
        changes[name] = value
        assert_same_picture(page, plot, **changes)
    for label, name in [("share of 0", "0"), ("commonest class", None)]:
        page.select_option("#focus", label=label)
        assert_same_picture(page, plot, **changes, target_class=name)


def test_a_quantity_and_its_card_are_drawn_alike(open_page):
    plot = plot_of(patients(), rules=[CARDS["log"]])
    page = open_page(plot)
    assert_same_picture(page, plot)
    block(page, "ward", "acute").hover()
    assert "Mean of cost" in page.inner_text("#tip") and page.is_hidden("#keep")
    for view in ("lines", "rules"):
        set_option(page, "view", view)
        assert_same_picture(page, plot, view=view)


def test_many_lines_are_coarsened_alike(open_page):
    numbers = [str(row % 97 / 2) for row in range(20_002)]
    plot = plot_of({"x": numbers, "y": numbers[::-1], "class": list("pq") * 10_001}, view="lines")
    assert {mark.y0 % 3 for mark in plot.picture().parts[1].marks} == {0}
    assert_same_picture(open_page(plot), plot)


def test_blocks_are_painted_where_the_layout_puts_them(open_page):
    page = open_page(plot_of({"x": list("aaab"), "class": list("pppq")}))
    rects = page.locator("#blocks rect[fill^='#']")
    low, high = (rects.nth(at).bounding_box() for at in range(2))
    assert (low["height"], high["height"]) == (300, 100)
    assert low["y"] > high["y"] + high["height"]


def test_axes_are_dragged_flipped_and_chosen(open_page, mixed):
    plot = plot_of(*mixed)
    page = open_page(plot)
    drag(page, title(page, "grade"), title(page, "colour"))
    title(page, "age").click()
    page.get_by_role("button", name="Attributes").click()
    page.get_by_label("weather (2)").uncheck()
    order = ("grade", "colour", "job", "contract", "age", "weight", "weekday of day")
    assert_same_picture(page, plot, attributes=order, flip=("age",))


def test_hundreds_of_attributes_open_branch_by_branch(open_page, tmp_path):
    columns, scheme = wide_columns()
    plot = plot_of(columns, scheme_of(scheme, tmp_path), all_attributes=True)
    page = open_page(plot)
    assert axis_names(page) == [f"q{branch}_3" for branch in range(20)]
    assert_same_picture(page, plot)
    title(page, "q1_3").click()
    assert axis_names(page)[:12] == ["q0_3", *(f"q1_{at}" for at in range(10)), "q2_3"]
    set_option(page, "level", 0)
    assert "120 most telling of 200" in page.inner_text("#notice")


def test_every_row_can_be_recovered(open_page, tmp_path):
    columns = {
        "town": [f"town {row % 70}" if row % 3 else "capital" for row in range(210)],
        "income": [repr(row * 1234.5678901 - 9e4) if row % 11 else "" for row in range(210)],
        "seen": [f"2023-05-{row % 28 + 1:02}T06:{row % 60:02}:07" for row in range(210)],
        "class": ["yes" if row % 4 else "no" for row in range(210)],
    }
    scheme = "attributes: {town: {type: nominal}, income: {type: ratio}, seen: {type: date}}"
    page = open_page(plot_of(columns, scheme_of(scheme, tmp_path), merge_small=0.05))
    traced = page.evaluate(
        """() => Array.from({ length: 210 }, (_, row) => {
          const input = document.getElementById("case");
          input.value = row + 1;
          input.dispatchEvent(new Event("change"));
          const cells = [...document.querySelectorAll("#case-values td")];
          const path = document.querySelectorAll("#under .trace path");
          return [cells.map((td) => td.textContent), path.length];
        })"""
    )
    rows = [[cell or "(missing)" for cell in row] for row in zip(*columns.values(), strict=True)]
    for row in rows:
        row.insert(3, datetime.fromisoformat(row[2]).strftime("%a"))
    assert traced == [[row, 3] for row in rows]

    assert blocks(page, "town").count() == 2
    block(page, "town", "70 others").click()
    assert blocks(page, "town").count() == 71
    page.click("#close-blocks")
    assert blocks(page, "town").count() == 2


def test_hovering_gives_counts_and_a_line_traces_its_case(open_page):
    page = open_page(plot_of({"x": list("aaab"), "y": list("cccd"), "class": list("ppqq")}))
    block(page, "x", "a").hover()
    words = page.inner_text("#tip").split()
    assert " ".join(words).startswith("x: a 3 cases, 75% of those shown p 2 66.7% q 1 33.3%")
    box = block(page, "x", "b").bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + box["height"] / 2)
    assert "q: 1 case" in page.inner_text("#tip")
    page.mouse.down()
    page.mouse.up()
    assert page.input_value("#case") == "4"


def test_labels_keep_apart_in_the_browser(open_page, srg, prepared, root, tmp_path):
    scheme = root / "schemes" / "census.yaml"
    srg("plot", prepared / "census.csv", "--scheme", scheme, "-o", "census.html")
    assert (tmp_path / "census.html").stat().st_size < 3_000_000
    page = open_page(tmp_path / "census.html")
    assert blocks(page, "native-country").count() == 42
    # A text's box includes the leading above and below its letters.
    boxes = page.evaluate(
        """() => [...document.querySelectorAll("#labels text")].map((text) => {
          const { left, top, right, bottom } = text.getBoundingClientRect();
          return [left, top + 1, right, bottom - 1];
        })"""
    )
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    sheet = page.locator("#sheet").bounding_box()
    assert max(box[2] for box in boxes) <= sheet["x"] + sheet["width"]


def test_markup_stays_text(open_page, tmp_path):
    plot = plot_of(hostile_columns(), title="</title></script><b>")
    page = open_page(plot)
    assert_same_picture(page, plot)
    block(page, HOSTILE[0], HOSTILE[1]).click()
    page.click("#keep")
    page.click("#next-case")
    block(page, HOSTILE[4], HOSTILE[4]).hover()
    page.get_by_role("button", name="Attributes").click()
    assert page.title() == "</title></script><b>"
    assert f"{HOSTILE[0]} = {HOSTILE[1]}" in page.inner_text("#rules")
    assert (page.locator("img, b").count(), page.locator("script").count()) == (0, 4)
    page.keyboard.press("Escape")
    saved = ElementTree.parse(download(page, "#save", tmp_path / "view.svg"))
    assert {text.text for text in saved.iterfind(".//{*}text")} >= set(HOSTILE)
    assert {node.tag.split("}")[1] for node in saved.iter()} == {"svg", "g", "rect", "path", "text"}


def test_the_theme_follows_the_system_and_the_button(open_page, tmp_path):
    page = open_page(plot_of({"x": list("ab"), "class": list("pq")}), color_scheme="dark")
    for theme in ("dark", "light"):
        assert page.locator("#labels text").first.get_attribute("fill") == THEMES[theme]["ink"]
        saved = ElementTree.parse(download(page, "#save", tmp_path / "view.svg")).getroot()
        assert saved[0].get("fill") == THEMES[theme]["paper"]
        page.click("#theme")


def test_a_table_with_no_target_is_drawn_without_the_builder(open_page):
    plot = plot_of({"x": list("aab"), "y": ["1.5", "2.5", "4"]}, view="frequency")
    page = open_page(plot)
    assert_same_picture(page, plot)
    block(page, "x", "a").click()
    page.click("#next-case")
    assert page.is_hidden("#builder") and "--target" in page.inner_text("#no-target")
    set_option(page, "view", "rules")
    assert "no rules" in page.inner_text("#notice")
