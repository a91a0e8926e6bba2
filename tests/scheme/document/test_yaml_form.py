import json
import subprocess
import sys
from dataclasses import replace

import pytest
import yaml

from srgtool.errors import InputError
from srgtool.scheme.cell_reading import Reading
from srgtool.scheme.document import yaml_tree
from srgtool.scheme.document.attribute_form import KEYS
from srgtool.scheme.document.plain_form import (
    compact_scheme,
    scheme_from_document,
    scheme_to_document,
)
from srgtool.scheme.document.yaml_form import read_scheme, scheme_from_yaml, scheme_to_yaml
from srgtool.scheme.methods import Fitted
from tests.scheme.tables import scheme


def codes(attribute):
    return {level: attribute.code_of(level) for level in attribute.levels}


def test_the_sample_of_version_1_opens_whole(root):
    path = root / "tests/formats/scheme-v1.yaml"
    read = read_scheme(path)
    found = {attribute.name: attribute for attribute in read.attributes}
    assert (read.target, read.missing, len(found)) == ("class", ("", "?", "n/a"), 20)
    assert found["class"].resolve("p") == "poisonous"
    assert found["id"].type == "ignore"
    assert found["answer"].levels == found["second answer"].levels == ("no", "yes", "01", "1.0")
    assert (found["second answer"].merge, found["second answer"].method) == (False, "binary")
    assert codes(found["listed"]) == {"two": "2", "one": "1", "other": "other"}
    assert codes(found["grade"]) == {"F": "0", "C": "2", "A": "4"}
    assert codes(found["job"]) == {"health": "01", "school": "10"}
    assert found["trade"].similar == {"metal": ("smith", "welder")}
    assert codes(found["trade"]) == {"smith": "1", "welder": "2", "baker": "5"}
    assert (found["age"].unit, found["age"].measured, found["age"].levels) == (
        "years",
        "ordinal",
        (),
    )
    assert found["height"].bins.edges == (0.1, 0.2, 0.3)
    assert found["colour"].levels == ("blue", "green", "red")
    assert read.missing_for(found["children"]) == ("-9", "")
    assert found["born"].is_date
    assert found["seen"].levels == ("before 2020-01-01", "2020-01-01 or later")
    assert (found["wind"].period, found["wind"].fitted) == (360, Fitted(origin=360))
    assert (found["season"].period, found["season"].to_number("autumn")) == (4, 3)
    assert found["veil"].fitted == Fitted(constant="a")
    assert found["ring"].fitted == Fitted(columns=("a", "b"))
    assert found["town"].fitted == Fitted(buckets=4)
    numbers = {"a": (0.25,), "b": (1,)}
    assert found["shop"].fitted == Fitted(("poisonous",), numbers=numbers, unseen=(0.5,))
    assert read.hierarchy == (
        ("person", ("age", ("work", ("job", "trade")))),
        ("weather", (("air", ("wind",)), ("time", ("season",)))),
    )
    assert scheme_from_yaml(scheme_to_yaml(read)) == read


def test_words_that_yaml_would_convert_stay_words_for_other_parsers_too():
    words = ["no", "on", "NO", "null", "~", "007", "1.0", "1e3", "0x1F", "12:30", "2020-01-01", "="]
    read = scheme(f"off: {{type: nominal, values: [{', '.join(words)}]}}", head="target: off")
    assert (read.target, list(read.attributes[0].levels)) == ("off", words)
    assert yaml.safe_load(scheme_to_yaml(read))["attributes"]["off"]["values"] == words


def test_the_sample_of_version_2_opens_whole(root):
    old, new = (root / f"tests/formats/scheme-v{version}.yaml" for version in (1, 2))
    read = read_scheme(new)
    channels, amount, signup, weekday, hour = read.attributes[1:]
    assert read.find("left").open_scale
    assert channels.answers == ("app", "sms", "web")
    assert amount.reading == Reading(",", ".", None, ("9.9,9 €",), "\t")
    assert signup.reading.date_order == weekday.reading.date_order == "dmy"
    assert (weekday.source, weekday.period, weekday.to_number("Sat")) == ("signup", 7, 6)
    assert (hour.type, read.stored[-1]) == ("ignore", signup)
    assert scheme_from_yaml(scheme_to_yaml(read)) == read
    assert [scheme_to_document(read_scheme(path))["version"] for path in (old, new)] == [1, 2]


