"""How `select` and `fit` end: the model as the result, and the floors compared on stderr."""

from typing import TYPE_CHECKING

from srgtool.cli.output.terminal import note_report, report_table
from srgtool.files import write_text

if TYPE_CHECKING:
    from srgtool.advice.floor_comparison import FloorComparison
    from srgtool.rules.kinds import AnyModel

_HEADINGS = (
    "Floor", "Rules", "Clauses", "Covered", "Correct", "Wrong", "Missed", "Precision", "Recall", "",
)  # fmt: skip


def write_model(output: str | None, model: "AnyModel") -> None:
    from srgtool.rules.formats.json_form import rules_to_json

    write_text(output, rules_to_json(model))


def show_floors(floors: "FloorComparison") -> None:
    from srgtool.search.published.algorithms import percent

    sought, rows = floors.sought, []
    for floor, rules, clauses, covered, correct, chosen in floors.rows:
        counts = (rules, clauses, covered, correct, covered - correct, sought - correct)
        shares = (f"{correct / covered:.2%}" if covered else "-", f"{correct / sought:.2%}")
        rows.append([percent(floor), *(f"{n:,}" for n in counts), *shares, "chosen" * chosen])
    about = f" of {floors.label}" if floors.label else ""
    title = f"Precision floors, on the {sought:,} training rows{about}"
    note_report([report_table(title, _HEADINGS, rows, text=(len(_HEADINGS) - 1,))])
