import os
import subprocess
import sys

import pytest

from srgtool.runtime import machine_code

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


def test_code_that_others_may_write_or_that_other_settings_made_is_not_run(tmp_path, monkeypatch):
    count_with_cache(tmp_path)
    (cached,) = tmp_path.iterdir()
    cached.chmod(0o666)
    assert machine_code._read(cached) is None
    cached.chmod(0o644)
    assert machine_code._read(cached) is not None
    monkeypatch.setenv("NUMBA_OPT", "1")
    assert count_with_cache(tmp_path) == ["18", "True"]


@pytest.mark.parametrize("home", ["~", "/no/such/home"])
def test_without_a_home_there_is_no_cache(monkeypatch, home):
    monkeypatch.delenv("SRG_CACHE_DIR", raising=False)
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setattr(os.path, "expanduser", lambda path: home)
    assert machine_code.cache_folder() is None


def test_numpy_counts_where_memory_may_not_be_made_executable():
    # PR_SET_MDWE, which is what systemd's MemoryDenyWriteExecute sets.
    script = """
import ctypes
from srgtool.training.bits.bit_counts import worth_compiling
if ctypes.CDLL(None).prctl(65, 1, 0, 0, 0) == 0:
    print(worth_compiling(1000, 1000))
"""
    answer = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    if not answer:
        pytest.skip("this system cannot forbid it")
    assert answer == "False\n" and machine_code.may_run()
