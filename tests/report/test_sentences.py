import pytest

from srgtool import parse_rules
from srgtool.report.figures import amount, percent, round_ticks
from srgtool.report.sentences import sentence


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("a <= 50 AND b = x AND a > 30.25", "a is over 30.25 and at most 50 and b is x"),
        ("a in {x, y, z} AND b not in {p, q}", "a is x, y or z and b is neither p nor q"),
        ("a = x AND (b = y OR c < 12000)", "a is x and (b is y or c is under 12,000)"),
        ("a = x OR (b = y AND c is missing)", "a is x or (b is y and c is missing)"),
        ("NOT (a has x AND b lacks y)", "not (a includes x and b does not include y)"),
        ("a != x (and is present)", "a is filled in and is not x"),
        ("hour from 22 to 3", "hour is from 22 round to 3"),
    ],
)
def test_a_condition_in_words(condition, words):
    (rule,) = parse_rules(f"IF {condition} THEN p").rules
    assert "".join(span.text for span in sentence(rule.when, None)) == words


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("g <= F", "g is G or F"),
        ("g > F AND g < C", "g is E or D"),
        ("g > G", "g is any from F to A"),
    ],
)
def test_a_bound_on_ordered_names_says_which_pass(condition, words):
    rules = parse_rules(
        f"ATTRIBUTE g {{type: ordinal, values: [G, F, E, D, C, B, A]}}\nIF {condition} THEN p"
    )
    assert "".join(span.text for span in sentence(rules.rules[0].when, rules.scheme)) == words


def test_rounding_never_makes_a_share_all_or_nothing():
    shares = (0, 1e-9, 0.0004, 0.045, 0.5, 0.996, 0.99999, 1)
    assert list(map(percent, shares)) == [
        "0%", "under 0.01%", "0.04%", "4.5%", "50%", "99.6%", "over 99.9%", "100%"
    ]  # fmt: skip
    assert [amount(n, 250, signed=True) for n in (-0.2, 1234.4, -7)] == ["0", "+1,234", "−7"]


@pytest.mark.parametrize(("low", "high"), [(0, 1), (-3, 3), (1999, 2003), (5, 5), (1e-9, 3e-9)])
def test_ticks_enclose_the_figures(low, high):
    ticks = round_ticks(low, high)
    assert 2 <= len(ticks) <= 6 and ticks[0] <= low and high <= ticks[-1] * (1 + 1e-9)
