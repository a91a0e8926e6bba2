"""What holds for every command: inputs are safe, outputs are whole, and failures travel."""

import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from srgtool import files
from srgtool.cli.main import COMMANDS, run

# Each reads the files that it names, and is given one more word: its output.
LINES = {
    "fit": "fit t.csv --scheme s.yaml --keep m.json -o",
    "mine": "mine t.csv -o",
    "select": "select p.json -o",
    "show": "show m.json -o",
    "explain": "explain m.json t.csv --row 1 -o",
    "plot": "plot t.csv --rules m.json --format json -o",
    "report": "report m.json t.csv -o",
    "segments": "segments t.csv --versus u.csv -o",
    "split": "split t.csv --train other.csv --test",
    "cv": "cv t.csv --folds 2 -j 1 -o",
    "eval": "eval m.json t.csv -o",
    "predict": "predict m.json t.csv --top 5 -o",
    "check": "check m.json t.csv --train u.csv -o",
    "diff": "diff m.json n.json -o",
    "scheme": "scheme t.csv -o",
    "encode": "encode t.csv -o other.csv --save-scheme",
    "chains": "chains --data t.csv -o",
}
INPUTS = ("t.csv", "u.csv", "s.yaml", "m.json", "n.json", "p.json")
SRG = f"{sys.executable} -m srgtool"
every_command = pytest.mark.parametrize("name", COMMANDS)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    rows = [
        f"{'abc'[n % 3]},{n % 7},{'yes' if (n % 3 == 0 and n % 7 < 5) or n % 20 == 1 else 'no'}\n"
        for n in range(60)
    ]
    (folder / "t.csv").write_text("kind,size,y\n" + "".join(rows))
    for command, name in (("scheme", "s.yaml"), ("fit", "m.json"), ("mine", "p.json")):
        assert run([command, str(folder / "t.csv"), "-q", "-o", str(folder / name)]) == 0
    shutil.copy(folder / "t.csv", folder / "u.csv")
    shutil.copy(folder / "m.json", folder / "n.json")
    return folder


@pytest.fixture(autouse=True)
def inputs(srg, made):
    shutil.copytree(made, ".", dirs_exist_ok=True)
    Path("out.md").write_text("as it was")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def inputs_of(name):
    return [word for word in LINES[name].split() if word in INPUTS]


def shell(line, **settings):
    command = ["bash", "-o", "pipefail", "-c", line.replace("srg ", f"{SRG} ")]
    return subprocess.run(command, capture_output=True, text=True, **settings)


@every_command
def test_a_quiet_success_prints_nothing(srg, name):
    outcome = srg(*LINES[name].split(), "out.md", "-q")
    assert (outcome.out, outcome.err) == ("", "")
    assert Path("out.md").read_text() != "as it was"


@every_command
def test_short_help_fits_a_screen_and_long_help_has_the_rest(srg, name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    short, whole = (srg(name, flag).out for flag in ("-h", "--help"))
    assert short.count("\n") <= 45 and "Example:" in short
    flags = {line.split()[0] for line in short.splitlines() if line.startswith("  -")}
    assert "-q," in flags and flags <= set(whole.split())


@every_command
def test_no_output_replaces_an_input(srg, name):
    for path in inputs_of(name):
        Path("link.md").unlink(missing_ok=True)
        Path("link.md").symlink_to(path)
        before = contents()
        assert f"write over {path}" in srg(*LINES[name].split(), "link.md", status=2).err
        assert contents() == before


@every_command
def test_an_input_that_changes_as_it_is_read_stops_the_command(srg, name, monkeypatch):
    path, stamp_of = inputs_of(name)[0], files.stamp_of

    def stamp_and_touch(file, source):
        stamp = stamp_of(file, source)
        if source == path:
            os.utime(path, ns=(0, stamp[-1] + 10**9))
        return stamp

    monkeypatch.setattr(files, "stamp_of", stamp_and_touch)
    before = contents()
    assert f"{path} changed" in srg(*LINES[name].split(), "out.md", status=1).err
    assert contents() == before


@every_command
def test_the_output_of_a_failed_step_is_refused(srg, name, capsysbinary, monkeypatch):
    path = inputs_of(name)[0]
    with pytest.raises(KeyError), files.one_run():
        files.write_text(None, Path(path).read_text())
        raise KeyError
    reading, writing = os.pipe()
    with open(writing, "wb") as pipe:
        pipe.write(capsysbinary.readouterr().out)
    before = contents()
    with open(reading, "rb"):
        line = LINES[name].replace(path, f"/dev/fd/{reading}")
        assert "is not whole" in srg(*line.split(), "out.md", status=1).err
    assert contents() == before


@every_command
def test_a_closed_pipe_other_than_stdout_is_a_failure(srg, name):
    reading, writing = os.pipe()
    Path("pipe.md").symlink_to(f"/dev/fd/{writing}")
    before = contents()

    def open_and_close_reader(path, mode):
        stream = open(path, mode)  # noqa: SIM115
        if mode == "ab":
            os.close(reading)
        return stream

    with open(writing, "wb"), pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "open", open_and_close_reader, raising=False)
        assert "Cannot write pipe.md" in srg(*LINES[name].split(), "pipe.md", status=1).err
    assert contents() == before


