"""Prints commands.md from the commands' own help. `make docs` runs it."""

import click

from srgtool.cli.main import COMMANDS, srg

INTRODUCTION = """\
# Commands

`make docs` writes this page from `--help`. [Pipes and errors](conventions.md) has what all the
commands share.
"""


def reference() -> str:
    top = click.Context(srg, info_name="srg", terminal_width=96, **srg.context_settings)
    sections = [INTRODUCTION]
    for name in COMMANDS:
        command = srg.get_command(top, name)
        assert command is not None
        text = command.get_help(click.Context(command, info_name=name, parent=top))
        sections.append(f"## srg {name}\n\n```console\n{text}\n```\n")
    return "\n".join(sections)


if __name__ == "__main__":
    print(reference(), end="")
