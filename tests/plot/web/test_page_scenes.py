"""The page paints the views that Python lays out, and counts their cases as `srg eval` does."""

import json
from dataclasses import asdict

import pytest

from tests.plot.driving import block, download, draft, set_option, touch_drag
from tests.plot.samples import CARDS, MIXED_RULES, csv_text, patients, plot_of


def marks_of(page, name):
    script = f"srgState.picture.parts.filter((p) => p.name === '{name}').flatMap((p) => p.marks)"
    return page.evaluate(script)


def place_in(page, plane, across, up):
    box = page.locator("#targets .plane").nth(plane).bounding_box()
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def test_the_rules_are_the_rectangles_of_the_picture(open_page, mixed):
    plot = plot_of(*mixed, rules=[MIXED_RULES], view="paired", all_attributes=True, flip="weight")
    page = open_page(plot)
    for name in ("rectangles", "blocks"):
        ours = [mark for part in plot.picture().parts if part.name == name for mark in part.marks]
        assert len(ours) > 20
        for mark, twin in zip(ours, marks_of(page, name), strict=True):
            assert twin == pytest.approx({"kind": type(mark).__name__, **asdict(mark)})


def test_a_dragged_rectangle_is_a_rule_for_the_cases_inside(open_page, mixed, agree, tmp_path):
    plot = plot_of(*mixed, view="paired", attributes="weight,colour,wind,grade")
    page = open_page(plot, has_touch=True)
    page.mouse.move(*place_in(page, 0, 0.3, 0.02))
    page.mouse.down()
    page.mouse.move(*place_in(page, 0, 0.7, 0.3), steps=2)
    page.mouse.up()
    low, high, colours = draft(page)
    assert colours == {"attribute": "colour", "op": "in", "values": ["red", "black"]}
    rows = zip(*(mixed[0][name] for name in ("weight", "colour", "outcome")), strict=True)
    inside = [c for w, c, o in rows if o and w and low["value"] <= float(w) <= high["value"]]
    assert page.inner_text("#share-counts").startswith(f"{inside.count('r') + inside.count('k')} /")
    touch_drag(page, [place_in(page, 1, 0.02 + at / 10, 0.3 + at / 20) for at in range(6)])
    assert [part["op"] for part in draft(page)[3:]] == ["arc", ">="]
    assert page.locator("#over .clauses rect").count() == 2
    page.click("#keep")
    assert agree(page)[0]["covered"] and marks_of(page, "rectangles")
    assert ">R1<" in download(page, "#save", tmp_path / "view.svg").read_text()


def test_a_box_tells_its_cases_and_traces_one_through_every_plane(open_page):
    columns = {"x": list("aaab"), "y": list("cccd"), "z": list("efef"), "class": list("ppqq")}
    page = open_page(plot_of(columns, view="paired", attributes="x,y,z"))
    page.mouse.move(*place_in(page, 0, 0.25, 0.25))
    assert " ".join(page.inner_text("#tip").split()).startswith("x: a y: c 3 cases p 2 66.7% q 1")
    page.mouse.click(*place_in(page, 0, 0.75, 0.75))
    assert page.input_value("#case") == "4" and page.locator("#over .trace rect").count() == 4


def test_a_scene_shows_only_the_cases_that_are_asked_for(open_page):
    columns = patients()
    page = open_page(plot_of(columns, rules=[CARDS["logit"]]))
    block(page, "ward", "day").click()
    set_option(page, "view", "score")
    whole = sum(mark["height"] for mark in marks_of(page, "blocks"))
    page.check("#only-matched")
    part = sum(mark["height"] for mark in marks_of(page, "blocks"))
    assert part / whole == pytest.approx(columns["ward"].count("day") / 400, abs=0.02)


def test_words_codes_amounts_and_times_are_drawn_and_counted(open_page, srg, tmp_path, agree):
    columns = {
        "comment": [
            f"{'Refund' if n % 4 else 'thanks'} for order {n}" * bool(n % 9) for n in range(200)
        ],
        "months": [str(-7 if n % 5 == 0 else n % 37) if n % 11 else "" for n in range(200)],
        "engine": [f"{900 + 7 * n} CC" for n in range(200)],
        "at": [f"{n % 24:02}:{n % 60:02}" for n in range(200)],
        "left": ["yes" if n % 4 else "no" for n in range(200)],
    }
    (tmp_path / "t.csv").write_text(csv_text(columns))
    options = ["--type", "comment=text", "--special", "months=-7", "--derive", "twice = engine * 2"]
    srg("plot", "t.csv", *options, "-o", "page.html")
    page = open_page(tmp_path / "page.html")
    block(page, "comment: refund", "lacks refund").click()
    block(page, "months", "code -7").click()
    page.click("#keep")
    for name, label, text in [("engine", "<= value", "1200 cc"), ("at", "arc from", "22:30")]:
        page.locator(f'#targets .block[aria-label^="{name}: "]').first.click()
        page.get_by_label(f"{name} {label}").fill(text)
    page.locator('#targets .block[aria-label^="twice: "]').last.dblclick()
    page.click("#keep")
    assert "engine ≤ 1200 CC AND at from 22:30 to 03:" in page.inner_text("#rules")
    first, second = agree(page, "t.csv")
    assert first["covered"] == sum(n % 20 == 0 and n % 9 > 0 and n % 11 > 0 for n in range(200))
    assert second["covered"] and json.loads((tmp_path / "rules.json").read_text())["version"] == 3
    srg("check", "rules.json", "t.csv")
