"""The selection for one order of classes, as a mixed-integer program.

There is a 0/1 variable for each candidate in each layer of its class, and one for each case that
is 1 if the list gets it wrong. A case is wrong when a chosen rule of another class matches it and
no earlier rule of its own does, or when no rule of its own matches it and the default is wrong.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from srgtool.rules.ruleset import Rule
from srgtool.selection.optimal.objective import Candidates, Incidence, Objective
from srgtool.selection.optimal.orders import Order
from srgtool.selection.optimal.solver import IntegerProgram
from srgtool.training.cuts import Floats, Positions

# A row for each wrong match gives tight bounds. Past this many, the first relaxation alone takes
# minutes, so the matches of a case share a row.
_MOST_SEPARATE_ROWS = 60_000


@dataclass(frozen=True, eq=False)
class Formulation:
    program: IntegerProgram
    order: Order
    rules: tuple[Rule, ...]  # one for each of the first variables, layer after layer
    layers: Positions
    clauses: Floats  # by variable
    errors: Floats  # by variable, the weight that the objective counts
    settled_errors: int  # made by the pinned rules

    def chosen(self, values: Floats) -> list[list[Rule]]:
        layers: list[list[Rule]] = [[] for _ in self.order.layers]
        for variable in np.flatnonzero(values[: len(self.rules)] > 0.5):
            layers[self.layers[variable]].append(self.rules[variable])
        return layers

    def values(self, layers: Sequence[Sequence[Rule]]) -> Floats:
        """Every variable's value for these rules. HiGHS is slow to complete a partial solution."""
        members, values = [set(layer) for layer in layers], np.zeros(self.program.width)
        for variable, rule in enumerate(self.rules):
            values[variable] = rule in members[self.layers[variable]]
        return self.program.completed(values, len(self.rules))

    def cap(self, coefficients: Floats, most: float) -> None:
        used = np.flatnonzero(coefficients)
        self.program.add_terms(self.program.add_rows(1, -most), used, -coefficients[used])


def formulate(
    goal: Objective, candidates: Candidates, incidence: Incidence, order: Order
) -> Formulation:
    program, labels = (
        IntegerProgram(),
        np.array([rule.label for rule in candidates.rules], dtype=object),
    )
    members, pairs = [], []
    for name in order.layers:
        own = labels == name
        members.append(np.flatnonzero(own))
        variables = np.zeros(len(labels), dtype=np.intp)
        variables[own] = program.add_variables(len(members[-1]), whole=True)
        matched = own[incidence.rules]
        pairs.append((variables[incidence.rules[matched]], incidence.cases[matched]))
    wrong = program.add_variables(len(incidence.labels), whole=True)
    accepted = np.array([goal.accepts(verdict) for verdict in (*order.layers, order.default)])
    wrong_matches = sum(
        int((~accepts[incidence.labels[cases]]).sum())
        for accepts, (_, cases) in zip(accepted, pairs, strict=False)
    )
    for label in range(len(goal.classes)):
        _constrain(
            program,
            wrong,
            np.flatnonzero(incidence.labels == label),
            [tuple(side[incidence.labels[pair[1]] == label] for side in pair) for pair in pairs],
            accepted[:, label].tolist(),
            separate=wrong_matches <= _MOST_SEPARATE_ROWS,
        )

    chosen = np.concatenate([np.zeros(0, dtype=np.intp), *members])
    clauses, errors, tolls = np.zeros((3, program.width))
    clauses[: len(chosen)] = candidates.sizes[chosen]
    errors[wrong] = incidence.weights * goal.counted[incidence.labels]
    settled = goal.pinned_errors
    formulation = Formulation(
        program,
        order,
        tuple(candidates.rules[n] for n in chosen),
        np.repeat(np.arange(len(members)), [len(layer) for layer in members]),
        clauses,
        errors,
        int(settled[goal.counted].sum()),
    )
    if goal.budget < math.inf:
        formulation.cap(clauses, goal.budget)
    if goal.most_rules < math.inf:
        formulation.cap(np.sign(clauses), goal.most_rules)
    if goal.floor:
        tolls[wrong] = incidence.weights * goal.floor.tolls[incidence.labels]
        formulation.cap(tolls, goal.floor.limit - float(goal.floor.tolls @ settled))
    return formulation


def _constrain(
    program: IntegerProgram,
    wrong: Positions,
    cases: Positions,
    layers: Sequence[tuple[Positions, ...]],
    accepted: Sequence[bool],
    separate: bool,
) -> None:
    """The rows for one class's cases. `accepted`: is each layer right, and last the default?"""
    nothing = np.zeros((2, 0), dtype=np.intp)
    friends = [nothing]  # pairs of a variable and a case, in the right layers so far
    foes: list[Positions] = []
    for layer, right in zip([*layers, nothing], accepted, strict=True):
        if right and foes:
            _forbid(program, wrong, np.hstack(foes), np.hstack(friends), separate)
            foes = []
        (friends if right else foes).append(np.array(layer))
    if not accepted[-1]:
        # Without a right rule the case is wrong anyway, so the foes that are left need no row.
        rows = np.zeros(len(wrong), dtype=np.intp)
        rows[cases] = program.add_rows(len(cases), 1)
        variables, matched = np.hstack(friends)
        program.add_terms(rows[cases], wrong[cases], 1)
        program.add_terms(rows[matched], variables, 1)


def _forbid(
    program: IntegerProgram, wrong: Positions, foes: Positions, friends: Positions, separate: bool
) -> None:
    """A case that a chosen foe matches is wrong, unless a chosen friend matches it."""
    threatened, which, counts = np.unique(foes[1], return_inverse=True, return_counts=True)
    exposed = wrong[threatened]
    friends = friends[:, np.isin(friends[1], threatened)]
    if friends.size:
        # One variable for "wrong or saved" spares each foe's row the sum over the friends.
        guarded, place = np.unique(np.searchsorted(threatened, friends[1]), return_inverse=True)
        rows = program.add_rows(len(guarded), 0)
        program.add_terms(rows, exposed[guarded], 1)
        program.add_terms(rows[place], friends[0], 1)
        exposed[guarded] = program.add_variables(len(guarded), whole=False)
        program.add_terms(rows, exposed[guarded], -1)
    if separate:
        rows = program.add_rows(len(which), 0)
        program.add_terms(rows, exposed[which], 1)
        program.add_terms(rows, foes[0], -1)
    else:
        rows = program.add_rows(len(threatened), 0)
        program.add_terms(rows, exposed, counts)
        program.add_terms(rows[which], foes[0], -1)
