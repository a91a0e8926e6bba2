"""What the page shows is what `srg encode` makes of its download."""

import random
import re
from dataclasses import replace
from pathlib import Path

import pytest

from srgtool.scheme.document.yaml_form import scheme_from_yaml
from tests.plot.driving import touch_drag

CELLS = {
    "job": ["nurse", "Nurse", "doctor", "teacher", "clerk", "n/k", "?"],
    "pain": ["none", "some", "much", ""],
    "age": ["18", "25", "25.0", "40", "64.5", "90", "-9", "NA"],
    "stay": ["2h 50m", "45m", "3h", "10m"],
    "seen": ["2024-01-05", "2024-02-29", "2024-11-30", ""],
    "month": ["Jan", "feb", "June", "December"],
    "2024": ["1", "2", "3", "007"],
    "back": ["yes", "no"],
}
_DICE = random.Random(0)
VISITS = {name: _DICE.choices(cells, k=200) for name, cells in CELLS.items()}
WHOLE = """\
# Agreed with the ward.
version: 3
target: back
attributes:
  # As the payroll has them.
  job:
    type: nominal
    values: {nurse: RN, Nurse: RN, doctor: MD, teacher: teacher, clerk: clerk, n/k: other}
    groups: {office: [teacher, clerk]}
    similar: {health: [RN, MD]}
    method: one-hot
  pain: {type: ordinal, values: [none, some, much], codes: {none: 0, some: 2, much: 7}}
  age: {type: ratio, unit: years, special: [-9], trusted: true}
  stay: {type: ignore, unit: minutes}
  seen: {type: date, bins: {edges: [2024-02-01], names: [early, late]}}
  month: {type: cyclical, period: 12}
  "2024": {type: nominal, merge: false}
  back: nominal
  old: {derive: age > 60}
  ward: {type: nominal, values: [east, west]}
hierarchy:
  "2": [pain, {"1": [age, ward]}]
  "1": [job]
"""


def test_an_unedited_download_is_the_draft(open_editor, srg):
    editor = open_editor(VISITS)
    assert editor.download().read_text() == srg("scheme", editor.table).out
    assert "srg guessed nominal: " in editor.page.locator("#guess").inner_text()
    assert "distinct values in all 200 rows" in editor.page.locator("#contents").inner_text()


def test_values_are_ordered_grouped_coded_and_marked(open_editor):
    editor = open_editor(VISITS)
    editor.press("tick teacher", "tick clerk")
    editor.type("Name of the group", "office")
    editor.press("Merge into one", "tick n/k", "Mark as gaps", "01, 10, 11, …")
    editor.open("pain")
    editor.press("type ordinal")
    for place, name in enumerate(("none", "some", "much"), 1):
        editor.enter(f"Place of “{name}”", str(place))
    editor.enter("Code of “some”", "9")
    assert "must be a number above" in editor.notice
    editor.type("Code of “much”", "10")
    job, pain = editor.scheme().attributes[:2]
    assert (job.resolve("clerk"), job.code_of("office")) == ("office", "01")
    assert "n/k" in job.missing
    assert [(v.name, v.code) for v in pain.values] == [("none", "1"), ("some", "2"), ("much", "10")]
    editor.check_counts()


def test_what_a_type_forbids_is_not_offered(open_editor):
    editor = open_editor(VISITS, "--type", "pain=ordinal", "--derive", "twice = age * 2")

    def offered(name):
        editor.open(name)
        return editor.page.locator("#panel button").all_inner_texts()

    job, pain, age, back = map(offered, ("job", "pain", "age", "back"))
    assert "Mark as similar" in job and "Mark as similar" not in pain
    assert "Reverse the order" in pain and "Reverse the order" not in job
    assert "Cut evenly" in age and "Cut evenly" not in job and "Merge into one" not in age
    for texts, kind in ((job, "ratio"), (age, "nominal"), (back, "ignore")):
        assert not any(text.startswith(kind) for text in texts)
    editor.open("pain")
    first, _, last = editor.page.locator("#values label").all_inner_texts()
    editor.press(f"tick {first.strip()}", f"tick {last.strip()}")
    assert not editor.control("Merge into one").is_enabled()


