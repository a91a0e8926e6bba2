import logging

import pytest

from srgtool.notes import logger


@pytest.fixture
def said():
    """The notes and warnings of the library, as they come."""
    texts = []
    handler = logging.Handler()
    handler.emit = lambda record: texts.append(record.getMessage())
    before = logger.handlers, logger.level
    logger.handlers = [handler]
    logger.setLevel(logging.INFO)
    yield texts
    logger.handlers = before[0]
    logger.setLevel(before[1])
