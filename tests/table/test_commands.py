"""The options and errors of tables, as the commands show them."""

import pytest

CLEAN = "day,price,sold\n" + "".join(
    f"2024-{month:02}-{day:02},{900 + 70 * day}.5,{'yes' if day < 5 and month > 1 else 'no'}\n"
    for month in range(1, 5)
    for day in range(1, 10)
)


def as_saved_in_germany():
    lines = ["Verkäufe", "day;price;sold;", ";€;;"]
    for line in CLEAN.splitlines()[1:]:
        day, price, sold = line.split(",")
        amount = f"{float(price):,.2f}".translate(str.maketrans(",.", ".,"))
        lines.append(f"{'.'.join(reversed(day.split('-')))};{amount} €;{sold};")
    return "\r\n".join([*lines, "Summe;45.018,00 €;;"]).encode("cp1252")


def test_each_message_names_the_option_that_leads_to_the_twins_cases(srg):
    options = []
    for needed in (["--units-row"], ["--skip-footer", "1"], ["--date-order", "dmy"]):
        assert " ".join(needed) in srg("fit", *options, stdin=as_saved_in_germany(), status=1).err
        options += needed
    cases = srg("encode", *options, stdin=as_saved_in_germany()).out
    assert cases == srg("encode", stdin=CLEAN).out and len(cases.splitlines()) >= 36


@pytest.mark.parametrize(("command", "what"), [("mine", "a pool"), ("fit", "a rule set")])
def test_our_own_output_is_refused_as_data(srg, command, what):
    output = srg(command, stdin=CLEAN).out
    assert f"stdin is {what}" in srg("fit", stdin=output, status=1).err


def test_rules_as_text_are_refused_as_data(srg):
    text = srg("show", stdin=srg("fit", stdin=CLEAN).out).out
    assert "stdin is a rule set" in srg("fit", stdin=text, status=1).err


def test_a_drafted_scheme_is_refused_as_data(srg):
    assert "stdin is a scheme" in srg("fit", stdin=srg("scheme", stdin=CLEAN).out, status=1).err


def test_a_late_ragged_row_leaves_the_output_as_it_was(srg, tmp_path, small_chunks):
    srg("fit", "-o", "rules.json", stdin=CLEAN)
    (tmp_path / "out.csv").write_text("kept")
    outcome = srg("predict", "rules.json", "-o", "out.csv", stdin=CLEAN + "1,2,3,4\n", status=1)
    assert "stdin, line 38: the row has 4 cells" in outcome.err
    assert (tmp_path / "out.csv").read_text() == "kept"
