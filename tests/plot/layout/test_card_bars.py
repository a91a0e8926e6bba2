import pytest

from srgtool.plot.layout.marks import Box, Text
from tests.plot.samples import CARDS, patients, plot_of


def card_parts(link):
    return plot_of(patients(), rules=[CARDS[link]], view="rules").picture().parts


def rows(link):
    """By id, a rule's texts and its bars. The first box and the first text are its badge."""
    found = {}
    for part in (part for part in card_parts(link) if part.name == "points"):
        name, *texts = (mark.text for mark in part.marks if isinstance(mark, Text))
        found[name] = texts, [mark for mark in part.marks if isinstance(mark, Box)][1:]
    return found


def test_bars_run_both_ways_from_one_line_in_proportion_to_their_points():
    found = rows("logit")
    assert list(found) == ["R2", "R1", "R3"]
    [minus_two], [six], [three] = (bars for _, bars in found.values())
    assert (six.width, three.width) == pytest.approx((3 * minus_two.width, 1.5 * minus_two.width))
    assert six.x == three.x == pytest.approx(minus_two.x + minus_two.width)


def test_a_rule_says_how_its_cases_turned_out():
    columns = patients()
    old = [ill for ill, age in zip(columns["ill"], columns["age"], strict=True) if int(age) > 60]
    words, outcome, points = rows("logit")["R1"][0]
    assert (words, points) == ("age > 60", "+6")
    assert outcome.startswith(f"{len(old)} cases")
    assert outcome.endswith(f"{old.count('1') / len(old):.1%} ill = 1")


def test_totals_are_read_as_risks():
    texts = [mark.text for mark in card_parts("logit")[-1].marks if isinstance(mark, Text)]
    # The log odds are -3 + total / 2.
    risks = dict(zip(texts[3::2], texts[2::2], strict=False))
    assert (risks["-2"], risks["6"], risks["9"]) == ("1.8%", "50%", "82%")


def test_each_class_has_its_own_bar():
    texts, (acute, day) = rows("softmax")["R1"]
    assert texts[-2:] == ["+4 acute", "-1 day"]
    assert acute.width == pytest.approx(4 * day.width) and acute.colour != day.colour


def test_points_for_each_unit_span_the_range_of_their_attribute():
    (_, [ward]), (texts, [age]) = rows("identity").values()
    assert (texts[0], texts[-1]) == ("each unit of age, 20 to 80", "+10 each")
    assert age.width / ward.width == pytest.approx(10 * 60 / 900)


def test_the_starting_amount_says_what_the_units_are_counted_from():
    texts = " ".join(m.text for m in card_parts("identity")[-1].marks if isinstance(m, Text))
    assert "Start from 600" in texts and "above or below age = 50" in texts


def test_the_log_link_speaks_in_per_cent():
    found = rows("log")
    assert [found[name][0][-1] for name in ("R1", "R2", "R3")] == ["+101%", "-9.52%", "+1.01% each"]
