"""Notes about a table that are said once, however many batches it comes in."""

from collections.abc import Callable

from srgtool.notes import note
from srgtool.table.tables import Table


def say_once(
    table: Table, column: str, topic: str, text: str, say: Callable[[str], None] = note
) -> None:
    key = (column, f"said: {topic}")
    if key not in table.settled:
        table.settled[key] = text
        say(text)
