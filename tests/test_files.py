import os
import stat

import pytest

from srgtool import files
from srgtool.errors import InputError


def refuse(*arguments, **options):
    raise OSError


@pytest.fixture(params=["nameless", "copied", "named"], autouse=True)
def draft(request, monkeypatch):
    if request.param == "copied":
        monkeypatch.setattr(os, "link", refuse)
    elif request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)


def test_an_output_replaces_the_file_behind_a_link_and_keeps_its_mode(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    files.write_text(link, "new")
    assert (real.read_text(), stat.S_IMODE(real.stat().st_mode)) == ("new", 0o640)
    assert link.is_symlink() and sorted(os.listdir(tmp_path)) == ["link", "real"]


def test_a_failure_leaves_the_old_file_and_no_draft(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt), files.open_output(tmp_path / "out") as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match=r"Cannot write .*nowhere/out: No such file"):
        files.write_text(tmp_path / "nowhere" / "out", "text")
