"""Headers, footers and rows of the wrong width."""

import io
import sys

import pytest

from srgtool.errors import InputError, UsageError
from srgtool.table.read_options import ReadOptions
from srgtool.table.reader import read_batches, read_table

HEADER = "town,size,price,sold\n"
BODY = "".join(
    f"{('Rome', 'Oslo')[n % 2]},{n},{n}.5,{('yes', 'no', 'no')[n % 3]}\n" for n in range(1, 11)
)
NAMES = ["town", "size", "price", "sold"]
CASES = [line.split(",") for line in BODY.splitlines()]


@pytest.mark.parametrize(
    "text", [BODY, "1,2\n3,4\n", "a,x\nb,y\na,y\nb,x\n", "Ann,2024-01-31\nBo,2024-02-01\n"]
)
def test_a_file_that_seems_to_have_no_header_is_refused(refusal, text):
    message = refusal(text)
    assert "line 1: there seems to be no header" in message and "--no-header" in message


def test_either_option_settles_whether_there_is_a_header(read):
    assert read(BODY, header_rows=0) == [["column1", "column2", "column3", "column4"], *CASES]
    assert read(BODY, header_rows=1) == CASES


def test_a_comment_may_stand_above_a_table_without_a_header(read, said):
    assert read("|1x3 Cross validator\n" + BODY.replace(",", ", "), header_rows=0)[1:] == CASES
    assert "left out 1 line" in said[0]


@pytest.mark.parametrize(
    "header",
    ["town,2023,2024,sold", "0,1,2,3", "town,400,450.5,sold", "#,size,price,sold",
     "# of town,size,price,sold", "% town,size,price,sold", "town,t,T,sold", "PAR1,b,c,d"],
)  # fmt: skip
def test_unusual_names_are_still_a_header(read, said, header):
    body = "".join(f"{n % 2},{n},{n},{n % 3}\n" for n in range(9)) if header[0] == "0" else BODY
    assert read(f"{header}\n{body}")[0] == header.split(",")
    assert said == []


@pytest.mark.parametrize("second", [",m²,€,", "-,-,€,-", "text,number,number,flag"])
def test_a_row_of_units_is_refused_until_the_option_is_given(read, refusal, second):
    text = f"{HEADER}{second}\n{BODY}"
    message = refusal(text)
    assert "line 2: this seems to be a second header row" in message and "--units-row" in message
    assert read(text, units_row=True) == [NAMES, *CASES]
    assert read(text, header_rows=1)[1] == second.split(",")


def test_names_of_groups_can_be_joined_or_skipped(read, refusal):
    text = "house,,sale,\n" + HEADER + BODY
    assert "--skip-rows 1" in refusal(text)
    assert read(text, skip_rows=1) == [NAMES, *CASES]
    assert read(text, header_rows=2)[0] == ["house town", "house size", "sale price", "sale sold"]


def test_a_row_that_comes_again_and_again_is_a_case(read, refusal):
    body = "a,p,u\nb,q,v\nc,q,v\n" * 10
    assert len(read("x,y,z\n" + body)) == 31
    assert "no header" in refusal(body)


def test_a_title_as_wide_as_two_columns_of_words_is_pointed_out(read, said):
    text = "Survey, spring\nodor,class\n" + "foul,bad\nnone,good\n" * 15
    assert read(text)[1] == ["odor", "class"] and "--skip-rows 1" in said[0]
    assert read(text, skip_rows=1)[0] == ["odor", "class"]


def test_a_stray_word_in_the_first_case_is_not_a_header(read):
    assert read(HEADER + "Rome,big,1.5,no\n" + BODY)[1] == ["Rome", "big", "1.5", "no"]


@pytest.mark.parametrize(
    ("footer", "what"),
    [
        ("Total,55,60,\n", "a totals row"),
        ("Grand Total,55,60,10\n", "a totals row"),
        ("Summe,55,,\n", "a totals row"),
        (",55,60,\n", "a totals row"),
        ("Total,55,60,\nAverage,5.5,6,\n", "a totals row"),
        (",,,\nSource: the land registry,,,\n", "a note"),
    ],
)
def test_a_footer_is_refused_until_the_option_is_given(read, refusal, footer, what):
    text, count = HEADER + BODY + footer, footer.count("\n") - footer.startswith(",,,")
    message = refusal(text)
    assert what in message and f"--skip-footer {count} " in message
    assert read(text, skip_footer=count) == [NAMES, *CASES]
    assert len(read(text, skip_footer=0)) == 11 + count


@pytest.mark.parametrize("last", ["Total,3,4.5,no", ",3,4.5,", "Total Recall,3,4.5,", "Rome,,,"])
def test_a_last_case_that_only_resembles_a_footer_is_read(read, last):
    assert read(f"{HEADER}{BODY}{last}\n")[-1] == last.split(",")


