"""Columns as people publish them: amounts, times, limits, free text and other languages."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgtool.errors import InputError
from srgtool.notes import muted
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.plain_form import scheme_from_document, scheme_to_document
from srgtool.scheme.infer.draft import draft_scheme
from srgtool.scheme.infer.record_numbers import record_name
from srgtool.scheme.numerals import date_number
from srgtool.table.reader import read_table
from tests.scheme.tables import read, scheme, table


def guessed(cells, name="a", known=None, **choices):
    cells = cells.split("|") if isinstance(cells, str) else cells
    made = table({name: cells, "b": ["x"] * len(cells), "y": ["p"] * len(cells)})
    return apply_scheme(made, known, choices=ColumnChoices(**choices))


def applied(cases, cells):
    stored = scheme_from_document(scheme_to_document(cases.scheme), "m.json")
    return read(apply_scheme(table(a=cells), stored, need_target=False, only=["a"]), "a")


@pytest.mark.parametrize(
    ("cells", "unit", "numbers"),
    [
        ("998 CC|1582 CC|1199 cc", "CC", [998, 1582, 1199]),
        ("58.16 bhp|126.2 bhp|88.7 bhp", "bhp", [58.16, 126.2, 88.7]),
        ("1 room|2 rooms|3 rooms", "rooms", [1, 2, 3]),
        ("950|1.2K|3M|4.5k|2B", None, [950, 1200, 3e6, 4500, 2e9]),
        ("$56.7M|$537K|$1.1B", "$", [56.7e6, 537e3, 1.1e9]),
        ("8.61 Lakh|21 Lakh|1.2 Cr", "Lakh", [8.61, 21, 120]),
        ("135万元|68万元|81万元", "元", [1.35e6, 6.8e5, 8.1e5]),
        ("1GB|2GB|3GB|4GB|8GB|512MB|1TB", "GB", [1, 2, 3, 4, 8, 0.5, 1024]),
        ("1,5 kg|2 kg|3 kg|4 kg|5 kg|6 kg|250 g", "kg", [1.5, 2, 3, 4, 5, 6, 0.25]),
        ("6'|5'6|5'3\"|6' 9\"", "'", [6, 5.5, 5.25, 6.75]),
        ("2h 30m|19h|45m|1h 15m", "h", [2.5, 19, 0.75, 1.25]),
        ("1 days 12:00:00|0 days 06:00:00|2 days 00:00:00", "days", [1.5, 0.25, 2]),
        ("PT1H30M|PT2H|PT3H15M", "h", [1.5, 2, 3.25]),
        ("26:30:00|01:15:00|48:00:00", "h:mm", [26.5, 1.25, 48]),
        ("1:30:00|45:00|30:00|2:00:00", "h:mm", None),
        ("2 Jahre|3 Jahre|4 Jahre|5 Jahre|1 Jahr|6 Monate|18 Monate", "Jahre",
         [2, 3, 4, 5, 1, 0.5, 1.5]),
    ],
)  # fmt: skip
def test_amounts_come_into_the_tables_own_unit(cells, unit, numbers, said):
    cases = guessed(cells)
    attribute, values = cases.scheme.find("a"), read(cases, "a")
    assert attribute.unit == unit
    assert values == (numbers or [values[0] * share for share in (1, 1 / 2, 1 / 3, 4 / 3)])
    assert any("amounts" in text and "--type a=nominal" in text for text in said)
    assert [applied(cases, [cell])[0] for cell in cells.split("|")] == values
    assert [attribute.to_number(attribute.spell(value)) for value in values] == values


@given(st.lists(st.integers(1, 3000), min_size=8, max_size=20, unique=True))
def test_a_duration_keeps_its_ratios_however_it_is_spelt(minutes):
    values = read(guessed([f"{n // 60}h {n % 60}m" for n in minutes]), "a")
    assert np.allclose(np.divide(values, minutes), values[0] / minutes[0])


def test_a_bound_is_printed_and_read_in_the_tables_units():
    attribute = guessed("2h 30m|19h|45m|1h 15m").scheme.find("a")
    assert [attribute.spell(n) for n in (2.5, 0.5)] == ["2.5 h", "30 m"]
    assert [attribute.to_number(t) for t in ("2h 15m", "90 min", "1 day", "3")] == [
        2.25,
        1.5,
        24,
        3,
    ]
    with pytest.raises(ValueError, match="3 kg"):
        attribute.to_number("3 kg")


@pytest.mark.parametrize(
    "cells",
    [
        "21A|22A|23A|24A", "12B|14B|15B|16B", "12A|12B|14C|15K", "4th|5th|6th|21st",
        "12 Main St|14 Main St|99 Main St", "1Story|2Story|1.5Fin", "1980s|1990s|2000s",
        "$|5-6|_", ">#|1|2",
        "3G|4G|5G", "3室2厅|2室1厅|1室1厅", "5 kg|6 km|7 kg|8 km", "31-10-1|31-10-2|30-11-1",
    ],
)  # fmt: skip
def test_codes_stay_codes(cells):
    attribute = guessed(cells.split("|") * 2).scheme.find("a")
    assert attribute.type in ("nominal", "ordinal")


def test_labels_that_look_like_steps_or_numbers_are_nominal():
    assert guessed("I|II|III", "stage").scheme.find("stage").type == "ordinal"
    assert guessed("I|II|III", "block").scheme.find("block").type == "nominal"
    assert guessed("<=3cm|>3cm").scheme.find("a").type == "nominal"
    assert read(guessed([*range(1, 17), *range(1, 17), "C", "D"]), "a")[-1] == "D"


def test_a_unit_that_does_not_convert_is_a_gap_here_and_in_new_data(said):
    cases = guessed([*(f"{n} kmpl" for n in range(10, 40)), "26.6 km/kg"])
    assert read(cases, "a")[-2:] == [39, None]
    assert applied(cases, ["12 kmpl", "20 km/kg"]) == [12, None]
    assert sum("Read as missing" in text for text in said) == 2


def test_a_stray_cell_in_new_data_is_refused_if_training_had_none():
    with pytest.raises(InputError, match=r'line 3: "a" holds amounts in CC.*"5 kg"'):
        applied(guessed("998 CC|1582 CC|1199 CC"), ["1 l", "5 kg"])


def test_a_released_scheme_converts_nothing(said):
    known = scheme("a: {type: ratio, unit: months, reading: {shapes: [9 months]}}")
    cases = apply_scheme(table(a="5 years,3 years"), known, need_target=False, only=["a"])
    assert read(cases, "a") == [5, 3] and "compared as they stand" in said[0]


def test_cells_beyond_a_limit_lie_beyond_it(said):
    values = read(guessed(["<0.5", ">40", *(n / 2 for n in range(1, 81))]), "a")
    assert values[0] < 0.5 == min(values[1:]) and values[1] > 40 == max(values[2:])
    assert any('"<0.5" is read as' in text for text in said)


def test_times_of_day_go_round_and_lengths_of_time_do_not():
    cells = "23:30|00:15|11:45 PM|01:30 22 Mar"
    cases = guessed(cells)
    assert (cases.scheme.find("a").period, read(cases, "a")) == (24, [23.5, 0.25, 23.75, 1.5])
    assert guessed("10:30|12:15|9:45|8:00", "lap").scheme.find("lap").type == "ratio"
    assert guessed("2:30:00|2:15:00|3:45:00|4:00:00").scheme.find("a").type == "ratio"


def test_nobody_is_born_in_the_future():
    cells = "24/08/91|28/05/45|10/10/01"
    days = [date_number(day) for day in ("1991-08-24", "1945-05-28", "2001-10-10")]
    assert read(guessed(cells, "Geburtsdatum"), "Geburtsdatum") == days
    assert read(guessed(cells, "due"), "due")[1] == date_number("2045-05-28")
    assert applied(guessed("24/08/67|28/05/69"), ["01/02/45"]) == [date_number("1945-02-01")]
    assert guessed(cells, "dob").scheme.find("dob").reading.first_year == date.today().year - 99


MAKES, MODELS = ("Maruti", "Honda", "Audi", "Ford"), [f"{a}{b}x" for a in "klmnp" for b in "aeiou"]
PEOPLE = [f"{a}{b}n {b}{a}{c}son" for a in "klmnp" for b in "aeiou" for c in "rst"]


@pytest.mark.parametrize(
    ("name", "cells", "kind"),
    [
        ("Name", [f"{make} {model}" for make in MAKES for model in MODELS], "text"),
        ("Name", PEOPLE, "ignore"),
        ("a", [f"it was {a} and then {b} too" for a in MAKES for b in MODELS[:4]], "text"),
        ("a", [f"{make} car" for make in MAKES] * 30, "nominal"),
        ("a", [f"https://x.org/{make}/{model}" for make in MAKES for model in MODELS], "ignore"),
        ("a", [f"SW{n} {m}AA" for n in range(1, 12) for m in range(9)] * 3, "nominal"),
        ("a", [f"GT{n}" for n in range(1000, 1030)] * 3, "nominal"),
    ],
)
def test_text_has_words_that_recur_where_its_cells_do_not(name, cells, kind):
    assert guessed(cells, name).scheme.find(name).type == kind


def test_likely_codes_get_a_note_that_naming_them_ends(said):
    cells = [*range(60), *[-7, -8, -9] * 3]
    assert guessed(cells).scheme.find("a").special == ()
    assert any("--special a=-9,-8,-7" in text for text in said)
    said.clear()
    attribute = guessed(cells, special="*=-7,-8,-9").scheme.find("a")
    assert (attribute.type, attribute.special) == ("ratio", (-9, -8, -7))
    assert not any("--special" in text for text in said)


def test_a_stray_cell_in_a_later_batch_is_a_gap_too(said):
    first = table(a="1.5,2,7", y="p,q,p")
    later = replace(table(a="3,oops", y="p,q"), settled=first.settled)
    known = apply_scheme(first).scheme
    with muted():
        assert read(apply_scheme(later, known, only=["a"]), "a") == [3, None]
    assert any('line 3: "a"' in text for text in said)


@pytest.mark.parametrize(
    "name",
    ["id", "Case Number", "Kundennummer", "Patienten-Nr.", "Nº EXPEDIENTE", "N° de dossier",
     "id_cliente", "Código do Cliente", "客户编号", "用户ID", "学号"],
)  # fmt: skip
def test_the_names_of_record_numbers(name):
    assert record_name(name)


@pytest.mark.parametrize(
    "name", ["store_id", "Name", "Anzahl Kunden", "Número de clientes", "型号"]
)
def test_other_names(name):
    assert not record_name(name)


@pytest.mark.parametrize(
    "twins", ["gap-de", "gap-es", "gap-zh", "id-de", "id-es", "id-zh", "scale-fr"]
)
def test_other_languages_get_the_english_results(shared, twins, said):
    def typed(name):
        cases = apply_scheme(read_table(shared / f"cases/other-languages/{name}.csv"))
        ranks = [column.ranks().tolist() for column in cases.columns.values()]
        return [attribute.type for attribute in cases.scheme.attributes], ranks

    assert typed(twins) == typed(twins[:-2] + "en")
    assert not any("Read as missing" in text for text in said)


PIECES = [
    "1",
    "20",
    "3.5",
    "1,5",
    "0",
    "h",
    "m",
    " ",
    "kg",
    "K",
    "M",
    "B",
    "$",
    "%",
    "'",
    '"',
    ":30",
    "<",
    ">",
    "+",
    "-",
    " days",
    "万",
    "元",
    "PT",
    "H",
    "e9",
    "to ",
    "n/a",
    "x",
]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=5).map("".join), min_size=1, max_size=9))
def test_what_is_learnt_reads_its_own_cells_alike_one_at_a_time(cells):
    cells = [cell.strip() for cell in cells]
    try:
        cases = guessed(cells)
    except InputError:
        return
    if "a" in cases.columns:
        assert [applied(cases, [cell])[0] for cell in cells] == read(cases, "a")


def test_one_option_undoes_the_guess_in_a_draft_too(said):
    made = table(a=["1 kg", "2 kg", "3 kg", "lost"], y="p,q,p,q")
    choices = ColumnChoices(types={"a": "nominal"})
    attribute = draft_scheme(made, choices=choices).scheme.find("a")
    assert (attribute.unit, attribute.levels) == (None, ("1 kg", "2 kg", "3 kg", "lost"))
    assert not any("missing" in text for text in said)
