"""A model in any of its forms. Each form is imported only when it is asked for."""

from srgtool.errors import UsageError, quoted, suggestion
from srgtool.rules.binding.checked_clauses import Vocabulary, resolve_with, scheme_numbering
from srgtool.rules.kinds import AnyModel

EXPORTS = ("sql", "python", "pmml")
FORMS = ("text", "json", "box", *EXPORTS)


def show(
    model: AnyModel,
    form: str = "text",
    *,
    notation: str | None = None,
    bare: bool = False,
    dialect: str | None = None,
    typed_columns: bool = False,
    details: bool = False,
    probability: str | None = None,
) -> str:
    if form not in FORMS:
        raise UsageError(f"{quoted(form)} is not a format of rules.", suggestion(form, FORMS))
    if form != "text" and (notation or bare):
        raise UsageError(f"{'--bare' if bare else '--notation'} goes only with --format text.")
    if form != "sql" and (dialect or typed_columns):
        flag = "--dialect" if dialect else "--typed-columns"
        raise UsageError(f"{flag} goes only with --format sql.")
    if form not in EXPORTS and (details or probability is not None):
        flag = "--details" if details else "--probability"
        raise UsageError(f"{flag} goes only with --format sql, python or pmml.")
    scheme = model.scheme
    if scheme and scheme.target:
        # With no table at hand, the scheme's order says what x5 is.
        numbers = scheme_numbering(scheme, model.target)
        model = resolve_with(model, Vocabulary(scheme, numbers))
    if form == "text":
        from srgtool.rules.formats.text_form import rules_to_text

        return rules_to_text(model, notation or "words", bare=bare)
    if form == "json":
        from srgtool.rules.formats.json_form import rules_to_json

        return rules_to_json(model)
    if form == "box":
        from srgtool.rules.boxes import boxes_text

        return boxes_text(model)
    if form == "sql":
        from srgtool.export.sql.sql_model import to_sql

        return to_sql(
            model,
            dialect=dialect,
            typed_columns=typed_columns,
            details=details,
            probability=probability,
        )
    if form == "python":
        from srgtool.export.python.python_model import to_python

        return to_python(model, details=details, probability=probability)
    from srgtool.export.pmml.pmml_model import to_pmml

    return to_pmml(model, details=details, probability=probability)
