"""How large an input may be. Each limit is far above real use, and is checked before the work."""

from srgtool.errors import InputError

BLOCK = 1 << 20  # how much is read at once
MOST_COLUMNS = 50_000
LARGEST_CELL = 1 << 20
LARGEST_ROW = 16 << 20
MOST_SHEET_CELLS = 25_000_000
# Packed input may always unpack to the allowance, and beyond it to this many times its size.
UNPACKED_ALLOWANCE = 64 << 20
LARGEST_EXPANSION = 200


def check_columns(count: int, place: str) -> None:
    if count > MOST_COLUMNS:
        raise InputError(
            f"{place}: there are more than {MOST_COLUMNS:,} columns, the limit for a table.",
            "Leave out some columns. If these are cases, give each a row of its own.",
        )


def long_cell(place: str) -> InputError:
    return InputError(
        f"{place}: a cell is over {LARGEST_CELL >> 20} MiB, the limit for a cell.",
        "Shorten it, or look for a quote that is never closed.",
    )


def long_row(place: str) -> InputError:
    return InputError(
        f"{place}: the row is over {LARGEST_ROW >> 20} MiB, the limit for a row.",
        "Look for a quote that is never closed, or for missing line ends.",
    )


def check_expansion(unpacked: int, packed: int, source: str, cure: str) -> None:
    if unpacked > max(UNPACKED_ALLOWANCE, LARGEST_EXPANSION * packed):
        raise InputError(
            f"{source} unpacks to over {UNPACKED_ALLOWANCE >> 20} MiB and over "
            f"{LARGEST_EXPANSION} times its size, the limit for a packed file.",
            cure,
        )
