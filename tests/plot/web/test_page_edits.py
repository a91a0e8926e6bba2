"""No edit is lost or changed on its way to the download, by mouse or by finger."""

import csv
import json

import pytest

from srgtool.plot.palettes import SHADES
from tests.plot.driving import (
    block,
    blocks,
    download,
    draft,
    set_option,
    touch_drag,
)
from tests.plot.samples import CARDS, csv_text, patients, plot_of

RULES = """
R1: IF colour = red THEN good
R2: IF weight > 50 AND weight <= 100 AND day < 2024-04-02 THEN bad
R3: IF grade = low THEN odd
"""


def rule_ids(page):
    return page.evaluate("srgState.sets[0].rules.map((rule) => rule.id)")


def test_a_download_keeps_what_check_and_predict_need(open_page, srg, tmp_path):
    columns = patients()
    columns["nöte's"] = ['it\'s "😀" \\', "plain"] * 200
    (tmp_path / "t.csv").write_text(csv_text(columns))
    srg("fit", "t.csv", "--target", "ward", "-o", "fitted.json")
    srg("plot", "t.csv", "--rules", "fitted.json", "-o", "page.html")
    page, fitted = open_page(tmp_path / "page.html"), (tmp_path / "fitted.json").read_text()
    assert download(page, "#download", tmp_path / "same.json").read_text() == fitted

    blocks(page, "nöte's").first.click()
    blocks(page, "age").first.click()
    page.get_by_label("age <= value").fill("0.00001")
    page.get_by_role("button", name="Negate age").click()
    page.click("#keep")
    edited = json.loads(download(page, "#download", tmp_path / "edited.json").read_text())
    before = json.loads(fitted)
    assert list(edited) == list(before) and edited["provenance"]["edited"]
    assert edited["rules"][:-1] == before["rules"]
    assert sum(edited["default_counts"]["by_class"].values()) == edited["default_counts"]["covered"]
    srg("check", "edited.json", "t.csv")
    top = srg("predict", "edited.json", "t.csv", "--probability", "day", "--top", "3")
    assert len(top.out.splitlines()) == 4


def test_leaving_asks_only_while_there_is_unsaved_work(open_page, mixed, tmp_path):
    page = open_page(plot_of(*mixed, rules=[RULES]))
    asked = []
    for saved in (None, True, False):
        block(page, "job", "nurse").click()
        page.click("#clear" if saved is None else "#keep")
        if saved:
            download(page, "#download", tmp_path / "rules.json")
        page.reload()
        page.wait_for_selector("body[data-ready]")
        asked.append(page.prompts)
    assert asked == [0, 0, 1]


def test_a_typed_bound_is_taken_by_whatever_is_tapped_next(open_page, mixed, agree):
    page = open_page(plot_of(*mixed, rules=[RULES]), has_touch=True)

    def type_bound(text):
        page.tap("[data-key='edit R2']")
        page.get_by_label("weight > value").fill(text)

    def bound():
        return agree(page)[1]["when"]["all"][0]["value"]

    type_bound("61")
    page.tap("#keep")
    assert bound() == 61
    type_bound("62.5")
    assert bound() == 62.5
    type_bound("63")
    page.tap("[data-key='edit R3']")
    assert page.inner_text("#draft-title") == "Editing R3" and bound() == 63
    type_bound("64")
    page.get_by_role("button", name="Remove day").tap()
    assert [part["value"] for part in draft(page)] == [64, 100]


def test_a_new_rule_is_offered_before_it_would_be_dropped(open_page, mixed, agree):
    page = open_page(plot_of(*mixed, rules=[RULES]))
    page.evaluate("() => { window.confirm = (text) => (window.asked = text); }")
    block(page, "job", "nurse").click()
    assert len(agree(page)) == 4 and "IF job = nurse" in page.evaluate("window.asked")


def test_a_bound_that_makes_no_sense_gets_a_message(open_page, mixed):
    page = open_page(plot_of(*mixed, rules=[RULES]))
    page.click("[data-key='edit R2']")
    before = draft(page)
    for name, text, good, words in [
        ("weight >", "1,000", "50", "without a comma"),
        ("day <", "2024-02-30", "2024-04-02", "is not a date"),
        ("weight <=", "14", "100", "No value can meet both weight > 50 and weight ≤ 14"),
    ]:
        page.get_by_label(f"{name} value").fill(text)
        page.click("[data-key='edit R1']")
        assert words in page.inner_text("#fault") and not page.is_enabled("#keep")
        assert page.get_by_label(f"{name} value").input_value() == text
        page.get_by_label(f"{name} value").fill(good)
        assert page.is_hidden("#fault") and draft(page) == before


