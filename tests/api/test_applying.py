import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import srgtool

RULES = srgtool.parse_rules("TARGET c\nIF n > 2 THEN 1\nIF k = a THEN 0\n")


@pytest.fixture
def frame():
    columns = {
        "k": pd.Categorical(["a", "a", "b", None]),
        "n": [3, 1, np.nan, 5],
        "c": [1, 1, 0, 1],
    }
    return pd.DataFrame(columns, index=[9, 9, 4, 0])


def test_predict_keeps_the_frame_and_leaves_the_original_alone(frame):
    scored = srgtool.predict(RULES, frame)
    pd.testing.assert_frame_equal(scored.iloc[:, :3], frame)
    assert scored["prediction"].fillna("none").tolist() == ["1", "0", "none", "1"]
    assert scored["rules"].tolist() == ["R1 R2", "R2", "", "R1"]
    assert srgtool.predict(RULES, scored).columns[-1] == "rules_2"
    assert srgtool.predict(RULES, frame.iloc[:0]).shape == (0, 6)


def test_a_file_that_needs_reading_options(tmp_path):
    (tmp_path / "t.txt").write_text("a|1,5\nb|2,5\n")
    table = srgtool.read_table(tmp_path / "t.txt", header_rows=0, delimiter="|", decimal="comma")
    scheme = {"attributes": {"k": {"type": "nominal"}, "n": {"type": "ratio"}}}
    scored = srgtool.predict(RULES, table, scheme=scheme)
    assert scored[["k", "prediction"]].to_numpy().tolist() == [["a", "0"], ["b", "1"]]


def test_evaluate(frame):
    report = srgtool.evaluate(RULES, frame)
    assert (report.accuracy, report.errors, report.unclassified) == (0.5, 1, 1)
    assert report.classes["1"].recall == 2 / 3
    assert pd.DataFrame(report.rules)["precision"].tolist() == [1, 0]
    assert srgtool.evaluate(RULES, frame.assign(w=[7, 1, 1, 1]), weight="w").accuracy == 0.8


def test_a_frame_is_not_its_own_reference(frame):
    rules = srgtool.parse_rules("TARGET c\nIF n >= ref.n THEN 1")
    assert srgtool.predict(rules, frame, reference=frame)["rules"].tolist() == ["R1", "", "", "R1"]


def test_draw_gives_the_picture_of_the_command(srg, frame):
    frame.to_csv("t.csv", index=False)
    srgtool.save(RULES, "Rules")
    expected = srg("plot", "t.csv", "--rules", "Rules", "--palette", "muted", "--format", "svg").out
    srgtool.draw("t.csv", RULES, palette="muted").save("p.svg")
    assert Path("p.svg").read_text() == expected
    assert srgtool.draw(frame).describe().startswith("4 cases on 2 attributes.")


def test_every_public_name_exists_and_no_subpackage_hides_it(root):
    stub = re.findall(r"from (\S+) import (\w+)", (root / "srgtool/__init__.pyi").read_text())
    assert {name for _, name in stub} == {*srgtool.__all__, "SRGClassifier", "SRGRegressor"}
    for module, name in stub:
        if (root / "srgtool" / name / "__init__.py").exists():
            import_module(f"srgtool.{name}")
        assert getattr(srgtool, name).__module__ == module
    with pytest.raises(AttributeError):
        _ = srgtool.nothing


def test_importing_the_package_imports_nothing_else():
    code = "import sys; old = set(sys.modules); import srgtool; print(*set(sys.modules) - old)"
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert set(result.stdout.split()) - {"types"} == {"srgtool"}
