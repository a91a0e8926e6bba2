"""The job of `srg explain`."""

from collections.abc import Hashable, Iterable

from srgtool.api.inputs import Data, RulesLike, SchemeLike, as_batches, as_rules, as_scheme, as_text
from srgtool.errors import InputError, counted
from srgtool.explanation.case_explanation import Explanation, explain_case
from srgtool.option_checks import whole
from srgtool.table.passes.batches import Batches


def explain(
    rules: RulesLike,
    data: "Data | Batches",
    row: int,
    *,
    fixed: str | Iterable[Hashable] = (),
    scheme: SchemeLike = None,
    where: str | None = None,
) -> Explanation:
    """One row's answer, why, and the least that would change it. Rows count from 1.

    No change touches the columns in `fixed`.
    """
    row, known, seen = whole("row", row, 1), as_scheme(scheme), 0
    model, batches, found = as_rules(rules, known), as_batches(data, where=where), None
    # The table is read to its end, so that a step before this one cannot fail unseen.
    for table in batches:
        if seen < row <= seen + table.rows:
            found = table.take(slice(row - seen - 1, row - seen))
        seen += table.rows
    if found is None:
        cause = f"{batches.first.source} has {counted(seen, 'row')}, so there is no row {row:,}."
        raise InputError(cause, "Rows count from 1, without the header.")
    names = [fixed] if isinstance(fixed, str) else [*map(as_text, fixed)]
    return explain_case(model, found, row, known, names)
