import pandas as pd
import pytest

import srgtool
from tests.plot.samples import CARDS, csv_text, patients
from tests.report.reading import CUSTOMERS, RULES, columns_of, line, report_of, words
from tests.text_tables import table_of


def test_the_first_screen_has_the_question_the_base_rate_and_the_verdict():
    top = words(report_of()).split("## The rules")[0]
    assert top.startswith("# Which cases have left = yes?")
    assert "- 20% of all cases have left = yes" in top
    assert "- 60% of the cases that the rules flag" in top
    assert "- 75% of the cases with left = yes are flagged" in top
    assert "3.0 times as well" in top and "60 do and 40 do not" in top
    assert "right for 85.0% of the cases. Always answering no would be right for 80.0%" in top


def test_a_rule_has_the_cases_that_it_decides_and_every_rate_is_of_one_class():
    made = report_of()
    rule, *figures = line(made, "R1")
    assert rule == "R1 If plan is monthly and age is at most 30, predict yes."
    assert figures == ["50 (12% of all)", "90%", "4.5×"]
    assert line(made, "R2")[1:] == ["50 (12% of all)", "30%", "1.5×"]
    assert line(made, "Otherwise")[1:] == ["300 (75% of all)", "6.7%", "0.3×"]


def test_a_panel_follows_a_rule_test_by_test():
    made = report_of()
    # Wilson's intervals for 60 of 100, 45 of 50 and 15 of 50.
    assert line(made, "plan is monthly")[1:] == ["100", "60% (50% to 69%)"]
    assert line(made, "and age is at most 30")[1:] == ["50", "90% (79% to 96%)"]
    assert line(made, "and no earlier rule fits")[1:] == ["50", "30% (19% to 44%)"]
    assert [line(made, f"Really {label}")[1:] for label in ("no", "yes")] == [
        ["280", "40"], ["20", "60"]
    ]  # fmt: skip


def test_groups_have_their_error_rates_and_a_clear_gap_is_named():
    made = report_of(by="region")
    rates = [cell.split(" (")[0] for cell in line(made, "south")]
    assert rates == ["south", "150", "23%", "33%", "30%", "57%"]
    assert "miss a larger share where region = south (57%) than where region = north (0%)" in words(
        made
    )


def test_weights_count_and_are_named():
    columns = columns_of(CUSTOMERS)
    columns["w"] = ["4" if left == "yes" else "1" for left in columns["left"]]
    made = report_of(columns=columns, weight="w")
    assert "counts as much as its w" in words(made) and "- 50% of all cases" in words(made)
    assert line(made, "and age is")[1] == "185"


@pytest.mark.parametrize(
    ("rules", "verdict"),
    [
        ("IF plan = yearly THEN yes\nELSE no", "do worse than guessing"),
        ("IF plan = weekly THEN yes\nELSE no", "The rules flag no case."),
        ("IF plan = monthly THEN yes\nIF age > 30 THEN no", "give no answer for 25% of the cases"),
        ("IF plan = monthly THEN yes", "85.0% of the cases are rightly flagged or rightly left"),
    ],
)
def test_the_verdict_fits_the_rules(rules, verdict):
    assert verdict in words(report_of(f"TARGET left\n{rules}"))


def test_a_table_without_the_class_is_no_test():
    kinds = {row: count for row, count in CUSTOMERS.items() if row[-1] == "no"}
    assert "cannot test the rules" in words(report_of(columns=columns_of(kinds)))


def test_a_card_says_how_to_add_up_and_what_each_total_means():
    rules = "IF plan = monthly ADD 3\nIF age <= 30 ADD 2"
    made = report_of(f"TARGET left\nRISK yes\nOTHER no\n{rules}\nSCALE -4 + 1 a point")
    assert "With 5 points or more" in words(made)
    assert line(made, "R1") == ["R1 If plan is monthly", "+3", "100 (25% of all)", "60%", "3.0×"]
    # The logistic function at 1 is 0.73.
    assert line(made, "5 |") == ["5", "50", "73%", "90% (79% to 96%)"]


def test_a_card_that_flags_nobody_is_judged_by_its_ranking_in_groups_too():
    rules = "IF plan = monthly ADD 3\nIF age <= 30 ADD 2"
    made = report_of(f"TARGET left\nRISK yes\nOTHER no\n{rules}\nSCALE -9 + 1 a point", by="region")
    # The top tenth is 40 of the 50 cases with 5 points, of which 45 left.
    assert "The 40 cases that rank highest hold about 36 of the 80" in words(made)
    assert "the rules flag no case" in words(made) and "with 5 points or more" in words(made)
    assert [cell.split(" (")[0] for cell in line(made, "north")[3:]] == ["20%", "2.4%", "0%"]


def test_a_list_that_flags_nobody_has_no_error_rates_by_group():
    made = report_of("TARGET left\nIF plan = weekly THEN yes\nELSE no", by="region")
    assert "too few cases to compare" in words(made) and len(line(made, "north")) == 3


