"""The scores of a list's single rules."""

from dataclasses import dataclass, replace

import numpy as np

from srgtool.evaluation.scores.overlap import MOST_RULES_PAIRED, pair_counts
from srgtool.evaluation.scores.patterns import Decisions
from srgtool.evaluation.scores.probabilities import Cutoff
from srgtool.evaluation.scores.ratios import Amount, amount, lift_of, rate_of, share
from srgtool.evaluation.scores.sums import Floats, Sums, summed
from srgtool.evaluation.scores.tally import CaseTally, class_sizes
from srgtool.rules.formats.text_form import condition_text
from srgtool.rules.models import first_match
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.cases import Cases

# The paper's dominant rule finds most of its class "with high precision".
DOMINANT_RECALL = 0.5
DOMINANT_PRECISION = 0.9
# The paper treats a rule under this coverage as overfitted. On a small table that is no floor
# at all, so there is one in rows too.
LITTLE_COVERAGE = 0.005
LITTLE_ROWS = 10


@dataclass(frozen=True)
class RuleScore:
    """A rule counted on its own, over all rows. Only the `decided` counts heed the order."""

    id: str
    label: str
    covered: Amount
    correct: Amount
    precision: float | None
    precision_low: float | None
    precision_high: float | None
    recall: float | None
    coverage: float | None  # cases matched, right or wrong, over the size of the class
    clauses: int
    complexity: float | None  # clauses over cases matched
    decided: Amount  # cases that it is the first to match
    decided_correct: Amount
    dominant: bool
    little_support: bool
    condition: str
    share: float | None  # of all cases, those that it matches
    lift: float | None  # its precision over the share that its class has of all cases


@dataclass(frozen=True)
class ListScoring:
    """How the single rules of a list are tallied and scored."""

    model: RuleSet
    row_type = RuleScore
    centre = 0.0

    def tables(
        self, tally: CaseTally, kinds: Sums, decisions: Decisions, cases: Cases, pairs: bool
    ) -> dict[str, Sums]:
        """`kinds` has the cases by their class and the pattern of rules that match them."""
        position: dict[str | None, int] = {name: n for n, name in enumerate(tally.classes)}
        labels = [*(rule.label for rule in self.model.rules), self.model.default]
        outcomes = np.array([position.get(label, -1) for label in labels])
        masks, patterns, true = decisions.masks, kinds.keys["pattern"], kinds.keys["true"]
        first = first_match(masks)
        dissent = (masks & (outcomes[:-1, None] != outcomes[first])).any(axis=0)[patterns]
        first, votes = first[patterns], masks.sum(axis=0)[patterns]
        tables = {
            "decided": kinds.by(rule=first, true=true, **kinds.units),
            "votes": kinds.by(votes=votes, right=outcomes[first] == true, conflict=dissent),
        }
        if pairs or len(masks) <= MOST_RULES_PAIRED:
            shared = kinds.by(pattern=patterns, true=true)
            shared = shared.take(masks.sum(axis=0)[shared.keys["pattern"]] > 1)
            own = masks[:, shared.keys["pattern"]]
            tables["pairs"] = summed(pair_counts(shared, own, outcomes[:-1]))
        return tables

    def scores(self, tally: CaseTally, positive: str | None) -> tuple[RuleScore, ...]:
        sizes = class_sizes(tally)
        scores = [_score(self.model, n, tally, sizes) for n in range(len(self.model.rules))]
        leaders: dict[str, int] = {}
        for number, score in enumerate(scores):
            strong = (score.recall or 0) > DOMINANT_RECALL and not score.little_support
            if strong and (score.precision or 0) >= DOMINANT_PRECISION:
                leader = leaders.setdefault(score.label, number)
                if score.correct > scores[leader].correct:
                    leaders[score.label] = number
        for number in leaders.values():
            scores[number] = replace(scores[number], dominant=True)
        return tuple(scores)

    def credits(self, tally: CaseTally) -> Floats:
        """The fall in Gini impurity as each rule takes its cases, as in a tree."""
        decided = tally.tables["decided"]
        taken = np.zeros((len(self.model.rules) + 1, len(tally.classes)))
        shares = decided["weight"] / decided.total("weight")
        np.add.at(taken, (decided.keys["rule"], decided.keys["true"]), shares)
        reaching = np.cumsum(taken[::-1], axis=0)[::-1]

        def purity(sizes: Floats) -> Floats:
            return (sizes**2).sum(axis=1) / np.where(sizes.any(axis=1), sizes.sum(axis=1), 1)

        falls = purity(taken[:-1]) + purity(reaching[1:]) - purity(reaching[:-1])
        return np.where(falls > 1e-14, falls, 0)

    def described(self) -> list[tuple[str, str]]:
        """Each rule's condition in words, and the class that it speaks for."""
        return [(condition_text(r.when, self.model.scheme), r.label) for r in self.model.rules]

    def with_points(self, cutoff: Cutoff) -> Cutoff:
        return cutoff


def _score(rules: RuleSet, number: int, tally: CaseTally, sizes: Floats) -> RuleScore:
    rule = rules.rules[number]
    outcome = tally.classes.index(rule.label)
    matched, first = (tally.tables[name].where(rule=number) for name in ("matched", "decided"))
    covered, correct, decided, decided_correct = (
        amount(part.total("weight"))
        for part in (matched, matched.where(true=outcome), first, first.where(true=outcome))
    )
    class_size, cases = amount(sizes[outcome]), amount(sizes.sum())
    precision, low, high = rate_of(matched.where(true=outcome), matched)
    coverage = share(covered, class_size)
    few_rows = matched.total("rows") < LITTLE_ROWS
    return RuleScore(
        id=rule.id,
        label=rule.label,
        covered=covered,
        correct=correct,
        precision=precision,
        precision_low=low,
        precision_high=high,
        recall=share(correct, class_size),
        coverage=coverage,
        clauses=rule.clauses,
        complexity=share(rule.clauses, covered),
        decided=decided,
        decided_correct=decided_correct,
        dominant=False,
        little_support=few_rows or (coverage is not None and coverage < LITTLE_COVERAGE),
        condition=condition_text(rule.when, rules.scheme),
        share=share(covered, cases),
        lift=lift_of(precision, share(class_size, cases)),
    )
