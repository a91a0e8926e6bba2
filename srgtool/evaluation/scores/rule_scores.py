"""The scores of a list's single rules."""

from dataclasses import dataclass, replace

from srgtool.evaluation.scores.ratios import Amount, amount, lift_of, rate_of, share
from srgtool.evaluation.scores.sums import Floats
from srgtool.evaluation.scores.tally import CaseTally, class_sizes
from srgtool.rules.formats.text_form import condition_text
from srgtool.rules.ruleset import RuleSet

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


def rule_scores(rules: RuleSet, tally: CaseTally) -> tuple[RuleScore, ...]:
    sizes = class_sizes(tally)
    scores = [_score(rules, number, tally, sizes) for number in range(len(rules.rules))]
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
