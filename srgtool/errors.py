"""The errors that users can act on. The commands print them without a traceback."""

import json
from collections.abc import Iterable


class SrgError(ValueError):
    """A cause, with its place where there is one, and a cure on a second line."""

    def __init__(self, cause: str, cure: str = "") -> None:
        super().__init__(cause, cure)
        self.cause = cause
        self.cure = cure

    def __str__(self) -> str:
        return f"{self.cause}\n{self.cure}" if self.cure else self.cause


class InputError(SrgError):
    """A file or a value is not what the command needs. Exit status 1."""


class FloorError(InputError):
    """The default search found no rule that meets the floors."""


class NoRowsError(InputError):
    """No row of a table meets `--where`."""


class UsageError(SrgError):
    """Options that are out of range or do not go together. Exit status 2."""


class OptionError(UsageError):
    """A fault in one option. It is named as Python names it, and the commands spell its flag."""

    def __init__(self, option: str, fault: str, cure: str = "") -> None:
        super().__init__(f"{option} {fault}", cure)
        self.option, self.fault = option, fault
        self.args = option, fault, cure


def flag_of(option: str) -> str:
    """The flag for an option's Python name."""
    flags = {"target_class": "class", "otherwise": "else", "types": "type"}
    return "--" + flags.get(option, option).replace("_", "-")


def quoted(text: str, limit: int = 60) -> str:
    """A user's text as it stands in a message: in quotes, on one line, and short."""
    return json.dumps(text if len(text) <= limit else text[: limit - 1] + "…", ensure_ascii=False)


def listed(texts: Iterable[str], limit: int = 8) -> str:
    """The first few of `texts`, quoted, and how many more there are."""
    items = list(texts)
    shown = ", ".join(quoted(text) for text in items[:limit])
    return shown if len(items) <= limit else f"{shown} and {len(items) - limit:,} more"


def suggestion(text: str, choices: Iterable[str]) -> str:
    """A cure for a name that is not among `choices`: the nearest one, or the first few."""
    from difflib import get_close_matches

    items = list(choices)
    near = get_close_matches(text, items, n=1)
    return f"Did you mean {quoted(near[0])}?" if near else f"Choose from {listed(items)}."


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 rule`, `2 rules`, `8,124 cases`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
