"""What a clause must save of the loss, in nats, and whether there is more to find than chance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from srgtool.points import tuning
from srgtool.points.card_problem import CardProblem
from srgtool.points.glm import Response
from srgtool.points.terms import Term, in_order
from srgtool.rules.conditions import Has, attributes_of, size
from srgtool.training.cuts import Floats
from srgtool.training.evidence import design_effect


@dataclass(frozen=True, eq=False)
class Scatter:
    """A quantity's errors can be a few large ones among many small, as with insurance claims.

    Where a term's gain rests on those few it is easy to get by chance, so the term pays more: by
    the ratio of its weight's sandwich variance to the one that even errors would give.
    """

    problem: CardProblem
    errors: Floats
    certainty: Floats
    _ratios: dict[Term, float] = field(default_factory=dict)

    def of_term(self, term: Term) -> float:
        if term not in self._ratios:
            errors, certainty = self.errors, self.certainty
            values = self.problem.values.matrix([term])[0]
            centred = values - (certainty * values).sum() / certainty.sum()
            pulls, masses = errors * centred, certainty * centred**2
            mass = masses.sum() + 1e-12
            left = pulls - masses * (pulls.sum() / mass)
            ratio = max(1.0, (left**2 / self.problem.training.counts).sum() / mass)
            self._ratios[term] = ratio * (
                tuning.FOR_RARE_VALUES if self.problem.is_rare(term) else 1
            )
        return self._ratios[term]


def _repetition(problem: CardProblem, outcomes: Floats, term: Term) -> float:
    """How many times a clause's gain, among the cases of the others, overstates its evidence."""
    training, values, found = problem.training, problem.values, [1.0]
    if (units := training.units_for(term.attributes)) is not None:
        tests = [(term.without(part), Term(frozenset({part}))) for part in term.parts]
        for among, test in (*tests, *[(term, Term(per=term.per))] * bool(term.per)):
            if (rows := values.mask(among)).any():
                x, counts = values.matrix([test])[0][rows], training.counts[rows]
                found.append(design_effect(x, outcomes[rows], units[rows], counts))
    return max(found)


@dataclass(frozen=True, eq=False)
class Prices:
    """A clause pays for the choice of its value or bound, and a card for each attribute once."""

    problem: CardProblem
    outcomes: Floats  # [column of points, case], to tell how alike the rows of a unit are
    by_attribute: dict[str, float]
    for_choice: float  # the logarithm of the number of attributes
    words: dict[str, float]  # for each text, the logarithm of the number of its words
    share: float = 1.0  # of the price of chance
    least_combining: float = tuning.LEAST_COMBINING
    entry: float = 0.0  # what a new attribute pays beside that
    least: float = 0.0  # for a clause, so that a large table too gives a short card
    scatter: "Scatter | None" = None  # for a quantity
    _chance: dict[Term, tuple[float, float, float]] = field(default_factory=dict)
    _repeats: dict[Term, float] = field(default_factory=dict)

    @property
    def of_attribute(self) -> float:
        return self.share * tuning.FOR_ATTRIBUTES * self.for_choice + self.entry

    @property
    def of_clauses(self) -> Floats:
        """For each binned clause. It is infinite for those that are not on offer."""
        binned = self.problem.binned
        each = np.array([self.by_attribute[column.name] for column in binned.columns])
        prices = np.maximum(self.least, self.share * each)[binned.owners] * binned.sizes.clip(0, 2)
        return np.where(self.problem.offered, prices, np.inf)

    def of_term(self, term: Term) -> float:
        if term not in self._chance:
            parts = [
                size(part) * self.by_attribute.get(attributes_of(part)[0], tuning.ONE_TEST)
                for part in in_order(term)
            ] + [tuning.ONE_TEST] * (term.per is not None)
            combining = max(0, len(parts) - 1) * tuning.FOR_COMBINING * self.for_choice
            if len(parts) > 1:
                words = (self.words.get(p.attribute, 0) for p in term.parts if isinstance(p, Has))
                combining += tuning.FOR_WORDS * math.fsum(words)
            self._chance[term] = sum(parts), combining, self.problem.unevenness(term)
        (choosing, combining, unevenness), clauses = self._chance[term], term.clauses
        if self.scatter is not None and clauses:
            unevenness = self.scatter.of_term(term)
        unevenness *= self._repeats.get(term, 1)
        price = self.share * choosing + max(self.share, self.least_combining) * combining
        price = price * unevenness + self.of_attribute * (unevenness - 1)
        return max(self.least * clauses, price) if clauses else 0.0

    def raised_for_repeats(self, terms: Sequence[Term]) -> bool:
        """Whether any of these now pays more, because the rows of a unit repeat its evidence.

        That is slow to tell, so it is asked only of terms that seem worth their plain price.
        """
        new = [term for term in terms if term.clauses and term not in self._repeats]
        for term in new:
            self._repeats[term] = _repetition(self.problem, self.outcomes[term.column], term)
        return any(self._repeats[term] > 1 for term in new)

    def of_card(self, terms: Sequence[Term]) -> float:
        attributes = set[str]().union(*(term.attributes for term in terms))
        return sum(map(self.of_term, terms)) + len(attributes) * self.of_attribute

    def lenient(self, share: float) -> "Prices":
        dearer = max(1, tuning.WORD_LENIENCE / share)
        words = {name: self.by_attribute[name] * dearer for name in self.words}
        return replace(self, share=share, by_attribute=self.by_attribute | words, _chance={})

    def refining(self, share: float) -> "Prices":
        """Cheaper clauses on the card's own attributes. Another must still beat chance alone."""
        whole = float(np.median(list(self.by_attribute.values()))) + self.of_attribute
        return replace(self.lenient(share), entry=(1 - share) * whole)

    def fixed(self, price: float) -> "Prices":
        return replace(self, share=0.0, least_combining=0.0, least=price)


