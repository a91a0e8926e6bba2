"""A picture of a held-out score against the size of the model."""

from typing import TYPE_CHECKING

from srgtool.evaluation.frontier import Frontier
from srgtool.evaluation.measures import MEASURES
from srgtool.files import FilePath
from srgtool.plot.static.image_files import figure_style, printable, save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LINE, _MARK, _MUTED = "#0072b2", "#d55e00", "#666666"
_TICKS = [step * 10**power for power in range(6) for step in (1, 2, 5)]
_LONGEST_NAME = 40
_GUESSES = {
    "classes": "always the commonest class",
    "probabilities": "the same probability for all",
    "quantity": "always the mean",
}


def draw_frontier(frontier: Frontier, path: FilePath) -> None:
    """Write SVG, PNG or PDF, by the ending of `path`."""
    save_figure(frontier_figure(frontier), path)


def frontier_figure(frontier: Frontier) -> "Figure":
    points, validation = frontier.points, frontier.validation
    sizes = [point.clauses for point in points]
    scores = [getattr(point, frontier.measure) for point in points]
    lows = [score - point.standard_error for score, point in zip(scores, points, strict=True)]
    kind = MEASURES[frontier.measure]
    highs = [min(kind.most, s + p.standard_error) for s, p in zip(scores, points, strict=True)]
    baseline, measure = validation.baseline(frontier.measure), kind.title
    target = printable(validation.target)
    if len(target) > _LONGEST_NAME:
        target = target[: _LONGEST_NAME - 1] + "…"

    with figure_style():
        from matplotlib.figure import Figure
        from matplotlib.ticker import NullLocator, PercentFormatter

        figure = Figure(figsize=(7, 4.6), layout="constrained")
        axes = figure.subplots()
        axes.fill_between(
            sizes, lows, highs, color=_LINE, alpha=0.15, lw=0, label="± one standard error"
        )
        axes.plot(sizes, scores, "o-", color=_LINE, markersize=4)
        if baseline is not None:
            axes.axhline(baseline, color=_MUTED, ls=":", label=_GUESSES[kind.needs])
        for point, score in zip(points, scores, strict=True):
            figures = f"{kind.text(score)}, {point.clauses:.1f} clauses"
            if point.budget is None and point.price is None:
                label = f"as given: {figures}"
                axes.plot(point.clauses, score, "s", color=_LINE, markersize=8, label=label)
            if point.suggested:
                label = f"smallest near the best ({point.setting}): {figures}"
                axes.plot(
                    point.clauses, score, "o", mec=_MARK, mfc="none", ms=15, mew=2, label=label
                )
        # Sizes double from point to point, and a set may have no clause at all.
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        left, right = (min(sizes) * 0.8 if min(sizes) >= 1 else -0.2), max(2, max(sizes)) * 1.25
        ticks = [tick for tick in (0, *_TICKS) if left <= tick <= right]
        if len(ticks) < 3:
            ticks = sorted({round(size) for size in sizes})
        axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
        axes.set_xlim(left, right)
        axes.xaxis.set_minor_locator(NullLocator())
        if kind.needs == "classes":
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.set_xlabel(f"Clauses, mean of {len(validation.folds)} folds")
        axes.set_ylabel(f"Held-out {measure}")
        axes.set_title(f"{target}: {measure} against size", loc="left")
        axes.grid(color="#e6e6e6")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(
            loc="outside lower center", ncols=2, frameon=False, fontsize=8.5, markerscale=0.7
        )
    return figure