@pytest.mark.parametrize(
    "line",
    [
        "encode t.csv --scheme s.yaml -o t.csv --save-scheme s.yaml",
        "predict m.json t.csv -o t.csv",
        "scheme --edit s.yaml --type size=ordinal -o s.yaml",
    ],
)
def test_a_table_or_a_scheme_may_be_rewritten_in_its_own_kind(srg, line):
    before = contents()
    srg(*line.split())
    assert contents() != before


@pytest.mark.parametrize(
    "line",
    [
        "encode t.csv --scheme s.yaml -o s.yaml",
        "encode t.csv --skip-bad-rows -o t.csv",
        "encode t.xlsx -o t.xlsx",
        "encode t.csv -o a.csv --save-scheme ./a.csv",
        "fit parts -o parts/t.csv",
    ],
)
def test_but_not_as_anything_else(srg, line):
    shutil.copy("t.csv", "t.xlsx")
    os.mkdir("parts")
    shutil.copy("t.csv", "parts")
    before = contents()
    srg(*line.split(), status=2)
    assert contents() == before and Path("parts/t.csv").read_bytes() == before["t.csv"]


def test_a_redirected_input_is_safe_too():
    before = contents()
    assert (
        shell("srg scheme -o t.csv < t.csv; a=$?; srg scheme t.csv >> t.csv; echo $a $?").stdout
        == "2 2\n"
    )
    assert contents() == before


def test_a_failure_after_the_last_row_reaches_the_end_of_the_pipe():
    done = shell("srg encode t.csv --save-scheme no/s.yaml | cat | srg mine | srg select -o out.md")
    assert done.returncode == 1 and "stdin is not whole" in done.stderr
    assert Path("out.md").read_text() == "as it was"


def test_so_does_a_failure_after_another_pipe_has_had_its_rows(srg):
    reading, writing = os.pipe()
    srg("encode", "t.csv", "-o", f"/dev/fd/{writing}", "--save-scheme", "no/s.yaml", status=1)
    os.close(writing)
    with open(reading, "rb"):
        assert "is not whole" in srg("fit", f"/dev/fd/{reading}", status=1).err


@pytest.mark.skipif(sys.platform != "linux", reason="only there do a pipe's ends share its mode")
def test_a_step_that_is_killed_between_two_rows_stops_the_next():
    Path("killed.py").write_text(
        "import os\nfrom srgtool import files\nwith files.one_run():\n"
        "    files.write_text(None, open('t.csv').read())\n    os.kill(os.getpid(), 9)\n"
    )
    assert (
        "stdin is not whole" in shell(f"{sys.executable} killed.py | srg scheme -o out.md").stderr
    )
    assert Path("out.md").read_text() == "as it was"


def test_a_closed_stdout_leaves_no_file_unwritten():
    reading, writing = os.pipe()
    os.close(reading)
    command = [*SRG.split(), "encode", "t.csv", "--save-scheme", "out.md"]
    with open(writing, "wb") as pipe:
        assert subprocess.run(command, stdout=pipe).returncode == 0
    assert "attributes:" in Path("out.md").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc")
def test_a_descriptor_is_written_to_and_not_replaced():
    shell("srg show m.json -o /proc/self/fd/1 >> out.md")
    shell("srg show m.json -o /proc/self/fd/3 3>> out.md")
    text = Path("out.md").read_text()
    assert text.startswith("as it was") and text.count("ELSE") == 2


@pytest.mark.skipif(os.geteuid() != 0, reason="only root may give a file away")
def test_an_output_keeps_its_owner_and_group(srg):
    os.chown("out.md", 1234, 5678)
    os.chmod("out.md", 0o640)
    srg("show", "m.json", "-o", "out.md")
    status = os.stat("out.md")
    assert (status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode)) == (1234, 5678, 0o640)


def test_a_picture_is_quiet_in_a_bare_environment_with_a_home_that_cannot_be_written():
    before = set(os.listdir())
    bare = {"PATH": "/usr/bin:/bin", "HOME": os.path.abspath("t.csv")}
    done = shell("srg plot t.csv -q -o out.png", env=bare, stdin=subprocess.DEVNULL)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert set(os.listdir()) - before == {"out.png"}
