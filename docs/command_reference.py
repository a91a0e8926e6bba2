"""Prints commands.md from the commands' own help. `make docs` runs it."""

from textwrap import fill

import click

from srgtool.cli.main import COMMANDS, srg
from srgtool.cli.options.common import READING

INTRODUCTION = """\
# Commands

`srg COMMAND -h` shows a command's everyday options, and `--help` all of them. `make docs` writes
this page from `--help`, with each option under the first command that has it.
[Pipes and errors](conventions.md) has what all the commands share.
"""


def reference() -> str:
    top = click.Context(srg, info_name="srg", terminal_width=100, **srg.context_settings)
    sections, told = [INTRODUCTION], {}
    for name in COMMANDS:
        command = srg.get_command(top, name)
        assert command is not None
        context = click.Context(command, info_name=name, parent=top)
        page, groups, shared = context.make_formatter(), {"Options": []}, {}
        command.format_usage(context, page)
        command.format_help_text(context, page)
        for option in command.params:
            if isinstance(option, click.Option) and (record := option.get_help_record(context)):
                heading, home = getattr(option, "heading", "Options"), told.setdefault(record, name)
                if home == name:
                    groups.setdefault(heading, []).append(record)
                else:
                    words = heading.lower() if heading == READING else f"`{option.opts[-1]}`"
                    shared.setdefault(home, {})[words] = None
        for heading, records in groups.items():
            if records:
                with page.section(heading):
                    page.write_dl(records)
        also = (f"As for [`{home}`](#srg-{home}): {', '.join(w)}." for home, w in shared.items())
        text = f"## srg {name}\n\n```console\n{page.getvalue()}```\n"
        sections.append(
            text + f"\n{fill(' '.join(also), 104, break_on_hyphens=False)}\n" * bool(shared)
        )
    return "\n".join(sections)


if __name__ == "__main__":
    print(reference(), end="")
