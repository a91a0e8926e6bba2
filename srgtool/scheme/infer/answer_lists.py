"""Recognises cells that list several answers, such as `app;sms;web`."""

import re
from collections import Counter
from collections.abc import Mapping

from srgtool.table.names import fold

_SEPARATORS = ";|,"


def separator_of(counts: Mapping[str, int]) -> str | None:
    """`counts` has some of a column's cells, with the number of rows that hold each."""
    return next((mark for mark in _SEPARATORS if _lists_answers(counts, mark)), None)


def _lists_answers(counts: Mapping[str, int], mark: str) -> bool:
    """Answers recur in other company and at other places, unlike the parts of `Austin, TX`."""
    listing = [cell for cell in counts if mark in cell]
    if 50 * sum(counts[cell] for cell in listing) < sum(counts.values()):
        return False
    if mark == "," and any(re.search(r"\d,\d{3}\b", cell) for cell in listing):
        return False
    lists = {cell: [fold(item) for item in cell.split(mark) if item.strip()] for cell in counts}
    company = Counter(
        answer for answers in set(map(frozenset, lists.values())) for answer in answers
    )
    leading = {answers[0] for answers in lists.values() if answers}
    following = {answer for answers in lists.values() for answer in answers[1:]}
    mentions: Counter[str] = Counter()
    for cell in listing:
        mentions.update(dict.fromkeys(lists[cell], counts[cell]))
    recurring = sum(n for answer, n in mentions.items() if company[answer] > 1)
    moving = sum(mentions[answer] for answer in leading & following)
    return 5 * recurring >= 4 * mentions.total() > 0 and 4 * moving >= mentions.total()
