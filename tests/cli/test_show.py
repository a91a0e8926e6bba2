"""`srg show`, and the commands that read what it prints."""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

TYPED = """\
TARGET class
R1: IF odor not in {almond, anise, none} THEN poisonous
R2: IF gill-spacing = close AND NOT (habitat = waste OR "cap size" <= 4.5) THEN poisonous
ELSE edible
"""


def columns_of(text):
    header, *rows = csv.reader(io.StringIO(text))
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


@pytest.fixture
def visits(srg, tmp_path):
    """A table with gaps and odd names, and the rules learnt from it as rules.json."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(['doctor\'s "age"', "ward, wing", "back"])
    for n in range(240):
        age = "NA" if n % 17 == 0 else f"{20 + n % 53}.{n % 10}"
        ward = ["O'Neil", "A&E", "east (old)", "?", "west"][n % 5]
        back = ward in ("O'Neil", "A&E") and age != "NA" and float(age) > 40
        writer.writerow([age, ward, "it's yes" if back else "no"])
    (tmp_path / "visits.csv").write_text(stream.getvalue())
    srg("fit", "visits.csv", "-o", "rules.json")
    return columns_of(stream.getvalue())


def test_text_passes_through_json_unchanged(srg):
    as_json = srg("show", "--format", "json", stdin=TYPED).out
    assert json.loads(as_json)["rules"][0]["when"] == {
        "all": [{"attribute": "odor", "op": "not in", "values": ["almond", "anise", "none"]}]
    }
    assert srg("show", "--bare", stdin=as_json).out == TYPED


def test_counts_stand_as_comments(srg):
    document = json.loads(srg("show", "--format", "json", stdin="IF a = x THEN p").out)
    document["rules"][0] |= {"covered": 1200, "correct": 900}
    assert srg("show", stdin=json.dumps(document)).out.splitlines() == [
        "R1: IF a = x THEN p  # 1,200 cases, 75.0% correct",
        "# 1 rule, 1 clause. A case that no rule matches is unclassified.",
    ]


def test_learnt_json_is_shown_byte_for_byte(srg, visits, tmp_path):
    shown = srg("show", "rules.json", "--format", "json").out
    assert shown == (tmp_path / "rules.json").read_text()


@pytest.mark.parametrize("notation", ["words", "paper"])
def test_the_text_predicts_what_the_json_does(srg, visits, notation):
    srg("show", "rules.json", "--notation", notation, "-o", "rules.txt")
    assert columns_of(srg("predict", "rules.txt", "visits.csv").out)["prediction"] == visits["back"]


def test_a_scheme_turns_the_papers_notation_into_words_and_back(srg, root):
    scheme = root / "schemes/mushroom.yaml"
    words = srg("show", "--scheme", scheme, "--bare", stdin="x5=3 & x20!=5 => p").out
    assert "R1: IF odor = creosote AND spore-print-color != green THEN poisonous" in words
    paper = srg("show", "--scheme", scheme, "--notation", "paper", stdin=words).out
    assert "R1: IF x5=3 & x20!=5 THEN poisonous" in paper


def test_the_papers_notation_says_when_it_has_no_numbers(srg):
    assert "--scheme" in srg("show", "--notation", "paper", stdin=TYPED).err


def test_a_rule_that_orders_a_nominal_attribute(srg, root):
    rules = "TARGET class\nIF odor <= foul THEN poisonous"
    outcome = srg("show", "--scheme", root / "schemes/mushroom.yaml", stdin=rules, status=1)
    assert outcome.err.startswith('srg: stdin, line 2: "odor" is nominal: its values have no order')


def test_a_pool_a_table_and_nothing_are_refused_by_name(srg, visits):
    assert "pool" in srg("show", stdin=srg("mine", "visits.csv").out, status=1).err
    assert "looks like a table" in srg("show", "visits.csv", status=1).err
    assert "probably failed" in srg("show", status=1).err


@pytest.mark.parametrize(
    "flags",
    [
        "--format sql --notation paper",
        "--typed-columns",
        "--dialect mysql",
        "--table t",
        "--details",
    ],
)
def test_options_of_another_format(srg, flags):
    assert "goes only with" in srg("show", *flags.split(), stdin=TYPED, status=2).err


def test_a_refusal_leaves_the_output_file_as_it_was(srg, tmp_path):
    (tmp_path / "rules.sql").write_text("before")
    srg("show", "--format", "sql", "-o", "rules.sql", stdin="IF a = ref.a THEN p", status=1)
    assert (tmp_path / "rules.sql").read_text() == "before"


def test_text_imports_nothing_heavy(root):
    code = (
        "import sys; from srgtool.cli.main import run; status = run(['show', sys.argv[1]]);"
        "print(status, sorted({'numpy', 'pyarrow', 'rich', 'yaml'} & sys.modules.keys()))"
    )
    sample = root / "tests/formats/rules-v1.json"
    done = subprocess.run([sys.executable, "-c", code, sample], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "0 []"


def test_spellings_that_merge_anyway_need_no_line_in_the_text(srg):
    clean = "tint,y\n" + "rosé,a\nblue,b\n" * 4
    twin = clean.replace("rosé", "ROSÉ", 1).replace("rosé", "rose\u0301", 1)
    texts = [srg("show", stdin=srg("fit", "--class", "a", stdin=t).out).out for t in (clean, twin)]
    assert texts[0] == texts[1]
    Path("rules.txt").write_text(texts[1])
    assert "Accuracy 100.0%" in srg("eval", "rules.txt", stdin=twin).out


def test_bands_are_for_a_scorecard(srg, root):
    assert "Band" in srg("show", root / "tests/formats/points-v1.txt", "--format", "bands").out
    assert "--model points" in srg("show", "--format", "bands", stdin=TYPED, status=2).err
