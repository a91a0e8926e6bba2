"""A rule list as a PMML model in which the first rule that matches decides."""

import math
from xml.etree.ElementTree import Element

from srgtool.errors import InputError
from srgtool.export.pmml.elements import element, expression, lookup, typed
from srgtool.export.pmml.pmml_cells import PmmlCells
from srgtool.export.pmml.predicates import predicate
from srgtool.export.program import DEFAULT_ID, ExportProgram, verdicts_of
from srgtool.rules.ruleset import RuleSet


def list_model(program: ExportProgram, rules: RuleSet, cells: PmmlCells, target: str) -> Element:
    """A RuleSetModel must have a default in JPMML, so a list without one is a tree of one level."""
    predicates = [predicate(test, cells) for test in program.tests]
    head = [
        cells.mining_schema(target),
        *([_output(program, rules, cells)] if program.has_details else []),
        *cells.transformations(),
    ]
    if rules.default is not None:
        body = _rule_set(program, rules, rules.default, predicates)
        return element("RuleSetModel", *head, body, functionName="classification")
    if program.asked is not None:
        raise InputError(
            "PMML gives no probability where it gives no class, and this list has no default.",
            "Leave out --probability, learn the list with --else, or use --format sql or python.",
        )
    nodes = [
        element("Node", test, *_distribution(rules, shares), id=rule.id, score=rule.label)
        for rule, test, shares in zip(
            rules.rules, predicates, rules.verdicts.probabilities.tolist(), strict=False
        )
    ]
    return element(
        "TreeModel",
        *head,
        element("Node", element("True" if nodes else "False"), *nodes),
        functionName="classification",
        noTrueChildStrategy="returnNullPrediction",
    )


def _distribution(rules: RuleSet, shares: list[float]) -> list[Element]:
    pairs = zip(rules.classes, shares, strict=True)
    known = {name: f"{share:.10g}" for name, share in pairs if not math.isnan(share)}
    return [
        element("ScoreDistribution", value=name, recordCount=share, confidence=share)
        for name, share in known.items()
    ]


def _rule_set(
    program: ExportProgram, rules: RuleSet, default: str, predicates: list[Element]
) -> Element:
    *shares, last = verdicts_of(program, "confidence")
    simple = []
    for rule, test, share in zip(rules.rules, predicates, shares, strict=True):
        known = {} if share is None else {"confidence": str(share)}
        if rule.counts:
            known |= {
                "recordCount": str(rule.counts.covered),
                "nbCorrect": str(rule.counts.correct),
            }
        simple.append(element("SimpleRule", test, id=rule.id, score=rule.label, **known))
    # JPMML needs a confidence for the default. PMML takes 1 for a rule that gives none.
    confidence = str(1 if last is None else last)
    if program.has_details:
        # Only a rule has an id to report.
        known = {"id": DEFAULT_ID, "score": default, "confidence": confidence}
        simple.append(element("SimpleRule", element("True"), **known))
    method = element("RuleSelectionMethod", criterion="firstHit")
    return element("RuleSet", method, *simple, defaultScore=default, defaultConfidence=confidence)


def _output(program: ExportProgram, rules: RuleSet, cells: PmmlCells) -> Element:
    names = {result: cells.free_name(name) for result, name in program.results.items()}
    fields = [
        typed("OutputField", names["prediction"], "string", feature="predictedValue"),
        typed("OutputField", names["rule"], "string", feature="entityId"),
    ]
    for result, name in list(names.items())[1:-1]:
        pairs = zip(verdicts_of(program, "rule"), verdicts_of(program, result), strict=True)
        shares = {str(rule): str(share) for rule, share in pairs if rule and share is not None}
        if shares and rules.default is None:
            # Where no rule matches, JPMML has no field `rule` to look up.
            fields.append(typed("OutputField", name, "double", feature="confidence"))
        else:
            value = lookup(names["rule"], shares, "double") if shares else expression(None)
            fields.append(typed("OutputField", name, "double", value, feature="transformedValue"))
    return element("Output", *fields)
