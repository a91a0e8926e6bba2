import random
from dataclasses import replace

import pytest

from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.table.reader import read_table
from srgtool.table.tables import Table
from tests.scheme.tables import read, table


def inferred(cells, name="a"):
    cells = cells.split(",") if isinstance(cells, str) else cells
    others = {other: ["x"] * len(cells) for other in ("other", "class")}
    return apply_scheme(table({name: cells, **others}))


def kind(cells, name="a"):
    return inferred(cells, name).scheme.find(name).type


def drawn(population, count):
    return random.Random(0).sample(population, count)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("customer", [f"C-{n:04x}" for n in range(50)]),
        ("n", range(1, 51)),
        ("passenger", drawn(range(1000, 1060), 50)),
        ("customerID", drawn(range(10**6), 50)),
        ("id", [3, 1, 2]),
        ("Unnamed", range(30)),
        ("account", [f"{n:06}" for n in drawn(range(10**5), 50)]),
        ("order no", drawn(range(10**5, 10**6), 50)),
    ],
)
def test_identifiers_are_left_out_with_a_note(name, cells, said):
    assert name not in inferred(list(cells), name).columns
    assert any(name in text and "ID" in text for text in said)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("mass", drawn(range(2000, 6000), 200)),
        ("salary", sorted(drawn(range(20_000, 90_000), 200))),
        ("reading", [n / 8 for n in range(200)]),
        ("age", range(18, 68)),
        ("dose_mg", range(1, 41)),
        ("year", range(1970, 2020)),
        ("paid", drawn(range(10**6), 50)),
        ("body mass index", drawn(range(15, 60), 25)),
    ],
)
def test_a_measurement_is_kept_though_every_value_differs(name, cells):
    assert read(inferred(list(cells), name), name) == list(cells)


def test_a_column_with_thousands_of_repeated_values_is_nominal():
    column = inferred([f"town {n % 5000}" for n in range(15_000)]).columns["a"]
    assert (len(column.levels), column.codes.dtype.itemsize) == (5000, 2)


def test_a_column_that_rules_test_is_never_left_out():
    cases = apply_scheme(table(id="1,2,3", a="x,x,y", b="p,q,p"), only=["id"], need_target=False)
    assert read(cases, "id") == [1, 2, 3]


@pytest.mark.parametrize(
    "order",
    [
        "low,medium,high",
        "Very Low,Low,Very_High",
        "S,M,L,XL",
        "strongly disagree,disagree,neutral,agree",
        "<18,18-24,25-64,65+",
        "0-4,5-9,10-14",
        "0,1,2,3+",
        "under $25k,$25k-$50k,50-100k,over 100k",
        "< 1 year,1 year,2 years,10+ years",
        "<0,0<=X<200,>=200",
        "0,10+,500+,1000+",
        "$,$$,$$$",
        "non-stop,1 stop,2 stops",
        "6 months,1 year,2 years",
        "First,Second,Third,Fourth & Above",
        "2020Q4,2021Q1,2021Q2",
        "Q4 2020,Q1 2021,Q2 2021",
        "Moins de 20 ans,De 20 à 29 ans,De 30 à 39 ans,40 ans et plus",
        "bis 999 €,1.000 bis 1.999 €,2.000 € und mehr",
        "Menos de 6 meses,De 6 meses a 1 año,De 1 a 3 años,Más de 3 años",
        "5000元以下,5000-1万,1万-2万,2万以上",
        "18岁以下,18~25岁,26~30岁,31岁以上",
        "Très insatisfait,Insatisfait,Satisfait,Très satisfait",
        "Pas du tout d'accord,Plutôt pas d'accord,Plutôt d'accord,Tout à fait d'accord",
        "Pas du tout satisfait(e),Peu satisfait(e),Assez satisfait(e),Très satisfait(e)",
        "sehr unzufrieden,eher unzufrieden,teils/teils,eher zufrieden,sehr zufrieden",
        "stimme gar nicht zu,stimme eher nicht zu,stimme eher zu,stimme voll und ganz zu",
        "nie,selten,manchmal,häufig,immer",
        "niedrig,mittel,hoch,sehr hoch",
        "Muy mala,Mala,Regular,Buena,Muy buena,Excelente",
        "Muy en desacuerdo,En desacuerdo,Ni de acuerdo ni en desacuerdo,De acuerdo,Muy de acuerdo",
        "Discordo totalmente,Discordo,Neutro,Concordo,Concordo totalmente",
        "Péssimo,Ruim,Regular,Bom,Ótimo",
        "非常不满意,不满意,一般,满意,非常满意",
        "很不满意,不太满意,一般,比较满意,很满意",
        "从不,很少,有时,经常,总是",
        "低,中,高",
        "小学,初中,高中,本科,硕士",
    ],
)
def test_ordered_words_and_ranges_are_ordinal(order):
    attribute = inferred(sorted(order.split(","), reverse=True) * 2).scheme.find("a")
    assert (attribute.type, list(attribute.levels)) == ("ordinal", order.split(","))


