import csv
import io
import json
import random
from pathlib import Path

import pytest

import srgtool

HEADER = "age,job,town,c"


def noisy_rows(count=150):
    """The class is p for the old and for nurses in Ayr, with one label in ten turned over."""
    dice, rows = random.Random(0), []
    for _ in range(count):
        age, job = round(dice.uniform(18, 80), 1), dice.choice(["nurse", "cook", "clerk"])
        town = dice.choice(["Ayr", "Bath"])
        true = age > 60 or (job, town) == ("nurse", "Ayr")
        rows.append(f"{age},{job},{town},{'p' if true != (dice.random() < 0.1) else 'q'}")
    return rows


ROWS = noisy_rows()


def save(name, rows, header=HEADER):
    Path(name).write_text("\n".join([header, *rows]) + "\n")


@pytest.fixture
def report(srg):
    save("t.csv", ROWS)
    Path("t.folds").write_text("012" * 50)
    return lambda *options: json.loads(srg("cv", "t.csv", "--format", "json", *options).out)


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--budget", 1, "--class-weight", "balanced"],
        ["--algorithm", "srg1", "--class", "p", "--min-precision", "80%"],
    ],
)
def test_each_fold_is_fit_on_the_others_and_eval_on_it(srg, report, options):
    found = report("--fold-file", "t.folds", *options)
    apart = []
    for fold in range(3):
        save("train.csv", [row for number, row in enumerate(ROWS) if number % 3 != fold])
        save("test.csv", ROWS[fold::3])
        rules = srg("fit", "train.csv", *options).out
        apart.append(json.loads(srg("eval", "-", "test.csv", "--format", "json", stdin=rules).out))
    for key in ("rows", "accuracy", "clauses", "errors", "unclassified"):
        assert [fold[key] for fold in found["folds"]] == [score[key] for score in apart]
    assert found["accuracy"] == sum(score["correct"] for score in apart) / 150
    assert found["clauses"] == pytest.approx(sum(score["clauses"] for score in apart) / 3)


def test_cut_points_come_from_the_training_folds_alone(srg):
    # Without fold 2, nothing says where between 10 and 90 the classes meet.
    rows = ["10,p", "90,q"] * 20 + ["11,p", "12,q"] * 5
    save("t.csv", rows, "x:ratio,c")
    Path("t.folds").write_text("0011" * 10 + "2" * 10)
    found = json.loads(srg("cv", "t.csv", "--fold-file", "t.folds", "--format", "json").out)
    assert [fold["accuracy"] for fold in found["folds"]] == [1, 1, 0.5]


def test_types_come_from_the_training_folds_alone(srg):
    # Fold 0 alone has numbers below zero, which make a column interval.
    rows = [f"{n},{'pq'[n > 40]}" for n in range(11, 71)] * 2 + ["-7,p", "-8,p"]
    save("t.csv", rows, "size,c")
    folds = [n % 2 + 1 for n in range(120)] + [0, 0]
    report = srgtool.cross_validate("t.csv", folds=folds, jobs=1)
    kinds = [rules.scheme.find("size").type for rules in report.rule_sets]
    assert kinds == ["ratio", "interval", "interval"]
    assert report.folds[0].accuracy == 1


def test_a_fold_whose_types_do_not_fit_the_rest_takes_the_whole_tables(srg):
    save("t.csv", ["2,p", "3,p", "4,q", "5,q"] * 10 + ["more,q"] * 4, "doors,c")
    Path("f").write_text("00001111" * 5 + "2222")
    outcome = srg("cv", "t.csv", "--fold-file", "f", "--format", "json")
    assert json.loads(outcome.out)["rows"] == 44
    assert "With fold 2 held out, the types are those of the whole table" in outcome.err


def test_kept_rules_for_a_class_that_a_fold_lacks_are_a_warning(srg):
    save("t.csv", [*["a,p", "b,q"] * 10, "c,rare"], "kind,label")
    Path("k.rules").write_text("IF kind = c THEN rare\n")
    outcome = srg("cv", "t.csv", "--keep", "k.rules", "--format", "json")
    assert json.loads(outcome.out)["correct"] == 20
    assert 'no training row is "rare"' in outcome.err


def test_a_fold_that_learns_nothing_is_scored_as_a_guess(srg):
    # A pure rule exists only without fold 0.
    rows = ["a,q", "b,p"] + ["a,p", "a,p", "b,q"] * 10
    save("t.csv", rows, "kind,label")
    Path("f").write_text("00" + "111222" * 5)
    options = [
        "--fold-file",
        "f",
        "--algorithm",
        "srg1",
        "--min-precision",
        0.6,
        "--strategy",
        "srg0",
    ]
    outcome = srg("cv", "t.csv", *options, "--format", "json")
    assert [fold["rules"] > 0 for fold in json.loads(outcome.out)["folds"]] == [True, False, False]
    assert "With fold 1 or 2 held out, no rules were learnt" in outcome.err
    save("t.csv", rows[:2] * 6 + rows[2:22], "kind,label")
    Path("f").write_text("0011" * 8)
    assert "only pure rules" in srg("cv", "t.csv", *options, status=1).err


