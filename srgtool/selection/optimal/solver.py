"""A mixed-integer program over variables from 0 to 1, and its solution by HiGHS."""

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from srgtool.search.beam.cuts import Floats, Positions

_SETTINGS = {
    "output_flag": False,
    # One thread takes the same path on every run, so ties fall the same way whatever --jobs is.
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-7,
}


@dataclass
class Program:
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


@dataclass(frozen=True)
class Solution:
    values: Floats | None  # the best found, if any
    bound: float  # no solution costs less
    finished: bool


def solve(
    program: Program, costs: Floats, hint: Mapping[int, bool], cutoff: float, seconds: float
) -> Solution:
    """Minimise `costs`, up to `cutoff`. `hint` sets some variables of a good solution."""
    if not program.width:
        return Solution(np.zeros(0), 0.0, True)
    import highspy

    highs = highspy.Highs()
    for name, value in _SETTINGS.items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("objective_bound", cutoff)
    _load(highs, program, costs)
    if hint:
        highs.setSolution(
            len(hint), np.array(list(hint), dtype=np.int32), np.array(list(hint.values()), float)
        )
    _run(highs)

    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    values = np.array(solution.col_value) if solution.value_valid else None
    states = highspy.HighsModelStatus
    if status in (states.kInfeasible, states.kObjectiveBound):
        return Solution(None, cutoff, True)
    if status == states.kOptimal:
        return Solution(values, min(cutoff, info.objective_function_value), True)
    bound = info.mip_dual_bound if status == states.kTimeLimit else -math.inf
    return Solution(values, min(cutoff, bound), False)


def _load(highs: Any, program: Program, costs: Floats) -> None:
    width, least = program.width, np.concatenate([np.zeros(0), *program.least])
    rows, variables, coefficients = (
        np.concatenate([np.zeros(0), *(entry[part] for entry in program.entries)])
        for part in range(3)
    )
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


def _run(highs: Any) -> None:
    """Solve on another thread, because Python hears Ctrl-C only between its own steps."""
    abandoned = threading.Event()

    def check(event: Any) -> None:
        if abandoned.is_set():
            event.interrupt()

    highs.cbMipInterrupt += check
    thread = threading.Thread(target=highs.run)
    thread.start()
    try:
        while thread.is_alive():
            thread.join(0.1)
    finally:
        abandoned.set()