def test_a_quantity_is_set_beside_guessing_its_mean():
    kinds = {("a", "-10"): 30, ("a", "-30"): 30, ("b", "90"): 20, ("b", "120"): 20}
    card = "TARGET cost\nIF ward = b ADD 120\nSCALE -20 + 1 a point"
    made = report_of(card, columns_of(kinds, ("ward", "cost")))
    assert "- 30.0 is the average cost" in words(made) and "80% smaller" in words(made)
    assert line(made, "How far off")[1:] == ["12.0", "60.0"]
    assert line(made, "R1")[1:] == ["+120", "40 (40% of all)", "105.0 (3.5× that of all)"]
    assert line(made, "−20.0") == ["−20.0", "−20.0", "10.0", "60"]
    assert line(made, "100.0") == ["100.0", "105.0", "15.0", "40"]


@pytest.mark.parametrize("link", CARDS)
def test_every_kind_of_card_lists_each_rule(link):
    made = report_of(CARDS[link], patients(), by="ward")
    for rule in made.evaluation.model.rules:
        assert len(line(made, rule.id)) == (5 if made.evaluation.model.classes else 4)
    assert "<svg" in made.html() and "nan" not in words(made).lower()


def test_several_classes_have_their_likeliest_group_in_the_table():
    kinds = {("p", "a"): 40, ("q", "b"): 40, ("r", "c"): 40}
    columns = columns_of(kinds, ("x", "y"))
    made = report_of(srgtool.fit(table_of(columns), target="y", only=["x"]), columns)
    assert "Which y does a case have?" in words(made)
    assert "| a | 40 | 95% | 100% (91% to 100%) |" in words(made)  # Laplace's 41 of 43


def test_a_leak_is_on_the_first_screen_for_learnt_and_typed_rules():
    columns = columns_of(CUSTOMERS)
    columns |= {"refund": columns["left"], "id": [f"C{n}" for n in range(400)]}
    learnt = srgtool.fit(table_of(columns), target="left")
    for rules in (learnt, "TARGET left\nIF refund = yes THEN yes\nELSE no"):
        top = words(report_of(rules, columns)).split("## The rules")[0]
        assert "too good to be true. The rules use refund" in top
    said = words(report_of(learnt, columns))
    assert "learnt without id" in said and "srg fit DATA --target left" in said


def test_rules_that_compare_two_cases_need_their_reference():
    table = table_of(columns_of(CUSTOMERS))
    made = report_of("TARGET left\nIF plan = ref.plan AND ref.age <= 30 THEN yes", reference=table)
    assert "plan is the same as that of a reference case" in words(made)


@pytest.mark.parametrize(
    "rules", ["TARGET ill\nIF age > 60 AND ward = day THEN 1\nELSE 0", CARDS["log"]]
)
def test_parts_give_the_report_of_the_whole_table(rules, tmp_path):
    columns, model = patients(600), srgtool.parse_rules(rules)
    for part in range(3):
        own = {name: cells[part::3] for name, cells in columns.items()}
        (tmp_path / f"{part}.csv").write_text(csv_text(own))
    assert srgtool.report(model, tmp_path).html() == report_of(model, columns).html()


def test_a_released_file_is_told_from_its_own_counts(root):
    folder = root / "tests" / "released" / "0.1.0"
    said = words(srgtool.report(folder / "rules.json", folder / "visits.csv"))
    assert "These are the rows that the rules were learnt from." in said


def test_the_command_and_the_function_write_the_same(srg, tmp_path):
    table = csv_text(columns_of(CUSTOMERS))
    (tmp_path / "june.csv").write_text(table)
    (tmp_path / "rules.txt").write_text(RULES)
    made = srgtool.report("rules.txt", tmp_path / "june.csv", by="region", title="June")
    for ending in ("html", "md"):
        srg(
            "report",
            "rules.txt",
            "june.csv",
            "--by",
            "region",
            "--title",
            "June",
            "-o",
            f"a.{ending}",
        )
        made.save(f"b.{ending}")
        assert (tmp_path / f"a.{ending}").read_text() == (tmp_path / f"b.{ending}").read_text()
    framed = srgtool.report("rules.txt", pd.read_csv("june.csv"))
    assert srg("report", "rules.txt", stdin=table).out == framed.markdown()
    assert ".html or .md" in srg("report", "rules.txt", "june.csv", "-o", "a.pdf", status=2).err
    assert not (tmp_path / "a.pdf").exists()


def test_a_card_has_each_band_with_its_points_cases_and_rate():
    card = "TARGET left\nRISK yes\nOTHER no\nIF plan = monthly ADD 5\nSCALE -3 + 0.5 a point"
    assert line(report_of(card), "monthly")[1:] == ["+5", "100", "60% (50% to 69%)"]


def test_the_intervals_count_people_and_errors_that_are_larger_are_called_worse():
    """Thirty people with twenty rows each. The card has each one's score the wrong way round."""
    rows = pd.DataFrame({"who": range(30), "x": range(30), "score": range(30)}).loc[
        [*range(30)] * 20
    ]
    rule = srgtool.PointRule(srgtool.parse_rules("IF x < 15 THEN a").rules[0].when, (15.0,), "R1")
    card = srgtool.Scorecard("score", (rule,), "identity", (7.0,))
    made = srgtool.report(card, rows, group_by="who")
    assert "worse than guessing: their errors are 100% larger" in words(made)
    assert "Rows with the same who count as one unit" in words(made)
    low, high = made.evaluation.interval("r2")
    near, far = srgtool.report(card, rows, independent=True).evaluation.interval("r2")
    assert high - low > 3 * (far - near)
