"""Prints the median seconds of a default fit: python repeated_fit.py SOURCE TABLE RUNS.

SOURCE is the folder that holds the `srgtool` to time. Notes are off, as in any library call, so
there is no held-out estimate.
"""

import statistics
import sys
import time
from pathlib import Path

import pandas as pd

source, table, runs = sys.argv[1:]
sys.path.insert(0, source)

import srgtool  # noqa: E402

assert Path(srgtool.__file__).is_relative_to(source)
frame, seconds = pd.read_csv(table), []
for _ in range(1 + int(runs)):
    started = time.perf_counter()
    srgtool.fit(frame)
    seconds.append(time.perf_counter() - started)
print(statistics.median(seconds[1:]))
