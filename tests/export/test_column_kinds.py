"""On its training rows, an export gives the answer of `predict`, or `show` refuses."""

import functools
import random
from dataclasses import replace

import pytest

from srgtool.api.show import show
from srgtool.errors import InputError
from srgtool.rules.conditions import All, Not
from srgtool.rules.formats.json_form import rules_to_json
from srgtool.rules.model_files import parse_rules
from srgtool.rules.scorecard import PointRule
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.date_parts import PERIODS, part_name
from srgtool.scheme.document.plain_form import scheme_from_document
from tests.export import random_models as models
from tests.export.column_kinds import KINDS

NAME = 'it\'s `a` ["b"]'


@functools.cache
def trained(name):
    """A card that has been through its file, the column as text and as stored, and the answers."""
    kind, dice = KINDS[name], random.Random(name)
    texts, stored = {NAME: list(kind.cells)}, {NAME: list(kind.cells.values())}
    attributes = {NAME: kind.scheme}
    if kind.scheme.get("date"):
        for part in PERIODS:
            attributes[part_name(part, NAME)] = {"type": "cyclical", "source": NAME, "part": part}
    scheme = scheme_from_document({"attributes": attributes}, name)
    cases = apply_scheme(models.table(texts), scheme, need_target=False)
    own, *parts = cases.columns.values()
    # The SQL for a date is long, and slow to plan.
    conditions = [models.clause(dice, column) for column in [own] * (2 if parts else 6)]
    conditions += [Not(models.clause(dice, own)), *(models.arc(dice, part) for part in parts)]
    card = models.telltale_card(conditions, cases.scheme)
    if per := models.per_unit(dice, own):
        scale = 2.0 ** -len(f"{int(max(abs(per.low), abs(per.high))):b}")
        card = replace(card, rules=(*card.rules, PointRule(All(()), (scale,), "per", per)))
    card = parse_rules(rules_to_json(card))
    return card, texts, stored, models.expected_predictions(card, texts)


def is_refused(kind, consumer):
    is_shared = consumer.form == "sql" and consumer.options["dialect"] is None
    return consumer.form in kind.refused_by or (is_shared and "shared" in kind.refused_by)


@pytest.mark.parametrize("name", KINDS)
def test_text_and_stored_values_are_read_as_in_training(consumer, name):
    card, texts, stored, answers = trained(name)
    kind = KINDS[name]
    if is_refused(kind, consumer):
        with pytest.raises(InputError, match="it's") as refusal:
            consumer.predictions(card, texts)
        assert "--" in refusal.value.cure or "srg encode" in refusal.value.cure
    else:
        assert consumer.predictions(card, texts) == answers
        # PMML declares a column with decimal commas to be text.
        if consumer.form != "pmml" or ("comma" not in name and "points" not in name):
            assert consumer.predictions(card, stored) == answers
    if consumer.form == "sql" and kind.clean:
        assert consumer.predictions(card, stored, typed_columns=True) == answers


@pytest.mark.parametrize("name", KINDS)
def test_the_text_of_a_model_exports_as_its_json_does(sqlite, python, name):
    card, texts, _, answers = trained(name)
    card = parse_rules(show(card))
    for consumer in (sqlite, python):
        if is_refused(KINDS[name], consumer):
            with pytest.raises(InputError, match="cannot read"):
                consumer.predictions(card, texts)
        else:
            assert consumer.predictions(card, texts) == answers


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("31st of January 2024 at 3:04 p.m.", "2024-01-31T15:04:00"),
        ("Sat, Mar 2, 2024 12:30 AM GMT-0330", "2024-03-02T04:00:00"),
        ("5. März 2024", "2024-03-05"),
        ("2 de mayo de 2024", "2024-05-02"),
        ("31-Jan-69", "1969-01-31"),
        ("2024-Jan-05", "2024-01-05"),
        ("Sept. 2024", "2024-09-01"),
        ("2024年1月5日", "2024-01-05"),
        ("２０２４／１／５ ９：３０", "2024-01-05T09:30:00"),
        ("20240131T101010Z", "2024-01-31T10:10:10"),
        ("2024-01-31 10:10:10,25", "2024-01-31T10:10:10.250"),
        ("2024-01-31 24:00", "2024-02-01"),
    ],
)
def test_python_reads_every_date_that_predict_reads(python, cell, moment):
    rules, columns = parse_rules(f"IF a >= {moment} AND a <= {moment} THEN p"), {"a": [cell]}
    assert (
        python.predictions(rules, columns) == models.expected_predictions(rules, columns) == ["p"]
    )
