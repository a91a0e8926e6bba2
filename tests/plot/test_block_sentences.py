import random
from statistics import mean

import pytest

from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from tests.plot.samples import patients, plot_of

# 60 of 300 left. By team, 30 of 50, 20 of 50 and 10 of 200; the desk tells nothing.
STAFF = {
    "desk": ["near", "far"] * 150,
    "team": ["night"] * 50 + ["sales"] * 50 + ["office"] * 200,
    "left": list("1" * 30 + "0" * 20 + "1" * 20 + "0" * 30 + "1" * 10 + "0" * 190),
}


def test_the_most_concentrated_blocks_come_first():
    found = plot_of(STAFF).blocks()
    assert (found["class"], found["base_rate"]) == ("1", 0.2)
    first = [(b["value"], b["share"], b["lift"], b["purity"]) for b in found["blocks"][:2]]
    assert first == [("night", 0.6, pytest.approx(3), 0.6), ("sales", 0.4, 2, 0.6)]
    assert [block["highlighted"] for block in found["blocks"]] == [True] * 2 + [False] * 3


def test_a_class_called_1_goes_by_its_target():
    lines = plot_of(STAFF).describe().splitlines()
    assert lines[2:4] == [
        "Where left = 1 is most concentrated (its base rate is 20%), strongest first:",
        "  team is night in 50 cases (16.7%), and 60% of them have left = 1 "
        "(lift 3.0, recall 50%).",
    ]


def test_the_commoner_class_can_be_asked_for():
    blocks = plot_of(STAFF, target_class=0).blocks()["blocks"]
    assert [block["value"] for block in blocks if block["highlighted"]] == ["office"]


def test_a_very_rare_class_is_found_in_a_very_small_block():
    columns = {"card": ["new"] * 10 + ["old"] * 3990, "fraud": ["no"] * 4000}
    for row in (0, 1, 2, 3, 4, 5, 500, 900):
        columns["fraud"][row] = "yes"
    first = plot_of(columns).blocks()["blocks"][0]
    assert (first["value"], first["highlighted"]) == ("new", True)


def test_a_quantity_gives_the_mean_of_each_block():
    columns = patients()
    del columns["ill"]
    found = plot_of(columns).blocks()
    costs = list(map(float, columns["cost"]))
    acute = [cost for cost, ward in zip(costs, columns["ward"], strict=True) if ward == "acute"]
    assert found["mean"] == pytest.approx(mean(costs))
    first = found["blocks"][0]
    assert (first["value"], first["mean"]) == ("acute", pytest.approx(mean(acute)))


@pytest.mark.parametrize(
    "outcome",
    [
        lambda chance: "ab"[chance.random() < 0.06],
        lambda chance: f"{chance.lognormvariate(0, 1.5):f}",
    ],
    ids=["a rare class", "a long tail"],
)
def test_noise_seldom_gets_a_frame(outcome):
    chance, framed = random.Random(4), 0
    for _ in range(30):
        columns = {f"x{n}": chance.choices("pqrstu", [9, 9, 5, 3, 1, 1], k=400) for n in range(8)}
        columns["y"] = [outcome(chance) for _ in range(400)]
        found = plot_of(columns).blocks()
        assert "mean" in found or found["class"] == "b"
        framed += any(block["highlighted"] for block in found["blocks"])
    assert framed <= 3


# All 40 who use rust left, in whatever company, and none of the other 160.
TOOLS = {
    "tools": ["rust;sql", "go;rust", "rust", "go;rust;sql"] * 10 + ["sql", "go;sql", "go", ""] * 40,
    "left": ["1"] * 40 + ["0"] * 160,
}
ANSWERS = Scheme((Attribute("tools", Measurement.NOMINAL, separator=";"),))


def test_several_answers_in_a_cell_are_told_apart():
    lines = plot_of(TOOLS, ANSWERS).describe().splitlines()
    assert lines[0].startswith("200 cases on 1 attribute.")
    assert lines[3].startswith("  tools has rust in 40 cases (20%), and all of them have left = 1")
    assert sum("(missing)" in line for line in lines) == 1


@pytest.mark.parametrize(("test", "first"), [("has go", "tools: go"), ("= sql", "tools")])
def test_the_answer_that_a_rule_tests_is_the_first_axis(test, first):
    picture = plot_of(TOOLS, ANSWERS, [f"TARGET left\nIF tools {test} THEN 1"]).picture()
    marks = [mark for part in picture.parts if part.name == "labels" for mark in part.marks]
    texts = [mark.text for mark in marks if hasattr(mark, "text")]
    assert next(text for text in texts if text.startswith("tools")) == first
    assert texts.count("R1") == 1


def test_a_list_with_no_default_is_judged_on_the_cases_that_it_matches():
    picture = plot_of(STAFF, rules=["TARGET left\nIF team = night THEN 1"]).picture()
    (heading,) = (part for part in picture.parts if part.name == "set")
    assert "; 50 cases matched, 60% right;" in heading.marks[1].text
