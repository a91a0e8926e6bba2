"""What a format cannot express is refused by name, and users' text stays text."""

import ast
from xml.etree import ElementTree

import pytest

from srgtool.errors import InputError
from srgtool.export.pmml import NAMESPACE, to_pmml
from srgtool.export.python import to_python
from srgtool.export.sql import to_sql
from srgtool.rules.conditions import In
from srgtool.rules.reading import parse_rules
from srgtool.rules.ruleset import Rule, RuleSet
from tests.export.consumers import in_duckdb, in_pypmml, in_python, in_sqlite
from tests.rules import clinic

FORMS = {"SQL": to_sql, "Python": to_python, "PMML": to_pmml}


@pytest.mark.parametrize("form", FORMS)
def test_two_case_rules(form):
    with pytest.raises(InputError, match=f"line 2: {form} cannot express a two-case rule"):
        FORMS[form](parse_rules("IF a = x THEN p\nIF a = ref.a THEN p"))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("IF size >= medium THEN p", 'bounds on "size", but nothing gives its values\' order'),
        ("IF wind from 350 to 10 THEN p", '"wind" with an arc, but nothing gives its period'),
        ("IF n = 3 OR n > 5 THEN p", '"n" is ratio'),
    ],
)
def test_rules_that_need_a_scheme(form, text, cause):
    with pytest.raises(InputError, match=cause):
        FORMS[form](parse_rules(text))


@pytest.mark.parametrize("form", ["SQL", "PMML"])
def test_a_terminal_escape_is_refused(form):
    with pytest.raises(InputError, match=rf"{form} cannot express the control character U\+001B"):
        FORMS[form](parse_rules(r'IF a = "\u001b[31m" THEN p'))


def test_python_spells_out_a_terminal_escape():
    code = to_python(parse_rules(r'"R\u001b": IF "a\u001b" = "\u001b[31m" THEN "p\u001b"'))
    assert "\x1b" not in code
    assert in_python(code, {"a\x1b": ["\x1b[31m", "x"]}) == ["p\x1b", None]


def test_pmml_has_no_fractions_of_a_second():
    with pytest.raises(InputError, match="finer than a second"):
        to_pmml(parse_rules("IF at < 2024-01-01T00:00:00.5 THEN p"))


@pytest.mark.parametrize(
    "text", ["x'; --", 'x" OR "1', "*/ y /*", "''' \"\"\"", "]]><a b='c'/>", "{row}", "%s ?", "row"]
)
def test_text_that_looks_like_code_stays_text(text):
    rules = RuleSet(None, (Rule(In(text, (text, "v")), text, text.replace(" ", "")),))
    columns = {text: [text, "other"]}
    assert in_sqlite(to_sql(rules), columns) == [text, None]
    assert in_duckdb(to_sql(rules), columns) == [text, None]
    assert in_python(to_python(rules), columns) == [text, None]
    assert in_pypmml(to_pmml(rules), columns) == [text, None]


def test_columns_whose_python_names_collide():
    rules = parse_rules('IF a-b = 1 AND a_b = 2 AND class = 3 AND text = 4 AND "年" = 5 THEN p')
    columns = {"a-b": ["1"], "a_b": ["2"], "class": ["3"], "text": ["4"], "年": ["5"]}
    assert in_python(to_python(rules), columns) == ["p"]
    assert in_pypmml(to_pmml(rules), columns) == ["p"]


def test_the_python_is_one_function_without_imports():
    tree = ast.parse(to_python(clinic.rule_set(3)))
    assert [(type(node), node.name) for node in tree.body] == [(ast.FunctionDef, "predict")]
    assert not any(isinstance(node, ast.Import | ast.ImportFrom) for node in ast.walk(tree))


@pytest.mark.parametrize(("bound", "cell"), [("3", "$1,200"), ("2024-01-01", "31/12/2024")])
def test_the_python_stops_at_a_cell_that_it_cannot_read(bound, cell):
    with pytest.raises(ValueError, match="'a' is"):
        in_python(to_python(parse_rules(f"IF a > {bound} THEN p")), {"a": [cell]})


def test_the_pmml_is_a_first_hit_rule_set_of_version_4_4():
    root = ElementTree.fromstring(to_pmml(clinic.rule_set(3)))
    assert (root.tag, root.get("version")) == (f"{{{NAMESPACE}}}PMML", "4.4")
    assert root.find(".//{*}RuleSelectionMethod").get("criterion") == "firstHit"
    assert all(len(each) > 1 for each in root.iterfind(".//{*}CompoundPredicate"))
