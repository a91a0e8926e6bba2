"""Rows grouped by the rules that match them. Millions of rows fall into few patterns."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.rules.models import Answers, Model
from srgtool.rules.training_counts import rule_masks
from srgtool.scheme.cases import Cases, Mask, Rows

# Rules that join the key in one round. With up to 2**32 patterns so far, it fits 63 bits.
_RULES_A_ROUND = 31
_LISTED_PATTERNS_A_ROW = 2


@dataclass(frozen=True, eq=False)
class Decisions:
    """What a model says for each pattern of matching rules, and each row's pattern."""

    masks: Mask  # [rule, pattern]
    answers: Answers
    patterns: NDArray[np.intp]

    def take(self, rows: Rows) -> "Decisions":
        return replace(self, patterns=self.patterns[rows])


def decide(model: Model, cases: Cases, reference: Cases | None = None) -> Decisions:
    """Where points go by the unit, each row is a pattern of its own."""
    masks = rule_masks(model, cases, reference)
    if model.reads_cases:
        return Decisions(masks, model.answer(masks, cases), np.arange(cases.rows))
    masks, patterns = match_patterns(masks)
    return Decisions(masks, model.answer(masks), patterns)


def match_patterns(masks: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    """The distinct columns of `masks[rule, row]`, and for each row the position of its own."""
    rules, rows = masks.shape
    positions = np.zeros(rows, dtype=np.intp)
    for start in range(0, rules, _RULES_A_ROUND):
        bits = np.zeros(rows, dtype=np.int32)
        for mask in masks[start : start + _RULES_A_ROUND]:
            bits += bits
            bits += mask
        keys = bits if start == 0 else positions.astype(np.int64) << _RULES_A_ROUND | bits
        if 1 << rules <= _LISTED_PATTERNS_A_ROW * rows:
            occurs = np.zeros(1 << rules, dtype=bool)
            occurs[keys] = True
            positions = (np.cumsum(occurs) - 1).take(keys)
            break
        # Sorting the keys alone and looking each up is several times faster than an argsort.
        ordered = np.sort(keys)
        distinct = np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
        positions = np.searchsorted(distinct, keys)
    examples = np.zeros(positions.max(initial=-1) + 1, dtype=np.intp)
    examples[positions] = np.arange(rows)
    return masks[:, examples], positions
