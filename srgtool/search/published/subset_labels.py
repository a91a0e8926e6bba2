"""Labels the subsets of a group: does some rule over these attributes, or over some of them, meet
both floors?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from srgtool.errors import UsageError, counted
from srgtool.notes import muted, progress
from srgtool.runtime.workers import Workers
from srgtool.search.groups import Group, named
from srgtool.search.lattice import hansel
from srgtool.search.lattice.attribute_tests import AttributeTests, RuleFloors
from srgtool.search.lattice.group_search import checked_size, search_group
from srgtool.search.published.algorithms import form_groups, goals_of, tests_for, with_floors
from srgtool.training.mining_options import MiningOptions
from srgtool.training.rows.training_cases import TrainingCases

MOST_ATTRIBUTES = 12


@dataclass(frozen=True)
class LabelledGroup:
    attributes: tuple[str, ...]  # the first is a subset's leftmost digit
    labelling: hansel.Labelling

    def tests_by_walk(self) -> dict[tuple[str, str], int]:
        """The tests that each walk needs. Knowing the labels, none has to count a rule again."""
        n, holds = len(self.attributes), self.labelling.labels.__getitem__
        return {walk: len(hansel.restore(n, holds, *walk).tested) for walk in hansel.WALKS}


def label_groups(
    training: TrainingCases, options: MiningOptions, start: str, order: str, workers: Workers
) -> list[LabelledGroup]:
    options = with_floors(replace(options, prune="rules"))
    groups = form_groups(training.cases, options)
    largest = max(map(len, groups))
    if largest > MOST_ATTRIBUTES:
        raise UsageError(
            f"A group of {counted(largest, 'attribute')} is too large to label: "
            f"it has 2^{largest} subsets.",
            f"Give --groups of at most {MOST_ATTRIBUTES} attributes.",
        )
    offered, goals = tests_for(training, options, groups), goals_of(training, options)
    for group in groups:
        checked_size(offered, group, goals, workers, mining=False)
    labelled = []
    with progress("Labelling the chains", len(groups)) as advance:
        labellings = workers.map(_label, (offered, goals, start, order), groups)
        for names, labelling in zip(named(groups, training.cases), labellings, strict=True):
            labelled.append(LabelledGroup(tuple(names), labelling))
            advance(1)
    return labelled


def _label(
    shared: tuple[AttributeTests, Sequence[RuleFloors], str, str], group: Group
) -> hansel.Labelling:
    offered, goals, start, order = shared

    def holds(subset: int) -> bool:
        attributes = tuple(group[place] for place in hansel.members(subset, len(group)))
        searches = (search_group(offered, attributes, [g], Workers(1), any_one=True) for g in goals)
        return any(len(found[0]) for found, _ in searches)

    with muted():
        return hansel.restore(len(group), holds, start, order)
