"""Runs the docs' examples. A `text` block after an `sh` or `python` block is what it prints."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from data.penguins import write_penguins
from docs.command_reference import reference

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n", re.MULTILINE | re.DOTALL)
PREPARED = re.compile(r"data/(mushroom|census|teaching-assistants)[\w-]*\.csv")


def examples(page):
    """(language, code, what it prints or None) for each block that can be run."""
    text = page.read_text()
    blocks = list(BLOCK.finditer(text))
    for block, after in zip(blocks, [*blocks[1:], None], strict=False):
        if block[1] in ("sh", "python"):
            adjoins = after and after[1] == "text" and not text[block.end() : after.start()].strip()
            yield block[1], block[2], after[2] if adjoins else None


def shows(output, expected):
    """Whether `expected` is in `output`, whatever the spacing, with … for any text."""
    output, position = " ".join(output.split()), 0
    for piece in expected.split("…"):
        position = output.find(" ".join(piece.split()), position)
        if position < 0:
            return False
    return True


def run_page(page, folder, blocks):
    shutil.copytree(ROOT / "schemes", folder / "schemes")
    (folder / "data").mkdir(exist_ok=True)
    for table in (ROOT / "data").glob("*.csv"):
        if not PREPARED.search(table.as_posix()):
            shutil.copy(table, folder / "data")
    write_penguins(folder)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = ""
    for language, code, expected in blocks:
        if language == "python":
            # A page's Python blocks continue one another.
            script += code
            command = [sys.executable, "-c", script]
        else:
            command = ["bash", "-eu", "-o", "pipefail", "-c", code]
        done = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, "PATH": path},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == 0, f"{page.name}:\n{code}\n{done.stdout}"
        assert shows(done.stdout, expected or ""), f"{page.name}:\n{code}\n{done.stdout}"


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_examples_run_and_print_what_the_page_shows(page, tmp_path, request):
    blocks = list(examples(page))
    if any(PREPARED.search(code) for _, code, _ in blocks):
        shutil.copytree(request.getfixturevalue("prepared"), tmp_path / "data")
    run_page(page, tmp_path, blocks)


def test_the_readme_shows_what_the_demo_prints(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data", ignore=shutil.ignore_patterns("*.csv"))
    demo = ["make", "-f", ROOT / "Makefile", "demo", "READY=", f"VENV={sys.prefix}"]
    printed = subprocess.check_output(demo, cwd=tmp_path, text=True)
    shown = next(code for kind, code in BLOCK.findall(PAGES[0].read_text()) if kind == "text")
    assert shows(printed, shown.replace("\n\n", "…"))
    assert (tmp_path / "build" / "penguins.html").stat().st_size
    assert "The evidence" in (tmp_path / "build" / "report.html").read_text()


def test_the_command_reference_is_current():
    assert (ROOT / "docs" / "commands.md").read_text() == reference(), "run `make docs`"


@pytest.mark.parametrize("page", [*PAGES, ROOT / "data" / "README.md"], ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r'(?:\]\(|src=")([^)"]+)', BLOCK.sub("", page.read_text())):
        if "://" in link:
            continue
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.+)$", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings
            ]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
