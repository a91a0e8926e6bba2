"""The options that steer a learner, and tables on which the learners once went wrong."""

import csv
import json
import shlex
from pathlib import Path

import pytest

import srgtool
from srgtool.cli.main import COMMANDS
from srgtool.errors import UsageError
from tests.learning_tables import mixed_rows


@pytest.fixture
def table(srg):
    rows = mixed_rows(0, 120, gaps=0)
    with open("t.csv", "w", newline="") as stream:
        writer = csv.DictWriter(stream, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return "t.csv"


@pytest.fixture
def case(srg, shared, monkeypatch):
    def run(command, **settings):
        monkeypatch.chdir(shared / "cases")
        return srg(*shlex.split(command), **settings)

    return run


@pytest.mark.parametrize(
    ("early", "late"),
    [
        ("--class c1", "--monotone length=up,hour=down --max-rules 2 --min-cases 5"),
        ("--algorithm srg1 --min-precision 70%", "--no-negation --only colour,length"),
        ("", "--model points --max-rules 3"),
        ("--model points", "--model list --ignore 'h*'"),
    ],
)
def test_an_option_given_to_select_gives_the_bytes_of_fit(srg, table, early, late):
    early, late = shlex.split(early), shlex.split(late)
    piped = srg("select", *late, stdin=srg("mine", table, *early).out)
    assert piped.out == srg("fit", table, *early, *late).out


def test_the_functions_take_the_same_options(srg, table):
    flags = "--class c1 --ignore colour --type hour=nominal --monotone length=up --no-negation"
    model = srgtool.fit(
        table,
        target_class="c1",
        ignore="colour",
        types={"hour": "nominal"},
        monotone={"length": "up"},
        negation=False,
    )
    srgtool.save(model, "model.json")
    assert Path("model.json").read_text() == srg("fit", table, *flags.split()).out


@pytest.mark.parametrize(
    ("flags", "keywords", "words"),
    [
        ("--algorithm srg1 --group-count 30", {"algorithm": "srg1", "group_count": 30}, "for srg3"),
        ("--max-rules 0", {"max_rules": 0}, "1 or more"),
        ("--model tree", {"model": "tree"}, "points"),
        ("--model points --around 1", {"model": "points", "around": 1}, "for rule lists"),
        ("--model points --else c0", {"model": "points", "otherwise": "c0"}, "for rule lists"),
        ("--monotone length=sideways", {"monotone": {"length": "sideways"}}, "down"),
    ],
)
def test_commands_and_functions_refuse_alike(srg, table, flags, keywords, words):
    said = srg("fit", table, *flags.split(), status=2).err
    assert words in said and said.startswith(f"srg: {flags.split()[-2]} ")
    with pytest.raises(UsageError, match=f"(?s)^{list(keywords)[-1]} .*{words}"):
        srgtool.fit(table, **keywords)


@pytest.mark.parametrize(
    ("flags", "kind"),
    [
        ("", "srg-points"),
        ("--model points", "srg-points"),
        ("--model list", "srg-rules"),
        ("--else 1.0", "srg-rules"),
    ],
)
def test_a_quantity_gets_a_scorecard_unless_an_option_says_classes(srg, table, flags, kind):
    outcome = srg("fit", table, "--target", "length", "--budget", 0, *flags.split())
    assert json.loads(outcome.out)["format"] == kind
    assert ("is a quantity, so the model is a scorecard" in outcome.err) == (not flags)


def test_help_has_headings_and_whole_summaries(srg):
    headings = [line for line in srg("fit", "--help").out.splitlines() if line.endswith(":")]
    assert headings[1] == "Options:"
    assert headings[-2:] == ["The published algorithms:", "Reading the file:"]
    overview = srg("-h").out.split("Learn:")[1]
    assert "..." not in overview and all(f"\n  {name} " in overview for name in COMMANDS)


def test_two_classes_are_a_usage_error(case):
    assert "--class" in case("fit two-classes/in.csv --class late --class default", status=2).err


@pytest.mark.parametrize("name", ["skew", "exact"])
def test_floors_are_judged_on_the_true_weights(case, name):
    command = f"fit weights/{name}.csv --target y --weight w --algorithm srg1 --class yes"
    model = srgtool.parse_rules(case(command).out)
    shares = [dict(rule.counts.by_class) for rule in model.rules]
    assert shares and all(share["yes"] / sum(share.values()) > 0.9499 for share in shares)


def test_the_optimum_is_that_of_the_true_weights(case):
    outcome = case(
        "fit weights/opt.csv --target y --weight w --algorithm srg1 --groups all --budget 2 "
        "--min-precision 0.6 --min-coverage 0 --max-clauses 2 --strategy optimal"
    )
    # The errors are in average rows, and the 11 rows weigh 23.
    assert json.loads(outcome.out)["provenance"]["errors"] == pytest.approx(2 * 11 / 23)


def test_the_bound_holds_for_every_default(case):
    pool = case("mine optimal-default/t.csv").out
    command = "select --budget 4 --price 1.5 --strategy optimal"
    free, *fixed = (
        json.loads(case(command + default, stdin=pool).out)["provenance"]
        for default in ("", " --else yes", " --else no", " --else k3")
    )
    assert free["bound"] == free["objective"] <= min(each["objective"] for each in fixed)


def test_floors_are_judged_on_the_rows_that_kept_rules_leave(case):
    common = "keep-floor/kp.csv --class yes --algorithm srg1"
    fitted = case(f"fit {common} --keep keep-floor/k.rules").out
    assert len(json.loads(fitted)["rules"]) == 1
    assert case("select --keep keep-floor/k.rules", stdin=case(f"mine {common}").out).out == fitted


def test_a_pipe_works_where_fit_does(case):
    early = "pipe-differs/t.csv --scheme pipe-differs/s.yaml --min-precision 1"
    late = "--class-weight balanced --strategy srg2"
    piped = case(f"select {late}", stdin=case(f"mine {early}").out)
    assert piped.out == case(f"fit {early} {late}").out


@pytest.mark.parametrize(("visits", "grouped"), [(1, False), (4, True)])
def test_a_record_number_that_repeats_is_the_unit_of_evidence(srg, visits, grouped):
    rows = [f"{7000 + 13 * (n // visits)},{n % 7},{'ab'[n // visits % 2]}" for n in range(2400)]
    notes = srg("fit", stdin="patient_nr,dose,y\n" + "\n".join(rows)).err
    assert 'Ignored "patient_nr"' in notes and ("one unit of evidence" in notes) == grouped


def test_a_kept_list_says_that_the_target_has_classes(srg):
    rows = "".join(f"{n % 40},{n % 40 * 2.5}\n" for n in range(200))
    Path("t.csv").write_text("size,price\n" + rows)
    Path("k.txt").write_text(kept := "IF size > 38 THEN 97.5\n")
    written = srg("fit", "t.csv", "--keep", "-", "--max-rules", "2", stdin=kept).out
    assert json.loads(written)["rules"][0]["class"] == "97.5"
    rules = srgtool.fit("t.csv", keep="k.txt", max_rules=2)
    assert srgtool.show(rules, "json") == written


def test_a_list_for_one_of_three_classes_rates_the_rows_that_it_leaves(srg):
    Path("t.csv").write_text("x,y\n" + "a,p\n" * 30 + "b,q\n" * 40 + "b,r\n" * 25 + "b,p\n" * 2)
    srg("fit", "t.csv", "--class", "p", "-o", "m.json")
    left = srgtool.predict("m.json", "t.csv", probability="p").iloc[-1]
    assert left["probability"] == pytest.approx((2 + 1) / (67 + 3))
    assert left[["prediction", "confidence"]].isna().all()
    # Right on 95 of the 97 rows, and with no rule on 65.
    assert "only p is right for 97.9% of the cases; flagging none, for 67.0%" in (
        srg("eval", "m.json", "t.csv").out
    )
    assert "Held-out AUC against" in srg("cv", "t.csv", "--class", "p", "--frontier").out


@pytest.mark.parametrize("model", ["list", "points"])
def test_a_rule_on_whether_a_remark_is_there_keeps_the_remarks_out(srg, model):
    def table(first):
        rows = [f"Mr {n} rang,y" if n % 4 == 0 else ",n" for n in range(first, first + 800)]
        return "note,y\n" + "\n".join(rows)

    srg("fit", "--model", model, "-o", "m.json", stdin=table(0))
    text = Path("m.json").read_text()
    assert '"attribute": "note"' in text and "rang" not in text
    assert srg("check", "m.json", "-q", stdin=table(800)).err == ""
    scored = srg("eval", "m.json", "-q", "--format", "json", stdin=table(800))
    assert (json.loads(scored.out)["accuracy"], scored.err) == (1, "")
