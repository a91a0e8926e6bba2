"""An axis for each word of a text, or for each answer of an attribute with several in a cell.

Whole cells are too many to read, and hide which word matters.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from srgtool.plot.axis_bins import Cut, word_cut
from srgtool.plot.clause_words import word_of
from srgtool.plot.layout.classes import colouring
from srgtool.plot.plot_data import Subject
from srgtool.plot.plot_options import PlotOptions
from srgtool.rules.conditions import In
from srgtool.rules.kinds import clauses_in
from srgtool.scheme.cases import Categories, Mask

# Beside those that the rules test.
_MOST_ANSWERS = 30
_MOST_WORDS = 12
_WORDS_TRIED = 2000


def by_word(subject: Subject, options: PlotOptions) -> tuple[Subject, PlotOptions]:
    kept = (options.reference, subject.cases.scheme.target)
    parts = {name: _cuts(name, subject, options, name in kept) for name in subject.cuts}

    def axes(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(cut.name for name in names for cut in parts[name])

    cuts = {cut.name: cut for each in parts.values() for cut in each}
    paths = {axis: path for name, path in subject.paths.items() for axis in axes([name])}
    return (
        replace(subject, cuts=cuts, paths=paths, shown=axes(subject.shown)),
        replace(options, attributes=axes(options.attributes), flip=axes(options.flip)),
    )


def _cuts(name: str, subject: Subject, options: PlotOptions, whole: bool) -> list[Cut]:
    """The rules' words, and then others unless whole cells are wanted or a rule tests them."""
    column = subject.cases.columns[name]
    if not isinstance(column, Categories) or not column.attribute.offers_has:
        return [subject.cuts[name]]
    clauses = [clause for clause in clauses_in(*subject.models) if clause.attribute == name]
    words = [word for word in map(word_of, clauses) if word is not None]
    whole = whole or any(isinstance(clause, In) for clause in clauses)
    if column.attribute.is_free_text and not whole:
        words += _telling_words(column, subject, options)
    elif not whole:
        words += [answer for answer, _ in islice(column.words(), _MOST_ANSWERS)]
    cuts = [word_cut(column, word) for word in dict.fromkeys(words)]
    return [subject.cuts[name], *cuts] if whole or not cuts else cuts


def _telling_words(column: Categories, subject: Subject, options: PlotOptions) -> list[str]:
    """Those that say most about the colours, beyond chance. If none does, the commonest."""
    classes, present = colouring(subject, replace(options, view="blocks")), ~column.missing
    found = dict(islice(column.words(), _WORDS_TRIED))
    amounts = classes.focus.amounts if classes.focus else None
    outcomes = [classes.codes == n for n in range(classes.known)] if amounts is None else [amounts]
    known = present & (classes.codes < classes.known)
    scores, total = dict.fromkeys(found, 0.0), int(known.sum())
    for outcome in outcomes if total else ():
        distances = known * (outcome - outcome[known].mean()) / (outcome[known].std() or 1)
        for word, rows in found.items():
            inside = int(known[rows].sum())
            if 5 <= inside < total:
                chi_square = distances[rows].sum() ** 2 / (inside * (1 - inside / total))
                scores[word] = max(scores[word], chi_square)
    chance = 2 + 2 * math.log(len(found) or 1)
    best: dict[str, Mask] = {}
    for word in sorted(found, key=lambda word: -scores[word]):
        if scores[word] < chance or len(best) == _MOST_WORDS:
            break
        # One that is seldom seen without a better word, as in a phrase, would only repeat it.
        if all(rows[found[word]].mean() < 0.9 for rows in best.values()):
            best[word] = column.has(word)
    return list(best) or list(found)[:3]
