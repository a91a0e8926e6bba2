"""Small tables whose counts are plain to see, and ways to read a report."""

from srgtool import parse_rules, report
from tests.text_tables import table_of

RULES = """
TARGET left
R1: IF plan = monthly AND age <= 30 THEN yes
R2: IF plan = monthly THEN yes
ELSE no
"""
# A kind of row, and how many there are.
CUSTOMERS = {
    ("monthly", "25", "north", "yes"): 45,
    ("monthly", "25", "north", "no"): 5,
    ("monthly", "50", "south", "yes"): 15,
    ("monthly", "50", "south", "no"): 35,
    ("yearly", "25", "south", "yes"): 20,
    ("yearly", "25", "south", "no"): 80,
    ("yearly", "50", "north", "no"): 200,
}


def columns_of(kinds, names=("plan", "age", "region", "left")):
    rows = [row for row, count in kinds.items() for _ in range(count)]
    return {name: list(cells) for name, cells in zip(names, zip(*rows, strict=True), strict=True)}


def report_of(rules=RULES, columns=None, **options):
    model = parse_rules(rules) if isinstance(rules, str) else rules
    return report(model, table_of(columns or columns_of(CUSTOMERS)), **options)


def words(made):
    """The Markdown, without its marks."""
    return made.markdown().replace("`", "").replace("**", "").replace("\\", "")


def line(made, start):
    """The cells of the first line of a table that starts so."""
    found = next(each for each in words(made).splitlines() if each.startswith(f"| {start}"))
    return found[2:-2].split(" | ")
