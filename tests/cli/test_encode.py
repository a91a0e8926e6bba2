import json
from pathlib import Path

import pytest

TABLE = 'colour,size,y\nred,1.50,no\n"blue, dark",?,yes\ngreen,3,yes\nred,4,no\n'


def score(srg, *arguments):
    report = json.loads(srg("eval", "r.json", *arguments, "--format", "json").out)
    return report["accuracy"], report["confusion"], report["rules"]


def test_the_header_is_typed_unless_it_is_bare(srg):
    rows = "3,1.50,1\n1,,2\n2,3,2\n3,4,1\n"
    assert srg("encode", stdin=TABLE).out == "colour:nominal,size:ratio,y:nominal\n" + rows
    assert srg("encode", "--bare-header", stdin=TABLE).out == "colour,size,y\n" + rows


@pytest.mark.parametrize("header", [[], ["--bare-header"]])
@pytest.mark.parametrize("method", ["label", "one-hot", "binary", "visual-frequency"])
def test_decoding_gives_the_file_back(srg, method, header):
    coded = srg("encode", "--method", method, "--save-scheme", "s.yaml", *header, stdin=TABLE).out
    assert srg("encode", "--decode", "--scheme", "s.yaml", stdin=coded).out == TABLE
    assert srg("encode", "--scheme", "s.yaml", *header, stdin=TABLE).out == coded


def test_a_row_of_gaps_survives_decoding(srg):
    table = "a,b\nx,p\n?,?\ny,q\n"
    coded = srg("encode", "--save-scheme", "s.yaml", stdin=table).out
    assert srg("encode", "--decode", "--scheme", "s.yaml", stdin=coded + "\n").out == table


def test_coding_a_coded_table_changes_nothing(srg, root):
    scheme = root / "schemes/occupations.yaml"
    coded = srg("encode", root / "data/occupations.csv", "--scheme", scheme).out
    assert srg("encode", "--scheme", scheme, stdin=coded).out == coded
    assert srg("encode", stdin=coded).out == coded


def test_a_method_for_one_column_outranks_the_one_for_all(srg):
    options = ["--method", "one-hot", "--method", "colour=frequency", "--bare-header"]
    assert srg("encode", *options, stdin=TABLE).out.splitlines()[0] == "colour,size,y=no,y=yes"


def test_numbers_of_another_locale_are_written_plainly(srg):
    out = srg("encode", "--bare-header", stdin="a;b\n1.234,5;x\n2.000;y\n").out
    assert out == "a,b\n1234.5,1\n2000,2\n"


@pytest.mark.parametrize("name", ["grades", "occupations", "colours", "wind"])
def test_rules_score_the_same_on_the_raw_and_the_coded_table(srg, root, name):
    data, scheme = root / f"data/{name}.csv", root / f"schemes/{name}.yaml"
    srg("encode", data, "--scheme", scheme, "-o", "coded.csv")
    srg("fit", "coded.csv", "--scheme", scheme, "-o", "r.json")
    on_raw = score(srg, data)
    assert on_raw == score(srg, "coded.csv")
    assert on_raw[0] > 0.9
    srg("fit", "coded.csv", "-o", "r.json")
    assert score(srg, "coded.csv")[0] > 0.9


def test_mushroom_gets_the_papers_codes_and_decodes_to_the_same_bytes(srg, root, shared):
    data, scheme = shared / "data/agaricus-lepiota.data", root / "schemes/mushroom.yaml"
    coded = srg("encode", data, "--no-header", "--scheme", scheme).out
    rows = [line.split(",") for line in coded.splitlines()[1:]]
    # The paper's first two rules, which cover 3,796 and 72 poisonous cases.
    assert [row[0] for row in rows if row[5] in "345689"] == ["2"] * 3796
    assert [row[0] for row in rows if row[20] == "5"] == ["2"] * 72
    decoded = srg("encode", "--decode", "--scheme", scheme, stdin=coded).out
    assert decoded.partition("\n")[2] == data.read_text()


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--decode", 2, "--scheme"),
        ("--target nope", 1, 'no column "nope"'),
        ("--method onehot", 2, "one-hot"),
        ("--method size=one-hot", 1, '"size" is ratio'),
        ("--method color=mean", 1, 'Did you mean "colour"'),
        ("--method mean --class maybe", 1, '"maybe"'),
        ("--method mean --out-of-fold 1", 2, "at least 2"),
        ("--for distance --method label", 1, "--force"),
        ("--save-scheme out.csv", 2, "file of its own"),
        ("--save-scheme nowhere/s.yaml", 1, "Cannot write"),
    ],
)
def test_a_refusal_leaves_the_output_as_it_was(srg, options, status, message):
    Path("out.csv").write_text("before")
    outcome = srg("encode", *options.split(), "-o", "out.csv", stdin=TABLE, status=status)
    assert message in outcome.err
    assert Path("out.csv").read_text() == "before"


def test_decoded_cells_can_be_made_safe_for_spreadsheets(srg):
    coded = srg("encode", "--save-scheme", "s.yaml", stdin="a,b\n=1+1,x\nplain,y\n").out
    out = srg("encode", "--decode", "--scheme", "s.yaml", "--spreadsheet-safe", stdin=coded).out
    assert out.splitlines()[1] == "'=1+1,x"


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--for tree", 'No target is named, so "y" gets one-hot codes'),
        ("--target y --buckets 3", "--buckets has no effect"),
        ("--target y --class p", "--class has no effect"),
    ],
)
def test_a_coding_that_may_not_be_the_one_meant_gets_a_warning(srg, options, named):
    table = "x,y\nu,p\nv,q\nw,p\n"
    assert named in srg("encode", "-q", *options.split(), stdin=table).err
    assert srg("encode", "-q", "--for", "tree", "--target", "y", stdin=table).err == ""


KINDS = "size,months,note,y\n1.5 kg,-7,late again,a\n500 g,12,all fine,b\n2 kg,,,a\n"
KINDS_SCHEME = """version: 3
target: y
attributes:
  months: {type: ratio, special: [-7]}
  note: {type: text}
  long: {type: nominal, derive: months > 6}
"""


def test_amounts_codes_text_and_derived_attributes_are_coded_and_decoded(srg):
    Path("s.yaml").write_text(KINDS_SCHEME)
    coded = srg("encode", "--scheme", "s.yaml", "--save-scheme", "f.yaml", stdin=KINDS).out
    assert coded.splitlines()[:2] == [
        "size:ratio,months:ratio,note:text,y:nominal,long:nominal",
        "1.5,-7,late again,1,1",
    ]
    decoded = srg("encode", "--decode", "--scheme", "f.yaml", stdin=coded).out
    assert decoded == KINDS


def test_a_model_of_numbers_gets_a_flag_for_a_special_code_and_no_text(srg):
    Path("s.yaml").write_text(KINDS_SCHEME)
    flags = ("--for", "tree", "--scheme", "s.yaml", "--save-scheme", "f.yaml", "--bare-header")
    coded = srg("encode", *flags, stdin=KINDS)
    rows = [line.split(",")[1:3] for line in coded.out.splitlines()]
    assert rows == [["months", "months=-7"], ["", "1"], ["12", "0"], ["", ""]]
    assert 'Left out "note"' in coded.err
    decoded = srg("encode", "--decode", "--scheme", "f.yaml", stdin=coded.out).out
    assert [line.split(",")[1] for line in decoded.splitlines()] == ["months", "-7", "12", ""]
