import pytest

from srgtool.encode.coded_table import encode_table
from srgtool.encode.decode import decode_table
from srgtool.encode.encode_options import EncodeOptions
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.document.yaml_form import scheme_from_yaml, scheme_to_yaml
from tests.scheme.tables import cells, table

CHANNELS = ["app", "app;sms", "sms;web", "web", "app;sms;web", ""]


@pytest.mark.parametrize(
    ("texts", "separator"),
    [
        (CHANNELS, ";"),
        (["Drama|War", "War", "Comedy|Drama", "Comedy"], "|"),
        (["tea, milk", "milk", "milk, sugar", "tea, milk, sugar"], ","),
        (["1;2", "2", "2;3", "1", "3"], ";"),
        (["Austin, TX", "Dallas, TX", "Portland, OR", "Portland, ME", "Salem, OR"], None),
        (["No", "Yes, always", "Yes, sometimes", "Yes"], None),
        (["$0 - $24,999", "$25,000 - $49,999", "$50,000+"], None),
        (["Lee, Ann", "Roe, Lee", "Kay, Tom", "Doe, Jon"], None),
    ],
)
def test_lists_of_answers_are_told_from_text_with_commas(texts, separator):
    assert (
        apply_scheme(table(a=texts * 3), need_target=False).scheme.find("a").separator == separator
    )


def test_an_answer_is_found_in_any_company_and_spelling_but_not_inside_another():
    learnt = apply_scheme(table(a=CHANNELS), need_target=False).scheme
    new = table(a=["web ; SMS", "smsx;app", "", "sms"])
    column = apply_scheme(new, learnt, need_target=False, only=["a"]).columns["a"]
    assert column.has("sms").tolist() == [True, False, False, True]
    assert column.attribute.answers_in("web ; SMS;;web") == ("web", "sms")


def test_one_hot_gives_each_answer_a_flag_and_decodes(said):
    coded, fitted = encode_table(table(a=CHANNELS), options=EncodeOptions(method="one-hot"))
    flags = {name: "".join(column) for name, column in cells(coded).items()}
    assert flags == {"a=app": "11001", "a=sms": "01101", "a=web": "00111"}
    fitted = scheme_from_yaml(scheme_to_yaml(fitted))
    assert cells(decode_table(coded, fitted)) == {"a": CHANNELS}
    new, _ = encode_table(table(a=["web;app", "fax;sms"]), fitted)
    assert cells(new) == {"a=app": ["1", "0"], "a=sms": ["0", "1"], "a=web": ["1", "0"]}
    assert 'does not list "fax" for' in said[-1]
    assert cells(decode_table(new, fitted)) == {"a": ["app;web", "sms"]}
