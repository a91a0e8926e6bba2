"""Grows a card's terms, round by round, while that lowers its loss + the price of its clauses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgtool.points import tuning
from srgtool.points.card_problem import CardProblem
from srgtool.points.glm import Response
from srgtool.points.search.card_prices import Scatter, chance_prices, signal_left
from srgtool.points.search.proposals import Proposer
from srgtool.points.search.stepwise import Bargain, stepwise
from srgtool.points.terms import Term, TermValues, columns_of, in_order
from srgtool.points.true_lines import true_lines
from srgtool.rules.conditions import Bound, Condition
from srgtool.runtime.workers import Workers
from srgtool.scheme.cases import Numbers
from srgtool.training.cuts import Floats, bound_between

_FREE = 1e-4  # the ridge of an intercept
BoundPlace = tuple[str, float | str]  # an attribute and the value of a bound on it


@dataclass(frozen=True, eq=False)
class CardDraft:
    """A card with weights that are not rounded yet."""

    terms: tuple[Term, ...]  # the intercepts first
    weights: Floats
    scores: Floats
    loss: float  # with the ridge

    @property
    def clauses(self) -> int:
        return sum(term.clauses for term in self.terms)


class CardSearch:
    def __init__(self, problem: CardProblem, response: Response, workers: Workers) -> None:
        self.problem, self.plain, self.workers = problem, response, workers
        self.response = response  # for a quantity, weighted by how large the errors are
        self.prices = chance_prices(problem, response)
        self.ridge, self.cut_short = tuning.RIDGE, False
        intercepts = [Term(column=column) for column in range(len(response.outcomes))]
        self.empty = self.refitted(intercepts, response.intercepts())

    def best(self, price: float | None = None, refit: bool = False) -> CardDraft:
        """First the terms that each beat chance. If many small effects are left, those too."""
        kept, draft = self.problem.kept, self.empty
        if kept:
            draft = self.refitted([*draft.terms, *kept], np.append(draft.weights, [0] * len(kept)))
        if refit or not self.problem.binned.columns:
            draft = self._rescaled(draft)
            return self._rescaled(self.refitted(draft.terms, draft.weights))
        if price is not None:
            self.prices = self.prices.fixed(price)
        draft = self._grown(draft, thorough=True)
        if price is not None or self.cut_short:
            return draft
        found = draft.clauses - sum(term.clauses for term in kept)
        used = set[str]().union(*(term.attributes for term in draft.terms))
        left = signal_left(self.problem, *self.response.derivatives(draft.scores), used)
        lenience = tuning.CLASS_LENIENCE if self.plain.has_classes else tuning.QUANTITY_LENIENCE
        if left > tuning.TELLING[found > 0]:
            self.prices = self.prices.lenient(lenience)
        elif found > tuning.FEW_CLAUSES and self.plain.has_classes:
            # The more clauses have proved real, the likelier it is that the next one is too.
            self.prices = self.prices.refining(max(lenience, tuning.FEW_CLAUSES / found))
        elif not found:
            return draft
        if not self.plain.has_classes:
            return self._grown(draft, thorough=False)
        ridge = np.inf
        # Many small rules together can show the classes to be less noisy than they seemed.
        while (weaker := self._ridge_for(draft)) < 0.8 * ridge and not self.cut_short:
            self.ridge = ridge = weaker
            draft = self._grown(self.refitted(draft.terms, draft.weights), thorough=False)
        return draft

    def readable(self, draft: CardDraft) -> CardDraft:
        """In lines that read true, without those that this leaves with next to nothing to say."""
        # With a total for each class, the classes would have to agree on every further clause.
        terms, weights = true_lines(
            self.problem, draft.terms, draft.weights, self.plain.columns == 1
        )
        if terms == list(draft.terms):
            return draft
        pinned = (*self.empty.terms, *self.problem.kept)
        draft = self.refitted(terms, weights)
        idle = min(max(self.prices.least, tuning.IDLE_GAIN), self.prices.of_clauses.min())
        bargain = replace(
            self._bargain(draft, terms),
            prices=idle * np.array([term.clauses for term in terms]),
            attribute_price=0.0,
            pinned=np.array([term in pinned for term in terms]),
        )
        chosen, _ = stepwise(bargain, list(range(len(terms))), 0)
        return self.refitted([terms[number] for number in chosen], draft.weights[chosen])

    def _ridge_for(self, draft: CardDraft) -> float:
        """The noisier the classes, the more a weight gains from being drawn towards 0."""
        noise = self.plain.loss(draft.scores) / self.empty.loss
        # But a small table has only large effects to show, and a strong pull would hide them.
        rows = float(self.plain.weights.sum())
        most = min(tuning.RIDGES[1], self.prices.share**-1.5, max(2, rows / 100))
        return float(np.clip(12 * noise**2, tuning.RIDGES[0], most))

    @property
    def evidence_of_case(self) -> float:
        """What a case's weight is multiplied by, to make the loss a number of nats."""
        return float(self.response.weights.sum() / self.plain.weights.sum())

    def ridges(self, terms: Sequence[Term]) -> Floats:
        return np.array([self.ridge if term.parts or term.per else _FREE for term in terms])

    def refitted(self, terms: Sequence[Term], start: Floats) -> CardDraft:
        """A weight whose sign is not allowed is held at 0."""
        response, values, cells = self.response.merged(self.problem.values.matrix(terms))
        columns, ridges = columns_of(terms), self.ridges(terms)
        signs = np.array([self.problem.sign(term) or 0 for term in terms])
        weights, loss = response.fitted(values, columns, ridges, start, signs)
        scores = response.scores(values, columns, weights)[:, cells]
        return CardDraft(tuple(terms), weights, scores, loss)

    def cost(self, draft: CardDraft) -> float:
        return draft.loss + self.prices.of_card(draft.terms)

    def _grown(self, draft: CardDraft, thorough: bool) -> CardDraft:
        """`thorough`: before it stops, it looks for attributes that matter only together."""
        bold = False
        for number in range(tuning.MOST_ROUNDS):
            if number and self.workers.expired:
                self.cut_short = True
                break
            draft = self._rescaled(draft)
            better = self._improved(draft, bold)
            gain = 0 if better is None else self.cost(draft) - self.cost(better)
            draft, stuck = better or draft, gain < max(self.prices.least, 1)
            if stuck and (bold or not thorough):
                break
            bold = stuck
        terms = _exact_bounds(self.problem, self.response, draft.terms, draft.weights)
        if terms == list(draft.terms):
            return draft
        # Terms that only patched a misplaced bound can now go.
        draft = self.refitted(terms, draft.weights)
        return self._improved(draft, bold=False) or draft

    def _rescaled(self, draft: CardDraft) -> CardDraft:
        """A quantity's evidence is measured against the errors that are left."""
        plain = self.plain
        rows = float(plain.weights.sum())
        whole = min(self.empty.loss, 0.7 * rows)
        if not plain.has_classes:
            means = plain.means(draft.scores)
            errors = (np.abs(plain.outcomes - means) / np.sqrt(plain.variances(means)))[0]
            spread = np.sqrt(plain.weights @ errors**2 / rows) + 1e-3
            trust = np.minimum(1, tuning.OUTLYING * spread / np.maximum(errors, 1e-12))
            noise = plain.weights @ (errors * trust) ** 2 / max(rows - len(draft.terms), rows / 10)
            self.response = replace(plain, weights=plain.weights * trust / (noise + 1e-6))
            ridge = float(self.ridges(draft.terms) @ draft.weights**2) / 2
            draft = replace(draft, loss=self.response.loss(draft.scores) + ridge)
            whole = self.response.explainable()
            if self.prices.share:
                pulls, certainty = self.response.derivatives(draft.scores)
                scatter = Scatter(self.problem, pulls[0], certainty[0])
                self.prices = replace(self.prices, scatter=scatter)
        if self.prices.share:
            share = tuning.LEAST_OF_ENTROPY if plain.has_classes else tuning.LEAST_OF_VARIANCE
            self.prices = replace(self.prices, least=share * whole)
        return draft

    def _improved(self, draft: CardDraft, bold: bool) -> CardDraft | None:
        """The quadratic can promise too much, so its moves are checked, and retried one by one."""
        problem, count = self.problem, len(draft.terms)
        derivatives = self.response.derivatives(draft.scores, blurred=True)
        proposer = Proposer(problem, self.prices.of_clauses, *derivatives, self.ridge)
        terms = list(
            dict.fromkeys((*draft.terms, *proposer.terms(draft.terms, draft.weights, bold)))
        )
        terms[count:] = filter(problem.admits, terms[count:])
        bargain, now = self._bargain(draft, terms), list(range(count))
        before = np.append(draft.weights, np.zeros(len(terms) - count))
        stride = np.inf if self.plain.link == "identity" else 2
        moves, setbacks = 3 + count, 0
        while setbacks < tuning.MOST_SETBACKS:
            chosen, weights = stepwise(bargain, now, moves)
            if self.prices.raised_for_repeats([terms[number] for number in chosen]):
                for number in (n for n in chosen if np.isfinite(bargain.prices[n])):
                    bargain.prices[number] = self.prices.of_term(terms[number])
                continue
            if chosen == now:
                break
            start = before[chosen] + np.clip(weights - before[chosen], -stride, stride)
            better = self.refitted([terms[number] for number in chosen], start)
            if self.cost(better) < self.cost(draft) - 1e-6:
                return better
            if moves > 1:
                moves = max(1, moves // 4)
                continue
            setbacks += 1
            if gone := [number for number in now if number not in chosen]:
                bargain.pinned[gone] = True
            else:
                bargain.prices[chosen[count:]] = np.inf
        return None

    def _bargain(self, draft: CardDraft, terms: Sequence[Term]) -> Bargain:
        problem, ridges = self.problem, self.ridges(terms)
        values = problem.values.matrix(terms)
        slopes, curvature = self.response.quadratic(values, columns_of(terms), draft.scores, True)
        names: dict[str, int] = {}
        pairs = [
            (row, names.setdefault(name, len(names)))
            for row, term in enumerate(terms)
            for name in sorted(term.attributes)
        ]
        uses = np.zeros((len(terms), len(names)))
        uses[tuple(np.array(pairs, dtype=np.intp).reshape(-1, 2).T)] = 1
        sizes = np.array([term.clauses for term in terms], dtype=np.float64)
        return Bargain(
            pulls=slopes + curvature[:, : len(draft.terms)] @ draft.weights,
            curvature=curvature + np.diag(ridges),
            ridge=ridges,
            prices=np.array([self.prices.of_term(term) for term in terms]),
            uses=uses,
            attribute_price=self.prices.of_attribute,
            sizes=sizes,
            signs=np.array([problem.sign(term) or 0 for term in terms]),
            pinned=np.arange(len(terms)) < len(self.empty.terms) + len(problem.kept),
            budget=problem.budget,
            most_terms=problem.limits.rules or np.inf,
        )


def _exact_bounds(
    problem: CardProblem, response: Response, terms: Sequence[Term], weights: Floats
) -> list[Term]:
    """Bounds lie on the edges of bins. This moves them to where the cases really part.

    A bound that several terms share moves in all of them. One that the user wrote stays.
    """
    terms = list(terms)
    for cut in [cut for cut in _cuts(terms) if cut not in _cuts(problem.kept)]:
        value = _best_value(problem, response, terms, weights, cut)
        if value is not None and (cut[0], value) not in _cuts(terms):
            moved = [_moved(term, cut, value) for term in terms]
            if all(problem.admits(term) for term in moved if term not in terms):
                terms = moved
    return terms


def _best_value(
    problem: CardProblem,
    response: Response,
    terms: Sequence[Term],
    weights: Floats,
    cut: BoundPlace,
) -> float | str | None:
    """Within the bins on either side of the cut, or None if no value is clearly better."""
    cases, binned = problem.training.cases, problem.binned
    column = cases.columns[cut[0]]
    if not isinstance(column, Numbers):
        return None
    bins, now = binned.columns[binned.columns_of[cut[0]][0]], column.attribute.to_number(cut[1])
    last = bins.codes[column.values <= now].max()
    rows = np.flatnonzero((bins.codes >= last) & (bins.codes <= min(last + 1, bins.count - 1)))
    values, ranks = np.unique(column.values[rows], return_inverse=True)
    if len(values) <= 2 or not values[0] <= now < values[-1]:
        return None
    near = TermValues(cases.take(rows))
    own = response.take(rows)

    def losses(side: str) -> Floats:
        """If every one of these cases lay on that side of the cut."""
        sided = [
            near.matrix([term._replace(parts=term.parts - _bounds(term, cut))])[0]
            * all(bound.op[0] == side for bound in _bounds(term, cut))
            for term in terms
        ]
        return own.losses(own.scores(np.array(sided), columns_of(terms), weights))

    savings = np.cumsum(np.bincount(ranks, losses(">") - losses("<")))[:-1]
    best = int(savings.argmax())
    if savings[best] - savings[np.searchsorted(values, now, "right") - 1] < tuning.EXACT_BOUND_GAIN:
        return None
    return bound_between(column.attribute, float(values[best]), float(values[best + 1]))


def _cuts(terms: Sequence[Term]) -> list[BoundPlace]:
    parts = (part for term in terms for part in in_order(term))
    return list(dict.fromkeys((p.attribute, p.value) for p in parts if isinstance(p, Bound)))


def _bounds(term: Term, cut: BoundPlace) -> set[Bound]:
    return {p for p in term.parts if isinstance(p, Bound) and (p.attribute, p.value) == cut}


def _moved(term: Term, cut: BoundPlace, value: float | str) -> Term:
    bounds = _bounds(term, cut)
    moved: set[Condition] = {replace(bound, value=value) for bound in bounds}
    return term._replace(parts=term.parts - bounds | moved)
