"""The rule sets of several precision floors, side by side."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from srgtool.notes import muted
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.training_counts import with_counts
from srgtool.runtime.workers import Workers
from srgtool.search.pool import Pool
from srgtool.selection.published import STRATEGIES, compare_floors, precise_rules
from srgtool.selection.selection_options import SelectionOptions
from srgtool.selection.strategies import select, settled, suited
from srgtool.training.rows.exact_counts import exact_for


class FloorRow(NamedTuple):
    floor: float
    rules: int
    clauses: int
    covered: int
    correct: int
    chosen: bool


class FloorComparison(NamedTuple):
    label: str | None
    sought: int  # the training rows of that class, or of all
    rows: list[FloorRow]


def floor_comparison(pool: Pool, options: SelectionOptions, workers: Workers) -> FloorComparison:
    """A row a floor, counted on the training rows."""
    training, label = pool.training, pool.options.target_class
    whole = exact_for((), training)
    sizes = whole.class_sizes
    sought = int(sizes.sum() if label is None else sizes[whole.class_number(label)])
    rows = []
    with muted():
        pool = suited(pool, options, workers)
        options = settled(pool, options)
        for floor, rule_set, chosen in _rule_sets(pool, options, workers):
            exact = exact_for(rule_set.rules, training)
            rules = with_counts(rule_set, exact.cases, exact.counts).rules
            decided = [r.decided for r in rules if r.decided and label in (None, r.label)]
            covered, correct = sum(d.covered for d in decided), sum(d.correct for d in decided)
            rows.append(FloorRow(floor, len(rules), rule_set.clauses, covered, correct, chosen))
    return FloorComparison(label, sought, rows)


def _rule_sets(
    pool: Pool, options: SelectionOptions, workers: Workers
) -> Iterator[tuple[float, RuleSet, bool]]:
    """Each floor with its rules, and whether `select` writes those."""
    if options.strategy in STRATEGIES:
        trials = compare_floors(pool, options.strategy, options, workers)
        best = max(trials, key=lambda trial: trial.merit)
        yield from ((t.floor, RuleSet(None, t.rules), t is best) for t in trials)
        return
    floors = sorted(pool.options.min_precision)
    for floor in floors:
        rules = pool.rules
        if pool.options.algorithm != "auto" and floor > floors[0]:
            rules = precise_rules(pool, floor)
        single = replace(pool.options, min_precision=(floor,))
        alone = Pool(rules, pool.training, single, pool.search)
        yield floor, select(alone, replace(options, allow_empty=True), workers), floor == floors[0]
