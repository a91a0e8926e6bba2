"""Runs the tasks of `Workers.map` on an existing Dask cluster."""

import asyncio
import atexit
import logging
import os
import pickle
import pkgutil
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

from srgtool import __version__
from srgtool.errors import InputError, SrgError, UsageError, quoted
from srgtool.notes import muted

CONNECT_SECONDS = 3
# How long a cluster may have no worker: time enough for a nanny to replace a dead one.
WORKERLESS_SECONDS = 15
_START_WORKERS = "Start some with `dask worker ADDRESS`, or leave out --scheduler."

_clients: dict[str, Any] = {}
_connecting = threading.Lock()


def cluster_map(
    address: str, task: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
) -> Iterator[Any]:
    """`task(shared, item)` for each item, in order."""
    client = connect(address)
    # Everything travels as bytes, because Dask looks inside lists and tuples for calls to make.
    with _reported(address), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        # Scattered data dies with its worker. The scheduler can repeat a task, so this is one.
        job = client.submit(bytes, pickle.dumps((task, shared)), key=f"job-{os.urandom(8).hex()}")
        parcels = [pickle.dumps(item) for item in items]
        # The scheduler learns how long tasks take by their name, and spreads them accordingly.
        pending = deque(client.map(_run, parcels, job=job, key=task.__name__, pure=False))
    # Dask cancels the tasks of futures that are let go, also when the caller stops early.
    while pending:
        with _reported(address):
            outcome = pickle.loads(_result(client, pending.popleft(), address))
        yield outcome


def connect(address: str) -> Any:
    """A client of a scheduler whose workers can run this version. It is kept for the next call."""
    with _connecting:
        client = _clients.get(address)
        if client is None or client.status != "running":
            client = _open(address)
            atexit.register(_close, client)
            try:
                with _reported(address):
                    _check(client, address)
            except SrgError:
                _close(client)
                raise
            _clients[address] = client
        return client


def _open(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port, parse_address
    except ImportError:
        raise UsageError(
            "--scheduler needs Dask, which is not installed.",
            "Install it with: pip install 'srgtool[cluster]'",
        ) from None
    try:
        host, port = get_address_host_port(address)
        valid = parse_address(address)[0] in ("tcp", "tls") and host and 0 < port < 1 << 16
    except (ValueError, NotImplementedError):
        valid = False
    if not valid:
        raise UsageError(
            f"--scheduler: {quoted(address)} is not the address of a scheduler.",
            "Give the one that `dask scheduler` prints, as in tcp://HOST:8786.",
        )
    # Dask logs tracebacks for the failures that are reported here in a line.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        # A thread of its own, because a notebook's main thread already runs an event loop.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, _greet(address)).result()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception:  # another service at the port can make Dask raise almost anything
        raise InputError(
            f"No Dask scheduler answers at {address}.",
            "Check the address and that `dask scheduler` runs there, or leave out --scheduler.",
        ) from None


async def _greet(address: str) -> None:
    """Dask's own timeout ends when a port accepts, so it would wait for ever at a silent one."""
    from distributed import Security, comm

    security = Security().get_connection_args("client")
    connection = await asyncio.wait_for(comm.connect(address, **security), CONNECT_SECONDS)
    await connection.close()


def _close(client: Any) -> None:
    with suppress(OSError, RuntimeError):
        client.close(timeout=CONNECT_SECONDS)


def _check(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(f"The scheduler at {address} has no workers.", _START_WORKERS) from None
    # The question is a function of the standard library, so a machine without srgtool can answer.
    question = (pkgutil.resolve_name, "srgtool:__version__")
    answers = client.run(*question, on_error="return")
    try:
        answers[address] = client.run_on_scheduler(*question)
    except ImportError as error:
        answers[address] = error
    for place, answer in answers.items():
        # An OSError is a worker that has just died, which the scheduler copes with.
        if answer != __version__ and not isinstance(answer, OSError):
            found = f"srgtool {answer}" if isinstance(answer, str) else "no srgtool"
            raise InputError(
                f"The Dask process at {place} has {found}.",
                f"Install srgtool {__version__} on the scheduler and on every worker.",
            )


def _result(client: Any, future: Any, address: str) -> bytes:
    last_seen = time.monotonic()
    while True:
        with suppress(TimeoutError):
            result: bytes = future.result(timeout=1)
            return result
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > WORKERLESS_SECONDS:
            raise InputError(f"The scheduler at {address} lost all its workers.", _START_WORKERS)


@contextmanager
def _reported(address: str) -> Iterator[None]:
    from distributed import KilledWorker
    from distributed.client import ClosedClientError

    try:
        yield
    except KilledWorker:
        raise InputError(
            f"One task ended several workers of {address} in turn.",
            "They probably ran out of memory. Raise their --memory-limit.",
        ) from None
    except (OSError, CancelledError, ClosedClientError):
        raise InputError(
            f"Lost the connection to the scheduler at {address}.",
            "Start it again, or leave out --scheduler.",
        ) from None


def _run(item: bytes, job: bytes) -> bytes:
    task, shared = _unpacked(job)
    with muted():
        return pickle.dumps(task(shared, pickle.loads(item)))


@lru_cache(maxsize=1)
def _unpacked(job: bytes) -> Any:
    return pickle.loads(job)
