"""`show`: a model in any of its forms. Each form is imported only when it is asked for."""

from typing import TYPE_CHECKING, Any, Literal, get_args

from srgtool.errors import UsageError, quoted, suggestion
from srgtool.rules.binding.checked_clauses import (
    Vocabulary,
    resolve_rules,
    resolve_with,
    scheme_numbering,
)
from srgtool.rules.kinds import AnyModel
from srgtool.rules.model_files import read_rules
from srgtool.rules.scorecard import Scorecard

# The text of a model needs no numpy, which `inputs` would load.
if TYPE_CHECKING:
    from srgtool.api.inputs import RulesLike, SchemeLike

Form = Literal["text", "json", "box", "bands", "sql", "python", "pmml"]
FORMS = get_args(Form)
EXPORTS = ("sql", "python", "pmml")
_FORMS_OF_OPTION = {
    "bare": ("text",),
    "notation": ("text",),
    "dialect": ("sql",),
    "table": ("sql",),
    "typed_columns": ("sql",),
    "details": EXPORTS,
    "probability": EXPORTS,
}


def show(
    rules: "RulesLike", format: Form = "text", *, scheme: "SchemeLike" = None, **options: Any
) -> str:
    """The rules in one of their forms. The options are the flags of `srg show`."""
    from srgtool.api.inputs import as_rules, as_scheme

    known = as_scheme(scheme)
    model = as_rules(rules, known)
    if known is not None and model is rules:
        model = resolve_rules(model, known)
    return _written(model, format, _given(format, options))


def show_file(path: str, form: str, scheme_path: str | None, **options: Any) -> str:
    scheme = None
    if scheme_path:
        from srgtool.scheme.document.yaml_form import read_scheme

        scheme = read_scheme(scheme_path)
    return _written(read_rules(path, scheme), form, _given(form, options))


def _given(form: str, options: dict[str, Any]) -> dict[str, Any]:
    """The options that are set, all of which must suit the form."""
    if form not in FORMS:
        raise UsageError(f"{quoted(form)} is not a format of rules.", suggestion(form, FORMS))
    if unknown := sorted(options.keys() - _FORMS_OF_OPTION.keys()):
        raise TypeError(f"show() got an unexpected keyword argument {unknown[0]!r}")
    given = {name: v for name, v in options.items() if v is not None and v is not False}
    for name, forms in _FORMS_OF_OPTION.items():
        if name in given and form not in forms:
            choices = " or ".join(filter(None, (", ".join(forms[:-1]), forms[-1])))
            raise UsageError(f"--{name.replace('_', '-')} goes only with --format {choices}.")
    return given


def _written(model: AnyModel, form: str, options: dict[str, Any]) -> str:
    if (scheme := model.scheme) and scheme.target:
        # With no table at hand, the scheme's order says what x5 is.
        model = resolve_with(model, Vocabulary(scheme, scheme_numbering(scheme, model.target)))
    if form == "text":
        from srgtool.rules.formats.text_form import rules_to_text

        return rules_to_text(model, **options)
    if form == "json":
        from srgtool.rules.formats.json_form import rules_to_json

        return rules_to_json(model)
    if form == "box":
        from srgtool.rules.boxes import boxes_text

        return boxes_text(model)
    if form == "bands":
        from srgtool.rules.formats.cards.bands_text import bands_text

        if not isinstance(model, Scorecard):
            raise UsageError(
                "--format bands needs a scorecard, but this is a rule list.",
                "Learn one with --model points.",
            )
        return bands_text(model)
    if form == "sql":
        from srgtool.export.sql.sql_model import to_sql

        return to_sql(model, **options)
    if form == "python":
        from srgtool.export.python.python_model import to_python

        return to_python(model, **options)
    from srgtool.export.pmml.pmml_model import to_pmml

    return to_pmml(model, **options)
