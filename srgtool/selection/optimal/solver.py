"""A mixed-integer program over variables from 0 to 1, and its solution by HiGHS."""

import math
import threading
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from srgtool.training.cuts import Floats, Positions

_SETTINGS = {
    "output_flag": False,
    # One thread takes the same path on every run, so ties fall the same way whatever --jobs is.
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-7,
}
_GRACE_SECONDS = 0.3


@dataclass
class IntegerProgram:
    """Variables, and rows of the form `sum of coefficient × variable >= least`."""

    whole: list[np.ndarray] = field(default_factory=list)
    least: list[Floats] = field(default_factory=list)
    entries: list[tuple[np.ndarray, ...]] = field(default_factory=list)

    @property
    def width(self) -> int:
        return sum(map(len, self.whole))

    def add_variables(self, count: int, whole: bool) -> Positions:
        self.whole.append(np.full(count, whole))
        return np.arange(self.width - count, self.width)

    def add_rows(self, count: int, least: float) -> Positions:
        start = sum(map(len, self.least))
        self.least.append(np.full(count, float(least)))
        return np.arange(start, start + count)

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike) -> None:
        self.entries.append(np.broadcast_arrays(rows, variables, coefficients))

    def matrix(self) -> tuple[Positions, Positions, Floats, Floats]:
        """The row, variable and coefficient of every term, and each row's least sum."""
        rows, variables, coefficients = (
            np.concatenate([np.zeros(0), *(entry[part] for entry in self.entries)])
            for part in range(3)
        )
        least = np.concatenate([np.zeros(0), *self.least])
        return rows.astype(np.intp), variables.astype(np.intp), coefficients, least

    def completed(self, values: Floats, fixed: int) -> Floats:
        """Keep the first `fixed` values, and raise each other variable that a short row needs."""
        rows, variables, coefficients, least = self.matrix()
        values, raisable = values.copy(), (variables >= fixed) & (coefficients > 0)
        while True:
            short = np.bincount(rows, coefficients * values[variables], len(least)) < least
            needed = variables[raisable & short[rows]]
            if values[needed].all():
                return values
            values[needed] = 1


@dataclass(frozen=True)
class Solution:
    values: Floats | None  # the best found, if any
    bound: float  # no solution costs less
    finished: bool


def solve(
    program: IntegerProgram, costs: Floats, start: Floats | None, cutoff: float, seconds: float
) -> Solution:
    """Minimise `costs`, up to `cutoff`. `start` is a solution to improve on."""
    if not program.width:
        return Solution(np.zeros(0), 0.0, True)
    import highspy

    highs = highspy.Highs()
    for name, value in _SETTINGS.items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("objective_bound", cutoff)
    _load(highs, program, costs)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    if unfinished := _run(highs, seconds):
        return replace(unfinished, bound=min(cutoff, unfinished.bound))

    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    values = np.array(solution.col_value) if solution.value_valid else None
    states = highspy.HighsModelStatus
    if status in (states.kInfeasible, states.kObjectiveBound):
        return Solution(None, cutoff, True)
    if status == states.kOptimal:
        return Solution(values, min(cutoff, info.objective_function_value), True)
    bound = info.mip_dual_bound if status == states.kTimeLimit else -math.inf
    return Solution(values, min(cutoff, bound), False)


def _load(highs: Any, program: IntegerProgram, costs: Floats) -> None:
    width, (rows, variables, coefficients, least) = program.width, program.matrix()
    order = np.argsort(rows, kind="stable")
    everything = np.arange(width, dtype=np.int32)
    highs.addVars(width, np.zeros(width), np.ones(width))
    highs.changeColsCost(width, everything, costs)
    highs.changeColsIntegrality(width, everything, np.concatenate(program.whole).astype(np.uint8))
    highs.addRows(
        len(least),
        least,
        np.full(len(least), np.inf),
        len(order),
        np.searchsorted(rows[order], np.arange(len(least))).astype(np.int32),
        variables[order].astype(np.int32),
        coefficients[order],
    )


def _run(highs: Any, seconds: float) -> Solution | None:
    """Solve on another thread. If HiGHS overruns its time, return what it had found by then.

    Python hears Ctrl-C only between its own steps, and on a large program HiGHS can go for many
    seconds without looking at the clock. An abandoned solver stops at its next look.
    """
    abandoned, latest = threading.Event(), Solution(None, -math.inf, False)

    def on_check(event: Any) -> None:
        nonlocal latest
        latest = replace(latest, bound=event.data_out.mip_dual_bound)
        if abandoned.is_set():
            event.interrupt()

    def on_solution(event: Any) -> None:
        nonlocal latest
        latest = replace(latest, values=np.array(event.data_out.mip_solution))

    highs.cbMipInterrupt += on_check
    highs.cbMipImprovingSolution += on_solution
    thread = threading.Thread(target=highs.run)
    thread.start()
    try:
        thread.join(min(seconds + _GRACE_SECONDS, threading.TIMEOUT_MAX))
    finally:
        abandoned.set()
    return latest if thread.is_alive() else None
