"""The `srg` command: finds a subcommand, and turns whatever goes wrong into a short message."""

import atexit
import dataclasses
import errno
import gc
import os
import signal
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NoReturn

import click

from srgtool import __version__
from srgtool.cli.options.common import HeadedCommand
from srgtool.cli.output.terminal import say, start_notes
from srgtool.errors import OptionError, SrgError, UsageError, flag_of
from srgtool.files import one_run
from srgtool.runtime.workers import allow_forking

_TASKS = {
    "Learn": ("fit", "mine", "select"),
    "Understand": ("show", "explain", "plot", "report", "segments"),
    "Test": ("split", "cv", "eval"),
    "Use": ("predict", "check", "diff"),
    "Describe and code columns": ("scheme", "encode"),
    "Study the published method": ("chains",),
}
_HOME = "srgtool.cli.commands"
COMMANDS = tuple(name for task in _TASKS.values() for name in task if find_spec(f"{_HOME}.{name}"))


class LazyGroup(click.Group):
    """Imports a subcommand only when it is asked for, and lists them by task."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _command(cmd_name) if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for task, names in _TASKS.items():
            rows = [
                (name.ljust(width), _command(name).get_short_help_str(limit=sys.maxsize))
                for name in names
                if name in COMMANDS
            ]
            with formatter.section(task):
                formatter.write_dl(rows)


def _command(name: str) -> click.Command:
    plain = import_module(f"{_HOME}.{name}").command
    return HeadedCommand(name, callback=plain.callback, params=plain.params, help=plain.help)


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="srg")
def srg() -> None:
    """Turn a table of categorical and mixed data into a few if-then rules.

    \b
    Example:
      srg fit visits.csv --target returned -o rules.json
      srg show rules.json
    """


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    start_notes()
    try:
        with one_run():
            try:
                with srg.make_context("srg", list(arguments)) as context:
                    srg.invoke(context)
            except click.exceptions.Exit as stop:
                return stop.exit_code  # a verdict, such as drift, on outputs that are whole
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.UsageError as error:
        say(f"{error.format_message()}\nTry '{error.ctx.command_path if error.ctx else 'srg'} -h'.")
        return 2
    except OptionError as error:
        say(str(UsageError(f"{flag_of(error.option)} {error.fault}", error.cure)))
        return 2
    except SrgError as error:
        say(str(error))
        return 2 if isinstance(error, UsageError) else 1
    except MemoryError:
        say("Out of memory.\nUse fewer rows or attributes, or a machine with more memory.")
        return 1
    except OSError as error:
        if error.errno == errno.EPIPE:  # of stdout, when there is nothing else to write
            return 0
        say(f"{error.filename or 'Input or output failed'}: {error.strerror or error}.")
        return 1
    return 0


def _interrupt(number: int, frame: object) -> NoReturn:
    raise KeyboardInterrupt(number)


def _defer_dataclass_methods() -> None:
    """Before Python 3.13, each method of a dataclass is compiled from text as its module loads.

    That is over a tenth of a small run, which calls few of them. So ours wait for their first call.
    """
    create = getattr(dataclasses, "_create_fn", None)
    if create is None:
        return

    def deferred(name: str, *text: Any, **settings: Any) -> Any:
        if not (settings.get("globals") or {}).get("__name__", "").startswith("srgtool."):
            return create(name, *text, **settings)
        compiled = cache(lambda: create(name, *text, **settings))

        def method(*values: Any, **named: Any) -> Any:
            return compiled()(*values, **named)

        method.__name__ = name
        return method

    vars(dataclasses)["_create_fn"] = deferred


def main() -> NoReturn:
    # No command multiplies large matrices, and starting BLAS's threads delays every one.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator takes and clears memory in large pieces, which slows a short run.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # A run makes few cycles, and looking for them among the imports costs a tenth of a short one.
    gc.set_threshold(100_000)
    # A polite kill unwinds like Ctrl-C, which removes the draft of an -o file.
    signal.signal(signal.SIGTERM, _interrupt)
    allow_forking()
    _defer_dataclass_methods()
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt as stop:
        # Dying by the signal stops busy threads at once, and tells the shell to stop its script.
        number = stop.args[0] if stop.args else signal.SIGINT
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        status = 128 + number
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    # An orderly exit would wait for a solver's thread that has overrun its time limit, and report
    # a closed pipe or a full disk a second time.
    os._exit(status)