def chance_prices(problem: CardProblem, response: Response) -> Prices:
    """Each column of points is searched, so each adds to the tries."""
    binned, columns, by_attribute = problem.binned, response.columns, {}
    for name, numbers in binned.columns_of.items():
        runs = sum(len(binned.columns[number].runs) for number in numbers)
        column = binned.columns[numbers[0]]
        rate = tuning.FOR_BOUNDS if column.ordered or column.circular else tuning.FOR_VALUES
        by_attribute[name] = tuning.ONE_TEST + rate * math.log(runs * columns)
    texts = {n for n, c in problem.training.cases.attributes.items() if c.attribute.is_free_text}
    words = {c.name: math.log(len(c.runs)) for c in binned.columns if c.name in texts}
    outcomes = response.outcomes if columns > 1 else response.outcomes.sum(axis=0, keepdims=True)
    return Prices(problem, outcomes, by_attribute, math.log(max(1, len(by_attribute))), words)


def signal_left(problem: CardProblem, errors: Floats, certainty: Floats, used: set[str]) -> float:
    """How well the attributes together tell the errors apart, in standard deviations over chance.

    It adds up a chi-square for each: of a trend where it is ordered, and else among its values.
    Each has the same say, so that attributes with many values do not drown the others.
    """
    binned = problem.binned
    squares, freedoms = np.zeros((2, len(binned.columns)))
    for own_errors, own_certainty in zip(errors, certainty, strict=True):
        sums = binned.histograms(np.arange(errors.shape[1]), own_errors, own_certainty)
        for number, column in enumerate(binned.columns):
            pulls, masses = sums[:, binned.starts[number] : binned.starts[number + 1]]
            whole = masses[: column.width].sum()
            pulls = pulls - masses * (pulls[: column.width].sum() / whole)
            if column.flags:
                spreads = (masses * (1 - masses / whole))[column.width :]
                full = spreads > 1
                # Words go together, if only in long texts, so each tells a part of a test's worth.
                squares[number] += (pulls[column.width :][full] ** 2 / spreads[full]).sum() / 4
                freedoms[number] += full.sum() / 4
            elif column.ordered:
                ranks = np.cumsum(masses) - masses / 2
                ranks -= ranks @ masses / masses.sum()
                squares[number] += (ranks @ pulls) ** 2 / (ranks**2 @ masses + 1e-12)
                freedoms[number] += 1
            elif column.name not in used and (full := masses > 1).sum() > 1:
                squares[number] += (pulls[full] ** 2 / masses[full]).sum()
                freedoms[number] += full.sum() - masses[full].sum() / masses.sum()
    counts, residuals = problem.training.counts, errors[0] / problem.weights
    for number, column in enumerate(binned.columns):
        if (units := problem.training.units_for([column.name])) is not None:
            groups = column.flags.cells if column.flags else column.codes
            means = np.bincount(groups, counts * residuals) / np.bincount(groups, counts).clip(1)
            x = groups if column.ordered else means[groups]
            squares[number] /= design_effect(x.astype(np.float64), residuals, units, counts)
    tested = freedoms > 0
    if not tested.any():
        return 0.0
    roots = np.sqrt(freedoms[tested])
    # The sum is close to a chi-square, which Wilson and Hilferty's cube root makes nearly normal.
    variance = 2 / 9 * len(roots) / roots.sum() ** 2
    ratio = (squares[tested] / roots).sum() / roots.sum()
    return float(ratio ** (1 / 3) - 1 + variance) / math.sqrt(variance)
