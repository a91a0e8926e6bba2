"""Finds where a table starts among the first rows of a file or a sheet."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from srgtool.errors import InputError, counted, listed, quoted
from srgtool.notes import note, warn
from srgtool.table.cells.parsed import GAP_MARKERS
from srgtool.table.layout.headings import is_typed
from srgtool.table.read_options import ReadOptions
from srgtool.table.size_limits import check_columns
from srgtool.table.sources.delimited.rows import Row, is_comment, voting_rows

_MOST_DETAIL_ROWS = 50
_MOST_WIDE_DETAIL_ROWS = 10
_FEWEST_ROWS_TO_COMPARE = 3
_MANY_ROWS = 20
_NO_OPTIONS = "(Open-Ended )?Response"
_UNDERLINE = re.compile(r"(:?-{3,}:?|:-+:?|-+:|={3,})?")
# Loose on purpose: any number, amount, date or time.
_FIGURE = re.compile(r"[-+−(]?[$€£¥]? ?[-+−]?[.,]?\d[\d.,'/: \xa0T-]*([eE][-+]?\d+)? ?[%$€£¥)Z]?")
_FEWEST_FOR_CATEGORIES = 6


@dataclass(frozen=True)
class TableLayout:
    headings: tuple[str, ...]  # for each cell of a row; empty where there is no name
    has_header: bool
    header_line: int
    header_width: int  # cells beyond it must be empty
    start: int  # the number of sampled rows before the first case
    aliases: dict[int, str]  # top headings that stand over one column alone, by its position

    @property
    def width(self) -> int:
        return len(self.headings)


def find_layout(sample: list[Row], options: ReadOptions, source: str, word: str) -> TableLayout:
    """`sample` has a row that is not blank. `word` is what the source calls its lines."""
    for row in sample:
        check_columns(len(row.cells), f"{source}, {word} {row.line}")
    rows = [row for row in sample if not row.is_blank]
    top = 0 if options.skip_rows is not None else _rows_above(sample, options.header_rows != 0)
    above, rows = rows[:top], rows[top:]
    place = f"{source}, {word} {rows[0].line}"
    count, spare = options.header_rows, int(options.units_row)
    if count is None:
        count, spare = (1, spare) if spare else _survey_header(rows, place, word)
    if count + spare > len(rows):
        raise InputError(f"{place}: the file ends before its header does.", "Check --header-rows.")
    header, body = rows[:count], rows[count + spare :]
    if header and body and all(map(_UNDERLINE.fullmatch, body[0].texts)):
        body = body[1:]
    if options.header_rows is None and count == 1 and not any(map(is_typed, header[0].texts)):
        _check_header(header[0], body, source, word)
        if not spare:
            _check_first_case(body, source, word)
    if above:
        first = next(text for text in above[0].texts if text)
        note(
            f"{source}: left out {counted(len(above), word)} above the table, from "
            f"{quoted(first, 40)}. If that is wrong, give --skip-rows."
        )
    usual = _usual_width(body or header or rows)
    header_width = max(len(row.cells) for row in header) if header else usual
    headings = _joined_headings(header, header_width) + [""] * (usual - header_width)
    # A delimiter may end the header alone.
    while len(headings) > usual and not headings[-1]:
        headings.pop()
    before = rows[: len(rows) - len(body)] or above
    if before:
        start = sample.index(before[-1]) + 1
    else:
        start = 0 if options.keep_empty_rows else sample.index(rows[0])
    aliases = _aliases(header, headings)
    return TableLayout(tuple(headings), bool(header), rows[0].line, header_width, start, aliases)


def _survey_header(rows: list[Row], place: str, word: str) -> tuple[int, int]:
    """How many rows hold the names, and how many under them are not cases either."""
    if len(rows) < 3 or len(rows[0].cells) != len(rows[1].cells):
        return 1, 0
    if all(text.startswith('{"ImportId"') for text in rows[2].texts):
        note(f"{place}: left out the two {word}s of questions and import ids under the names.")
        return 1, 2
    # SurveyMonkey puts a question over the first of its options, or else over this word.
    marks = [n for n, text in enumerate(rows[1].texts) if re.fullmatch(_NO_OPTIONS, text)]
    recurs = any(row.texts[n : n + 1] == [rows[1].texts[n]] for row in rows[2:] for n in marks)
    if not marks or recurs or "" not in rows[0].texts or likeness(rows[1], rows[2:]).figures:
        return 1, 0
    note(
        f"{place}: joined this {word} and the next into the columns' names. If the next is a "
        "case, give --header-rows 1."
    )
    return 2, 0


def _aliases(header: list[Row], headings: list[str]) -> dict[int, str]:
    tops = header[0].texts if header[1:] else []
    times = Counter(tops)
    # A blank beside a heading is another column of its group.
    beside = [*tops[1:], "the end"]
    return {
        number: top
        for number, (top, following, name) in enumerate(zip(tops, beside, headings, strict=False))
        if top and following and times[top] == 1 and top != name
    }


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    if len(widths) > 1:
        del widths[1]
    return widths.most_common(1)[0][0]


def _rows_above(sample: list[Row], has_header: bool) -> int:
    """How many rows that are not blank are titles, comments or details of the export."""
    rows = [row for row in sample if not row.is_blank]
    voters = voting_rows(sample)
    width = _usual_width(voters)
    most = max(row.filled for row in voters if len(row.cells) == width)
    top = 0
    while top < len(rows) - 1 and _is_title(rows[top], rows[top + 1 :], width, most, has_header):
        top += 1
    if not has_header:
        return top
    found = _after_details(rows, top, width, most) or _after_gap(rows, top, most)
    return found or _after_notes(rows, top, most) or top


def _after_notes(rows: list[Row], top: int, most: int) -> int | None:
    """Notes of a cell or two may be as wide as a narrow table. But they begin with a label such as
    `Source:`, or several of them stand over other columns than the names do."""
    for number in range(top + 1, min(len(rows) - 1, top + _MOST_WIDE_DETAIL_ROWS)):
        notes, row = rows[top:number], rows[number]
        if notes[-1].filled > 2:
            break
        found, shape = likeness(row, rows[number + 1 :]), list(map(bool, row.texts))
        if row.filled < most or not (found.is_names or found.strangers == found.columns > 1):
            continue
        labelled = [note.texts[0].endswith((":", "：")) for note in (*notes, row)]
        apart = len(notes) > 1 and all(list(map(bool, note.texts)) != shape for note in notes)
        if not labelled[-1] and (apart or all(labelled[:-1])):
            return number
    return None


def _after_gap(rows: list[Row], top: int, most: int) -> int | None:
    """Details as wide as the table end at a blank line, under which plain names follow."""
    for number in range(top + 1, min(len(rows) - 1, top + _MOST_WIDE_DETAIL_ROWS)):
        row, below = rows[number], rows[number + 1 :]
        if row.line == rows[number - 1].line + 1 or row.filled < most:
            continue
        found = likeness(row, below)
        is_names = found.is_names or found.strangers == found.columns > 1
        is_first = all(row.texts != other.texts for other in rows[top:number])
        # Where every other line is blank, a gap says nothing.
        if is_names and is_first and below[0].line == row.line + 1:
            return number
    return None


def _after_details(rows: list[Row], top: int, width: int, most: int) -> int | None:
    """Details such as `Exported,2024-01-31` have fewer cells than the header under them."""
    for number in range(top + 1, min(len(rows) - 1, top + _MOST_DETAIL_ROWS)):
        last, row = rows[number - 1], rows[number]
        if last.filled >= most or (len(last.cells) >= width and last.filled > max(2, most / 2)):
            break
        if row.filled <= max(other.filled for other in rows[top:number]) or row.filled < most - 1:
            continue
        found = likeness(row, rows[number + 1 :])
        # Names of groups of columns, which have gaps between them, are part of the header.
        is_plain = found.is_names and all(last.texts[: last.filled])
        is_apart = row.line > last.line + 1 or len(last.cells) < len(row.cells) - 1
        if is_plain or (is_apart and not found.figures and not found.recurring):
            return number
        break
    return None


def _is_title(row: Row, below: list[Row], width: int, most: int, has_header: bool) -> bool:
    if width == 1:
        return row.texts[0].startswith(("# ", "```"))
    if len(row.cells) == 1 or (is_comment(row) and len(row.cells) != width):
        return True
    if not has_header:
        return row.texts[0].startswith("# ")
    # A spreadsheet pads a title to the width of the table.
    if row.filled == 1 and most > 1:
        return most > 2 or (bool(row.texts[0]) and not likeness(below[0], below[1:]).is_case)
    # Some programs put a comment sign before the header itself.
    following = below[0]
    return row.texts[0].startswith("# ") and (
        following.texts[0].startswith("# ")
        or following.filled == 1
        or any(map(is_typed, following.texts))
        or likeness(following, below[1:]).is_names
    )


def _check_header(header: Row, body: list[Row], source: str, word: str) -> None:
    if likeness(header, body).is_case:
        raise InputError(
            f"{source}, {word} {header.line}: there seems to be no header, since this looks like "
            f"a case: {listed(header.texts, 4)}.",
            "Give --no-header, or --header-rows 1 if these are the columns' names.",
        )


def _check_first_case(body: list[Row], source: str, word: str) -> None:
    if len(body) < _FEWEST_ROWS_TO_COMPARE or len(body[0].cells) != len(body[1].cells):
        return
    row = body[0]
    found = likeness(row, body[1:])
    # One word over figures, in a row that has other cells too, is a stray cell.
    is_odd = found.words_over_figures + found.strangers > 1 or found.columns == 1
    # The names of a question's options recur as its answers.
    are_options = not found.figures and found.words_over_figures > max(2, found.recurring / 2)
    if (found.is_names and is_odd) or are_options or all(map(is_typed, row.texts)):
        raise InputError(
            f"{source}, {word} {row.line}: this seems to be a second header row: "
            f"{listed(filter(None, row.texts), 4)}.",
            f"Give --units-row to leave it out, --skip-rows {row.line - 1} to take the names "
            "from it, --header-rows 2 to join the two, or --header-rows 1 if it is a case.",
        )
    # Two rare words may well be a case, so this is too weak to stop for.
    if found.strangers == found.columns == len(row.cells) > 1 and len(body) > _MANY_ROWS:
        warn(
            f"{source}, {word} {row.line}: read {listed(row.texts)} as a case, though neither "
            f"comes again soon. If they are the columns' names, give --skip-rows {row.line - 1}."
        )


def _joined_headings(header: list[Row], width: int) -> list[str]:
    """The name of a group of columns stands over the first of them, as merged cells do."""
    levels = [row.texts + [""] * (width - len(row.texts)) for row in header]
    for level in levels[:-1]:
        for number in range(1, width):
            if not level[number] and levels[-1][number]:
                level[number] = level[number - 1]
    return [
        " ".join(dict.fromkeys(level[number] for level in levels if level[number]))
        for number in range(width)
    ]


@dataclass
class Likeness:
    """How many of a row's cells give each kind of evidence."""

    words_over_figures: int = 0
    strangers: int = 0  # a word that a column of few, repeated words never has
    figures: int = 0  # a figure over figures
    recurring: int = 0  # a word that its column has again
    columns: int = 0

    @property
    def is_case(self) -> bool:
        against = self.words_over_figures + self.strangers
        if self.words_over_figures:
            return self.recurring > against and self.recurring + self.figures > 4 * against
        if self.figures:
            return self.figures + self.recurring > against
        return 2 * self.recurring > self.columns

    @property
    def is_names(self) -> bool:
        """Whether it is plainly names. A row may be neither this nor plainly a case."""
        if self.figures or self.recurring:
            return False
        return self.words_over_figures > 0 or self.strangers >= max(3, 0.75 * self.columns)