def test_the_samples_have_every_key(root):
    samples = "".join(path.read_text() for path in root.glob("tests/formats/scheme-v*.yaml"))
    assert all(f"{key}:" in samples for key in KEYS)


def test_the_sample_of_version_3_opens_whole(root):
    read = read_scheme(root / "tests/formats/scheme-v3.yaml")
    comment, months, trip, stage, pace = read.attributes[1:]
    assert (comment.type, months.special, stage.trusted) == ("text", (-7, -8), True)
    assert trip.reading.units == (("h", 60), ("min", 1))
    assert (pace.derive, read.stored[-1]) == ("months / trip", stage)
    assert scheme_from_yaml(scheme_to_yaml(read)) == read
    for attribute in read.attributes[1:]:
        assert scheme_to_document(replace(read, attributes=(attribute,)))["version"] == 3


def test_no_character_that_a_terminal_acts_on_is_written():
    read = scheme('"\\e[2J": {type: nominal, values: ["a\\u202eb", "c\\x9bd"]}')
    text = scheme_to_yaml(read, {None: ["\x1b]0;title"]})
    assert text.replace("\n", "").isprintable()
    assert scheme_from_yaml(text) == read


def test_the_pure_python_parser_gives_the_same_scheme(root, monkeypatch):
    fast = read_scheme(root / "tests/formats/scheme-v1.yaml")
    monkeypatch.setattr(yaml_tree, "Loader", yaml.BaseLoader)
    assert read_scheme(root / "tests/formats/scheme-v1.yaml") == fast


def test_the_order_of_values_survives_json_tools_that_sort_keys():
    read = scheme("a: {type: ordinal, values: {9: low, 10: high, 1: top}}")
    document = json.loads(json.dumps(scheme_to_document(read), sort_keys=True))
    assert scheme_from_document(document, "r.json").attributes[0].levels == ("low", "high", "top")


def test_similar_values_lie_closer_than_any_two_groups():
    read = scheme("j: {type: nominal, similar: {x: [a, b, c], y: [d, e]}}").attributes[0]
    assert codes(read) == {"a": "1", "b": "2", "c": "3", "d": "7", "e": "8"}


def test_the_papers_codes_for_occupations_are_accepted():
    groups = "{health: [nurse, doctor], works: [technician, engineer], school: [aide, teacher]}"
    given = "{nurse: 1, doctor: 2, technician: 5, engineer: 6, aide: 10, teacher: 11}"
    read = scheme(f"job: {{type: nominal, similar: {groups}, codes: {given}}}")
    assert read.attributes[0].level_of("10") == "aide"


def test_a_rule_set_carries_no_long_list_that_it_does_not_use():
    values = ", ".join(f"v{n}" for n in range(100))
    read = scheme(
        *(f"{name}: {{type: nominal, values: [{values}]}}" for name in "abc"), head="target: c"
    )
    assert [len(a.values) for a in compact_scheme(read, ["b"]).attributes] == [0, 100, 100]


