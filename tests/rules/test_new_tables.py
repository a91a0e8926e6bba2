"""A learnt model on a table whose columns are not quite those of training."""

import pandas as pd
import pytest

import srgtool
from srgtool.errors import InputError


def test_names_that_differ_in_case_are_two_columns():
    frame = pd.DataFrame({"class": list("aabb") * 10, "Class": list("ppqq") * 10})
    model = srgtool.fit(frame, target="Class")
    assert srgtool.predict(model, frame[["class"]])["prediction"].tolist() == list("ppqq") * 10
    with pytest.raises(InputError, match='no column "class"'):
        srgtool.predict(model, frame[["Class"]])
    with pytest.raises(InputError, match='no column "Class"'):
        srgtool.evaluate(model, frame[["class"]])


@pytest.mark.parametrize(
    ("old", "new", "warned"),
    [("", "+09:00", True), ("+09:00", "", True), ("", "+00:00", False), ("Z", "-05:00", False)],
)
def test_times_that_gain_or_lose_an_offset(old, new, warned, said):
    def frame(offset):
        days = [f"2024-05-0{day} 03:00:00{offset}" for day in (1, 2)]
        return pd.DataFrame({"at": days * 20, "y": ["p", "q"] * 20})

    srgtool.predict(srgtool.fit(frame(old)), frame(new))
    assert any("an offset, unlike in training" in text for text in said) == warned
