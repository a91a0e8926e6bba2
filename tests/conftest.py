import io
import logging
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from srgtool.cli.main import run
from srgtool.notes import logger

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the checkout. CI must have it."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("SRG_REQUIRE_ALL") else pytest.skip
        stop("the reference data is not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def prepared(shared, tmp_path_factory):
    """A folder with the tables that `make data` writes."""
    folder = tmp_path_factory.mktemp("prepared")
    names = ["mushroom", "census-train", "census-test", "teaching-assistants"]
    subprocess.run(
        [sys.executable, ROOT / "data" / "prepare.py", "--into", folder, *names],
        env={**os.environ, "DATA_SOURCE": str(shared / "data")},
        check=True,
    )
    train, test = ((folder / f"census-{part}.csv").read_text() for part in ("train", "test"))
    (folder / "census.csv").write_text(train + test.split("\n", 1)[1])
    return folder


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def srg(capsysbinary, monkeypatch, tmp_path):
    """Runs a command in this process, in a scratch folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SRG_SCHEME", raising=False)

    def call(*arguments, stdin=b"", status=0):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
        capsysbinary.readouterr()
        code = run([str(argument) for argument in arguments])
        out, err = (stream.decode(errors="replace") for stream in capsysbinary.readouterr())
        assert status is None or code == status, err
        return Outcome(code, out, err)

    return call


@pytest.fixture
def said():
    """The notes and warnings of the library, as they come."""
    texts = []
    handler = logging.Handler()
    handler.emit = lambda record: texts.append(record.getMessage())
    before = logger.handlers, logger.level
    logger.handlers = [handler]
    logger.setLevel(logging.INFO)
    yield texts
    logger.handlers = before[0]
    logger.setLevel(before[1])
