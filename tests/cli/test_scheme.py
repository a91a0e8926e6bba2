from pathlib import Path

import pytest
import yaml

from srgtool.scheme.measurement import Measurement

VISITS = """id,job,age,pain,month,ward,back
a1,nurse,17,low,Jan,12,no
a2,doctor,25,high,Dec,7,yes
a3,teacher,44,medium,Mar,12,no
a4,aide,31,low,Jul,30,yes
"""


def attributes(srg, *options):
    return yaml.safe_load(srg("scheme", *options, stdin=VISITS).out)["attributes"]


def coded(srg, name, *options):
    srg("scheme", *options, "-o", "s.yaml", stdin=VISITS)
    head, *rows = srg("encode", "--scheme", "s.yaml", stdin=VISITS).out.splitlines()
    position = [heading.partition(":")[0] for heading in head.split(",")].index(name)
    return [row.split(",")[position] for row in rows]


def test_a_draft_has_a_comment_on_each_guess(srg):
    text = srg("scheme", stdin=VISITS).out
    document, lines = yaml.safe_load(text), text.splitlines()
    assert (document["version"], document["target"]) == (2, "back")
    assert document["attributes"]["id"] == {"type": "ignore"}
    assert document["attributes"]["pain"] == {
        "type": "ordinal",
        "open_scale": True,
        "values": ["low", "medium", "high"],
    }
    assert document["attributes"]["back"]["values"] == ["no", "yes"]
    for name in document["attributes"]:
        position = next(n for n, line in enumerate(lines) if line.startswith(f"  {name}:"))
        assert lines[position - 1].startswith("  # Guess: ")


@pytest.mark.parametrize("kind", ["nominal", "ordinal"])
def test_all_of_one_type_numbers_the_values_from_1(srg, kind):
    assert {fields["type"] for fields in attributes(srg, f"--all-{kind}").values()} == {
        kind,
        "ignore",
    }
    assert coded(srg, "ward", f"--all-{kind}") == ["2", "1", "2", "3"]


@pytest.mark.parametrize(
    ("name", "options", "codes"),
    [
        ("ward", "--type ward=nominal", "12 7 12 30"),
        ("ward", "--type ward=nominal --codes count", "2 1 2 3"),
        ("ward", "--all-nominal --codes ward=keep", "12 7 12 30"),
        ("job", "--order job=aide,teacher,nurse,doctor,dean", "3 4 2 1"),
        ("job", "--group job=health:nurse,doctor --codes job=binary", "10 10 11 01"),
        ("job", "--similar job=health:nurse,doctor --similar job=school:aide,teacher", "5 6 2 1"),
        ("pain", "--codes pain=low:0,medium:5,high:10", "0 10 5 0"),
        ("age", "--bins age=15,10", "1 2 3 2"),
        ("age", "--bins age=15,10,2", "1 2 2 2"),
        ("age", "--edges age=18,40", "1 2 3 2"),
        ("age", "--missing 17", " 25 44 31"),
        ("job", "--missing aide", "2 1 3 "),
        ("month", "--type month=cyclical", "1 12 3 7"),
        ("ward", "--period ward=31", "12 7 12 30"),
        ("pain", "--method pain=frequency", "0.5 0.25 0.25 0.5"),
        ("id", "--type id=nominal", "1 2 3 4"),
    ],
)
def test_options_change_the_codes(srg, name, options, codes):
    assert coded(srg, name, *options.split()) == codes.split(" ")


def test_branches_nest(srg):
    options = ["--branch", "person=age", "--branch", "person/work=job,ward"]
    document = yaml.safe_load(srg("scheme", *options, stdin=VISITS).out)
    assert document["hierarchy"] == {"person": ["age", {"work": ["job", "ward"]}]}


def test_editing_needs_no_table_and_keeps_comments(srg):
    Path("s.yaml").write_text(
        "# Mine.\nattributes:\n  # In years.\n  age: ratio\n"
        "  tag: {type: nominal, values: ['#1', b]}  # As typed.\n"
    )
    srg("scheme", "--edit", "s.yaml", "--unit", "AGE=years", "--target", "tag", "-o", "s.yaml")
    text = Path("s.yaml").read_text()
    assert text.startswith("# Mine.\n")
    assert "  # In years.\n  age: {type: ratio, unit: years}\n  # As typed.\n  tag:" in text
    assert yaml.safe_load(text)["attributes"]["tag"]["values"] == ["#1", "b"]
    assert srg("scheme", "--edit", "s.yaml").out == text


