import os
import subprocess
import sys

COUNT = """
import sys, numpy as np
from srgtool.training.bits.bit_counts import Counter
ones = np.full((1, 3), 7, np.uint64)
print(Counter(ones, np.array([1, 2, 3]), True).count(ones)[0, 0], "numba" in sys.modules)
"""


def count_with_cache(folder):
    environment = {**os.environ, "SRG_CACHE_DIR": str(folder)}
    return subprocess.check_output(
        [sys.executable, "-c", COUNT], env=environment, text=True
    ).split()


def test_the_loop_is_compiled_once_and_again_if_its_cache_is_damaged(tmp_path):
    assert count_with_cache(tmp_path) == ["18", "True"]
    assert count_with_cache(tmp_path) == ["18", "False"]
    (cached,) = tmp_path.iterdir()
    cached.write_bytes(cached.read_bytes()[:-9])
    assert count_with_cache(tmp_path) == ["18", "True"]


def test_a_cache_that_cannot_be_written_only_costs_the_compiling(tmp_path):
    (tmp_path / "file").write_text("")
    assert count_with_cache(tmp_path / "file" / "cache") == ["18", "True"]


def test_numbas_switch_for_debugging_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert count_with_cache(tmp_path) == ["18", "True"]