@pytest.mark.parametrize(
    ("attribute", "message"),
    [
        ("{type: nominall}", '"nominall", which is unknown'),
        ("{values: [x]}", "has no type"),
        ("", "has no type"),
        ("{type: nominal, valeus: [x]}", 'Did you mean "values"'),
        ("{type: nominal, bins: {edges: [1]}}", "is nominal, so it cannot have `bins`"),
        ("{type: ratio, values: [x]}", "is ratio, so it cannot have `values`"),
        ("{type: ratio, codes: keep}", "only with `bins`"),
        ("{type: cyclical}", "has no period"),
        ("{type: cyclical, period: 0}", "not above 0"),
        ("{type: cyclical, period: .inf}", "not a number"),
        ("{type: nominal, values: [x, x]}", '"x" twice'),
        ("{type: nominal, values: {x: a, x: b}}", '"x" is given twice'),
        ("{type: nominal, values: x}", "is not a list"),
        ('{type: nominal, values: [""]}', "empty value"),
        ("{type: nominal, missing: [?]}", "quotes"),
        ("{type: nominal, values: [x, y], codes: {x: 1, y: 1}}", "the same code"),
        ("{type: nominal, values: [x], codes: {z: 1}}", '"z", which is not one of its values'),
        ("{type: ordinal, values: [x, y], codes: {x: 2, y: 1}}", "against their order"),
        ("{type: ordinal, values: [x, y], codes: {x: 2}}", 'no code for "y"'),
        ("{type: ordinal, values: [x, y], codes: {x: a, y: b}}", "not a number"),
        ("{type: ordinal, values: [x, y, z], groups: {g: [x, z]}}", "not neighbours"),
        ("{type: nominal, groups: {g: [x], h: [x]}}", "in two groups"),
        ("{type: nominal, values: [x, y], groups: {y: [x]}}", "a value of that name"),
        ("{type: nominal, similar: {x: [x, y]}}", "also a value"),
        ("{type: nominal, similar: {g: [x, y], h: [z]}, codes: {x: 1, y: 2, z: 3}}", "no closer"),
        ("{type: ratio, bins: {start: 0, width: -1}}", "not above 0"),
        ("{type: ratio, bins: {start: 0}}", "`start` and `width`"),
        ("{type: ratio, bins: {start: 0, width: 1, count: 1e9}}", "2 to 10,000"),
        ("{type: ratio, bins: {start: 1e308, width: 1e308, count: 2}}", "do not rise"),
        ("{type: ratio, bins: [2, 1]}", "do not rise"),
        ("{type: ratio, bins: {edges: [1], names: [x]}}", "makes 2 bins"),
        ("{type: date, bins: [5]}", "not a date"),
        ("{type: nominal, method: sine-cosine}", "is for cyclical"),
        ("{type: nominal, values: [x], method: mean, fitted: {numbers: {x: 1}}}", "lacks some"),
        ("{type: nominal, values: [x}", "not valid YAML"),
        ("!!python/object/apply:os.getcwd []", "cannot have the tag"),
        ("&loop [*loop]", "no whole anchor"),
    ],
)
def test_a_broken_attribute_is_refused_with_its_line(attribute, message):
    with pytest.raises(InputError, match=r"s\.yaml, line 3") as refusal:
        scheme(f"a: {attribute}")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "is not a scheme"),
        ("# only a comment", "is not a scheme"),
        ("version: 4\nnovel: 1", "version 4 scheme"),
        ('{"format": "srg-rules"}', "is a rule set"),
        ("version: 1\natributes: {}", 'line 2: the scheme has the unknown key "atributes"'),
        ("attributes: [a, b]", "not a mapping"),
        ("attributes:\n\ta: ratio", "not tabs"),
        ("attributes: {a: ratio}\nhierarchy: {g: [b]}", '"b", which is not under `attributes`'),
        ("target: a\n---\ntarget: b", "second document"),
        ("target: \x1b[2J", "control character"),
    ],
)
def test_a_broken_file_is_refused(text, message):
    with pytest.raises(InputError) as refusal:
        scheme_from_yaml(text)
    assert message in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_scheme_saved_on_windows_reads_the_same(tmp_path, encoding):
    text = "attributes:\n  größe: {type: ordinal, values: [klein, groß]}\n"
    (tmp_path / "s.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_scheme(tmp_path / "s.yaml") == scheme_from_yaml(text)


def test_a_hierarchy_may_be_a_hundred_branches_deep():
    text = "attributes: {a: ratio}\nhierarchy: " + "{g: " * 100 + "[a]" + "}" * 100
    read = scheme_from_yaml(text)
    assert scheme_from_yaml(scheme_to_yaml(read)) == read


_DOUBLING = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
_PAST_A_LIMIT = {
    "aliases stand for": lambda: _DOUBLING,
    "10,000 aliases": lambda: "a: &a x\nb: [" + "*a, " * 20_000 + "]",
    "nested over 250": lambda: "hierarchy: " + "[" * 1_000_000,
    "over 32 MiB": lambda: "#" * (33 << 20),
    "100,000 bins": lambda: (
        "attributes:\n  a: &a {type: ratio, bins: {start: 0, width: 1, count: 10000}}\n"
        + "".join(f"  a{n}: *a\n" for n in range(5000))
    ),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
@pytest.mark.parametrize("limit", _PAST_A_LIMIT)
def test_a_scheme_past_a_limit_is_refused_under_a_memory_cap(tmp_path, limit):
    (tmp_path / "s.yaml").write_text(_PAST_A_LIMIT[limit]())
    capped = (
        "import resource; resource.setrlimit(resource.RLIMIT_DATA, (400 << 20,) * 2);"
        "from srgtool.cli.main import main; main()"
    )
    command = [sys.executable, "-c", capped, "scheme", "--edit", tmp_path / "s.yaml"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 1
    assert limit in result.stderr
    assert len(result.stderr.splitlines()) <= 2
