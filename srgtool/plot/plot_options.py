"""What to draw, and how to arrange it."""

from dataclasses import dataclass

from srgtool.errors import UsageError, quoted, suggestion

VIEWS = ("blocks", "frequency", "lines", "rules", "paired", "score")
SORTS = ("frequency", "purity", "class")
ORDERS = ("given", "purity", "pure-blocks")
PALETTES = ("safe", "muted", "vivid")
MOST_BINS = 48
# What a view has no use for. The page keeps such options for its other views.
_FOR_BLOCKS = ("only_pure", "min_purity", "min_size", "sort", "move_small", "level")
_UNUSED = {
    "paired": _FOR_BLOCKS,
    "score": (*_FOR_BLOCKS, "sort_ordered", "merge_small", "flip", "order", "attributes"),
    "frequency": ("only_pure", "all_classes", "sort", "target_class"),
    "lines": ("only_pure", "all_classes", "sort", "sort_ordered", "merge_small", "move_small"),
}


@dataclass(frozen=True)
class PlotOptions:
    """Each field is the flag of `srg plot` with the same name. Shares run from 0 to 1."""

    view: str = "blocks"
    reference: str | None = None  # the attribute that gives the colours; None: the target
    target_class: str | None = None  # --class: blocks show its share; None: chosen by the data
    purity: bool = False  # blocks show their commonest class, whatever the data
    all_classes: bool = False
    min_purity: float | None = None  # the floors for a frame; None: as suits the colouring
    min_size: float | None = None
    only_pure: bool = False
    merge_small: float = 0.0
    move_small: float = 0.0
    sort: str = "frequency"
    sort_ordered: bool = False
    flip: tuple[str, ...] = ()
    order: str | None = None  # None: the rules' attributes, then the most telling
    attributes: tuple[str, ...] = ()  # attributes and branches, left to right; none: a pageful
    all_attributes: bool = False
    level: int | None = None
    palette: str = "safe"
    bins: int = 6
    width: int = 900  # the least, in CSS pixels
    title: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("view", VIEWS), ("sort", SORTS), ("order", ORDERS), ("palette", PALETTES),
        ):  # fmt: skip
            value = str(getattr(self, name))
            if value not in choices and (name, self.order) != ("order", None):
                raise UsageError(f"There is no {name} {quoted(value)}.", suggestion(value, choices))
        for name, low, high in (
            ("min_purity", 0, 1), ("min_size", 0, 1), ("merge_small", 0, 1), ("move_small", 0, 1),
            ("bins", 2, MOST_BINS), ("level", 1, 100), ("width", 400, 20_000),
        ):  # fmt: skip
            number = getattr(self, name)
            if number is not None and not low <= number <= high:
                flag = "--" + name.replace("_", "-")
                raise UsageError(f"{flag} {number} is out of range.", f"Give {low} to {high:,}.")
        if self.purity and self.target_class is not None:
            raise UsageError("--class and --purity are two ways to colour.", "Give one of them.")
        # Python callers pass a class as a number, and lists, or one name.
        if self.target_class is not None:
            object.__setattr__(self, "target_class", str(self.target_class))
        for name in ("flip", "attributes"):
            names = getattr(self, name)
            object.__setattr__(self, name, (names,) if isinstance(names, str) else tuple(names))

    @property
    def by_purity(self) -> bool:
        """Whether purity is asked for: outright, or by an option that speaks of it."""
        return self.target_class is None and (
            self.purity
            or self.only_pure
            or self.all_classes
            or self.min_purity is not None
            or self.sort != "frequency"
            or self.order in ("purity", "pure-blocks")
        )

    @property
    def draws_attributes(self) -> bool:
        """Or else only what the models test."""
        return self.view not in ("rules", "score")

    @property
    def idle(self) -> list[str]:
        """The flags that are given, and that this view has no use for."""
        given = (
            n for n in _UNUSED.get(self.view, ()) if getattr(self, n) != getattr(PlotOptions, n)
        )
        return ["--" + name.removeprefix("target_").replace("_", "-") for name in given]