def test_a_finger_drags_a_range_and_sees_its_scores_on_a_tablet(open_page, mixed):
    plot = plot_of(*mixed, attributes="weight,job")
    page = open_page(plot, has_touch=True, viewport={"width": 768, "height": 1024})
    low, high = (blocks(page, "weight").nth(at).bounding_box() for at in (1, 3))
    ys = range(round(low["y"] + 9), round(high["y"] + 9), -12)
    touch_drag(page, [(low["x"] + 9, y) for y in ys])
    assert [part["op"] for part in draft(page)] == [">=", "<="]
    scores = page.locator("#scores").bounding_box()
    assert scores["y"] + scores["height"] < 1024 and scores["x"] + scores["width"] < 768


def test_the_class_of_a_rule_outlasts_other_colours(open_page):
    page = open_page(plot_of(patients()))
    block(page, "ward", "day").click()
    for reference in ("ward", "ill"):
        set_option(page, "reference", reference)
        assert page.locator("#class option").first.text_content() == "ill = 1 (in focus)"
    assert page.evaluate("srgState.options.target_class") == "1"


def test_a_double_click_removes_one_rule(open_page, mixed):
    rules = "IF job = nurse THEN good\nIF job = tutor THEN bad\nIF job = clerk THEN odd"
    page = open_page(plot_of(*mixed, rules=[rules]))
    page.get_by_role("button", name="Remove R1").dblclick()
    assert rule_ids(page) == ["R2", "R3"]


def test_only_earlier_rules_hide_cases_and_every_count_leaves_them_out(open_page, mixed, agree):
    page = open_page(plot_of(*mixed, rules=[RULES]))
    decided = agree(page)[1]["decided"]["covered"]
    page.check("#hide-covered")
    page.click("[data-key='edit R2']")
    assert page.evaluate("srgState.layout.rows.length") == 120 - mixed[0]["colour"].count("r")
    assert page.inner_text("#share-counts").startswith(f"{decided} /")
    assert page.locator("#parts .measure").last.inner_text().startswith(f"{decided} left")
    block(page, "job", "nurse").hover()
    promised = page.inner_text("#tip").split("after a click: ")[1].split()[0]
    block(page, "job", "nurse").click()
    assert page.inner_text("#share-counts").startswith(f"{promised} /")


@pytest.mark.parametrize("link", ["logit", "softmax", "log"])
def test_a_card_tells_its_own_scores_and_each_case_its_total(open_page, srg, tmp_path, link):
    (tmp_path / "t.csv").write_text(csv_text(patients()))
    (tmp_path / "card.txt").write_text(CARDS[link])
    page = open_page(plot_of(patients(), rules=[CARDS[link]], view="score"))
    report = json.loads(srg("eval", "card.txt", "t.csv", "--format", "json").out)
    score = f"R² {report['r2']:.3f}" if link == "log" else f"right on {report['correct']} of 400"
    assert score in page.inner_text("#cards") and "uncovered" not in page.inner_text("aside")
    for row, answer in enumerate(
        list(csv.DictReader(srg("predict", "card.txt", "t.csv").out.splitlines()))[:4], 1
    ):
        page.fill("#case", str(row))
        page.keyboard.press("Enter")
        told = page.inner_text("#case-rules").replace("ill = ", "")
        predicted = f"{float(answer['prediction']):,.0f}" if link == "log" else answer["prediction"]
        assert f"It predicts {predicted}" in told
        assert all(f"{name} (" in told for name in answer["rules"].replace(";", " ").split())
        steps = page.locator("#case-steps td").all_inner_texts()
        assert page.locator("#over .trace text").count() == len(steps) + 1 > 2  # and its verdict
        if link == "logit":
            assert f"Total: {answer['total']}." in told
            assert sum(map(int, steps)) == int(answer["total"])


def test_a_cards_rule_shows_its_cases_and_makes_no_errors(open_page):
    columns = patients()
    page = open_page(plot_of(columns, rules=[CARDS["logit"]]))
    page.locator("#targets .rule").first.click()
    young = sum(int(age) <= 30 for age in columns["age"])
    assert page.inner_text("#share-counts") == f"{young} / 400"
    assert page.inner_text("#errors") == "The card gives these cases -2."
    assert page.evaluate("srgState.draft.class") == "0"

    page = open_page(plot_of(columns, rules=[CARDS["identity"]]))
    page.locator("#targets .rule").first.click()
    pairs = zip(columns["cost"], columns["ward"], strict=True)
    costs = [float(cost) for cost, ward in pairs if ward == "acute"]
    assert page.inner_text("#share-counts") == f"{len(costs)} / 400"
    assert page.inner_text("#mean") == f"{sum(costs) / len(costs):,.0f}"
    # At every age they cost more than the mean of all, which has the middle shade.
    fills = "[...document.querySelectorAll('#under rect')].map((box) => box.getAttribute('fill'))"
    assert set() < set(page.evaluate(fills)) <= set(SHADES[9:])
    assert page.is_hidden("#next-error") and not page.is_enabled("#focus")
