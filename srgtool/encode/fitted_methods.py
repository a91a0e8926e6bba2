"""Fits the methods that learn from a table, in one pass over its batches."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.encode.encode_options import EncodeOptions
from srgtool.encode.statistics import (
    Counts,
    Floats,
    block_middles,
    class_estimates,
    fold_numbers,
    frequencies,
)
from srgtool.errors import InputError, listed, quoted, suggestion
from srgtool.notes import note
from srgtool.scheme.apply.by_type.coded import coded_columns
from srgtool.scheme.apply.column_names import named_columns, require_name
from srgtool.scheme.apply.typed_cases import columns_with_parts, type_column
from srgtool.scheme.cases import Categories, Numbers
from srgtool.scheme.methods import BY_STATISTIC, BY_TARGET, MOST_COLUMNS, Fitted, Method
from srgtool.scheme.model import Attribute, Scheme
from srgtool.table.passes.batches import Batches

_LEARNING = BY_STATISTIC | {Method.ONE_HOT, Method.SINE_COSINE}
_MOST_COUNTERS = 50_000_000


@dataclass(frozen=True)
class Fit:
    scheme: Scheme  # with `fitted` on every attribute whose method learns
    out_of_fold: Mapping[
        str, Floats
    ]  # by attribute: codes [fold, slot, class] from the other folds


def slots(column: Categories) -> NDArray[np.intp]:
    """For each row its level's position, or one more for an unseen value, or two for a gap."""
    known = len(column.attribute.levels)
    by_code = np.minimum(np.arange(len(column.levels) + 1), known)
    by_code[-1] = known + 1
    return by_code.take(column.codes)


def fit_methods(batches: Batches, scheme: Scheme, options: EncodeOptions) -> Fit:
    unfitted = [a for a in scheme.attributes if a.method in _LEARNING and a.fitted is None]
    if not unfitted:
        return Fit(scheme, {})
    target = None
    classes: list[int] = []
    if any(attribute.method in BY_TARGET for attribute in unfitted):
        columns = named_columns(batches.first, scheme)
        target = scheme.find(
            require_name(scheme.target or "", columns, batches.first, "the target", scheme)
        )
    counts = _count(batches, scheme, unfitted, target, options)
    fitted, out_of_fold = {}, {}
    for attribute in unfitted:
        tally = counts[attribute.name]
        if target is None or attribute.method not in BY_TARGET:
            fitted[attribute.name] = _fit_alone(attribute, tally[0, :, 0])
            continue
        whole = tally.sum(axis=0)
        classes = classes or _classes(target, whole.sum(axis=0), options.positive)
        fitted[attribute.name] = _fit_to_classes(attribute, whole, target, classes)
        if options.folds:
            estimates = [_estimates(attribute, whole - fold, classes) for fold in tally]
            out_of_fold[attribute.name] = np.stack(estimates)
    attributes = (replace(a, fitted=fitted.get(a.name, a.fitted)) for a in scheme.attributes)
    return Fit(replace(scheme, attributes=tuple(attributes)), out_of_fold)


def _count(
    batches: Batches,
    scheme: Scheme,
    attributes: list[Attribute],
    target: Attribute | None,
    options: EncodeOptions,
) -> dict[str, Counts]:
    """By attribute, the rows in each fold, slot and class. With no target, one fold and class."""
    counts: dict[str, Counts] = {}
    for attribute in attributes:
        shape = (1, len(attribute.levels) + 2, 1)
        if target is not None and attribute.method in BY_TARGET:
            shape = (options.folds or 1, shape[1], len(target.levels))
        if shape[0] * shape[1] * shape[2] > _MOST_COUNTERS:
            cause = f"{quoted(attribute.name)} has too many values for so many classes and folds."
            raise InputError(cause, "Use fewer folds, or group its values.")
        counts[attribute.name] = np.zeros(shape, dtype=np.int64)
    done = 0
    for table in batches.each():
        columns = columns_with_parts(table, scheme)
        coded = coded_columns(table, columns, scheme)
        typed = {
            a.name: type_column(table, columns[a.name], a, scheme, a.name in coded, a is target)
            for a in (*attributes, *([target] if target else []))
        }
        folds = fold_numbers(done, table.rows, options.folds or 1, options.seed)
        done += table.rows
        for attribute in attributes:
            column, tally = typed[attribute.name], counts[attribute.name]
            classes = typed[target.name] if target and attribute.method in BY_TARGET else None
            if isinstance(column, Numbers):
                tally[0, :2, 0] += [(column.values == end).sum() for end in (0, attribute.period)]
            elif isinstance(classes, Categories):
                kept = (classes.codes >= 0) & (classes.codes < tally.shape[2])
                np.add.at(tally, (folds[kept], slots(column)[kept], classes.codes[kept]), 1)
            else:
                tally[0, :, 0] += np.bincount(slots(column), minlength=tally.shape[1])
    return counts


