"""A rule set in any of its forms. Each form is imported only when it is asked for."""

from srgtool.errors import UsageError, quoted, suggestion
from srgtool.rules.binding.resolving import Vocabulary, resolve_with, scheme_numbering
from srgtool.rules.ruleset import RuleSet

FORMS = ("text", "json", "box", "sql", "python", "pmml")


def show(
    rule_set: RuleSet,
    form: str = "text",
    *,
    notation: str | None = None,
    bare: bool = False,
    typed_columns: bool = False,
) -> str:
    if form not in FORMS:
        raise UsageError(f"{quoted(form)} is not a format of rules.", suggestion(form, FORMS))
    if form != "text" and (notation or bare):
        raise UsageError(f"{'--bare' if bare else '--notation'} goes only with --format text.")
    if form != "sql" and typed_columns:
        raise UsageError("--typed-columns goes only with --format sql.")
    scheme = rule_set.scheme
    if scheme and scheme.target:
        # With no table at hand, the scheme's order says what x5 is.
        numbers = scheme_numbering(scheme, rule_set.target)
        rule_set = resolve_with(rule_set, Vocabulary(scheme, numbers))
    if form == "text":
        from srgtool.rules.formats.text_form import rules_to_text

        return rules_to_text(rule_set, notation or "words", bare=bare)
    if form == "json":
        from srgtool.rules.formats.json_form import rules_to_json

        return rules_to_json(rule_set)
    if form == "box":
        from srgtool.rules.boxes import boxes_text

        return boxes_text(rule_set)
    if form == "sql":
        from srgtool.export.sql import to_sql

        return to_sql(rule_set, typed_columns=typed_columns)
    if form == "python":
        from srgtool.export.python import to_python

        return to_python(rule_set)
    from srgtool.export.pmml import to_pmml

    return to_pmml(rule_set)