def is_figure(text: str) -> bool:
    return bool(_FIGURE.fullmatch(text))


def likeness(row: Row, below: Sequence[Row]) -> Likeness:
    # A header comes again where files were joined.
    others = [other.texts for other in below if other.filled and other.texts != row.texts]
    found = Likeness()
    figures = []
    for number, text in enumerate(row.texts):
        if text.lower() in GAP_MARKERS:
            continue
        found.columns += 1
        cells = [cells[number] for cells in others if number < len(cells)]
        values = {cell for cell in set(cells) if cell.lower() not in GAP_MARKERS}
        numeric = all(map(is_figure, values))
        if is_figure(text) and numeric:
            figures.append(text)
        elif text in values:
            found.recurring += 1
        elif values and numeric:
            found.words_over_figures += 1
        elif values and len(cells) >= max(_FEWEST_FOR_CATEGORIES, 3 * len(values)):
            found.strangers += 1
    repeats = sum(other.texts == row.texts for other in below)
    if not found.words_over_figures and repeats > max(1, len(below) // 50):
        found.recurring, found.strangers = found.columns - len(figures), 0
    if found.recurring or not _are_labels(figures, found.strangers > 0):
        found.figures = len(figures)
    return found


def _are_labels(figures: list[str], beside_names: bool) -> bool:
    """Columns are named by years, by their positions, or by points on a scale."""
    try:
        numbers = [float(figure) for figure in figures]
    except ValueError:
        return beside_names and len(set(figures)) == len(figures) > 2
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    rising, falling = all(step > 0 for step in steps), all(step < 0 for step in steps)
    if all(re.fullmatch(r"(19|20)\d\d", figure) for figure in figures):
        return rising or falling
    counted = steps == {1} and all(map(str.isdigit, figures))
    return (counted and numbers[0] == 0) or (beside_names and (rising or falling))
