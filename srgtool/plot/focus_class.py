"""The class from whose side a picture is drawn."""

import math
from collections.abc import Sequence

import numpy as np

from srgtool.errors import InputError, quoted, suggestion
from srgtool.notes import note
from srgtool.plot.axis_bins import Cut
from srgtool.plot.plot_options import PlotOptions
from srgtool.rules.kinds import AnyModel
from srgtool.rules.ruleset import RuleSet

_LEAST_CASES = 5  # fewer have no pattern to show
_FEW_CLASSES = 4  # among more, one is bound to be small


def focus_class(
    cut: Cut, is_target: bool, models: Sequence[AnyModel], options: PlotOptions
) -> str | None:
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
    if not is_target or cut.scale or options.by_purity or options.view in ("frequency", "rules"):
        return None
    for name, why in ((_class_of(models), "the rules' class"), (_rarer(sizes), "a rare class")):
        if name in sizes and len(sizes) > 1:
            note(
                f"Showing where {quoted(cut.name)} is {quoted(name)}, {why}. "
                "--class names another, and --purity shows each block's commonest."
            )
            return name
    return None


def _class_of(models: Sequence[AnyModel]) -> str | None:
    labels: set[str] = set()
    for model in models:
        if isinstance(model, RuleSet):
            labels.update(rule.label for rule in model.rules)
        else:
            labels.update(model.classes[1:] if model.link == "logit" else model.classes)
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
