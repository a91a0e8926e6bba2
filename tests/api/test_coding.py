import io
from pathlib import Path

import pandas as pd
import pytest
import yaml

import srgtool

FRAME = pd.DataFrame(
    {
        "job": ["nurse", "cook", "clerk", "cook"],
        "age": [31.5, 40, None, 22],
        "stays": ["yes", "no", "no", "yes"],
    },
    index=[7, 5, 3, 1],
)


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({}, ""),
        ({"family": "distance", "bare_header": True}, "--for distance --bare-header"),
        ({"method": {"job": "mean"}, "target_class": "no"}, "--method job=mean --class no"),
    ],
)
def test_encode_gives_the_table_and_the_scheme_of_the_command(srg, keywords, flags):
    FRAME.to_csv("t.csv", index=False)
    out = srg("encode", "t.csv", "--save-scheme", "expected.yaml", *flags.split()).out
    coded, scheme = srgtool.encode(FRAME, **keywords)
    expected = pd.read_csv(io.StringIO(out)).set_axis(FRAME.index)
    pd.testing.assert_frame_equal(coded, expected)
    srgtool.save(scheme, "fitted.yaml")
    assert Path("fitted.yaml").read_text() == Path("expected.yaml").read_text()


@pytest.mark.parametrize("method", ["label", "one-hot", "binary"])
def test_a_lossless_coding_decodes_to_the_frame(method):
    pd.testing.assert_frame_equal(srgtool.decode(*srgtool.encode(FRAME, method=method)), FRAME)


def test_a_draft_keeps_what_it_is_told_and_infers_the_rest(tmp_path):
    told = {"attributes": {"job": {"type": "ordinal", "values": ["cook", "clerk", "nurse"]}}}
    srgtool.save(srgtool.draft_scheme(FRAME, target="stays", scheme=told), tmp_path / "s.yaml")
    draft = yaml.safe_load((tmp_path / "s.yaml").read_text())
    assert draft["target"] == "stays"
    assert draft["attributes"]["job"] == told["attributes"]["job"]
    assert list(draft["attributes"]) == ["job", "age", "stays"]
