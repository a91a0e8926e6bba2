"""Options that every command shares, and the way to pass several as one value."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import click

from srgtool.cli.output.terminal import start_notes
from srgtool.files import STANDARD

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def option_group(name: str, build: Callable[..., Any], *options: Decorator) -> Decorator:
    """Add `options` to a command, which receives `name=build(...)` in their place.

    `build` takes, by name, the options that its parameters are called after.
    """
    taken = list(inspect.signature(build).parameters)

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**values: Any) -> Any:
            group = build(**{key: values.pop(key) for key in taken})
            return command(**values, **{name: group})

        return stacked(*options)(gathered)

    return decorate


def stacked(*options: Decorator) -> Decorator:
    """Several options as one decorator, listed by `--help` in this order."""
    return lambda command: functools.reduce(lambda f, add: add(f), reversed(options), command)


class Share(click.ParamType):
    """`0.95` or `95%`."""

    name = "share"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        text = str(value).strip()
        try:
            share = float(text[:-1].strip() + "e-2" if text.endswith("%") else text)
        except ValueError:
            self.fail(f"{text!r} is not a share, such as 0.95 or 95%.", param, ctx)
        if not 0 <= share <= 1:
            self.fail(f"{text} is out of range. Give 0 to 1, or 0% to 100%.", param, ctx)
        return share


SHARE = Share()

data_argument = click.argument("data", default=STANDARD)
target_option = click.option(
    "--target", metavar="COLUMN", help="The class column. Default: the scheme's, else the last."
)
_output = click.option(
    "-o", "--output", metavar="FILE", help="Write to this file, once the result is whole."
)
_quiet = click.option(
    "-q",
    "--quiet",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=lambda context, parameter, quiet: start_notes(quiet),
    help="Print only warnings and errors on stderr.",
)


def output_options(command: Command) -> Command:
    """`-o` as `output`, and `--quiet`."""
    return _output(_quiet(command))
