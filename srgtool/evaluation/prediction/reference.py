"""The labelled cases that two-case rules compare each case with."""

from srgtool.notes import note, warn
from srgtool.rules.binding.bind import bind_reference
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table


def reference_cases(
    rules: AnyModel, reference: Table | None, table: Table, cases: Cases, scheme: Scheme | None
) -> Cases | None:
    """`reference`, typed like the `cases` that came from `table`, if the rules need one."""
    if reference is None:
        return None
    if not rules.needs_reference:
        warn("No rule compares a case with a reference case, so --reference has no effect.")
        return None
    others = bind_reference(rules, reference, table, cases, scheme)
    if others is cases:
        note("The table is its own reference, so each row is compared with the others.")
    return others
