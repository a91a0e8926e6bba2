import json

import pytest

from srgtool.plot.layout.labels import percent
from tests.plot.driving import download


@pytest.fixture
def agree(srg, tmp_path):
    """Downloads the set, checks its counts against `srg eval`, and returns its rules."""

    def check(page, data="mixed.csv"):
        path = download(page, "#download", tmp_path / "rules.json")
        saved = json.loads(path.read_text())
        report = json.loads(srg("eval", path, data, "--format", "json").out)
        assert [
            (r["id"], r["class"], r["covered"], r["correct"], *list(r["decided"].values())[:2])
            for r in saved["rules"]
        ] == [
            (r["id"], r["class"], r["covered"], r["correct"], r["decided"], r["decided_correct"])
            for r in report["rules"]
        ]
        accuracy = percent(report["correct"], report["cases"])
        assert f"Accuracy {accuracy}." in page.inner_text("#accuracy")
        return saved["rules"]

    return check
