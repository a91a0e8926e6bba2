"""Pictures, measured with the real font."""

import os
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from srgtool.plot.layout.labels import percent, shortened, text_width, wrapped
from srgtool.plot.static.image_files import figure_style
from tests.plot.samples import (
    CARDS,
    HOSTILE,
    MIXED_RULES,
    hostile_columns,
    patients,
    plot_of,
    scheme_of,
)


def assert_legible(plot):
    figure = plot.figure()
    with figure_style():
        renderer = FigureCanvasAgg(figure).get_renderer()
        boxes = [(t.get_text(), t.get_window_extent(renderer)) for t in figure.axes[0].texts]
    boxes = [(text, *box.padded(-0.5).extents) for text, box in boxes if text]
    for text, left, bottom, right, top in boxes:
        assert left > 0 < bottom and right < figure.bbox.x1 and top < figure.bbox.y1, text
    for a, b in combinations(boxes, 2):
        assert a[3] <= b[1] or b[3] <= a[1] or a[4] <= b[2] or b[4] <= a[2], (a[0], b[0])


@pytest.mark.parametrize(("view", "axes"), [("blocks", 22), ("frequency", 2), ("lines", 31)])
def test_no_label_overlaps_or_is_clipped_at_many_axes_and_values(view, axes, tmp_path):
    columns = {
        f"WIDE_attribute-name {number}": [f"value {row % 3}" for row in range(400)]
        for number in range(axes - 1)
    }
    columns["forty"] = [f"Mmm {'W' * (row % 40)}" if row < 40 else "most" for row in range(400)]
    columns["class"] = [f"a long class name {row % 12}" for row in range(400)]
    scheme = scheme_of("target: class\nattributes: {forty: {type: nominal}}", tmp_path)
    assert_legible(
        plot_of(columns, scheme, view=view, all_attributes=True, title="A long title " * 40)
    )


@pytest.mark.parametrize("view", ["blocks", "lines", "rules"])
def test_rules_are_legible(view, mixed):
    other = "IF job in {nurse, doctor, teacher, tutor} THEN odd\nIF weight > 900 THEN good"
    assert_legible(plot_of(*mixed, rules=[MIXED_RULES, other], view=view, level=1))


@pytest.mark.parametrize("link", CARDS)
def test_cards_are_legible(link):
    assert_legible(plot_of(patients(), rules=[CARDS[link]]))


@pytest.mark.parametrize("link", CARDS)
def test_the_steps_of_cards_are_legible(link):
    assert_legible(plot_of(patients(), rules=[CARDS[link]], view="score"))


def test_planes_are_legible(mixed):
    assert_legible(plot_of(*mixed, rules=[MIXED_RULES], view="paired", all_attributes=True))


def test_an_installed_font_stands_in_for_chinese(tmp_path, caplog):
    if not subprocess.run(["sh", "-c", "fc-list :lang=zh"], capture_output=True).stdout:
        stop = pytest.fail if os.environ.get("SRG_REQUIRE_ALL") else pytest.skip
        stop("No Chinese font is installed")
    for name, values in (("a", "东西"), ("b", "南北")):
        plot_of({"x": list(values), "y": list("pq")}).save(tmp_path / f"{name}.png")
    # Boxes would be the same for both.
    assert (tmp_path / "a.png").read_bytes() != (tmp_path / "b.png").read_bytes()
    assert "boxes" not in caplog.text


def test_markup_and_formulas_stay_text(tmp_path):
    columns = hostile_columns() | {"bell\a": ["tab\there", "\u202eback"] * 9}
    plot = plot_of(columns, reference=HOSTILE[2], title="$\\nonsense$")
    for ending in ("svg", "png", "pdf"):
        plot.save(tmp_path / f"plot.{ending}")
    texts = {node.text for node in ElementTree.parse(tmp_path / "plot.svg").iterfind(".//{*}text")}
    assert texts >= {*HOSTILE, "$\\nonsense$", "bell\\x07", "tab\\there", "\\u202eback"}


def test_a_long_label_keeps_both_ends():
    short = shortened("temperature measured at the inlet of pump number 17", 150)
    assert short.startswith("temperature") and short.endswith("ber 17") and "…" in short
    assert text_width(short) <= 150
    assert wrapped("stalk-color-above-ring", 90, 3) == ["stalk-color-", "above-ring"]


@pytest.mark.parametrize(
    ("part", "whole", "text"),
    [(1, 3, "33.3%"), (1, 2, "50%"), (9999, 10_000, "99.9%"), (1, 10**6, "0.1%"), (0, 0, "–")],
)
def test_a_share_is_never_rounded_to_all_or_nothing(part, whole, text):
    assert percent(part, whole) == text
