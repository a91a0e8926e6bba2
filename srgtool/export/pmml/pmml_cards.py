"""A scorecard as a chain: a PMML Scorecard for each total, then a regression that reads them."""

from xml.etree.ElementTree import Element

from srgtool.export.pmml.elements import apply, element, reference, typed
from srgtool.export.pmml.pmml_cells import PmmlCells, predicate
from srgtool.export.program import ExportProgram, Result, finite_bounds, handicaps, step_starts
from srgtool.rules.scorecard import PerUnit, Scorecard
from srgtool.scheme.numerals import number_text


def card_model(program: ExportProgram, card: Scorecard, cells: PmmlCells, target: str) -> Element:
    outputs = {result: cells.free_name(name) for result, name in program.results.items()}
    wanted = [f"points ({c})" for c in card.classes] if card.link == "softmax" else ["points"]
    totals = [cells.free_name(name) for name in wanted]
    steps = [
        _adding(program, card, cells, column, name, target) for column, name in enumerate(totals)
    ]
    fields = [element("MiningField", name=name) for name in totals]
    schema = element("MiningSchema", *fields, _target_field(target))
    head = [schema, _output(program, card, totals, outputs)]
    if card.link == "ordinal":
        steps.append(_steps(card, totals[0], head))
    else:
        steps.append(_reading(card, totals, target, head))
    segments = (
        element("Segment", element("True"), step, id=str(number))
        for number, step in enumerate(steps, 1)
    )
    return element(
        "MiningModel",
        cells.mining_schema(target),
        *cells.transformations(),
        element("Segmentation", *segments, multipleModelMethod="modelChain"),
        functionName=_function(card),
    )


def _target_field(target: str) -> Element:
    return element("MiningField", name=target, usageType="target")


def _function(card: Scorecard) -> str:
    return "classification" if card.classes else "regression"


def _adding(
    program: ExportProgram, card: Scorecard, cells: PmmlCells, column: int, total: str, target: str
) -> Element:
    def characteristic(name: str, *attributes: Element) -> Element:
        otherwise = element("Attribute", element("True"), partialScore="0")
        return element("Characteristic", *attributes, otherwise, name=name)

    characteristics = []
    for rule, test in zip(card.rules, program.tests, strict=True):
        if not (points := rule.points[column]):
            continue
        when = predicate(test, cells)
        if rule.per:
            value = apply("*", float(points), _units(rule.per, cells))
            attribute = element("Attribute", when, element("ComplexPartialScore", value))
        else:
            attribute = element("Attribute", when, partialScore=number_text(points))
        characteristics.append(characteristic(rule.id, attribute))
    body = element("Characteristics", *(characteristics or [characteristic("none")]))
    used = dict.fromkeys(name for each in body.iter() if (name := each.get("field")))
    # A MiningSchema may not be empty, though a class may have no points.
    fields = [element("MiningField", name=name) for name in used or list(cells.inputs)[:1]]
    output = typed("OutputField", total, "double", feature="predictedValue", isFinalResult="false")
    return element(
        "Scorecard",
        element(
            "MiningSchema",
            *fields or [element("MiningField", name=target, usageType="supplementary")],
        ),
        element("Output", output),
        body,
        functionName="regression",
        useReasonCodes="false",
    )


def _units(per: PerUnit, cells: PmmlCells) -> Element:
    name, value = cells.tested[per.attribute], cells.quantity(per.attribute)
    if per.is_held:
        value = apply("min", apply("max", value, float(per.low)), float(per.high))
    value = apply("if", apply("isMissing", reference(name)), float(per.gap), value)
    return apply("-", value, float(per.centre)) if per.centre else value


def _steps(card: Scorecard, total: str, head: list[Element]) -> Element:
    """The class of an ordered target is the first whose highest total is not passed."""
    tests = [
        element("SimplePredicate", field=total, operator="lessOrEqual", value=number_text(most))
        for most in card.thresholds
    ]
    pairs = zip([*tests, element("True")], card.classes, strict=True)
    root = element("Node", element("True"), *(element("Node", t, score=name) for t, name in pairs))
    return element("TreeModel", *head, root, functionName="classification")


def _reading(card: Scorecard, totals: list[str], target: str, head: list[Element]) -> Element:
    def table(column: int, more: float = 0.0, **category: str) -> Element:
        term = element("NumericPredictor", name=totals[column], coefficient=number_text(card.unit))
        start = number_text(card.intercept[column] + more)
        return element("RegressionTable", term, intercept=start, **category)

    if card.link == "softmax":
        pairs = enumerate(zip(card.classes, handicaps(card), strict=True))
        tables = [table(column, more, targetCategory=name) for column, (name, more) in pairs]
    elif card.link == "logit":
        rest, risk = handicaps(card)
        tables = [
            table(0, risk - rest, targetCategory=card.classes[1]),
            element("RegressionTable", intercept="0", targetCategory=card.classes[0]),
        ]
    else:
        tables = [table(0)]
    ends = zip(("min", "max"), finite_bounds(card), strict=True)
    if bounds := {key: number_text(end) for key, end in ends if end is not None}:
        head = [*head, element("Targets", element("Target", field=target, **bounds))]
    return element(
        "RegressionModel",
        *head,
        *tables,
        functionName=_function(card),
        normalizationMethod={"identity": "none", "log": "exp"}.get(card.link, card.link),
    )


def _output(
    program: ExportProgram, card: Scorecard, totals: list[str], names: dict[Result, str]
) -> Element:
    """The regression's own probabilities include the costs, so these are worked out afresh."""

    def score(column: int) -> Element:
        points = apply("*", float(card.unit), reference(totals[column]))
        return apply("+", float(card.intercept[column]), points)

    def up_to(step: int) -> Element | float:
        if not 0 <= step < len(card.cutoffs):
            return float(step >= 0)
        points = apply("*", float(card.unit), reference(totals[0]))
        above = apply("+", float(step_starts(card)[step]), points)
        return apply("/", 1.0, apply("+", 1.0, apply("exp", apply("min", above, 700.0))))

    def probability(column: int) -> Element:
        if card.link == "ordinal":
            return apply("-", up_to(column), up_to(column - 1))
        if card.link == "logit":
            rivals = [apply("*", -1.0 if column else 1.0, score(0))]
        else:
            others = (other for other in range(len(totals)) if other != column)
            rivals = [apply("-", score(other), score(column)) for other in others]
        odds = (apply("exp", apply("min", rival, 700.0)) for rival in rivals)
        return apply("/", 1.0, apply("sum", 1.0, *odds))

    def of_class(values: list[Element]) -> Element:
        if program.asked is not None and values[1:]:
            return values[program.asked]
        value = values[-1]
        for name, own in zip(card.classes[-2::-1], values[-2::-1], strict=False):
            value = apply("if", apply("equal", reference(names["prediction"]), name), own, value)
        return value

    kind = "string" if card.classes else "double"
    fields = [typed("OutputField", names["prediction"], kind, feature="predictedValue")]
    for result, name in list(names.items())[1:]:
        if result == "total":
            value = of_class([reference(total) for total in totals])
        elif result == "score":
            start, step = map(float, card.score_line)
            value = apply("+", start, apply("*", step, reference(totals[0])))
        else:
            value = of_class([probability(column) for column in range(len(card.classes))])
        fields.append(typed("OutputField", name, "double", value, feature="transformedValue"))
    return element("Output", *fields)
