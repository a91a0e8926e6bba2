"""What a plot is about: the cut attributes and the rule sets, with the options' names checked."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgtool.errors import InputError, UsageError, quoted, suggestion
from srgtool.notes import note, warn
from srgtool.plot.axis_bins import Cut, cut_column
from srgtool.plot.plot_options import PlotOptions
from srgtool.rules.kinds import AnyModel, clauses_in
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import Scorecard
from srgtool.scheme.cases import Cases
from srgtool.scheme.model import Branch

MOST_CLASSES = 200
MOST_AXES = 120  # unless the attributes are chosen by name
_AXES_BEFORE_FOLDING = 60
_LEAST_CASES = 5  # of a class in focus; fewer have no pattern to show
_FEW_CLASSES = 4  # among more, one is bound to be small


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
        target_class=reference and _focus_class(subject.cuts[reference], subject, options),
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


def _focus_class(cut: Cut, subject: Subject, options: PlotOptions) -> str | None:
    """The class that is asked for, else the rules' class, else a clearly rarer one, if any."""
    counts = np.bincount(cut.codes, minlength=len(cut.values)).tolist()
    sizes = {name: size for name, size in zip(cut.values[:-1], counts, strict=False) if size}
    if (asked := options.target_class) is not None:
        name = asked if asked in sizes else cut.attribute.resolve(asked)
        if name not in sizes:
            raise InputError(
                f"--class: {quoted(cut.name)} is never {quoted(asked)}.", suggestion(asked, sizes)
            )
        return name
    is_target = cut.name == subject.cases.scheme.target
    if not is_target or cut.scale or options.by_purity or options.view in ("frequency", "rules"):
        return None
    for name, why in ((_class_of(subject), "the rules' class"), (_rarer(sizes), "a rare class")):
        if name in sizes and len(sizes) > 1:
            note(
                f"Showing where {quoted(cut.name)} is {quoted(name)}, {why}. "
                "--class names another, and --purity shows each block's commonest."
            )
            return name
    return None


def _class_of(subject: Subject) -> str | None:
    labels = {rule.label for named in subject.sets for rule in named.rules.rules}
    for card in (named.card for named in subject.cards if named.card.rules):
        labels.update([card.sought] if card.sought else card.classes)
    return labels.pop() if len(labels) == 1 else None


def _rarer(sizes: dict[str, int]) -> str | None:
    """The smallest class, if it is half the size of the next, or one class swamps all the rest."""
    ranked = sorted((n for n in sizes if sizes[n] >= _LEAST_CASES), key=lambda name: sizes[name])
    if len(ranked) < 2:
        return None

    def clearly_fewer(small: int, large: int) -> bool:
        # Three standard errors, since a small table is often uneven by chance.
        return 2 * small <= large and large - small >= 3 * math.sqrt(small + large)

    smallest, following, largest = (sizes[ranked[at]] for at in (0, 1, -1))
    apart = len(ranked) <= _FEW_CLASSES and clearly_fewer(smallest, following)
    return ranked[0] if apart or clearly_fewer(sum(sizes.values()) - largest, largest) else None


def lacks(subject: Subject, options: PlotOptions) -> UsageError | None:
    """What keeps this view from being drawn."""
    if options.view == "rules" and not subject.sets and not subject.cards:
        return UsageError("--view rules has no rules to draw.", "Add --rules FILE.")
    if options.view == "score" and not subject.cards:
        cure = "Add --rules FILE, from `srg fit --model points`."
        return UsageError("--view score has no scorecard to draw.", cure)
    if options.view == "paired" and len(drawn_names(subject, options)) < 2:
        return UsageError("--view paired needs two attributes to draw.", "Give another view.")
    return None


def drawn_names(subject: Subject, options: PlotOptions) -> list[str]:
    """The target has no axis while it gives the colours."""
    coloured = options.view != "frequency" and options.reference == subject.cases.scheme.target
    names = options.attributes or subject.shown
    return [name for name in names if not (coloured and name == options.reference)]


def folded(options: PlotOptions, subject: Subject) -> PlotOptions:
    """A wide table opens at the deepest level of its hierarchy that fits."""
    if options.attributes or not options.draws_attributes:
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