def test_rules_that_only_recognise_people_fail_with_group_by(srg):
    save("t.csv", [f"{name},{'pq'[n % 2]}" for n, name in enumerate("abcd")] * 30, "person,c")

    def accuracy(*options):
        line = "cv", "t.csv", "--only", "person", "--folds", 2, "--format", "json"
        return json.loads(srg(*line, *options).out)["accuracy"]

    assert (accuracy(), accuracy("--group-by", "person")) == (1, 0.5)


def test_time_tests_each_period_on_the_past_even_if_rules_may_not_use_it(srg):
    # In the last year the rule turns over.
    rows = [
        f"{year},{kind},{'pq'[(kind == 'a') == (year == 2023)]}"
        for year in (2023, 2021, 2022)
        for kind in "ab" * 20
    ]
    save("t.csv", rows, "year,kind,c")
    options = ["--time", "year", "--ignore", "year", "--format", "json"]
    outcome = srg("cv", "t.csv", *options)
    assert [(f["rows"], f["accuracy"]) for f in json.loads(outcome.out)["folds"]] == [
        (40, 1),
        (40, 0),
    ]
    assert "leaves 2 folds" in outcome.err


def test_the_file_may_follow_frontier(srg, report):
    assert "accuracy against size" in srg("cv", "--frontier", "t.csv", "--folds", 2).out


def test_the_report_follows_the_seed_and_not_the_jobs(report):
    first = report("--folds", 3, "--jobs", 1)
    assert first == report("--folds", 3, "--jobs", 3)
    assert first != report("--folds", 3, "--seed", 1)


def test_a_rule_that_always_holds_recurs_in_every_fold(srg):
    save("t.csv", ["a,p", "b,q", "c,q"] * 10, "kind,label")
    out = srg("cv", "t.csv").out
    assert out.startswith("Held-out accuracy 100.0% on 30 rows")
    assert out.splitlines()[-1].split() == ["5/5", "5/5", "p", "kind", "=", "a"]
    assert max(map(len, out.splitlines())) <= 80
    folds = list(csv.DictReader(io.StringIO(srg("cv", "t.csv", "--format", "csv").out)))
    assert [(fold["fold"], fold["rows"]) for fold in folds] == [(n, "6") for n in "12345"]


@pytest.mark.parametrize(
    "options", [[], ["--class", "rare"], ["--class-weight", "rare=3"], ["--frontier"]]
)
@pytest.mark.parametrize("common", [["a,p", "b,q"], ["a,p", "b,p"]])
def test_a_class_with_one_row_and_rows_with_none(srg, options, common):
    save("t.csv", [*common * 10, "c,rare", "a,"], "kind,label")
    outcome = srg("cv", "t.csv", "--format", "json", *options)
    found = json.loads(outcome.out)
    assert (found["rows"], found["unlabelled"], found["classes"]["rare"]["recall"]) == (21, 1, 0)
    assert outcome.err.count("Left out 1 row") == 1
    assert '"rare"' in outcome.err


def test_weights_count_in_the_held_out_score(srg):
    save("t.csv", ["a,1,p", "b,1,q"] * 10 + ["a,0.5,q", "b,0,p"], "x,w,c")
    found = json.loads(srg("cv", "t.csv", "--weight", "w", "--format", "json").out)
    assert found["accuracy"] == 20 / 20.5


def test_a_class_that_only_its_own_fold_has_can_be_the_default(srg):
    save("t.csv", [*["a,p", "b,q"] * 10, "c,rare"], "kind,label")
    options = ["--else", "rare", "--algorithm", "srg1", "--format", "json"]
    assert json.loads(srg("cv", "t.csv", *options).out)["accuracy"] == 1


def test_each_point_of_the_frontier_is_a_cv_with_its_option(report):
    found = report("--fold-file", "t.folds", "--frontier")
    points = found.pop("frontier")
    assert found == report("--fold-file", "t.folds")
    assert [point["clauses"] for point in points] == sorted(point["clauses"] for point in points)
    assert points[0]["budget"] == 1
    for point in points:
        options = [x for key in ("budget", "price") if point[key] for x in (f"--{key}", point[key])]
        alone = report("--fold-file", "t.folds", *options)
        assert (point["accuracy"], point["clauses"]) == (alone["accuracy"], alone["clauses"])
    best = max(points, key=lambda point: point["accuracy"])
    near = [
        point for point in points if point["accuracy"] >= best["accuracy"] - best["standard_error"]
    ]
    assert [point for point in points if point["suggested"]] == near[:1]


def test_a_frontier_for_one_class_has_its_precision_and_recall(srg, report):
    options = ["--folds", 2, "--frontier", "--class", "p", "--min-precision", 0.7]
    found = report(*options)
    (given,) = (p for p in found["frontier"] if p["budget"] is None and p["price"] is None)
    assert all(given[key] == found["classes"]["p"][key] for key in ("precision", "recall"))
    assert srg("cv", "t.csv", *options).out.endswith("best balanced accuracy\n")


