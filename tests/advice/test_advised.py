import json
import random
import re
import shlex
from datetime import date, timedelta
from pathlib import Path

import pytest

import srgtool
from srgtool.report.sections.cautions import fit_command
from srgtool.rules.binding.bind import bind
from srgtool.rules.training_counts import answers_of
from tests.learning_tables import mixed_rows


def write(rows):
    lines = [",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)]
    Path("t.csv").write_text("\n".join(lines) + "\n")
    return "t.csv"


def leaky():
    return write([{"status": f"s{row['class']}", **row} for row in mixed_rows(0, 120)])


def test_a_leak_is_named_even_when_quiet_and_recorded(srg):
    outcome = srg("fit", leaky(), "-q")
    assert outcome.err.count("--ignore status") == 1
    assert json.loads(outcome.out)["provenance"]["leaks"] == [{"attribute": "status", "share": 1}]
    pool = srg("mine", "t.csv", "-q")
    assert pool.err == outcome.err
    assert srg("select", "-q", stdin=pool.out).out == outcome.out

    cured = srg("fit", "t.csv", "-q", "--ignore", "status")
    provenance = json.loads(cured.out)["provenance"]
    assert cured.err == "" and provenance["ignored"] == ["status"] and "leaks" not in provenance
    assert srg("select", "-q", "--ignore", "status", stdin=pool.out).out == cured.out


def test_a_pool_remembers_the_columns_that_were_vouched_for(srg):
    pool = srg("mine", leaky(), "-q", "--only", "status,colour")
    assert pool.err == "" and "leaks" not in srg("select", stdin=pool.out).out


def test_the_functions_warn_too(said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for learn in (srgtool.fit, srgtool.mine):
        said.clear()
        learn(leaky())
        assert sum("--ignore status" in text for text in said) == 1


def test_the_last_note_has_the_baseline_and_shows_up_rules_that_fit_noise(srg):
    draw = random.Random(0)
    rows = [
        {**{name: draw.random() for name in "pqrs"}, "y": "no" if n % 5 < 3 else "yes"}
        for n in range(150)
    ]
    note = srg("fit", write(rows), "--price", 0.1).err
    fitted, unseen = re.search(r"is ([\d.]+)% in training and about (\d+)% on held", note).groups()
    assert float(fitted) > 80 and int(unseen) < 65
    assert 'always answering "no" gives 60.0%' in note
    plain = srg("fit", "t.csv")
    assert "by chance" in plain.err and '"yes" is never predicted' in plain.err
    assert "by chance" in srg("fit", "t.csv", "-q", "--strategy", "optimal").err


def test_a_class_that_is_never_predicted_comes_with_commands_that_work(srg, shared):
    table = shared / "cases" / "rare-class" / "in.csv"
    advice = srg("fit", table).err.splitlines()[-1]
    assert advice.startswith('"yes" is never predicted')
    remedies = re.findall(r"--[\w-]+ \w+", advice)
    assert remedies == ["--model points", "--class-weight balanced"]
    assert all(json.loads(srg("fit", table, *words.split()).out)["rules"] for words in remedies)


def test_the_figures_of_the_note_are_those_of_scikit_learn(srg):
    metrics = pytest.importorskip("sklearn.metrics")
    rows = mixed_rows(1, 200, gaps=0)
    note = srg("fit", write(rows), "--model", "points", "--class", "c1", "-o", "card.json").err
    answers = answers_of(*bind(srgtool.read_rules("card.json"), srgtool.read_table("t.csv")))
    truth = [row["class"] for row in rows]
    auc = metrics.roc_auc_score([label == "c1" for label in truth], answers.probabilities[:, 1])
    assert f"AUC is {auc:.2f} in training" in note
    assert f"Accuracy is {metrics.accuracy_score(truth, answers.labels):.1%} in training" in note


@pytest.mark.parametrize("options", [("--class", "yes"), ("--class-weight", "balanced")])
def test_the_note_has_the_recall_and_precision_of_the_class_that_is_sought(srg, options):
    counts = {("p", "yes"): 30, ("p", "no"): 20, ("q", "yes"): 10, ("q", "no"): 240}
    table = write([{"a": a, "y": y} for (a, y), n in counts.items() for _ in range(n)])
    assert 'finds 75.0% of "yes" (recall), and 60.0% of' in srg("fit", table, *options).err


def test_a_bound_on_a_calendar_date_gets_a_warning(srg):
    draw = random.Random(0)
    rows = [
        {"seen": date(2020, 1, 1) + timedelta(3 * n), "y": "ab"[(n > 100) != (draw.random() < 0.2)]}
        for n in range(200)
    ]
    assert "--time seen" in srg("fit", write(rows), "-q").err
    assert srg("fit", "t.csv", "-q", "--only", "seen").err == ""


@pytest.mark.parametrize(
    "options",
    [
        "--class c1 --monotone length=up --no-negation --max-rules 2 --ignore hour",
        "--model points --type hour=nominal --class-weight c1=2 --budget 4",
        "--algorithm srg1 --strategy srg2 --min-precision 70%,80% --only colour,length --else c0",
    ],
)
def test_the_command_spelt_from_a_model_learns_it_again(srg, options):
    first = srg("fit", write(mixed_rows(0, 80)), "-q", *options.split()).out
    command = fit_command(srgtool.parse_rules(first)).replace("DATA", "t.csv")
    assert srg(*shlex.split(command)[1:], "-q").out == first


@pytest.mark.parametrize(("rare", "common", "warned"), [(0, 1, True), (1, 0, False)])
def test_a_direction_is_spelt_out_where_it_is_towards_class_0(srg, rare, common, warned):
    table = write([{"debt": n / 2, "y": rare if n > 80 else common} for n in range(100)])
    words = f'As "debt" rises, the probability of "{rare}" never falls.'
    options = ("fit", table, "--model", "points", "--monotone", "debt=up")
    assert words in srg(*options).err
    assert (words in srg(*options, "-q").err) == warned
    assert words not in srg(*options, "--class", str(rare)).err


def test_the_held_out_figure_is_of_new_people(srg):
    """Each patient's outcome is a coin toss, and their height gives them away."""
    draw = random.Random(0)
    people = [{"patient_id": n, "height": 150 + n / 2, "y": draw.choice("ab")} for n in range(80)]
    table = write([person for person in people for _ in range(8)])
    grouped, apart = (
        srg("fit", table, "--price", 0.5, *more).err for more in ([], ["--independent"])
    )
    assert int(re.search(r'about (\d+)% on held-out values of "patient_id"', grouped)[1]) < 60
    assert int(re.search(r"about (\d+)% on held-out rows", apart)[1]) > 70


def test_a_score_that_is_taken_for_classes_says_how_to_make_it_a_quantity(srg):
    table = write([{"x": n / 2, "score": n // 10} for n in range(80)])
    flags = re.search(r"If they are amounts, give (.*)", srg("fit", table).err)[1]
    outcome = srg("fit", table, *shlex.split(flags))
    assert json.loads(outcome.out)["format"] == "srg-points" and "taken for" not in outcome.err


def test_a_wild_target_is_named_with_its_line_even_when_quiet(srg):
    rows = [{"rooms": n % 5, "rent": 500 + 100 * (n % 5) + n} for n in range(100)]
    assert srg("fit", write(rows), "-q", "--only", "rooms").err == ""
    rows[6]["rent"] = 999_999
    assert 'line 8: "rent" is 999999, far beyond' in srg("fit", write(rows), "-q").err
    kept = srg("fit", "t.csv", "-q", "--keep-outliers")
    assert "far beyond" not in kept.err and "plausible" not in json.loads(kept.out)["provenance"]
    assert srg("select", stdin=srg("mine", "t.csv", "--keep-outliers").out).out == kept.out


def test_a_new_mix_of_known_answers_is_not_unseen(srg, shared):
    folder = shared / "cases" / "answers"
    srg("fit", folder / "train.csv", "-o", "m.json")
    assert "unseen" not in srg("eval", "m.json", folder / "new.csv").err
