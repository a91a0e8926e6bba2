import csv
import io
import json
from pathlib import Path

import pytest

RULES = {
    "format": "srg-rules",
    "version": 1,
    "target": "play",
    "rules": [
        {
            "class": "yes",
            "covered": 8,
            "correct": 7,
            "when": {"attribute": "sky", "op": "in", "values": ["sun"]},
        },
        {
            "class": "no",
            "covered": 2,
            "correct": 2,
            "when": {"attribute": "knots", "op": ">", "value": 20},
        },
    ],
    "default": None,
    "scheme": {
        "version": 1,
        "attributes": {
            "sky": {"type": "nominal", "values": ["sun", "rain"]},
            "knots": {"type": "ratio"},
            "play": {"type": "nominal", "values": ["yes", "no"]},
        },
    },
}


@pytest.fixture
def run(srg):
    Path("r.json").write_text(json.dumps(RULES))
    return lambda table, *options, **checks: srg(
        "predict", "r.json", *options, stdin=table, **checks
    )


def rows(text):
    return list(csv.reader(io.StringIO(text)))


def test_adds_the_class_a_smoothed_confidence_and_every_matching_rule(run):
    assert rows(run("knots,sky\n25,sun\n30,rain\n5,rain\n,sun\n").out) == [
        ["knots", "sky", "prediction", "confidence", "rules"],
        ["25", "sun", "yes", "0.8000", "R1 R2"],
        ["30", "rain", "no", "0.7500", "R2"],
        ["5", "rain", "", "", ""],
        ["", "sun", "yes", "0.8000", "R1"],
    ]


def test_cells_pass_through_as_they_were(run):
    table = 'id,sky,knots,note\n007, Sun ,1.50,"a, ""b""\nc"\n1e3,rain,?,NA\n'
    assert [row[:4] for row in rows(run(table).out)] == rows(table)


def test_a_header_alone_gives_a_header(run):
    assert run("sky,knots\n").out == "sky,knots,prediction,confidence,rules\n"


def test_a_table_with_no_header_gets_the_schemes_names(run):
    scheme = RULES["scheme"] | {"target": "play"}
    Path("r.json").write_text(json.dumps(RULES | {"scheme": scheme}))
    assert rows(run("sun,3\nrain,40\n", "--no-header").out)[:2] == [
        ["sky", "knots", "prediction", "confidence", "rules"],
        ["sun", "3", "yes", "0.8000", "R1"],
    ]


def test_existing_columns_keep_their_names(run):
    again = run(run("sky,knots\nsun,3\n").out)
    assert rows(again.out)[0][2:] == [
        "prediction", "confidence", "rules", "prediction_2", "confidence_2", "rules_2",
    ]  # fmt: skip
    assert '"prediction_2"' in again.err


def test_unseen_values_are_counted_even_when_quiet(run):
    outcome = run("sky,knots\nfog,1\nhail,1\nfog,30\n,1\nsun,1\n", "--quiet")
    assert outcome.err == 'srg: "sky" has an unseen value in 3 rows: "fog" (2), "hail" (1).\n'
    assert [row[2] for row in rows(outcome.out)[1:]] == ["", "", "no", "", "yes"]


def test_rules_with_no_counts_or_scheme_claim_no_confidence_and_no_unseen_value(srg):
    Path("t.csv").write_text("sky\nsun\nfog\n")
    outcome = srg("predict", "-", "t.csv", stdin="IF sky = sun THEN yes\nELSE no\n")
    assert rows(outcome.out)[1:] == [["sun", "yes", "", "R1"], ["fog", "no", "", ""]]
    assert not outcome.err


def test_spreadsheet_safe(run):
    table = "sky,knots,note\nsun,3,=1+1\n"
    assert rows(run(table).out)[1][2] == "=1+1"
    assert rows(run(table, "--spreadsheet-safe").out)[1][2] == "'=1+1"


def test_a_bad_cell_leaves_the_output_file_as_it_was(run):
    Path("out.csv").write_text("before")
    err = run("sky,knots\nsun,3\nsun,calm\n", "-o", "out.csv", status=1).err
    assert "line 3" in err
    assert Path("out.csv").read_text() == "before"


def test_a_missing_column_stops_it_before_any_output(run):
    outcome = run("sky,gusts\nsun,3\n", status=1)
    assert '"knots"' in outcome.err
    assert not outcome.out


def test_two_case_rules_take_a_reference(srg):
    Path("known.csv").write_text("town,c\nAyr,p\nBath,q\n")
    Path("r.rules").write_text("TARGET c\nIF town = ref.town THEN p\n")
    out = srg("predict", "r.rules", "--reference", "known.csv", stdin="town\nBath\nAyr\n").out
    assert [row[1] for row in rows(out)[1:]] == ["", "p"]
    out = srg("predict", "r.rules", "known.csv", "--reference", "known.csv").out
    assert [row[2] for row in rows(out)[1:]] == ["", ""]


def test_a_table_of_several_batches_has_one_header_and_keeps_its_order(run):
    # The second half brings the only gaps and the only unseen value.
    skies = ["sun", "rain"] * 5000 + ["fog", ""] * 5000
    lines = [f"{sky},{number % 30},{number:0500}" for number, sky in enumerate(skies)]
    outcome = run("\n".join(["sky,knots,note", *lines]))
    expected = [
        [*line.split(","), "yes" if sky == "sun" else "no" if number % 30 > 20 else ""]
        for number, (sky, line) in enumerate(zip(skies, lines, strict=True))
    ]
    assert [row[:4] for row in rows(outcome.out)[1:]] == expected
    assert outcome.err == 'srg: "sky" has an unseen value in 5,000 rows: "fog" (5,000).\n'
