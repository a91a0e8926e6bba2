"""The page in Chromium, on a phone and on paper, and the Markdown in a parser."""

import json
import re

import pytest
from markdown_it import MarkdownIt

from tests.plot.conftest import browser  # noqa: F401
from tests.plot.samples import CARDS, HOSTILE, patients
from tests.report.reading import CUSTOMERS, columns_of, report_of

in_chromium = pytest.mark.parametrize("browser", ["chromium"], indirect=True)
ODD = [*HOSTILE, "a | `b` ``c", "[x](y) **z** :smile:", "{{ 7 * 7 }}", "W" * 150]


def odd_report(odd):
    """With the text as the title, a rule's id, a column, a value, a group and part of the class."""
    word, label, name = map(json.dumps, (odd, f"{odd}!", odd.replace(" ", "")))
    swaps = {"monthly": odd, "yes": f"{odd}!"}
    kinds = {tuple(swaps.get(cell, cell) for cell in row): n for row, n in CUSTOMERS.items()}
    rules = f"TARGET left\n{name}: IF {word} = {word} AND age <= 30 THEN {label}\nELSE no"
    return report_of(rules, columns_of(kinds, (odd, "age", "region", "left")), by=odd, title=odd)


def odd_rule(odd):
    return f"{odd.replace(' ', '')} If {odd} is {odd} and age is at most 30, predict {odd}!."


@pytest.fixture
def opened(browser, tmp_path):  # noqa: F811
    """Opens a report at a phone's width. Any request, message or dialog fails the test."""
    page, faults = browser.new_page(viewport={"width": 360, "height": 740}), []
    path = tmp_path / "report.html"
    page.on("console", lambda message: faults.append(message.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))

    def open_(made):
        made.save(path)
        page.goto(path.as_uri())
        return page

    yield open_
    page.close()
    assert faults == []


def too_wide(page):
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")


@in_chromium
def test_every_kind_of_model_fits_a_phone_and_prints(opened):
    for made in [
        report_of(by="region"),
        *(report_of(c, patients(), by="ward") for c in CARDS.values()),
    ]:
        page = opened(made)
        assert too_wide(page) == 0
        assert page.locator(".notice").last.bounding_box()["y"] < 740
        charts = [chart.bounding_box()["width"] for chart in page.locator("svg").all()]
        assert min(charts, default=0) > 300 or "cannot rank the cases" in page.content()
    for made in (report_of(by="region"), report_of(CARDS["log"], patients())):
        pdf = opened(made).pdf(format="A4")
        assert 2 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 5


@in_chromium
def test_users_text_stays_text_in_the_page(opened):
    for odd in ODD:
        page = opened(odd_report(odd))
        assert page.title() == page.locator("h1").inner_text() == odd
        first = page.locator(".rules tbody th").first.inner_text()
        assert first == odd_rule(odd)
        assert page.locator("script, img, a").count() == 0
        assert too_wide(page) == 0


@pytest.mark.parametrize("odd", ODD, ids=range(len(ODD)))
def test_users_text_stays_text_in_markdown(odd):
    tokens = MarkdownIt("commonmark").enable("table").parse(odd_report(odd).markdown())
    inline = [token.children for token in tokens if token.type == "inline"]
    kinds = {child.type for children in inline for child in children}
    assert kinds == {"text", "code_inline", "strong_open", "strong_close"}
    texts = ["".join(child.content for child in children) for children in inline]
    assert texts[0] == odd
    assert odd_rule(odd) in texts
    assert not [token for token in tokens if token.type == "html_block"]
