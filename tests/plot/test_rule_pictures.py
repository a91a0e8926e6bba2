from xml.etree import ElementTree

import pytest

from srgtool.plot.layout.lettering import text_width
from srgtool.plot.rule_pictures import CARD, rule_pictures
from srgtool.rules.binding.bind import bind
from srgtool.rules.reading import parse_rules
from srgtool.table.tables import table_of
from tests.plot.samples import CARDS, patients


def pictures(text, columns):
    found = rule_pictures(*bind(parse_rules(text), table_of(columns)))
    return {name: ElementTree.fromstring(svg) for name, svg in found.items()}


def texts(svg):
    return [node.text for node in svg.iterfind(".//{*}text")]


def test_each_clause_says_what_it_leaves():
    columns = {"x": [*"aabbcc", "", "d"], "y": list("uvuvuvvv"), "won": list("11001011")}
    assert texts(pictures("IF x != b AND y = v THEN 1", columns)["R1"]) == [
        "All cases", "8 cases, 62.5% won = 1",
        "IF x ≠ b (and is present)", "5 cases, 80% won = 1",
        "AND y = v", "3 cases, 66.7% won = 1",
    ]  # fmt: skip


@pytest.mark.parametrize("link", CARDS)
def test_a_card_fits_a_phone_and_does_not_grow_with_the_rows(link):
    small, large = (pictures(CARDS[link], patients(rows))[CARD] for rows in (200, 2000))
    assert len(list(small.iter())) == len(list(large.iter()))
    assert float(large.get("width")) <= 360
    for node in large.iterfind(".//{*}text"):
        width = text_width(
            node.text, float(node.get("font-size")), node.get("font-weight") == "bold"
        )
        assert 0 <= float(node.get("x")) <= float(large.get("width")) - width


def test_markup_stays_text():
    svg = pictures('IF x = "<script>&" THEN p', {"x": ["<script>&", "b"], "class": ["p", "q"]})[
        "R1"
    ]
    assert "IF x = <script>&" in texts(svg)
    assert {node.tag.split("}")[1] for node in svg.iter()} <= {
        "svg",
        "title",
        "g",
        "rect",
        "line",
        "text",
    }
