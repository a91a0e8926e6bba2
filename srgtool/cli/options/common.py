"""Options that every command shares, and the way to pass several as one value."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import click

from srgtool.cli.output.terminal import start_notes
from srgtool.errors import UsageError, counted, listed
from srgtool.files import STANDARD, expect_output

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


# Headings of `--help`. Options without one come first, under "Options", and these two last.
PUBLISHED = "The published algorithms"
READING = "Reading the file"
_BRIEF_LINES = 45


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


def everyday(option: Decorator) -> Decorator:
    """Keeps an option that stands under a heading in `-h`, which shows those without one."""

    def decorate(command: Command) -> Command:
        command = option(command)
        vars(_parameters(command)[-1])["everyday"] = True
        return command

    return decorate


class HeadedCommand(click.Command):
    """`--help` lists every option under its heading, and `-h` the everyday ones on one screen."""

    def get_help_option_names(self, ctx: click.Context) -> list[str]:
        return ["--help"]

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        *own, whole = super().get_params(ctx)
        vars(whole)["help"] = "Show every option."
        return [*own, _BRIEF_HELP, whole]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections.setdefault(getattr(option, "heading", "Options"), []).append(record)
        for heading in sorted(sections, key=lambda name: (name == READING, name == PUBLISHED)):
            with formatter.section(heading):
                formatter.write_dl(sections[heading])

    def brief_help(self, ctx: click.Context) -> str:
        """If they do not fit, the last of the command's own options give way, unless marked."""
        options = [o for o in self.params if isinstance(o, click.Option) and not o.hidden]
        shown = [o for o in options if hasattr(o, "everyday") or not hasattr(o, "heading")]
        spare = [o for o in shown if not (hasattr(o, "everyday") or o.required)]
        while True:
            page = ctx.make_formatter()
            self.format_usage(ctx, page)
            self.format_help_text(ctx, page)
            with page.section("Options"):
                page.write_dl(list(filter(None, (option.get_help_record(ctx) for option in shown))))
            if more := len(options) - len(shown):
                page.write_paragraph()
                page.write_text(f"`{ctx.command_path} --help` has {counted(more, 'more option')}.")
            if not spare or page.getvalue().count("\n") <= _BRIEF_LINES:
                return page.getvalue()
            shown.remove(spare.pop())


def _show_brief_help(context: click.Context, option: click.Parameter, asked: bool) -> None:
    if asked:
        assert isinstance(context.command, HeadedCommand)
        click.echo(context.command.brief_help(context), nl=False)
        context.exit()


_BRIEF_HELP = click.Option(
    ["-h"],
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_brief_help,
    help="Show the everyday options.",
)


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


class OutputType(click.ParamType):
    """A file that the command writes."""

    name = "file"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        expect_output(value)
        return str(value)


SHARE, OUTPUT = ShareType(), OutputType()

data_argument = click.argument("data", default=STANDARD)
target_option = single_option(
    "--target",
    metavar="COLUMN",
    help="What to predict. Default: the scheme's, else the last.",
)
_output = click.option(
    "-o", "--output", type=OUTPUT, help="Write to this file, once the result is whole."
)
quiet_option = everyday(
    click.option(
        "-q",
        "--quiet",
        is_flag=True,
        is_eager=True,
        expose_value=False,
        callback=lambda context, parameter, quiet: start_notes(quiet),
        help="Print only warnings and errors on stderr.",
    )
)


def output_options(command: Command) -> Command:
    """`-o` as `output`, and `--quiet`."""
    return everyday(_output)(quiet_option(command))
