"""The scores of a list's single rules, and how they share cases: in pairs, and as votes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.errors import UsageError
from srgtool.evaluation.scores.patterns import Decisions
from srgtool.evaluation.scores.probabilities import Cutoff
from srgtool.evaluation.scores.ratios import Amount, amount, lift_of, rate_of, share
from srgtool.evaluation.scores.sums import Floats, Sums, summed
from srgtool.evaluation.scores.tally import CaseTally, class_sizes
from srgtool.rules.formats.condition_text import condition_text
from srgtool.rules.models import first_match
from srgtool.rules.ruleset import RuleSet
from srgtool.scheme.cases import Cases, Mask

# The paper's dominant rule finds most of its class "with high precision".
DOMINANT_RECALL = 0.5
DOMINANT_PRECISION = 0.9
# The paper treats a rule under this coverage as overfitted. On a small table that is no floor
# at all, so there is one in rows too.
LITTLE_COVERAGE = 0.005
LITTLE_ROWS = 10
# Unless they are asked for, since their number grows with the square of this.
MOST_RULES_PAIRED = 500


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


@dataclass(frozen=True)
class Overlap:
    first: str
    second: str
    shared: Amount
    union: Amount
    share: float | None  # shared over union
    added: Amount  # cases that the second matches and the first does not
    added_share: float | None  # of its class's cases that the first misses, those the second finds


@dataclass(frozen=True)
class Votes:
    """The cases that the same number of rules match."""

    votes: int
    cases: Amount
    correct: Amount
    conflicts: Amount  # cases whose rules name different classes


def pair_counts(kinds: Sums, masks: Mask, outcomes: NDArray[np.intp]) -> Iterator[Sums]:
    """Products of whole numbers this small are exact as floats, which multiply far faster."""
    for part in replace(kinds, keys={**kinds.keys, "at": np.arange(len(kinds))}).runs(len(masks)):
        own = masks[:, part.keys["at"]]
        for right in (0, 1):
            others = (own & ((part.keys["true"] == outcomes[:, None]) == right)).T.astype(float)
            sums = {p: (own * d.astype(float)) @ others for p, d in part.amounts["weight"].items()}
            filled = sum(sums.values(), np.zeros((len(own), len(own))))
            np.fill_diagonal(filled, 0)
            first, second = np.nonzero(filled)
            keys = {"first": first, "second": second, "right": np.full(len(first), right)}
            weight = {
                place: values[first, second].astype(np.int64) for place, values in sums.items()
            }
            yield Sums(keys, {"weight": weight})


def overlaps(
    rules: RuleSet, tally: CaseTally, leader: int | None = None, most: int | None = None
) -> tuple[Overlap, ...]:
    """Each pair of rules in the set's order, or the rule at `leader` with each other one.

    Of more than `most` pairs, only that many are given, those that overlap most first.
    """
    count = len(rules.rules)
    if "pairs" not in tally.tables:
        raise UsageError(
            f"The overlaps of over {MOST_RULES_PAIRED:,} rules are counted only when asked for.",
            "Give overlap=True.",
        )
    pairs, matched = tally.tables["pairs"], tally.tables["matched"]
    matched = matched.by(rule=matched.keys["rule"], true=matched.keys["true"])
    by_class = np.zeros((count, len(tally.classes)))
    by_class[matched.keys["rule"], matched.keys["true"]] = matched["weight"]
    position = {label: number for number, label in enumerate(tally.classes)}
    outcomes, sizes_by_class = [position[rule.label] for rule in rules.rules], class_sizes(tally)
    shared = np.diag(by_class.sum(axis=1))
    shared_right = np.diag(by_class[np.arange(count), outcomes])
    for matrix, part in ((shared, pairs), (shared_right, pairs.take(pairs.keys["right"] == 1))):
        np.add.at(matrix, (part.keys["first"], part.keys["second"]), part["weight"])

    def rest(whole: float, part: float) -> Amount:
        return 0 if whole - part <= 1e-12 * whole else amount(whole - part)

    def overlap(first: int, second: int) -> Overlap:
        both = amount(shared[first, second])
        added = rest(shared[second, second], shared[first, second])
        union = amount(shared[first, first] + added)
        gained = rest(shared_right[second, second], shared_right[first, second])
        missed = rest(sizes_by_class[outcomes[second]], by_class[first, outcomes[second]])
        names = rules.rules[first].id, rules.rules[second].id
        return Overlap(*names, both, union, share(both, union), added, share(gained, missed))

    if leader is None:
        firsts, seconds = np.triu_indices(count, 1)
    else:
        firsts, seconds = np.full(count - 1, leader), np.delete(np.arange(count), leader)
    if most is not None and len(firsts) > most:
        both, sizes = shared[firsts, seconds], shared.diagonal()
        unions = np.where(both > 0, sizes[firsts] + sizes[seconds] - both, 1)
        chosen = np.argsort(-both / unions, kind="stable")[:most]
        firsts, seconds = firsts[chosen], seconds[chosen]
    return tuple(map(overlap, firsts.tolist(), seconds.tolist()))


def votes(rules: RuleSet, tally: CaseTally) -> tuple[Votes, ...]:
    table = tally.tables["votes"]
    voters, weights = table.keys["votes"], table["weight"]
    cases = np.bincount(voters, weights, len(rules.rules) + 1)
    correct = np.bincount(voters, weights * table.keys["right"])
    conflicts = np.bincount(voters, weights * table.keys["conflict"])
    return tuple(
        Votes(int(n), amount(cases[n]), amount(correct[n]), amount(conflicts[n]))
        for n in np.flatnonzero(cases)
    )
