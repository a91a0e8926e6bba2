"""Options that every command shares, and the way to pass several as one value."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import click

from srgtool.cli.output.terminal import start_notes
from srgtool.errors import UsageError, listed
from srgtool.files import STANDARD

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


# Headings of `--help`. Options without one come first, under "Options", and these two last.
PUBLISHED = "The published algorithms"
READING = "Reading the file"


def option_group(
    name: str, build: Callable[..., Any], *options: Decorator, heading: str | None = None
) -> Decorator:
    """Add `options` to a command, which receives `name=build(...)` in their place.

    `build` takes each of them by name, and by its own parameters any groups among them.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**values: Any) -> Any:
            group = build(**{key: values.pop(key) for key in taken if key in values})
            return command(**values, **{name: group})

        before = len(_parameters(gathered))
        decorated = stacked(*options, heading=heading)(gathered)
        taken = [str(option.name) for option in _parameters(decorated)[before:]]
        taken += inspect.signature(build).parameters
        return decorated

    return decorate


def stacked(*options: Decorator, heading: str | None = None) -> Decorator:
    """Several options as one decorator. `--help` lists them in this order, under `heading`."""

    def decorate(command: Command) -> Command:
        before = len(_parameters(command))
        command = functools.reduce(lambda f, add: add(f), reversed(options), command)
        for option in _parameters(command)[before:]:
            if heading is not None:
                vars(option).setdefault("heading", heading)
        return command

    return decorate


def _parameters(command: Command) -> list[click.Parameter]:
    return list(getattr(command, "__click_params__", ()))


class HeadedCommand(click.Command):
    """Lists its options under their headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections.setdefault(getattr(option, "heading", "Options"), []).append(record)
        for heading in sorted(sections, key=lambda name: (name == READING, name == PUBLISHED)):
            with formatter.section(heading):
                formatter.write_dl(sections[heading])


def single_option(*names: str, metavar: str, help: str) -> Decorator:
    """An option that a user may think adds up, and of which click would keep only the last."""
    return click.option(*names, metavar=metavar, help=help, multiple=True, callback=_single)


def _single(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(set(values)) > 1:
        raise UsageError(
            f"{option.opts[0]} is given more than once: {listed(values)}.",
            "It takes one value. Run the command once for each.",
        )
    return next(iter(values), None)


class ShareType(click.ParamType):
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


SHARE = ShareType()

data_argument = click.argument("data", default=STANDARD)
target_option = single_option(
    "--target",
    metavar="COLUMN",
    help="What to predict. Default: the scheme's, else the last.",
)
_output = click.option(
    "-o", "--output", metavar="FILE", help="Write to this file, once the result is whole."
)
quiet_option = click.option(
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
    return _output(quiet_option(command))
