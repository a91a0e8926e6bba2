"""Colours: those of the classes, and those of the light and the dark theme."""

import colorsys

from srgtool.plot.plot_options import PALETTES

_COLOURS = 48  # more classes than this share colours

# Green is left out of the first colours, because it frames the pure blocks.
_FIRST = {
    # The first five are Okabe and Ito's, which readers with any common colour blindness tell apart.
    "safe": ("#0072b2", "#e69f00", "#cc79a7", "#56b4e9", "#d55e00", "#d9cc2e", "#6f5bc4"),
    # From Paul Tol's "muted" scheme, also made for colour-blind readers.
    "muted": ("#cc6677", "#88ccee", "#ddcc77", "#aa4499", "#332288", "#999933", "#882255"),
    "vivid": ("#e020c0", "#e8c400", "#2060f0", "#00b8d0", "#f05020", "#8040c0", "#905020"),
}
# For an ordered reference. Lightness rises steadily, so the order survives in grey.
_RAMP = ("#3b3fa8", "#8b2fa8", "#cc4778", "#f58b47", "#f2cf2e")
LEAST_FOR_RAMP = 4
# For a mean: below that of all the cases, level with it, and above it.
_SIDES = ("#1560b0", "#62aadb", "#bfc3c9", "#f0a04a", "#c93f0a")

THEMES = {
    "light": {
        "paper": "#ffffff", "ink": "#1c2128", "muted": "#59636e", "faint": "#d5dae0",
        "rest": "#aeb5bd", "frame": "#12a03c", "error": "#b3122a",
    },
    "dark": {
        "paper": "#14181d", "ink": "#e8ecf1", "muted": "#a0aab6", "faint": "#39414b",
        "rest": "#626b76", "frame": "#43e070", "error": "#ff6678",
    },
}  # fmt: skip


def _hex(channels: tuple[float, ...]) -> str:
    return "#" + "".join(f"{round(channel):02x}" for channel in channels)


def _extended(first: tuple[str, ...]) -> tuple[str, ...]:
    """Further hues by the golden angle, which keeps each far from the last few."""
    more = (
        colorsys.hls_to_rgb((0.45 + number * 0.382) % 1, (0.36, 0.68, 0.52)[number % 3], 0.55)
        for number in range(_COLOURS - len(first))
    )
    return first + tuple(_hex(tuple(255 * channel for channel in colour)) for colour in more)


def _shade(stops: tuple[str, ...], place: float) -> str:
    stop = min(int(place), len(stops) - 2)
    low, high = (bytes.fromhex(colour[1:]) for colour in stops[stop : stop + 2])
    return _hex(tuple(a + (b - a) * (place - stop) for a, b in zip(low, high, strict=True)))


COLOURS = {name: _extended(_FIRST[name]) for name in PALETTES}
RAMP = tuple(_shade(_RAMP, step * (len(_RAMP) - 1) / (_COLOURS - 1)) for step in range(_COLOURS))
SHADES = tuple(_shade(_SIDES, step / 4) for step in range(17))


def class_colours(palette: str, classes: int, ordered: bool) -> list[str]:
    """Twin of `classColours` in web/layout/classes.js."""
    if ordered and classes >= LEAST_FOR_RAMP and palette == "safe":
        return [RAMP[number * (_COLOURS - 1) // (classes - 1)] for number in range(classes)]
    return [COLOURS[palette][number % _COLOURS] for number in range(classes)]
