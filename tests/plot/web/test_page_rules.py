"""Rules built on the page mean what they mean to `srg eval`."""

from tests.plot.driving import axis_names, block, blocks, draft, drag, set_option
from tests.plot.samples import CARDS, MIXED_RULES, csv_text, patients, plot_of


def ops(parts):
    return [part.get("op", "not") for part in parts]


def test_a_negation_is_built_by_clicking(open_page, srg, prepared, root, tmp_path, agree):
    data = prepared / "mushroom.csv"
    srg("plot", data, "--scheme", root / "schemes" / "mushroom.yaml", "-o", "page.html")
    page = open_page(tmp_path / "page.html")
    for value in ("none", "almond", "anise"):
        block(page, "odor", value).click()
        block(page, "odor", value).click()
    scores = [page.inner_text(f"#{name}") for name in ("share", "precision", "recall", "lift")]
    assert scores == ["46.7%", "100%", "96.9%", "2.1"]
    page.click("#keep")
    page.check("#hide-covered")
    assert "4,328 of 8,124 cases" in page.text_content("#labels")
    # The paper's second rule is the best that is left.
    page.get_by_role("button", name="spore-print-color = green").click()
    page.click("#keep")
    first, second = agree(page, data)
    assert first["when"]["all"] == [
        {"attribute": "odor", "op": "not in", "values": ["none", "almond", "anise"]}
    ]
    assert [(rule["covered"], rule["correct"]) for rule in (first, second)] == [
        (3796, 3796),
        (72, 72),
    ]


def test_every_type_gets_its_own_clauses_and_the_same_counts(open_page, mixed, agree):
    page = open_page(plot_of(*mixed))

    def keep(expected):
        assert ops(draft(page)) == expected
        page.click("#keep")

    drag(page, blocks(page, "weight").nth(1), blocks(page, "weight").nth(3))
    block(page, "contract", "hired").dblclick()
    keep([">=", "<=", "not in"])
    drag(page, blocks(page, "wind").nth(0), blocks(page, "wind").nth(1))
    page.get_by_label("wind arc from").fill("330")
    page.keyboard.press("Enter")
    page.wait_for_selector("[aria-label^='Remove wind from 330']")
    keep(["arc"])
    blocks(page, "day").nth(2).dblclick()
    drag(page, block(page, "grade", "middle"), block(page, "grade", "high"))
    keep(["not", ">="])
    drag(page, blocks(page, "age").nth(0), blocks(page, "age").nth(1))
    block(page, "weight", "(missing)").dblclick()
    keep(["<=", "present"])
    block(page, "job", "(missing)").click()
    blocks(page, "wind").nth(5).dblclick()
    keep(["missing", "not"])
    drag(page, blocks(page, "colour").nth(0), blocks(page, "colour").nth(2))
    assert draft(page) == []
    set_option(page, "view", "lines")
    drag(page, blocks(page, "day").nth(1), blocks(page, "day").nth(4))
    keep([">=", "<="])
    assert all(rule["covered"] for rule in agree(page))


def test_answers_infinities_and_a_card_give_rules_that_eval_counts_alike(
    open_page, tmp_path, agree
):
    (tmp_path / "patients.csv").write_text(csv_text(patients()))
    page = open_page(plot_of(patients(), rules=[CARDS["logit"]]))
    page.get_by_role("button", name="channels has sms").click()
    page.click("#keep")
    for value in ("∞", "-∞"):
        block(page, "dose", value).click()
        page.click("#keep")
    page.locator("#targets .rule").nth(2).click()
    page.get_by_role("button", name="Negate channels has sms").click()
    page.click("#keep")
    rules = agree(page, "patients.csv")
    assert [ops(rule["when"]["all"]) for rule in rules] == [["has"], [">"], ["<"], ["lacks", "in"]]
    assert [rule["covered"] for rule in rules[1:3]] == [
        patients()["dose"].count(cell) for cell in ("inf", "-inf")
    ]
    assert {rule["class"] for rule in rules} == {"1"}


def test_a_third_click_takes_the_clause_away(open_page, mixed):
    page = open_page(plot_of(*mixed))
    for attribute, place, steps in [
        ("colour", 0, [["in"], ["not in"]]),
        ("weight", 0, [["<="], ["not"]]),
        ("weight", 2, [[">=", "<="], ["not"]]),
        ("weight", -1, [["missing"], ["present"]]),
    ]:
        for expected in [*steps, []]:
            blocks(page, attribute).nth(place).click()
            assert ops(draft(page)) == expected


