import csv

import numpy as np
import pytest

from srgtool.plot.card_steps import CardSteps
from srgtool.plot.layout.marks import Line, Text
from srgtool.plot.views.score import score_scene
from tests.plot.samples import CARDS, csv_text, patients, plot_of


def test_a_step_is_as_long_as_its_points():
    columns = patients()
    plot = plot_of(columns, rules=[CARDS["logit"]], view="score")
    start, age, _ = score_scene(plot.subject, plot.options).stations
    points = [6 if int(years) > 60 else -2 * (int(years) <= 30) for years in columns["age"]]
    lengths = age.xs - start.xs
    assert age.name == "age" and lengths / lengths.max() * 6 == pytest.approx(points)


@pytest.mark.parametrize(
    "options",
    [
        "--target ill",
        "--target ill --pdo 20",
        "--target ward",
        "--target size --type size=ordinal",
    ],
)
def test_a_path_ends_on_the_side_that_predict_gives(srg, tmp_path, options):
    columns = patients()
    sizes = ["low", "medium", "high"]
    columns["size"] = [
        sizes[(float(cost) > 700) + (float(cost) > 1300)] for cost in columns["cost"]
    ]
    (tmp_path / "t.csv").write_text(csv_text(columns))
    text = srg("fit", "t.csv", "--model", "points", "--ignore", "dose", *options.split()).out
    answers = list(csv.DictReader(srg("predict", "-", "t.csv", stdin=text).out.splitlines()))
    plot = plot_of(columns, rules=[text], view="score")
    scene = score_scene(plot.subject, plot.options)
    marks = {part.name: part.marks for part in scene.parts}
    cutoffs = sorted({m.x0 for m in marks["labels"] if isinstance(m, Line)})
    heads = [m.text for m in marks["figures"] if isinstance(m, Text) and m.bold]
    names = [head.removeprefix("predicts ").removeprefix("ill = ") for head in heads]
    assert len(names) == len(cutoffs) + 1 > 1
    for side, answer in zip(np.searchsorted(cutoffs, scene.stations[-1].xs), answers, strict=True):
        told = answer["prediction"]
        assert names[side] == (told if told in names else "another class")
    if "score" in answers[0]:
        totals = CardSteps(plot.subject.cards[0].card, plot.subject.cases).running[-1]
        assert totals.tolist() == [float(answer["score"]) for answer in answers]


def test_a_predicted_amount_stays_within_the_bounds_of_its_card():
    card = "TARGET cost\nR1: IF ward = day ADD -500\nSCALE 100 + 1 a point\nLEAST 0"
    subject = plot_of(patients(), rules=[card], view="score").subject
    texts, _ = CardSteps(subject.cards[0].card, subject.cases).verdicts()
    assert texts == ["It predicts 0.0.", "It predicts 100.0."]
