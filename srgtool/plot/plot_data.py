"""What a plot is about: the cut attributes and the rule sets, with the options' names checked."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgtool.errors import InputError, UsageError, quoted, suggestion
from srgtool.notes import note, warn
from srgtool.plot.axis_bins import Cut, cut_column
from srgtool.plot.focus_class import focus_class
from srgtool.plot.plot_options import PlotOptions
from srgtool.rules.kinds import AnyModel, clauses_in
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Branch

MOST_CLASSES = 200
MOST_AXES = 120  # unless the attributes are chosen by name
_AXES_BEFORE_FOLDING = 60


@dataclass(frozen=True)
class NamedRules:
    name: str
    rules: RuleSet


@dataclass(frozen=True)
class NamedCard:
    name: str
    card: Scorecard


@dataclass(frozen=True, eq=False)
class Subject:
    cases: Cases
    cuts: Mapping[str, Cut]  # in the table's order, with the target last
    paths: Mapping[str, tuple[str, ...]]  # for an attribute, the branches above it, root first
    sets: tuple[NamedRules, ...] = ()
    cards: tuple[NamedCard, ...] = ()
    shown: tuple[str, ...] = ()  # the axes from the left, unless the options name them

    @property
    def models(self) -> list[AnyModel]:
        """Those that have rules, the lists first."""
        models: list[AnyModel] = [
            *(named.rules for named in self.sets),
            *(named.card for named in self.cards),
        ]
        return [model for model in models if model.rules]


def subject_of(cases: Cases, models: Mapping[str, AnyModel], bins: int = 6) -> Subject:
    if cases.rows == 0:
        raise InputError(f"{cases.source} has no cases to draw.")
    clauses = clauses_in(*models.values())
    names = sorted(cases.columns, key=lambda name: name == cases.scheme.target)
    cuts = {
        name: cut_column(cases.columns[name], bins, [c for c in clauses if c.attribute == name])
        for name in names
    }
    paths = {name: path for name, path in _paths(cases.scheme.hierarchy, ()) if name in cuts}
    sets = tuple(NamedRules(name, m) for name, m in models.items() if isinstance(m, RuleSet))
    cards = tuple(NamedCard(name, m) for name, m in models.items() if isinstance(m, Scorecard))
    return Subject(cases, cuts, paths, sets, cards, tuple(cuts))


def _paths(
    members: Sequence[str | Branch], above: tuple[str, ...]
) -> Iterator[tuple[str, tuple[str, ...]]]:
    for member in members:
        if isinstance(member, str):
            yield member, above
        else:
            yield from _paths(member[1], (*above, member[0]))


def settled(options: PlotOptions, subject: Subject) -> PlotOptions:
    """`options` with exact attribute names, a reference, a class and a title."""
    cases = subject.cases
    if options.view == "rules" and not subject.sets and not subject.cards:
        raise UsageError("--view rules has no rules to draw.", "Add --rules FILE.")
    if options.level is not None and not subject.paths:
        raise UsageError("--level needs a hierarchy.", "Add `hierarchy` to the scheme.")
    reference = cases.scheme.target if cases.scheme.target in subject.cuts else None
    if options.reference is not None:
        reference = _attribute(options.reference, subject, "--reference")
    if reference is not None:
        classes = np.count_nonzero(np.bincount(subject.cuts[reference].codes))
        if classes > MOST_CLASSES and options.view == "frequency":
            reference = None
        elif classes > MOST_CLASSES:
            raise InputError(
                f"{quoted(reference)} has {classes:,} values, and colours go up to {MOST_CLASSES}.",
                "Give another --reference, or group its values in the scheme.",
            )
    options = replace(
        options,
        reference=reference,
        target_class=reference
        and focus_class(
            subject.cuts[reference], reference == cases.scheme.target, subject.models, options
        ),
        flip=_attributes(options.flip, subject, "--flip"),
        attributes=_attributes(options.attributes, subject, "--attributes"),
        title=os.path.basename(cases.source) if options.title is None else options.title,
    )
    if not drawn_names(subject, options):
        raise InputError(
            f"There is no attribute to draw beside {quoted(reference or '')}, which is the colour.",
            "Choose more attributes, or add --view frequency.",
        )
    return options


def drawn_names(subject: Subject, options: PlotOptions) -> list[str]:
    """The target has no axis while it gives the colours."""
    coloured = options.view != "frequency" and options.reference == subject.cases.scheme.target
    names = options.attributes or subject.shown
    return [name for name in names if not (coloured and name == options.reference)]


def folded(options: PlotOptions, subject: Subject) -> PlotOptions:
    """A wide table opens at the deepest level of its hierarchy that fits."""
    if options.attributes or options.view == "rules":
        return options
    names = drawn_names(subject, options)

    def axes_at(level: int | None) -> int:
        return len({branch_of(subject.paths.get(name, ()), level) or name for name in names})

    if options.level is None and subject.paths and len(names) > _AXES_BEFORE_FOLDING:
        levels = range(max(map(len, subject.paths.values())), 0, -1)
        level = next((level for level in levels if axes_at(level) <= _AXES_BEFORE_FOLDING), 1)
        options = replace(options, level=level)
        note(
            f"Folded {len(names):,} attributes to level {level} of the hierarchy. "
            "Name a branch in --attributes to see inside it."
        )
    if axes_at(options.level) > MOST_AXES:
        warn(
            f"Drawing the {MOST_AXES} most telling of {axes_at(options.level):,} axes. "
            "Choose with --attributes, or give the scheme a hierarchy."
        )
    return options


def branch_of(path: tuple[str, ...], level: int | None) -> tuple[str, ...]:
    """The branch that an attribute folds into; () if it keeps its own axis."""
    return path[:level] if level is not None and len(path) >= level else ()


def _attribute(text: str, subject: Subject, flag: str) -> str:
    scheme = subject.cases.scheme
    attribute = scheme.find(text)
    if attribute is None and text.isdecimal() and 1 <= int(text[:9]) <= len(scheme.numbered):
        attribute = scheme.numbered[int(text) - 1]
    if attribute is None:
        branches = [branch for path in subject.paths.values() for branch in path]
        raise InputError(
            f"{flag}: {subject.cases.source} has no attribute {quoted(text)}.",
            suggestion(text, dict.fromkeys([*subject.cuts, *branches])),
        )
    if attribute.name not in subject.cuts:
        raise InputError(
            f"{flag}: {quoted(attribute.name)} is ignored, or is not in the table.",
            "Give it a measurement type in the scheme.",
        )
    return attribute.name


def _attributes(texts: Sequence[str], subject: Subject, flag: str) -> tuple[str, ...]:
    """Each text is a name, or else a list of names, numbers and branches with commas between."""
    names: list[str] = []
    for text in texts:
        whole = subject.cases.scheme.find(text) or any(text in p for p in subject.paths.values())
        for part in [text] if whole else filter(None, map(str.strip, text.split(","))):
            under = [name for name, path in subject.paths.items() if part in path]
            is_branch = under and part not in subject.cuts
            names += under if is_branch else [_attribute(part, subject, flag)]
    return tuple(dict.fromkeys(names))
