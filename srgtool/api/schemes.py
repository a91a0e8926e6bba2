"""`srg scheme`: draft, edit or check a scheme."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from srgtool.api.inputs import Data, SchemeLike, as_name, as_scheme, read_table
from srgtool.errors import InputError, UsageError, counted
from srgtool.files import FilePath, source_name
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.document.edits import Edits, edit_scheme
from srgtool.scheme.document.yaml_form import read_commented_scheme
from srgtool.scheme.infer import draft
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table

_FAULTS_TO_SHOW = 30


def draft_scheme(
    data: Data,
    *,
    target: Hashable | None = None,
    scheme: SchemeLike = None,
    ignore: Sequence[str] = (),
    only: Sequence[str] = (),
    types: Mapping[str, str] | None = None,
    derive: Any = (),
    special: Any = (),
) -> Scheme:
    """Each column's type, values and codes. What `scheme` says stays, and the rest is inferred."""
    edits = Edits(target=as_name(target))
    choices = ColumnChoices(ignore, only, types or {}, derive=derive, special=special)
    return draft.draft_scheme(read_table(data), as_scheme(scheme), edits, None, choices).scheme


def scheme_editor(
    data: Data, *, target: Hashable | None = None, scheme: SchemeLike = None, **columns: Any
) -> str:
    """`draft_scheme`, with the same keywords, as a page of HTML in which to correct the draft."""
    edits = Edits(target=as_name(target))
    return editor_page(read_table(data), scheme, edits, ColumnChoices(**columns))


def editor_page(
    tables: Table | Iterable[Table], start: SchemeLike, edits: Edits, choices: ColumnChoices
) -> str:
    from srgtool.editor.editor_page import editor_html

    # A file is passed on as it is, so that the editor keeps its comments.
    known = as_scheme(start) if isinstance(start, Mapping) else start
    return editor_html(tables, known, edits, choices)


def revised_scheme(
    tables: Iterable[Table] | None, path: FilePath | None, edits: Edits, choices: ColumnChoices
) -> draft.Draft:
    """The scheme in the file with these changes and its comments, and what the tables add."""
    scheme, comments = read_commented_scheme(path) if path else (None, None)
    if tables is not None:
        return draft.draft_scheme(tables, scheme, edits, comments, choices)
    assert scheme is not None, "without a table there is a scheme to edit"
    edited = edit_scheme(scheme, edits, choices)
    return draft.Draft(edited, draft.without_guesses(comments, scheme, edited))


def fit_of_scheme(
    tables: Iterable[Table], data: str, path: FilePath | None, edits: Edits, choices: ColumnChoices
) -> str:
    """The line which says that the table fits. Otherwise it raises, with every kind of fault."""
    from srgtool.scheme.apply.scheme_check import check_scheme

    if path is None:
        raise UsageError("--check needs a scheme.", "Give it with --scheme.")
    result = check_scheme(tables, revised_scheme(None, path, edits, choices).scheme)
    table, name = source_name(data), source_name(path)
    if result.faults:
        cause = f"{table} does not fit {name}: {counted(len(result.faults), 'fault')}."
        raise InputError(cause, "\n".join(result.faults[:_FAULTS_TO_SHOW]))
    return f"{table} fits {name}: {counted(result.rows, 'row')}."
