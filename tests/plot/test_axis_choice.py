import random

import pytest

from srgtool.plot.layout.marks import Text
from srgtool.plot.layout.metrics import PAGE_WIDTH
from tests.plot.samples import plot_of


def wide(rate):
    """Only `signal` tells the class, and `same` is constant."""
    chance = random.Random(5)
    classes = ["yes" if chance.random() < rate else "no" for _ in range(300)]
    columns = {"same": ["all"] * 300}
    columns |= {f"noise{n}": chance.choices(["first", "second"], k=300) for n in range(30)}
    columns["signal"] = [name if chance.random() < 0.8 else "unsure" for name in classes]
    return columns | {"class": classes}


def drawn(plot):
    """The axes' titles from the left, the heading's words and the width."""
    picture = plot.picture()
    texts = {p.name: [m.text for m in p.marks if isinstance(m, Text)] for p in picture.parts}
    titles = [text for text in texts["labels"] if text in plot.subject.cuts]
    return titles, " ".join(texts["heading"]), picture.width


@pytest.mark.parametrize("rate", [0.15, 0.5])
@pytest.mark.parametrize("view", ["blocks", "lines"])
def test_a_default_picture_fits_a_page_and_leads_with_what_tells(rate, view, caplog):
    caplog.set_level("INFO", "srgtool")
    titles, heading, width = drawn(plot_of(wide(rate), view=view))
    assert titles[0] == "signal" and "same" not in titles
    assert 0.8 * PAGE_WIDTH < width <= PAGE_WIDTH
    for words in (heading, caplog.text):
        assert f"{len(titles)} of 31 attributes" in words and "--all-attributes" in words


def test_the_attributes_of_the_rules_come_first():
    titles, _, _ = drawn(plot_of(wide(0.5), rules=["IF noise9 = first AND noise4 = first THEN no"]))
    assert titles[:3] == ["noise9", "noise4", "signal"]


def test_of_more_rule_attributes_than_fit_the_most_telling_stay():
    tests = " AND ".join(f"noise{n} = first" for n in range(20))
    titles, _, _ = drawn(plot_of(wide(0.15), rules=[f"IF {tests} AND signal = yes THEN yes"]))
    assert titles[0] == "signal" and len(titles) < 20


def test_an_order_that_is_asked_for_arranges_the_axes_that_fit():
    titles, _, width = drawn(plot_of(wide(0.5), order="given"))
    assert titles == [name for name in wide(0.5) if name in titles]
    assert titles[-1] == "signal" and width <= PAGE_WIDTH


def test_all_attributes_or_a_wider_page_can_be_asked_for():
    columns = wide(0.5)
    assert drawn(plot_of(columns, all_attributes=True))[0] == list(columns)[:-1]
    assert drawn(plot_of(columns, width=4000))[0] == list(columns)[1:-1]
    assert drawn(plot_of(columns, attributes="same"))[0] == ["same"]
