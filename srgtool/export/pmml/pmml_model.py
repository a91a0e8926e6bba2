"""A model as a PMML 4.4 document."""

import math
from xml.etree.ElementTree import Element

from srgtool import __version__
from srgtool.errors import InputError
from srgtool.export.pmml.elements import document_text, element, expression, lookup, typed
from srgtool.export.pmml.pmml_cards import card_model
from srgtool.export.pmml.pmml_cells import PmmlCells, predicate
from srgtool.export.program import ExportProgram, check_cells, program_of, verdicts_of
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet

NAMESPACE = "http://www.dmg.org/PMML-4_4"


def to_pmml(model: AnyModel, *, details: bool = False, probability: str | None = None) -> str:
    program = program_of(model, "PMML", details=details, probability=probability)
    cure = "Use --format python, or learn from the plain values that `srg encode` writes."
    check_cells(program, "PMML", cure)
    cells, classes = PmmlCells(program), program.model.classes
    is_quantity = "total" in program.results and not classes
    target = cells.free_name(program.model.target or ("amount" if is_quantity else "class"))
    scoring = program.written(
        lambda rules: _list_model(program, rules, cells, target),
        lambda card: card_model(program, card, cells, target),
    )
    values = (element("Value", value=name) for name in classes)
    fields = [
        *cells.data_fields(),
        typed("DataField", target, "double" if is_quantity else "string", *values),
    ]
    root = element(
        "PMML",
        element("Header", element("Application", name="srg", version=__version__)),
        element("DataDictionary", *fields, numberOfFields=str(len(fields))),
        scoring,
        xmlns=NAMESPACE,
        version="4.4",
    )
    return document_text(root)


def _list_model(program: ExportProgram, rules: RuleSet, cells: PmmlCells, target: str) -> Element:
    """A list is a tree of one level if it has no default, which JPMML needs in a RuleSetModel, or
    must name its deciding rule, which pypmml does only for a tree."""
    predicates = [predicate(test, cells) for test in program.tests]
    head = [
        cells.mining_schema(target),
        *([_output(program, rules, cells)] if program.has_details else []),
        *cells.transformations(),
    ]
    if rules.default is not None and not program.has_details:
        body = _rule_set(program, rules, rules.default, predicates)
        return element("RuleSetModel", *head, body, functionName="classification")
    if rules.default is None and program.asked is not None:
        raise InputError(
            "PMML gives no probability where it gives no class, and this list has no default.",
            "Leave out --probability, learn the list with --else, or use --format sql or python.",
        )
    ids, labels = (verdicts_of(program, rules, result) for result in ("rule", "prediction"))
    shares = rules.verdicts.probabilities.tolist()
    nodes = [
        element("Node", test, *_distribution(rules, share), id=str(name), score=str(label))
        for name, label, share, test in zip(
            ids, labels, shares, [*predicates, element("True")], strict=True
        )
        if label is not None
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
    *shares, last = verdicts_of(program, rules, "confidence")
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
    method = element("RuleSelectionMethod", criterion="firstHit")
    return element("RuleSet", method, *simple, defaultScore=default, defaultConfidence=confidence)


def _output(program: ExportProgram, rules: RuleSet, cells: PmmlCells) -> Element:
    names = {result: cells.free_name(name) for result, name in program.results.items()}
    fields = [
        typed("OutputField", names["prediction"], "string", feature="predictedValue"),
        typed("OutputField", names["rule"], "string", feature="entityId"),
    ]
    for result, name in list(names.items())[1:-1]:
        pairs = zip(
            verdicts_of(program, rules, "rule"), verdicts_of(program, rules, result), strict=True
        )
        shares = {str(rule): str(share) for rule, share in pairs if rule and share is not None}
        if shares and rules.default is None:
            # Where no rule matches, JPMML has no field `rule` to look up.
            fields.append(typed("OutputField", name, "double", feature="confidence"))
        else:
            value = lookup(names["rule"], shares, "double") if shares else expression(None)
            fields.append(typed("OutputField", name, "double", value, feature="transformedValue"))
    return element("Output", *fields)
