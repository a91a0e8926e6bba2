"""JSON that a person or another program wrote."""

import json

import pytest

from srgtool.errors import InputError
from srgtool.rules import model_files
from srgtool.rules.conditions import In
from srgtool.rules.model_files import parse_rules, read_rules
from srgtool.rules.ruleset import Rule, RuleSet

CLAUSE = {"attribute": "a", "op": "in", "values": ["x"]}


def document(when=CLAUSE, rule=None, **top):
    rules = [{"class": "p", "when": when, **(rule or {})}]
    return json.dumps({"format": "srg-rules", "version": 1, "rules": rules, **top})


@pytest.mark.parametrize("extra", [{}, {"scheme": {}, "provenance": {}, "default": None}])
def test_ids_counts_and_scheme_may_be_absent(extra):
    assert parse_rules(document(**extra)) == RuleSet(None, (Rule(In("a", ("x",)), "p", "R1"),))


def test_a_tool_may_sort_the_keys_and_write_whole_numbers_with_a_point(root):
    path = root / "tests/formats/rules-v1.json"
    rewritten = json.dumps(json.loads(path.read_text(), parse_int=float), sort_keys=True)
    read, original = parse_rules(rewritten), read_rules(path)
    assert read.rules == original.rules
    assert [a.name for a in read.scheme.attributes] == [a.name for a in original.scheme.attributes]


def test_whole_numbers_may_stand_for_categories():
    rule = parse_rules(document({**CLAUSE, "values": [7]}, {"class": 1})).rules[0]
    assert (rule.when.values, rule.label) == (("7",), "1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document(version=4), "r.json is srg-rules version 4, but this srg reads up to version 3"),
        (document(version="1"), '"version" must be a whole number'),
        (document(format="srg-pool"), "is a pool of candidates, not a rule set.\n.*srg select"),
        ("// saved\n" + document(), "other text before the JSON"),
        ("[]", "is JSON, but not a rule set"),
        (document()[:-9], "line 1, column .*\nThe file may have been cut short"),
        (document(defualt="e"), 'Did you mean "default"'),
        (document()[:-1] + ', "rules": []}', 'the key "rules" twice'),
        (document({**CLAUSE, "op": "="}), 'rule 1: "=" is not an op.\nWrite "in"'),
        (document({**CLAUSE, "values": [1.0]}), '"values" takes strings'),
        (document({**CLAUSE, "values": "x"}), "must be a list"),
        (document({"attribute": "a", "op": "<"}), '"value" is missing'),
        (document({"attribute": "a", "op": "<", "value": float("nan")}), "not a finite number"),
        (document({"attribute": "a", "op": "<", "value": True}), "must be a finite number"),
        (document({"all": [], "any": []}), "not a condition"),
        (document(rule={"covered": 1, "correct": 2}), "with correct no larger"),
        (document(version=0).replace("0", "9" * 5000), "thousands of digits"),
        (document("W").replace('"W"', '{"not":' * 200 + "1" + "}" * 200), "nested more than 100"),
        ('{"a":' * 100_000, "nested too deeply"),
        (document(provenance={"a": "W"}).replace('"W"', "[" * 300 + "]" * 300), "is nested more"),
        (
            document(
                {"attribute": "a", "op": "<", "value": 3}, scheme={"attributes": {"a": "nominal"}}
            ),
            'rule 1: "a" is nominal',
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_rules(text, "r.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [document(), "\r\nIF a = x THEN p\r\n"])
def test_files_as_windows_saves_them(tmp_path, text, encoding):
    (tmp_path / "rules").write_bytes(text.encode(encoding))
    assert read_rules(tmp_path / "rules").rules[0].label == "p"


def test_a_file_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(model_files, "MAX_BYTES", 1 << 20)
    (tmp_path / "rules").write_text(document() + " " * (1 << 20))
    with pytest.raises(InputError, match="over 1 MiB, the limit for a rule set"):
        read_rules(tmp_path / "rules")
