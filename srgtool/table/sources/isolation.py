"""Runs a reader in a process of its own.

On a damaged file, the libraries for SPSS, Stata, SAS and the rarer workbooks may crash, print to
stderr, or take all the memory there is. None of that can be caught inside one process.
"""

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import BufferingHandler
from typing import Any, TypeVar

from srgtool import notes
from srgtool.errors import SrgError

Result = TypeVar("Result")


def isolated(read: Callable[[], Result], crash: SrgError, memory: int) -> Result:
    """What `read` returns or raises, with its notes, or else `crash`. It must be picklable."""
    child = subprocess.run(
        [sys.executable, "-P", "-m", __name__, str(memory)],
        input=pickle.dumps(read),
        capture_output=True,
        env=os.environ
        | {
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            # These two would otherwise reserve much of the memory that the process may have.
            "ARROW_DEFAULT_MEMORY_POOL": "system",
            "OPENBLAS_NUM_THREADS": "1",
        },
    )
    if child.returncode:
        raise crash
    outcome, said = pickle.loads(child.stdout)
    for level, text in said:
        (notes.warn if level >= logging.WARNING else notes.note)(text)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _serve(memory: int) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not end up in the answer
    log = BufferingHandler(sys.maxsize)
    notes.logger.addHandler(log)
    notes.logger.setLevel(logging.INFO)
    outcome: Any
    try:
        outcome = pickle.load(sys.stdin.buffer)()
    except (SrgError, ImportError) as error:
        outcome = error
    with answer:
        pickle.dump((outcome, [(said.levelno, said.getMessage()) for said in log.buffer]), answer)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
