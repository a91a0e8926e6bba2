"""From training cases and the user's options to a scorecard."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np
from threadpoolctl import threadpool_limits

from srgtool.errors import UsageError, counted, listed, quoted
from srgtool.notes import warn
from srgtool.points import tuning
from srgtool.points.card_problem import CardProblem, CardTarget, evidence, per_unit
from srgtool.points.card_rules import rules_of_terms, upright
from srgtool.points.refit import on_every_row, rows_matched
from srgtool.points.search.card_search import CardDraft, CardSearch
from srgtool.points.terms import Term, columns_of, span
from srgtool.points.whole_points import Weighing, round_amounts, to_digits, whole_points
from srgtool.rules.binding.checked_clauses import resolve_rules
from srgtool.rules.conditions import conjunction
from srgtool.rules.kinds import tested_by_value
from srgtool.rules.scorecard import Scorecard, rest_name
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Numbers
from srgtool.scheme.document.plain_form import compact_scheme
from srgtool.scheme.measurement import Measurement
from srgtool.training.cuts import Floats
from srgtool.training.limits import limits_of
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.exact_counts import counted_card
from srgtool.training.rows.samples import thinned
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import case_weights, exact_weights, true_weights

MOST_CLASSES = 100
_PER_CENT = 0.01


def fit_card(
    training: TrainingCases,
    options: MiningOptions,
    budget: int | None,
    price: float | None,
    workers: Workers,
) -> Scorecard:
    """The card with its scheme, ids and counts. Its provenance says how the search went."""
    # The matrices are too small to repay BLAS's threads, which also change the order of sums.
    with threadpool_limits(1, "blas"):
        card = learn_card(training, options, budget, price, workers)
    if card.provenance.get("cut_short"):
        warn("The time limit cut the search short. This is the best card found by then.")
    card = replace(card, scheme=compact_scheme(training.cases.scheme, tested_by_value(card)))
    return counted_card(card, training)


def learn_card(
    training: TrainingCases,
    options: MiningOptions,
    budget: int | None,
    price: float | None,
    workers: Workers,
) -> Scorecard:
    """The card has no scheme, ids or counts yet. Its provenance says how the search went."""
    weights = evidence(true_weights(training), training.counts)
    outcomes = _outcomes(training, options, weights)
    whole = CardProblem(training, weights, limits_of(options, training.cases))
    whole = replace(whole, budget=math.inf if budget is None else budget)
    whole = _with_kept(whole, options, outcomes[0])
    sample, sample_weights = thinned(training, case_weights(training), options.seed)
    problem = whole
    if sample is not training:
        problem = whole.on(sample, evidence(sample_weights, sample.counts))
    found = []
    for number, outcome in enumerate(outcomes):
        share = workers.seconds_left / (len(outcomes) - number)
        own = workers if workers.deadline is None else workers.within(share)
        search = CardSearch(problem, outcome.response(problem.training, problem.weights), own)
        found.append((outcome, search, search.best(price)))
    outcome, search, draft = min(found, key=lambda each: _misfit(*each))
    card = _rounded(whole, outcome, search, draft)
    typical = search.prices.of_card(draft.terms) / draft.clauses if draft.clauses else 0
    provenance: dict[str, object] = {"price": round(typical, 4)}
    if any(search.cut_short for _, search, _ in found):
        provenance["cut_short"] = True
    elif not card.rules and budget != 0 and price is None:
        provenance["no_finding"] = True
    return replace(_with_classes(card, training, options, outcome), provenance=provenance)


def _outcomes(training: TrainingCases, options: MiningOptions, weights: Floats) -> list[CardTarget]:
    """The links to try. Only a quantity with a true zero has ratios, which `log` needs."""
    if (quantity := training.cases.quantity) is not None:
        centre = float(np.average(quantity.values, weights=weights))
        spread = math.sqrt(np.average((quantity.values - centre) ** 2, weights=weights))
        outcomes = [CardTarget("identity", centre=centre, spread=spread)]
        ratios = quantity.attribute.type in (Measurement.RATIO, Measurement.ABSOLUTE)
        if ratios and quantity.values.min() > 0:
            outcomes.append(CardTarget("log", spread=centre))
        return outcomes
    if options.target_class is not None:
        return [CardTarget("logit", training.class_number(options.target_class))]
    if len(training.classes) == 2:
        first, second = np.bincount(training.labels, weights)
        return [CardTarget("logit", int(second <= first))]
    target = quoted(training.cases.scheme.target or "")
    if options.monotone:
        raise UsageError(
            f"--monotone needs one class to rise or fall, and {target} has several.",
            "Name it with --class.",
        )
    if len(training.classes) > MOST_CLASSES:
        raise UsageError(
            f"{target} has {len(training.classes):,} classes, and a card holds {MOST_CLASSES}.",
            "Name one with --class, or give --model list.",
        )
    return [CardTarget("softmax")]


def _with_kept(problem: CardProblem, options: MiningOptions, outcome: CardTarget) -> CardProblem:
    """The conditions to keep stay on the card, and their points are learnt with the others."""
    if not isinstance(options.keep, Scorecard):
        return problem
    training, cases = problem.training, problem.training.cases
    keep = resolve_rules(replace(options.keep, target=cases.scheme.target), cases.scheme)
    terms = []
    for rule in keep.rules:
        if absent := [name for name in rule.attributes if name not in cases.attributes]:
            raise UsageError(
                f"The rules to keep test {listed(absent)}, which is not among the attributes."
            )
        per = None
        if rule.per is not None:
            column = cases.columns[rule.per.attribute]
            assert isinstance(column, Numbers)
            per = rule.per if rule.per.is_held else per_unit(column, training.counts)
            if per is None or cases.quantity is None:
                raise UsageError(
                    f"{rule.id} of the rules to keep has points for each unit.",
                    "That needs a quantity as the target, and an attribute that varies.",
                )
        parts = frozenset(conjunction([rule.when]).parts)
        columns = [0]
        if outcome.link == "softmax":
            pairs = zip(keep.classes[-len(rule.points) :], rule.points, strict=False)
            scored = [name for name, points in pairs if points and name in training.classes]
            columns = [training.classes.index(name) for name in scored] or columns
        terms += [Term(parts, column, per) for column in columns if parts or per]
        if terms and problem.sign(terms[-1]) is None:
            raise UsageError(
                f"{rule.id} of the rules to keep goes against --monotone, whatever its points.",
                "Change it, or leave that column out of --monotone.",
            )
    clauses = sum(term.clauses for term in terms)
    if clauses > problem.budget or len(terms) > (problem.limits.rules or math.inf):
        raise UsageError(
            f"The card to keep has {counted(len(terms), 'rule')} and {counted(clauses, 'clause')}.",
            f"Raise {'--budget' if clauses > problem.budget else '--max-rules'}, or keep fewer.",
        )
    return replace(problem, kept=tuple(dict.fromkeys(terms)))


def _misfit(outcome: CardTarget, search: CardSearch, draft: CardDraft) -> float:
    """Links are compared by their squared errors in the target's own unit, and their clauses."""
    plain = search.plain
    errors = (plain.outcomes - plain.means(draft.scores))[0] * outcome.spread
    left = np.average(errors**2, weights=plain.weights)
    whole = np.cov(plain.outcomes[0], aweights=plain.weights, ddof=0) * outcome.spread**2
    # In the same way as the search, a clause must save a few nats and a share of the whole.
    price = max(
        2 * tuning.USUAL_PRICE * left / plain.weights.sum(), tuning.LEAST_OF_VARIANCE * whole
    )
    return float(left + price * draft.clauses)


