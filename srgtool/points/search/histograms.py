"""The sums of two numbers a case over each bin of each column."""

import numpy as np

from srgtool.points.attribute_bins import BinnedCases
from srgtool.training.cuts import Floats, Positions

# From this many cells, the compiled loop repays its loading.
COMPILED_FROM_CELLS = 40_000


def histograms(binned: BinnedCases, rows: Positions, first: Floats, second: Floats) -> Floats:
    """[2, bin], for these rows. Both ways add in the same order, so they agree to the last bit."""
    total, columns = int(binned.starts[-1]), binned.bins.shape[1]
    if binned.bins.size < COMPILED_FROM_CELLS:
        bins = binned.bins[rows].ravel()
        return np.array(
            [np.bincount(bins, part.repeat(columns), total) for part in (first, second)]
        )
    from srgtool.runtime.machine_code import load_loop

    loop = load_loop("srgtool.points.search.histogram_loop", "compile_histograms", 5, 2)
    out = np.zeros((total, 2))
    arrays = [np.ascontiguousarray(array) for array in (binned.bins, rows, first, second)]
    loop(*(array.ctypes.data for array in (*arrays, out)), len(rows), columns)
    return out.T