def _fit_alone(attribute: Attribute, counts: Counts) -> Fitted:
    if attribute.method is Method.SINE_COSINE:
        at_zero, at_period = counts[:2]
        return Fitted(origin=attribute.period if at_period > at_zero else 0)
    seen = {level: slot for slot, level in enumerate(attribute.levels) if counts[slot]}
    if attribute.method is Method.ONE_HOT:
        if attribute.separator:
            given = {answer for level in seen for answer in attribute.answers_in(level)}
            seen = {answer: 0 for answer in attribute.answers if answer in given}
        if len(seen) > MOST_COLUMNS:
            raise InputError(
                f"One-hot coding of {quoted(attribute.name)} would take {len(seen):,} columns, "
                f"and the limit is {MOST_COLUMNS:,}.",
                "Group its values, or choose another method for it.",
            )
        if len(seen) == 1 and not counts[-2:].any() and not attribute.separator:
            return Fitted(constant=next(iter(seen)))
        return Fitted(columns=tuple(seen))
    if attribute.method is Method.FREQUENCY:
        numbers, unseen = frequencies(counts), 0.0
    else:
        numbers, unseen = block_middles(counts[:-2]), 1.0
    codes = {level: (float(numbers[slot]),) for level, slot in seen.items()}
    return Fitted(numbers=codes, unseen=(unseen,))


def _classes(target: Attribute, sizes: Counts, positive: str | None) -> list[int]:
    """The classes that get a column: the chosen one, the second of two, or else all."""
    occurring = np.flatnonzero(sizes).tolist()
    names = [target.levels[position] for position in occurring]
    if len(occurring) < 2:
        raise InputError(
            f"The target {quoted(target.name)} has fewer than two classes.",
            "Name another with --target, or choose a method that does not read it.",
        )
    if positive is not None:
        if (level := target.resolve(positive)) not in names:
            cause = f"No case of {quoted(target.name)} has the class {quoted(positive)}."
            raise InputError(cause, suggestion(positive, names))
        return [target.level_positions[level]]
    if len(occurring) == 2:
        note(f"The codes count the class {quoted(names[1])}. --class names another.")
        return occurring[1:]
    if len(occurring) > MOST_COLUMNS // 100:
        cause = f"The target {quoted(target.name)} has {len(occurring):,} classes, a column each."
        raise InputError(cause, "Choose one with --class, or give the target bins in a scheme.")
    note(f"Each attribute gets a column for each class: {listed(names)}. --class picks one.")
    return occurring


def _estimates(attribute: Attribute, counts: Counts, classes: list[int]) -> Floats:
    """The codes [slot, class] from counts [slot, class]."""
    assert attribute.method is not None
    columns = []
    for position in classes:
        codes, overall = class_estimates(attribute.method, counts[:, position], counts.sum(axis=1))
        codes[-2:] = overall, np.nan
        columns.append(codes)
    return np.stack(columns, axis=1)


def _fit_to_classes(
    attribute: Attribute, counts: Counts, target: Attribute, classes: list[int]
) -> Fitted:
    codes = _estimates(attribute, counts, classes).tolist()
    seen = counts.sum(axis=1)
    return Fitted(
        columns=tuple(target.levels[position] for position in classes),
        numbers={level: tuple(codes[s]) for s, level in enumerate(attribute.levels) if seen[s]},
        unseen=tuple(codes[-2]),
    )