def test_a_scheme_is_completed_from_a_table_and_keeps_its_codes(srg):
    Path("s.yaml").write_text("attributes: {job: {type: nominal, values: [teacher, nurse]}}")
    found = attributes(srg, "--scheme", "s.yaml")
    assert found["job"]["values"] == ["teacher", "nurse", "aide", "doctor"]
    assert found["age"] == {"type": "ratio"}


def test_a_stray_word_is_pointed_out_but_does_not_stop_the_draft(srg):
    table = "a,b\n1,x\n2,y\nlots,x\n5,y\n"
    assert "line 4" in srg("scheme", stdin=table).err
    assert "line 4" not in srg("scheme", "--missing", "lots", "-o", "s.yaml", stdin=table).err
    assert srg("encode", "--scheme", "s.yaml", stdin=table).out.splitlines()[3] == ",1"


def test_the_types_are_explained(srg):
    text = srg("scheme", "--types").out
    assert all(kind in text for kind in Measurement)
    assert "359°" in text
    assert "not in" in text


def test_check_lists_every_fault_with_its_line(srg):
    Path("s.yaml").write_text(
        "attributes: {a: {type: nominal, values: [x]}, n: absolute, gone: ratio,"
        " w: {type: cyclical, period: 24}}"
    )
    table = "a,n,w\nx,1,0\ny,-2,1\nx,2.5,25\nx,many,3\n"
    lines = srg("scheme", "--scheme", "s.yaml", "--check", stdin=table, status=1).err.splitlines()
    assert lines[0].endswith("6 faults.")
    for parts in (['"gone"'], ["line 3", '"y"'], ["line 3", '"-2"'], ["line 4", '"2.5"'],
                  ["line 5", '"many"'], ["line 4", '"25"']):  # fmt: skip
        assert any(all(part in line for part in parts) for line in lines), parts


@pytest.mark.parametrize("name", ["grades", "occupations", "colours", "wind"])
def test_the_example_schemes_fit_their_tables(srg, root, name):
    scheme, data = root / f"schemes/{name}.yaml", root / f"data/{name}.csv"
    outcome = srg("scheme", data, "--scheme", scheme, "--check")
    assert (" fits " in outcome.out, outcome.err) == (True, "")


@pytest.mark.parametrize(
    ("name", "file", "rows"),
    [
        ("mushroom", "agaricus-lepiota.data", "8,124"),
        ("census", "adult.data", "32,561"),
        ("census", "adult.test", "16,281"),
        ("teaching-assistants", "tae.data", "151"),
    ],
)
def test_the_reference_schemes_fit_their_data(srg, root, shared, name, file, rows):
    options = ["--no-header", "--check", "--scheme", root / f"schemes/{name}.yaml"]
    assert f"{rows} rows" in srg("scheme", shared / "data" / file, *options).out


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--type agee=ratio", 1, 'Did you mean "age"'),
        ("--type age=number", 2, "Choose from nominal"),
        ("--type age", 2, "COLUMN=TYPE"),
        ("--type ward=cyclical", 1, "no period"),
        ("--bins job=0,1", 1, "cannot have `bins`"),
        ("--bins age=10", 2, "START,WIDTH"),
        ("--order job=nurse", 1, "leaves out"),
        ("--group job=g:nures", 1, 'Did you mean "nurse"'),
        ("--all-nominal --all-ordinal", 2, "do not go together"),
        ("--check", 2, "needs a scheme"),
    ],
)
def test_a_wrong_option_is_explained(srg, options, status, message):
    assert message in srg("scheme", *options.split(), stdin=VISITS, status=status).err


def test_a_name_that_ends_in_html_gives_the_editor(srg):
    Path("t.csv").write_text("ward,back\neast,no\nwest,yes\n")
    srg("scheme", "t.csv", "-o", "s.yaml")
    srg("scheme", "t.csv", "--edit", "s.yaml", "-o", "e.html")
    page = Path("e.html").read_text()
    assert page.lower().startswith("<!doctype html>") and "west" in page
    assert "needs the table" in srg("scheme", "--edit", "s.yaml", "-o", "e.html", status=2).err
