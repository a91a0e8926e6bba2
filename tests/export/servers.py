"""PostgreSQL and MariaDB, started on loopback in scratch folders and shared by pytest's workers."""

import fcntl
import json
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

HOST = "127.0.0.1"
_PATIENCE = 120  # seconds
# Neither server runs as root.
_USER = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}


def program(name, *folders):
    """The path of a program. Without it the test is skipped, or fails in CI."""
    found = shutil.which(name, path=os.pathsep.join([*map(str, folders), os.environ["PATH"]]))
    if found is None:
        stop = pytest.fail if os.environ.get("SRG_REQUIRE_ALL") else pytest.skip
        stop(f"{name} is not installed; .ci/run installs it")
    return found


def postgres_command(folder, port):
    initdb = program("initdb", *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))
    # A collation for people, as most databases have, in which punctuation does not sort first.
    locale = ["--locale=C", "--locale-provider=icu", "--icu-locale=en-US", "--encoding=UTF8"]
    setup = [initdb, "--no-sync", "--auth=trust", "--username=srg", *locale, "--pgdata=data"]
    subprocess.run(setup, cwd=folder, check=True, stdout=subprocess.DEVNULL, **_USER)
    settings = [f"listen_addresses={HOST}", f"port={port}", "unix_socket_directories=", "fsync=off"]
    server = Path(initdb).with_name("postgres")
    return [server, "-D", "data", *(f"--{setting}" for setting in settings), "--jit=off"]


def mariadb_command(folder, port):
    return [
        program("mariadbd", "/usr/sbin"),
        "--no-defaults",
        f"--datadir={folder}",
        f"--secure-file-priv={folder}",
        f"--socket={folder}/socket",
        f"--bind-address={HOST}",
        f"--port={port}",
        "--skip-grant-tables",
        "--skip-innodb",
        "--default-storage-engine=MyISAM",
        "--character-set-server=utf8mb4",
    ]


@contextmanager
def running(command, connect, record):
    """A connection to the server that `record` describes. The first user starts it, and the last
    stops it."""
    with _state(record) as state:
        if not state:
            state.update(_start(command))
        state["users"] += 1
    try:
        with _connected(connect, state) as connection:
            yield connection
    finally:
        with _state(record) as state:
            state["users"] -= 1
            if not state["users"]:
                _stop(state)
                state.clear()


@contextmanager
def _state(record):
    with open(record, "a+") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        file.seek(0)
        state = json.loads(file.read() or "{}")
        yield state
        file.truncate(0)
        json.dump(state, file)


def _start(command):
    folder = tempfile.mkdtemp(prefix="srg-server-")
    try:
        if _USER:
            shutil.chown(folder, _USER["user"])
        with socket.create_server((HOST, 0)) as spare:
            port = spare.getsockname()[1]
        with open(f"{folder}/log", "w") as log:
            arguments = command(folder, port)
            server = subprocess.Popen(arguments, cwd=folder, stdout=log, stderr=log, **_USER)
    except BaseException:
        shutil.rmtree(folder)
        raise
    return {"folder": folder, "port": port, "pid": server.pid, "users": 0}


def _is_alive(state):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(state["pid"]).status() != psutil.STATUS_ZOMBIE
    return False


def _connected(connect, state):
    deadline = time.monotonic() + _PATIENCE
    while _is_alive(state) and time.monotonic() < deadline:
        with suppress(Exception):
            return connect(state["port"])
        time.sleep(0.1)
    pytest.fail(f"The server did not start:\n{Path(state['folder'], 'log').read_text()}")


def _stop(state):
    if _is_alive(state):
        psutil.Process(state["pid"]).terminate()
    deadline = time.monotonic() + _PATIENCE
    while _is_alive(state) and time.monotonic() < deadline:
        time.sleep(0.05)
    with suppress(ChildProcessError):  # another worker started it
        os.waitpid(state["pid"], os.WNOHANG)
    shutil.rmtree(state["folder"])
