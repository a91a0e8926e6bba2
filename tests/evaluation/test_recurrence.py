from srgtool.evaluation.cross_validation import CrossValidation, recurring_rules
from srgtool.rules.model_files import parse_rules

FOLDS = [
    parse_rules(text)
    for text in (
        "IF age > 31 THEN p\nIF job in {a, b} AND town = x THEN q",
        "IF town = x AND job in {b, a} THEN q\nIF age > 30 THEN p",
        "IF age > 30 THEN p\nIF age > 50 THEN p\nIF age <= 30 THEN p\nIF age > 30 THEN q",
    )
]


def test_rules_recur_whatever_their_order_and_are_similar_whatever_their_bounds():
    found = [(r.condition, r.label, r.folds, r.similar_folds) for r in recurring_rules(FOLDS)]
    assert found == [
        ("age > 30", "p", 2, 3),
        ("job in {a, b} AND town = x", "q", 2, 2),
        ("age <= 30", "p", 1, 1),
        ("age > 30", "q", 1, 1),
    ]


def test_a_cards_rule_recurs_whatever_its_points_if_it_moves_the_same_way():
    def card(points):
        return parse_rules(f"IF age > 30 ADD {points}\nSCALE {{a: 0, b: 0, c: 0}} + 1 a point")

    found = recurring_rules([card("{b: -2}"), card("{a: 1, b: -5}"), card("{c: 3}")])
    assert [(rule.label, rule.folds) for rule in found] == [("not b", 2), ("c", 1)]


def test_an_attribute_counts_once_a_fold():
    assert CrossValidation(None, None, (), FOLDS).attributes == {"age": 3, "job": 2, "town": 2}