def test_suggestions_keep_their_word(open_page, mixed, agree):
    page = open_page(plot_of(*mixed))
    assert page.locator("#suggestions button").first.inner_text().startswith("colour = red")
    for place in range(5):
        for _ in range(2):
            suggestions = page.locator("#suggestions button")
            if not suggestions.count():
                break
            chosen = suggestions.nth(min(place, suggestions.count() - 1))
            promised = chosen.locator(".measure").inner_text().split()[0]
            chosen.click()
            shown = page.inner_text("#errors" if place else "#share-counts")
            assert (f"decides {promised} case" if place else f"{promised} /") in shown
        page.click("#keep")
    assert len(agree(page)) == 5


def test_loaded_rules_are_edited_the_same_way(open_page, mixed, agree):
    page = open_page(plot_of(*mixed, rules=[MIXED_RULES, "IF colour = red THEN good"]))
    before = agree(page)
    page.click("[data-key='edit R2']")
    block(page, "job", "nurse").click()
    page.get_by_role("button", name="Remove day < 2024-03-01").click()
    page.click("#keep")
    page.get_by_role("button", name="Move R2 up").click()
    page.get_by_role("button", name="Remove R4").click()
    page.select_option("#otherwise", label="unclassified")
    after = agree(page)
    assert [rule["id"] for rule in after] == ["R2", "R1", "R3"]
    assert after[0]["when"]["all"] == [
        {"attribute": "job", "op": "in", "values": ["doctor"]},
        {"not": {"attribute": "grade", "op": ">=", "value": "middle"}},
        {"attribute": "job", "op": "not in", "values": ["nurse"]},
    ]
    for _ in range(7):
        page.click("#undo")
    assert agree(page) == before
    page.locator("#targets .rule").last.click()
    assert draft(page) == [{"attribute": "colour", "op": "in", "values": ["red"]}]
    assert len(agree(page)) == 1


def test_the_points_of_a_cycle_keep_their_names(open_page, srg, root, tmp_path, agree):
    data = root / "data" / "wind.csv"
    srg("plot", data, "--scheme", root / "schemes" / "wind.yaml", "-o", "page.html")
    page = open_page(tmp_path / "page.html")
    block(page, "month", "Feb").click()
    page.get_by_label("month arc from").fill("nov")
    page.keyboard.press("Enter")
    page.wait_for_selector("[aria-label='Remove month from Nov to Feb']")
    page.click("#keep")
    winter = [line for line in data.read_text().split() if line[5:7] in ("11", "12", "01", "02")]
    assert [rule["covered"] for rule in agree(page, data)] == [len(winter)]
    assert ">Nov to Feb<" in srg("plot", data, "--rules", "rules.json", "--format", "svg").out


def test_only_the_matched_cases_can_be_shown_and_errors_traced(open_page):
    columns = {"x": list("aaaab"), "y": list("cccdd"), "class": list("pppqq")}
    page = open_page(plot_of(columns))
    block(page, "x", "a").click()
    page.check("#only-matched")
    assert block(page, "y", "d").get_attribute("aria-label") == "y: d, 1 case, 100% q"
    page.click("#next-error")
    assert page.input_value("#case") == "4"
    block(page, "x", "a").click()
    block(page, "x", "b").dblclick()
    assert "No cases" in page.inner_text("#notice")


def test_the_keyboard_does_it_all(open_page, mixed, agree):
    page = open_page(plot_of(*mixed, attributes=["colour", "weight", "job"]))
    page.focus("[popovertarget=help]")

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    press("Tab", *["ArrowDown"] * 9, "Enter", "Enter")
    assert "colour: red" in page.inner_text("#tip")
    press("ArrowRight", *["ArrowDown"] * 9, "ArrowUp", "Enter", "ArrowUp", "Shift+Enter")
    assert ops(draft(page)) == ["not in", ">=", "<="]
    press("Escape")
    assert draft(page) == []
    press("Control+z", "Shift+ArrowRight", "f")
    assert axis_names(page) == ["colour", "job", "weight"]
    assert "weight (kg) ↓" in page.text_content("#labels")
    while not page.evaluate("document.activeElement.id === 'keep'"):
        press("Tab")
    press("Enter")
    [rule] = agree(page)
    assert ops(rule["when"]["all"]) == ["not in", ">=", "<="]