@pytest.mark.parametrize("pointer", ["mouse", "finger"])
def test_bins_by_a_length_and_by_dragging(open_editor, pointer):
    editor = open_editor({"x": [*range(101)] * 2, "y": ["a", "b"] * 101}, has_touch=True)
    editor.type("Start", "10")
    editor.type("Length", "40")
    editor.press("Cut evenly")
    assert editor.shown["bins"] == [100, 80, 22]
    box = editor.page.locator("#histogram").bounding_box()
    # The axis runs from 40 to 860 of a width of 900.
    points = [(box["x"] + box["width"] * (40 + 8.2 * x) / 900, box["y"] + 60) for x in (50, 40, 30)]
    if pointer == "finger":
        touch_drag(editor.page, points)
    else:
        editor.page.mouse.move(*points[0])
        editor.page.mouse.down()
        editor.page.mouse.move(*points[-1], steps=3)
        editor.page.mouse.up()
    editor.page.wait_for_selector("[value='under 30']")
    editor.enter("Start of bin 3", "1,000")
    assert "Write a number" in editor.notice
    assert editor.scheme().attributes[0].bins.edges == (30, 90)
    editor.check_counts()


def test_the_hierarchy_and_a_type_for_all(open_editor):
    editor = open_editor(VISITS)
    editor.page.locator("#all").select_option("ordinal")
    editor.page.locator("#arrange").click()
    editor.settle()
    for name, keys in (("work", ["column job"]), ("person", ["branch work", "column age"])):
        editor.press(*(f"tick {key}" for key in keys))
        editor.type("Name of a new branch", name)
        editor.press("Put in a new branch")
    editor.press("tick column pain")
    editor.control("Move here").nth(1).click()
    scheme = editor.scheme()
    assert scheme.hierarchy == (("person", (("work", ("job", "pain")), "age")),)
    assert {attribute.type for attribute in scheme.attributes} == {"ordinal"}
    editor.check_counts()


def test_a_scheme_loses_nothing(open_editor):
    Path("whole.yaml").write_text(WHOLE)
    editor = open_editor(VISITS, "--scheme", "whole.yaml")
    text = editor.download().read_text()
    assert all(part in text for part in ("# Agreed with", "# As the payroll", "minutes"))
    given, before = scheme_from_yaml(WHOLE), scheme_from_yaml(text)
    assert before.hierarchy == given.hierarchy
    for name in ("job", "pain", "age", "seen", "ward"):
        # A draft adds the table's own mark for a gap.
        assert replace(before.find(name), missing=None) == given.find(name)
    # An edited column is written by the page itself.
    for attribute in before.attributes:
        if attribute.name not in ("stay", "back"):
            editor.open(attribute.name)
            editor.press("trust", "trust")
    assert editor.scheme() == before


def test_edits_can_be_undone_and_are_not_lost_in_silence(open_editor):
    editor = open_editor(VISITS)
    editor.press("type text", "type ignore")
    editor.page.locator("#undo").click()
    editor.settle()
    assert editor.shown["type"] == "text"
    editor.page.reload()
    assert editor.page.prompts == 1


def test_text_stays_text(open_editor):
    texts = ["</script><b>x", 'a: "b" #c', "__proto__", "null", "\u202ex\x85y", "é\\n🙂", "- x"]
    columns = {texts[0]: texts * 3, texts[1]: texts[::-1] * 3, "y": ["a", "b", "c"] * 7}
    editor = open_editor(columns, "--header-rows", 1)
    editor.page.locator("#all").select_option("ordinal")
    editor.settle()
    assert editor.page.locator("#values b").count() == 0
    assert sorted(editor.scheme().find(texts[1]).levels) == sorted(texts)


def test_a_column_of_50_000_values(open_editor):
    editor = open_editor({"x": [f"v{n}" for n in range(50_000)], "y": ["a", "b"] * 25_000})
    editor.press("type nominal")
    editor.enter("Find a value", "v4999")
    editor.press("tick v49990", "tick v49991", "Merge into one")
    assert len(editor.shown["values"]) == 10
    assert "groups: {" in editor.download().read_text()


_PRESS_AT_RANDOM = """async (picks) => {
  for (const [kind, pick] of picks) {
    const controls = [...document.querySelectorAll(kind)].filter((each) => !each.disabled);
    controls[Math.floor(pick * controls.length)]?.click();
    while ("busy" in document.body.dataset) await new Promise((done) => setTimeout(done));
  }
}"""


@pytest.mark.parametrize("seed", [0, 5])
def test_any_edits_give_a_scheme_with_the_counts_shown(open_editor, srg, seed):
    Path("whole.yaml").write_text(re.sub(r" +(ward|method):.*\n|, ward", "", WHOLE))
    editor = open_editor(VISITS, *["--scheme", "whole.yaml"] * (seed % 2))
    dice = random.Random(seed)
    kinds = ["#columns button", ".types button", "#values [type=checkbox]", "#panel .tools button"]
    kinds = dice.choices([*kinds, "#panel .sign"], [2, 2, 8, 6, 2], k=120)
    editor.page.evaluate(_PRESS_AT_RANDOM, [[kind, dice.random()] for kind in kinds])
    editor.check_counts()
    srg("scheme", editor.table, "--scheme", "edited.yaml", "--check")
