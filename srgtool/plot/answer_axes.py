"""An axis for each answer of an attribute that holds several in a cell.

Their combinations are too many to read, and hide which answer matters. The page keeps them, since a
click on a block there must give a clause.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from srgtool.plot.axis_bins import Cut, answer_cut
from srgtool.plot.plot_data import Subject
from srgtool.plot.plot_options import PlotOptions
from srgtool.rules.conditions import Has, In
from srgtool.rules.kinds import clauses_in
from srgtool.scheme.cases import Categories

_MOST_ANSWERS = 30  # beside those that the rules test


def by_answer(subject: Subject, options: PlotOptions) -> tuple[Subject, PlotOptions]:
    kept = (options.reference, subject.cases.scheme.target)
    parts = {
        name: [cut] if name in kept else _answer_cuts(name, subject) or [cut]
        for name, cut in subject.cuts.items()
    }

    def axes(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(cut.name for name in names for cut in parts[name])

    cuts = {cut.name: cut for each in parts.values() for cut in each}
    paths = {axis: path for name, path in subject.paths.items() for axis in axes([name])}
    return (
        replace(subject, cuts=cuts, paths=paths, shown=axes(subject.shown)),
        replace(options, attributes=axes(options.attributes), flip=axes(options.flip)),
    )


def _answer_cuts(name: str, subject: Subject) -> list[Cut]:
    """The rules' answers, then the commonest. None where a rule tests whole cells."""
    column = subject.cases.columns[name]
    if not isinstance(column, Categories) or column.attribute.separator is None:
        return []
    clauses = [clause for clause in clauses_in(*subject.models) if clause.attribute == name]
    if any(isinstance(clause, In) for clause in clauses):
        return []
    given: Counter[str] = Counter()
    for level, cases in zip(
        column.levels, np.bincount(column.codes[~column.missing]), strict=False
    ):
        given.update(dict.fromkeys(column.attribute.answers_in(level), int(cases)))
    answers = [clause.value for clause in clauses if isinstance(clause, Has)]
    answers += [answer for answer, cases in given.most_common(_MOST_ANSWERS) if cases]
    return [answer_cut(column, answer) for answer in dict.fromkeys(answers)]
