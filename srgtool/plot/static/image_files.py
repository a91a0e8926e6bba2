"""The one place that saves a matplotlib figure, and the style that every figure is drawn in."""

import logging
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from srgtool.errors import UsageError
from srgtool.files import FilePath, open_output
from srgtool.notes import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_FORMATS = ("svg", "png", "pdf")
_DOTS_AN_INCH = 144
_MOST_PIXELS = 60_000_000
_LONGEST_SIDE = 32_000

# Without these, each format records when and by which version it was written.
_METADATA: dict[str, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_STYLE: dict[str, Any] = {
    "text.parse_math": False,  # "$5 to $10" is a value, not a formula
    "text.usetex": False,
    "text.hinting": "no_hinting",  # so text is as wide in a PNG as in the other formats
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "sans-serif"],
    "svg.fonttype": "none",  # text stays text, to search and to edit
    "svg.hashsalt": "srg",  # ids are random without one
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
# XML cannot hold most of these, and the rest would reorder or break a label.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """A user's text on one line, with control characters spelt out."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def format_of(path: FilePath, formats: Sequence[str] = PICTURE_FORMATS) -> str:
    """The format that a file's extension names. Call it before long work."""
    extension = os.path.splitext(path)[1].lower().removeprefix(".")
    if extension not in formats:
        endings = ", ".join(f".{name}" for name in formats[:-1]) + f" or .{formats[-1]}"
        raise UsageError(
            f"Cannot tell the picture's format from {os.fspath(path)}.",
            f"End the name in {endings}.",
        )
    return extension


@contextmanager
def figure_style() -> Iterator[None]:
    """Build figures in this context. It also sets aside the user's own matplotlib settings."""
    # Its remarks on a folder for its cache, or on a font with no bold, ask nothing of the user.
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        from matplotlib import style

        with style.context(["default", _STYLE]):
            yield
    finally:
        logger.setLevel(level)


def add_fallback_fonts(figure: "Figure") -> None:
    """For characters that DejaVu Sans lacks, such as Chinese, installed fonts that have them."""
    from matplotlib import font_manager as fonts
    from matplotlib.text import Text

    texts = figure.findobj(Text)
    families = ["DejaVu Sans"]
    lacking = {ord(character) for text in texts for character in text.get_text()} - {ord("\n")}
    lacking -= fonts.get_font(fonts.findfont(families[0])).get_charmap().keys()
    # matplotlib's own list of fonts may be older than the one that is needed.
    for path in sorted(fonts.findSystemFonts()) if lacking else ():
        with suppress(RuntimeError, OSError):
            font = fonts.get_font(path)
            if font.scalable and (covered := lacking & font.get_charmap().keys()):
                fonts.fontManager.addfont(path)
                families.append(font.family_name)
                lacking -= covered
        if not lacking:
            break
    for text in texts if len(families) > 1 else ():
        text.set_fontfamily([*families, "sans-serif"])


def save_figure(figure: "Figure", path: FilePath, format: str | None = None) -> None:
    """Write SVG, PNG or PDF, whole or not at all, with the same bytes on every run."""
    format = format or format_of(path)
    width, height = figure.get_size_inches()
    dots = min(
        _DOTS_AN_INCH, _LONGEST_SIDE / max(width, height), (_MOST_PIXELS / (width * height)) ** 0.5
    )
    with figure_style(), open_output(path) as stream, warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        add_fallback_fonts(figure)
        figure.savefig(stream, format=format, dpi=dots, metadata=_METADATA[format])
    if format != "svg" and any("missing from font" in str(warning.message) for warning in seen):
        warn("No installed font has some of the characters, which show as boxes. Try SVG or HTML.")
