import pytest

from srgtool import InputError
from tests.plot.samples import CARDS, patients
from tests.report.reading import CUSTOMERS, RULES, columns_of, line, report_of, words


def test_no_rare_value_is_named():
    kinds = CUSTOMERS | {("bespoke", "97.125", "Atlantis", "deceased"): 3}
    columns = columns_of(kinds) | {"name": [f"person{n}" for n in range(403)]}
    for by in ("region", "age", "name", "left"):
        made = report_of(columns=columns, by=by)
        for secret in ("bespoke", "97.125", "Atlantis", "deceased", "person"):
            assert secret not in made.html() + made.markdown()


def test_a_small_rule_has_no_figures():
    columns = columns_of(CUSTOMERS | {("trial", "25", "north", "yes"): 7})
    made = report_of("TARGET left\nIF plan = trial AND age <= 30 THEN yes\nELSE no", columns)
    assert line(made, "R1")[1:] == ["under 10", "–", "–"]
    assert line(made, "plan is trial")[1:] == ["under 10", "–"]
    assert line(made, "Really yes")[-1] == "–"
    assert "flag under 10 cases" in words(made) and "Small rules. R1" in words(made)


def test_two_steps_do_not_single_out_the_rows_between_them():
    kinds = {row: count for row, count in CUSTOMERS.items() if row[:2] != ("monthly", "50")}
    made = report_of(RULES, columns_of(kinds | {("monthly", "50", "south", "no"): 2}))
    assert line(made, "plan is monthly")[1:] == ["–", "–"]


def test_an_outlier_is_not_drawn_on_its_own():
    columns = patients()
    columns["cost"][0] = "7654321"
    page = report_of(CARDS["identity"], columns).html()
    assert "7,654," not in page and "7654" not in page and page.count("<circle") <= 11


@pytest.mark.parametrize("link", CARDS)
def test_the_page_does_not_grow_with_the_rows(link):
    small, large = (len(report_of(CARDS[link], patients(rows)).html()) for rows in (500, 3000))
    assert large < 1.1 * small


def test_a_handful_of_rows_is_refused():
    with pytest.raises(InputError, match="7 rows to score"):
        report_of(columns=columns_of(dict.fromkeys(CUSTOMERS, 1)))