@pytest.mark.parametrize("label", ["Total", "Subtotal", "Rome total"])
def test_a_total_among_the_cases_is_pointed_out(read, said, label):
    assert len(read(f"{HEADER}{BODY}{label},55,60,\n{BODY}")) == 22
    assert "line 12: this seems to be a totals row" in said[0]


def test_total_as_a_category_raises_no_alarm(read, said):
    assert len(read(HEADER + BODY.replace("Oslo", "total"))) == 11
    assert said == []


def test_a_footer_is_found_after_many_chunks(read, refusal, small_chunks):
    text = HEADER + BODY * 9 + "Total,495,540,\n"
    assert "line 92: this seems to be a totals row" in refusal(text)
    assert read(text, skip_footer=1)[1:] == CASES * 9


def test_a_short_footer_names_the_option(read, refusal):
    text = HEADER + BODY + "\n(10 rows)\nend\n"
    assert "line 13" in refusal(text) and "--skip-footer 2" in refusal(text)
    assert read(text, skip_footer=2)[1:] == CASES


@pytest.mark.parametrize("again", ["size", "size ", "size:ratio"])
def test_a_repeated_name_is_numbered_and_stops_only_whoever_refers_to_it(table, said, again):
    text = HEADER.replace("price", again) + BODY
    found = table(text)
    second = found.columns[2].name
    assert second.lower() == "size_2" and "different cells" in said.pop()
    with pytest.raises(InputError, match='2 different columns called "size"'):
        found.check_unambiguous("size")
    found.check_unambiguous(second)
    found.check_unambiguous("size", known=["size", second])
    table(text, rename_repeats=True).check_unambiguous("size")
    assert said == []


def test_an_identical_copy_is_left_out(table, read, said):
    text = "a,b,a,a,a\n1,x,1,2,2\n3,y,3,3,3\n"
    assert read(text) == [["a", "b", "a_3"], ["1", "x", "2"], ["3", "y", "3"]]
    assert "the copy is left out" in said[0]
    table("a,b,a\n1,x,1\n").check_unambiguous("a")
    assert read(text, rename_repeats=True)[0] == ["a", "b", "a_2", "a_3", "a_4"]


def test_a_copy_that_differs_late_is_never_lost(read, small_chunks):
    assert read("a,b,a\n" + "1,x,1\n" * 99 + "1,x,2\n")[-1] == ["1", "x", "2"]
    with pytest.raises(InputError, match=r"line 101: .* differ here"):
        list(read_batches("t.csv"))


SURVEY = "id,Seen?,,Rank,,Gender\n,Film A,Film B,Film A,Film B,Response\n"


def test_a_surveys_two_rows_of_names_are_joined(table, said):
    found = table(SURVEY + "7,Film A,,1,2,Male\n8,,Film B,2,1,Female\n" * 5)
    assert [(column.name, column.alias) for column in found.columns] == [
        ("id", None), ("Seen? Film A", None), ("Seen? Film B", None), ("Rank Film A", None),
        ("Rank Film B", None), ("Gender Response", "Gender"),
    ]  # fmt: skip
    assert found.rows == 10 and "--header-rows 1" in said[0]


def test_options_that_recur_as_answers_are_still_a_second_header(refusal):
    header = "Seen?,,Rank,,\nA,B,A,B,C\n"
    assert "--header-rows 2" in refusal(header + "A,,1,2,3\n,B,3,2,1\n" * 5)


def test_a_survey_without_numbers_is_told_by_the_word_response(read):
    text = "Seen?,,Gender\nFilm A,Film B,Response\n" + "Film A,,Male\n,Film B,Female\n" * 5
    assert read(text)[0] == ["Seen? Film A", "Seen? Film B", "Gender Response"]


def test_the_questions_and_import_ids_of_qualtrics_are_left_out(read, said):
    ids = '"{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"'
    assert read(f"Q1,Q2\nYour age?,Happy?\n{ids}\n31,yes\n") == [["Q1", "Q2"], ["31", "yes"]]
    assert "import ids" in said[0]


def test_a_new_name_does_not_take_one_that_is_in_use(read):
    assert read("a,a,a_2,a\n1,2,3,4\n", rename_repeats=True)[0] == ["a", "a_3", "a_2", "a_4"]


def test_a_column_without_a_name_gets_one(read, said):
    assert read(",a,b\n0,x,y\n1,z,y\n")[0] == ["column1", "a", "b"]
    assert "column 1 has no name" in said[0]