@pytest.mark.parametrize(
    "cells", ["A,B,C", "low,high,purple", "1-5,3-9,10-12", "2,4,more,more", "3-1,2-0,1-1"]
)
def test_other_text_is_nominal(cells):
    assert kind(cells) == "nominal"


def test_letters_are_grades_under_that_name():
    assert inferred("A,C,B+,F,B", "final grade").scheme.attributes[0].levels == (
        ("F", "C", "B", "B+", "A")
    )


def test_only_an_empty_cell_and_a_question_mark_are_gaps_in_text():
    assert read(inferred("NA,None,,?,null,EU"), "a") == ["NA", "None", None, None, "null", "EU"]


def test_the_usual_markers_are_gaps_among_numbers():
    assert read(inferred("1.5,NA,,?,n/a,NULL,-,3"), "a") == [1.5, *[None] * 6, 3]


@pytest.mark.parametrize("numbers", [[1.5, 2, 7], list(range(100, 400, 7)), [1, 2, 3] * 30])
def test_a_stray_word_among_numbers_is_reported_with_its_line(numbers, said):
    cases = inferred([*numbers[:2], "twelve", *numbers[2:]])
    assert read(cases, "a") == [*numbers[:2], None, *numbers[2:]]
    assert any('t.csv, line 4: "a" holds numbers, but the cell is "twelve"' in t for t in said)


@pytest.mark.parametrize("rows", [30, 300])
def test_a_frequent_word_does_not_turn_many_numbers_nominal(rows, said):
    cases = inferred([*range(0, 180, 3), *["unknown"] * rows])
    assert read(cases, "a") == [*range(0, 180, 3), *[None] * rows]
    assert any('"unknown"' in text and "--type a=nominal" in text for text in said)


def test_leading_zeros_mark_labels():
    assert read(inferred("007,7,070,007,NA"), "a") == ["007", "7", "070", "007", None]


@pytest.mark.parametrize("name", ["store_id", "Zip", "area code"])
def test_repeated_numbers_named_as_labels_are_nominal(name):
    assert kind([415, 408, 510] * 10, name) == "nominal"


def test_zero_and_one_stay_as_they_are():
    attribute = inferred("1,0,1").scheme.find("a")
    assert (attribute.type, attribute.code_of("0"), attribute.code_of("1")) == ("nominal", "0", "1")


def test_a_numeric_target_is_classes_in_numeric_order():
    cases = apply_scheme(table(a="x,y,x,y,x", b="10,2,1.5,2,NA"))
    assert cases.target.levels == ("1.5", "2", "10")
    assert read(cases, "b")[-1] is None


def test_dates_are_days_and_their_bounds_are_dates():
    cases = inferred("1970-01-02,,2024-02-29")
    attribute = cases.scheme.find("a")
    assert read(cases, "a") == [1, None, 19_782]
    assert (attribute.to_bound(19_782), attribute.to_bound(0.5)) == (
        ("2024-02-29", "1970-01-01T12:00:00")
    )


def test_a_spreadsheets_day_numbers_are_pointed_out(said):
    assert read(inferred("45570,45571.5", "order date"), "order date") == [45_570, 45_571.5]
    assert any("format the column as dates" in text for text in said)


def test_names_take_the_form_that_people_type():
    cases = inferred("Ko\u0308ln,Bad\xa0Ems", "Gro\u0308ße")
    assert read(cases, "Gr\xf6ße") == ["K\xf6ln", "Bad Ems"]


def test_a_source_that_marks_categories_is_believed():
    plain = table(a="3,5,3", b="hi,lo,lo", c="x,y,x")
    a, b, c = plain.columns
    cases = apply_scheme(
        Table((replace(a, categorical=True), replace(b, order=("lo", "mid", "hi")), c))
    )
    assert cases.columns["a"].levels == ("3", "5")
    assert (cases.scheme.find("b").type, cases.columns["b"].levels) == (
        "ordinal",
        ("lo", "mid", "hi"),
    )


def test_telco_needs_no_scheme(shared):
    cases = apply_scheme(read_table(shared / "data/telco-churn.csv"), target="churn")
    assert "customerID" not in cases.columns
    assert cases.columns["TotalCharges"].missing.sum() == 11
    assert cases.target.levels == ("No", "Yes")