def _rounded(
    whole: CardProblem, outcome: CardTarget, search: CardSearch, draft: CardDraft
) -> Scorecard:
    """The weights are fitted once more, on every case and with no error set aside."""
    terms, start = upright(search.problem, draft.terms, draft.weights)
    first = len(search.empty.terms)
    if whole.training.whole is not None and whole.limits.cases:
        sound = rows_matched(terms, whole.training) >= whole.limits.cases
        sound[:first] = True
        terms, start = list(compress(terms, sound)), start[sound]
    response = outcome.response(whole.training, whole.weights * search.evidence_of_case)
    response, values, _ = response.merged(whole.values.matrix(terms))
    columns, ridges = columns_of(terms), search.ridges(terms)
    signs = np.array([whole.sign(term) or 0 for term in terms])
    weighing = Weighing(response, values, columns, ridges, signs, start)
    if whole.training.whole is None:
        weights, _ = response.fitted(values, columns, ridges, start, signs)
        weighing = replace(weighing, weights=weights)
    else:
        weighing = on_every_row(weighing, terms, outcome, whole.training)
    if response.has_classes:
        intercepts, unit, points = whole_points(weighing)
        intercepts = np.array([to_digits(each, 1) for each in intercepts])
    else:
        unit, scale = (_PER_CENT, 1.0) if outcome.link == "log" else (1.0, outcome.spread)
        spans = np.array([1 if term.per is None else span(term.per) for term in terms[1:]])
        (intercept,), points = round_amounts(weighing, scale / unit / spans)
        offset = math.log(outcome.spread) if outcome.link == "log" else outcome.centre
        intercepts = np.array([to_digits(offset + scale * intercept, scale / 3)])
    rules = rules_of_terms(whole, terms[first:], points, first)
    target = whole.training.cases.scheme.target
    return Scorecard(target, rules, outcome.link, tuple(intercepts.tolist()), unit)


def _with_classes(
    card: Scorecard, training: TrainingCases, options: MiningOptions, outcome: CardTarget
) -> Scorecard:
    if training.cases.quantity is not None:
        return card
    classes = training.classes
    sizes, costs = (
        np.bincount(training.labels, exact_weights(training, given)).astype(np.float64)
        for given in (None, options.class_weight)
    )
    costs = costs / sizes
    if outcome.risk is not None:
        others = np.arange(len(classes)) != outcome.risk
        costs = np.array([np.average(costs[others], weights=sizes[others]), costs[outcome.risk]])
        if options.class_weight == "balanced":
            costs = 1 / np.array([sizes[others].sum(), sizes[outcome.risk]])
        risk = classes[outcome.risk]
        rest = classes[1 - outcome.risk] if len(classes) == 2 else rest_name(risk)
        card, classes = replace(card, against_rest=len(classes) > 2), (rest, risk)
    relative = tuple(float(f"{cost:.6g}") for cost in costs / costs.min())
    return replace(card, classes=classes, costs=relative if max(relative) > 1 else None)