def test_a_typed_header_gives_names_and_types(table):
    columns = table("odor:nominal,at 10:30,a:b:ratio\n1,2,3\n").columns
    expected = [("odor", "nominal"), ("at 10:30", None), ("a:b", "ratio")]
    assert [(column.name, column.declared) for column in columns] == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b,c\n1,2,3\n4,5\n6,7,8\n", "line 3: the row has 2 cells, but the header has 3."),
        ("a,b,c\n1,2,3\n4,5,6,7\n6,7,8\n", "line 3: the row has 4 cells, but the header has 3."),
        ("a,b,c\n1,2\n", "line 2: the row has 2 cells, but the header has 3."),
        ("a,b\n1,2,3\n", "line 2: the row has 3 cells, but the header has 2."),
        ("a,b\nx,1,2\ny,3,4\nz,5,6\n", "line 2: the row has 3 cells, but the header has 2."),
        ("a,b\n1,x\n2\n3,y\n", "line 3: the row has 1 cell, but the header has 2."),
        ('Title\n\na,b\n"1\n1",x\n\n2,y,z\n3,y\n', "line 7: the row has 3 cells"),
        ('a,b\n1,x\n2,"y\n3,z\n', "line 3: a cell opens a quote and does not close it."),
        ('a,b\n1,"x\n2,"y"\n3,z\n', "line 2: a cell opens a quote and does not close it."),
        ('"a,b\n1,x\n2,y\n', "line 1: a cell opens a quote and does not close it."),
    ],
)
def test_a_ragged_row_is_refused_with_its_line(refusal, text, cause):
    assert f"t.csv, {cause}" in refusal(text)


def test_lines_are_counted_across_chunks(table, refusal, small_chunks):
    text = "a,b\n" + '"x\r\ny",1\r\n\r\n' * 40
    assert table(text).lines.tolist() == list(range(2, 122, 3))
    assert "line 122: the row has 3 cells" in refusal(text + "1,2,3\n" + "x,1\n" * 30)


def test_ditto_marks_that_swallow_a_row_are_pointed_out(read, said):
    read('a,b,c\n1,x,y\n2,",y\n3,",z\n')
    assert "line 3: a cell in quotes runs over lines" in said[0]


def test_a_late_cell_in_a_spare_column_is_not_lost(refusal, small_chunks):
    assert "line 52: column 3 has a cell here" in refusal("a,b,\n" + "x,1,\n" * 50 + "x,1,z\n")


def test_empty_rows_are_cases_on_request(read):
    assert read("a,b\nx,1\n,\n\ny,2\n", keep_empty_rows=True)[1:] == [
        ["x", "1"], ["", ""], ["y", "2"],
    ]  # fmt: skip


def test_cells_are_distinct_and_all_in_use(table):
    column = table("a,b\nx,1\n,\n x,2\ny ,3\n").columns[0]
    assert (list(column.cells), column.codes.tolist()) == (["x", "y"], [0, 0, 1])


def test_a_header_alone_is_one_batch_of_no_rows(saved):
    (batch,) = read_batches(saved("a,b\n"))
    assert batch.rows == 0 and [column.name for column in batch.columns] == ["a", "b"]


@pytest.mark.parametrize("content", [b"", b"\n \n", b"\xef\xbb\xbf", b"\xff\xfe", b",,\n"])
def test_an_empty_file_is_named(refusal, content):
    assert refusal(content) == "t.csv is empty."


def test_an_empty_stdin_points_at_the_step_before(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO()))
    with pytest.raises(InputError, match="The step before this one probably failed"):
        read_table("-")


@pytest.mark.parametrize(
    ("content", "what"),
    [
        ('{\n "format": "srg-pool",\n "rules": []}', "a pool of candidate rules"),
        ('{"format":"srg-rules","version":1}', "a rule set"),
        ('{"target": "a", "rules": [{"class": "x"}]}', "a rule set"),
        ("# mine\nTARGET class\nR1: IF odor in {a, b} THEN x\nELSE y\n", "a rule set"),
        ("IF age > 3 THEN x\n", "a rule set"),
        ("# draft\nversion: 1\ntarget: a\nattributes:\n  a: {type: nominal}\n", "a scheme"),
        ("TARGET y\nRISK yes\nR1: IF age > 3 ADD 2\n", "a rule set"),
        ("<!DOCTYPE html><p>Not found, sorry", "HTML or XML"),
        ("% iris\n@RELATION iris\n", "an ARFF file"),
        (b"%PDF-1.7", "a PDF file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an old Office file"),
        (b"\xfd7zXZ\0", "an xz file that is damaged"),
        (b"\x1f\x8b\x08\0", "a gzip file that is damaged"),
        (bytes(range(256)) * 4, "not text"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_not_a_table_is_named(refusal, content, what):
    assert refusal(content).startswith(f"t.csv is {what}")


def test_options_beyond_the_end_of_the_file_are_named(refusal):
    assert "--skip-rows" in refusal("a,b\n1,2\n", skip_rows=10**30)
    assert "--skip-footer" in refusal("a,b\n1,2\n", skip_footer=5)
    assert "--header-rows" in refusal("a,b\n1,2\n", header_rows=5)


@pytest.mark.parametrize(
    "options",
    [{"delimiter": "ab"}, {"delimiter": '"'}, {"encoding": "zip"}, {"decimal": ";"}],
    ids=str,
)
def test_an_impossible_option_is_refused(options):
    with pytest.raises(UsageError):
        ReadOptions(**options)
