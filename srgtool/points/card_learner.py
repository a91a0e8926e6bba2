"""From training cases and the user's options to a scorecard."""

import math
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from srgtool.errors import UsageError, counted, listed, quoted
from srgtool.notes import muted, note, warn
from srgtool.points import tuning
from srgtool.points.card_problem import CardProblem, evidence
from srgtool.points.card_target import (
    CardTarget,
    credit_scale,
    plausible_range,
    targets_of,
    with_bounds,
    with_classes,
)
from srgtool.points.search.card_search import CardDraft, CardSearch
from srgtool.points.terms import Term, per_unit
from srgtool.points.whole_points import card_of
from srgtool.rules.binding.checked_clauses import resolve_rules
from srgtool.rules.cards.bands import with_band_counts
from srgtool.rules.conditions import conjunction
from srgtool.rules.formats.condition_text import rule_text
from srgtool.rules.formats.words import word
from srgtool.rules.kinds import tested_by_value
from srgtool.rules.scorecard import Scorecard
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Numbers
from srgtool.scheme.document.plain_form import compact_scheme
from srgtool.training.limits import limits_of
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.exact_counts import counted_card
from srgtool.training.rows.samples import thinned
from srgtool.training.rows.training_cases import TrainingCases
from srgtool.training.rows.weights import case_weights, true_weights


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
        card = _learnt(training, options, budget, price, workers)
        if card.provenance.get("no_finding"):
            card = _with_cause(card, training, options, workers)
    card = replace(card, scheme=compact_scheme(training.cases.scheme, tested_by_value(card)))
    card = counted_card(card, training)
    _remark_on(card, training, options)
    total = training.whole.total if training.whole else None
    return with_band_counts(card, training.cases, training.counts, total)


def _learnt(
    training: TrainingCases,
    options: MiningOptions,
    budget: int | None,
    price: float | None,
    workers: Workers,
) -> Scorecard:
    credit, provenance = credit_scale(options), dict[str, object]()
    ends = (-math.inf, math.inf) if options.keep_outliers else plausible_range(training)
    if (quantity := training.cases.quantity) and any(map(math.isfinite, ends)):
        provenance["plausible"] = [end if math.isfinite(end) else None for end in ends]
        training = training.take(np.clip(quantity.values, *ends) == quantity.values)
    weights = evidence(true_weights(training), training.counts)
    targets = targets_of(training, options, weights, ends)
    limits = limits_of(options, training.cases)
    limits.note_unusable()
    whole = CardProblem(training, weights, limits, budget=math.inf if budget is None else budget)
    whole = _with_kept(whole, options, targets[0])
    sample, sample_weights = thinned(training, case_weights(training), options.seed)
    problem = whole
    if sample is not training:
        problem = replace(whole, training=sample, weights=evidence(sample_weights, sample.counts))
    found = []
    for number, target in enumerate(targets):
        share = workers.seconds_left / (len(targets) - number)
        own = workers if workers.deadline is None else workers.within(share)
        search = CardSearch(problem, target.response(problem.training, problem.weights), own)
        found.append((target, search, search.best(price, options.refit)))
    target, search, draft = min(found, key=lambda each: _misfit(*each))
    typical = search.prices.of_card(draft.terms) / draft.clauses if draft.clauses else 0
    provenance["price"] = round(typical, 4)
    card = card_of(whole, target, search, search.readable(draft), credit)
    if any(search.cut_short for _, search, _ in found):
        provenance["cut_short"] = True
    elif not card.rules and budget != 0 and price is None and not options.refit:
        provenance["no_finding"] = True
    card = replace(card, provenance=provenance)
    if training.classes:
        return with_classes(card, training, options, target)
    return with_bounds(replace(card, scheme=training.cases.scheme), training)


def _with_cause(
    card: Scorecard, training: TrainingCases, options: MiningOptions, workers: Workers
) -> Scorecard:
    """An empty card is not blamed on chance if it would have had rules but for a limit."""
    any_size = replace(options, min_recall=None, min_cases=None)
    for flag, given, freer in (
        ("--min-cases", options.min_cases, any_size),
        ("--monotone", options.monotone, replace(any_size, monotone=())),
    ):
        with muted():
            if given and _learnt(training, freer, None, None, workers).rules:
                return replace(card, provenance={"price": card.provenance["price"], "limit": flag})
    return card


def _remark_on(card: Scorecard, training: TrainingCases, options: MiningOptions) -> None:
    if card.provenance.get("cut_short"):
        warn("The time limit cut the search short. This is the best card found by then.")
    if idle := [rule for rule in card.rules if not any(rule.points)]:
        texts = "; ".join(rule_text(rule, card) for rule in idle)
        cure = "Other rules may have taken their place. --refit adds none."
        warn(
            f"{counted(len(idle), 'kept rule')} ended at 0 points: {texts}."
            + f"\n{cure}" * (not options.refit)
        )
    flags = training.cases.target.attribute.flag_levels if training.cases.target else {}
    chosen = options.target_class is not None or options.keep is not None
    if card.rules and not chosen and flags and card.sought == flags.get(False):
        note(
            f"The card is for {quoted(flags[False])}, the rarer class, so more points make "
            f"{quoted(flags[True])} less likely. --class {word(flags[True])} turns it round."
        )


def _with_kept(problem: CardProblem, options: MiningOptions, target: CardTarget) -> CardProblem:
    """The conditions to keep stay on the card, and their points are learnt with the others."""
    if options.kept_card is None:
        return problem
    training, cases = problem.training, problem.training.cases
    keep = resolve_rules(replace(options.kept_card, target=cases.scheme.target), cases.scheme)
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
            if per and not rule.per.is_held:
                per = replace(per, centre=rule.per.centre or per.gap)
            if per is None or cases.quantity is None:
                raise UsageError(
                    f"{rule.id} of the rules to keep has points for each unit.",
                    "That needs a quantity as the target, and an attribute that varies.",
                )
        parts = frozenset(conjunction([rule.when]).parts)
        columns = [0]
        if target.link == "softmax":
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


def _misfit(target: CardTarget, search: CardSearch, draft: CardDraft) -> float:
    """Links are compared by their squared errors in the target's own unit, and their clauses."""
    plain = search.plain
    errors = (plain.outcomes - plain.means(draft.scores))[0] * target.spread
    left = np.average(errors**2, weights=plain.weights)
    whole = np.cov(plain.outcomes[0], aweights=plain.weights, ddof=0) * target.spread**2
    # In the same way as the search, a clause must save a few nats and a share of the whole.
    price = max(
        2 * tuning.USUAL_PRICE * left / plain.weights.sum(), tuning.LEAST_OF_VARIANCE * whole
    )
    return float(left + price * draft.clauses)
