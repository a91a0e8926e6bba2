import logging

from srgtool.evaluation.prediction.predicted_table import PredictionTask, predict_tables
from srgtool.notes import logger
from srgtool.rules.model_files import parse_rules
from srgtool.scheme.document.plain_form import scheme_from_document
from tests.text_tables import table_of

RULES = parse_rules("IF sky = sun THEN yes\nELSE no\n")


def test_each_batch_is_answered_before_the_next_is_read():
    read = []

    def batches():
        for sky in ("sun", "rain", "sun"):
            read.append(sky)
            yield table_of({"sky": [sky]})

    answers = []
    for table in predict_tables(PredictionTask(RULES), batches()):
        prediction = table.columns[1]
        answers.append((len(read), prediction.cells[prediction.codes[0]]))
    assert answers == [(1, "yes"), (2, "no"), (3, "yes")]


def test_unseen_values_add_up_over_batches_past_what_is_remembered(caplog, monkeypatch):
    monkeypatch.setattr(logger, "handlers", [caplog.handler])
    monkeypatch.setattr(logger, "propagate", False)
    document = {"version": 1, "attributes": {"sky": {"type": "nominal", "values": ["sun"]}}}
    batches = (
        table_of({"sky": ["sun", "fog", *(f"new {batch} {n}" for n in range(900))]})
        for batch in range(3)
    )
    with caplog.at_level(logging.WARNING, "srgtool"):
        list(predict_tables(PredictionTask(RULES, scheme_from_document(document, "s")), batches))
    (message,) = caplog.messages
    assert message.startswith('"sky" has an unseen value in 2,703 rows: "fog" (3), ')