def test_the_frontier_is_drawn_and_printed(srg):
    save("t.csv", ROWS, "age,job,town,$a$<b>")
    out = srg("cv", "t.csv", "--folds", 2, "--frontier", "-o", "f.svg").out
    assert "--budget 1" in out
    assert "$a$&lt;b&gt;: accuracy against size" in Path("f.svg").read_text()


def test_an_unknown_attribute_in_a_group_is_reported_before_any_fold(srg, report):
    err = srg("cv", "t.csv", "--algorithm", "srg4", "--groups", "age,jobs", status=None).err
    assert '"jobs"' in err
    assert "held out" not in err


def test_a_time_limit_is_reported(srg, report):
    outcome = srg("cv", "t.csv", "--time-limit", "1e-9", "--format", "json")
    assert json.loads(outcome.out)["cut_short"]
    assert "in 5 folds" in outcome.err


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--folds", 1], 2, "--folds"),
        (["--folds", 151], 1, "too few for 151 folds"),
        (["--folds", 3, "--fold-file", "t.folds"], 2, "do not go together"),
        (["--fold-file", "-"], 1, "same fold"),
        (["--fold-file", "t.folds", "--time", "age"], 2, "do not go together"),
        (["--group-by", "town"], 1, "2 groups, too few for 5 folds"),
        (["--time", "town"], 1, "nominal"),
        (["--frontier", "aux"], 2, 'Did you mean "auc"?'),
        (["--frontier", "r2"], 2, "predicts classes"),
        (["--around", 1], 2, "nothing to cross-validate"),
        (["-o", "f.png"], 2, "--frontier"),
        (["--class", "z"], 1, 'the class "z"'),
    ],
)
def test_refusals(srg, report, options, status, message):
    assert message in srg("cv", "t.csv", *options, stdin="3" * 150, status=status).err


def test_each_floor_gets_the_row_that_it_has_alone_and_one_out_of_reach_is_empty(srg):
    save("t.csv", ROWS)
    line = "cv", "t.csv", "--class", "p", "--min-cases", 25, "--folds", 3, "--min-precision"
    low, high = csv.DictReader(io.StringIO(srg(*line, "60%,100%", "--format", "csv").out))
    alone = json.loads(srg(*line, "60%", "--format", "json").out)
    keys = ("precision", "recall", "accuracy", "clauses")
    assert [float(low[key]) for key in keys] == pytest.approx([alone[key] for key in keys])
    assert (high["min_precision"], high["covered"], high["empty_folds"]) == ("1.0", "0", "3")
    assert "3 of 3 folds learnt no rule" in srg(*line, "60%,100%").out


def test_two_spellings_of_a_number_are_one_group(srg):
    rows = [f"{n}{'.0' * (visit % 2)},g{n},{'pq'[n % 2]}" for n in range(12) for visit in range(10)]
    save("t.csv", rows, "patient_id,g,c")
    line = "cv", "t.csv", "--group-by", "patient_id", "--only", "g", "--folds", 3
    assert json.loads(srg(*line, "--format", "json").out)["accuracy"] == 0.5
    assert "12 groups, too few for 20 folds" in srg(*line, "--folds", 20, status=1).err


def test_time_decides_the_folds_whatever_unit_is_guessed(srg):
    rows = [f"{n},{day},{n % 7},{'pq'[n % 2]}" for n in range(30) for day in range(1, 5)]
    save("t.csv", rows, "patient_id,day,x,c")
    report = json.loads(srg("cv", "t.csv", "--time", "day", "--folds", 3, "--format", "json").out)
    assert ([fold["rows"] for fold in report["folds"]], report["unit"]) == ([30] * 3, "patient_id")
    assert "random folds" in srg("cv", "t.csv", "--time", "day", "--repeats", 2, status=2).err


def test_a_derived_attribute_can_be_the_time_or_the_unit(srg):
    save("t.csv", ROWS)
    line = "t.csv", "--derive", "born = 2000 - age", "--derive", "initial = left(job, 2)"
    by_time = json.loads(srg("cv", *line, "--time", "born", "--folds", 2, "--format", "json").out)
    assert [fold["rows"] for fold in by_time["folds"]] == pytest.approx([50, 50], abs=2)
    srg("fit", *line, "--group-by", "initial", "--only", "age,initial", "-o", "m.json")
    srg("scheme", *line, "-o", "s.yaml")
    named = "--scheme", "s.yaml", "--group-by", "initial"
    assert (
        json.loads(srg("eval", "m.json", "t.csv", *named, "--format", "json").out)["unit"]
        == "initial"
    )
    srg("split", "t.csv", *named, "--train", "a.csv", "--test", "b.csv")
    header, *rows = Path("b.csv").read_text().split()
    assert (header, len({row.split(",")[1] for row in rows})) == (HEADER, 1)
