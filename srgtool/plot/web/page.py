"""The page of a plot, and the limits of its size."""

from dataclasses import asdict, replace

from srgtool.errors import InputError
from srgtool.plot import palettes
from srgtool.plot.clause_words import MISSING_LABEL
from srgtool.plot.layout import metrics
from srgtool.plot.offline.assembly import offline_page
from srgtool.plot.plot_data import MOST_AXES, MOST_CLASSES, Subject, lacks
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.views import SCENES
from srgtool.plot.web.page_data import pack

MOST_CASES = 500_000
MOST_CELLS = 20_000_000
MOST_BYTES = 50 << 20

_STYLES = ("page.css", "stage/stage.css", "sidebar/builder.css")


def page_of(subject: Subject, options: PlotOptions) -> str:
    rows, columns = subject.cases.rows, len(subject.cuts)
    if rows > MOST_CASES or rows * columns > MOST_CELLS:
        raise _too_large(
            subject,
            f"{rows:,} cases of {columns:,} attributes, and a page holds {MOST_CASES:,} cases "
            f"and {MOST_CELLS:,} cells",
        )
    # The controls of the other views have no say in these, which keep the flags' colours.
    scenes = {
        view: scene_of(subject, replace(options, view=view))
        for view, scene_of in SCENES.items()
        if not lacks(subject, replace(options, view=view))
    }
    data = dict(zip(("columns", "cells"), pack(subject, scenes, options.target_class), strict=True))
    page = offline_page("plot/web", options.title or "srg plot", _STYLES, _settings(options), data)
    if len(page) > MOST_BYTES:
        sizes = f"{len(page) >> 20} MiB packed, and a page holds {MOST_BYTES >> 20}"
        raise _too_large(subject, sizes)
    return page


def _too_large(subject: Subject, why: str) -> InputError:
    return InputError(
        f"{subject.cases.source} is too large for a page: it has {why}.",
        "Write .png, .svg or .pdf, which count every case, or give fewer rows or columns.",
    )


def _settings(options: PlotOptions) -> dict[str, object]:
    """What both renderers must agree on is written once, in Python."""
    return {
        "options": asdict(options),
        "metrics": {name: value for name, value in vars(metrics).items() if name.isupper()},
        "colours": palettes.COLOURS,
        "ramp": palettes.RAMP,
        "shades": palettes.SHADES,
        "least_for_ramp": palettes.LEAST_FOR_RAMP,
        "missing_label": MISSING_LABEL,
        "most_axes": MOST_AXES,
        "most_classes": MOST_CLASSES,
    }
