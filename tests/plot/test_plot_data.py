import pytest

from tests.plot.samples import plot_of


def table_with(**sizes):
    classes = [name for name, size in sizes.items() for _ in range(size)]
    return {"x": ["uv"[row % 2] for row in range(len(classes))], "class": classes}


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ({"a": 150, "b": 50}, "b"),
        ({"a": 110, "b": 90}, None),
        ({"a": 12, "b": 5}, None),  # as uneven as coins often fall
        ({"a": 90, "b": 90, "c": 20}, "c"),
        ({"a": 90, "b": 70, "c": 50}, None),
        ({"a": 180, "b": 11, "c": 9}, "c"),
        ({"a": 100, "b": 99, "stray": 1}, None),
    ],
)
def test_only_a_clearly_rarer_class_is_taken_unasked(sizes, expected):
    assert plot_of(table_with(**sizes)).options.target_class == expected


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("IF x = u THEN b\nELSE a", "b"),
        ("IF x = u THEN b\nIF x = v THEN c", None),
        ("TARGET class\nRISK c\nIF x = u ADD 1\nSCALE 0 + 1 a point", "c"),
    ],
)
def test_rules_for_one_class_put_it_in_focus(rules, expected):
    assert plot_of(table_with(a=9, b=9, c=9), rules=[rules]).options.target_class == expected


@pytest.mark.parametrize(
    "options",
    [{"purity": True}, {"min_purity": 0.8}, {"only_pure": True}, {"order": "pure-blocks"}],
)
def test_options_that_speak_of_purity_keep_that_view(options):
    blocks = plot_of(table_with(a=180, b=20), **options).blocks()["blocks"]
    assert [(block["dominant"], block["highlighted"]) for block in blocks] == [("a", True)] * 2
