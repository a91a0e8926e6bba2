"""One HTML file that holds the data, the script and the style, and asks for nothing else."""

import base64
import hashlib
import html
import json
import posixpath
import re
import zlib
from dataclasses import asdict
from importlib.resources import files
from string import Template

from srgtool.errors import InputError
from srgtool.plot import palettes
from srgtool.plot.axis_bins import MISSING_LABEL
from srgtool.plot.layout import metrics
from srgtool.plot.plot_data import MOST_AXES, MOST_CLASSES, Subject
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.static.image_files import printable
from srgtool.plot.web.page_data import pack

MOST_CASES = 500_000
MOST_CELLS = 20_000_000
MOST_BYTES = 50 << 20

_WEB = files("srgtool.plot") / "web"
_IMPORT = re.compile(r'^import \{[^}]*\} from "([\w./]+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
_STYLES = ("page.css", "stage/stage.css", "sidebar/builder.css")


def page_of(subject: Subject, options: PlotOptions) -> str:
    rows, columns = subject.cases.rows, len(subject.cuts)
    if rows > MOST_CASES or rows * columns > MOST_CELLS:
        raise _too_large(
            subject,
            f"{rows:,} cases of {columns:,} attributes, and a page holds {MOST_CASES:,} cases "
            f"and {MOST_CELLS:,} cells",
        )
    content, cells = pack(subject)
    packed = {"columns": _packed(json.dumps(content).encode()), "cells": _packed(cells)}
    if (size := sum(map(len, packed.values()))) > MOST_BYTES:
        raise _too_large(subject, f"{size >> 20} MiB packed, and a page holds {MOST_BYTES >> 20}")
    script = _script()
    return Template(_read("page.html")).substitute(
        packed,
        title=html.escape(printable(options.title or "srg plot")),
        settings=json.dumps(_settings(options)).replace("<", "\\u003c"),
        style="".join(map(_read, _STYLES)),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _too_large(subject: Subject, why: str) -> InputError:
    return InputError(
        f"{subject.cases.source} is too large for a page: it has {why}.",
        "Write .png, .svg or .pdf, which count every case, or give fewer rows or columns.",
    )


def _packed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


def _settings(options: PlotOptions) -> dict[str, object]:
    """What both renderers must agree on is written once, in Python."""
    return {
        "options": asdict(options),
        "metrics": {name: value for name, value in vars(metrics).items() if name.isupper()},
        "colours": palettes.COLOURS,
        "ramp": palettes.RAMP,
        "shades": palettes.SHADES,
        "least_for_ramp": palettes.LEAST_FOR_RAMP,
        "themes": palettes.THEMES,
        "missing_label": MISSING_LABEL,
        "most_axes": MOST_AXES,
        "most_classes": MOST_CLASSES,
    }


def _read(name: str) -> str:
    return (_WEB / name).read_text(encoding="utf-8")


def _script() -> str:
    """The modules as one, each after those that it imports. They share one scope of names."""
    bodies: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in bodies:
            text = _read(name)
            for imported in _IMPORT.findall(text):
                add(posixpath.normpath(posixpath.join(posixpath.dirname(name), imported)))
            bodies[name] = _EXPORT.sub("", _IMPORT.sub("", text))

    add("main.js")
    return "\n".join(bodies.values())
