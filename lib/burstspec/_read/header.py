"""Finding the names above a table's rows, and which column each belongs to."""

import re
from itertools import count, pairwise

from .._support.checks import Floats
from .cells import filled, numbers_in, split, values_in
from .clock import CLOCK, DATE
from .names import TIMES, Column, is_header, is_unit, with_role, with_unit
from .programs import Header
from .table import ReadOptions
from .values import rises


def find_header(
    lines: list[str], rows: list[list[str]], separator: str, least: int, options: ReadOptions
) -> Header:
    """A row of data has at least `least` numbers."""
    counts = [len(values_in(row)) for row in rows]
    first = next(i for i, n in enumerate(counts) if n >= least)
    # A line such as "Position, 10, 20, 30" may precede the names, but a row of numbers may not.
    end = next(
        (i for i, row in enumerate(rows) if counts[i] >= least and numbers_in(row[:1])), None
    )
    # Only the lines down to the first rows of data can hold names or units.
    last = len(lines) if end is None else end + 1
    titles = [_split_names(line, separator, len(rows[end or first])) for line in lines[:last]]
    titles += rows[last:]
    headers = [i for i, row in enumerate(titles[:end]) if not values_in(row) and is_header(row)]
    above = [i for i in range(first) if any(titles[i])]

    def holds_units(i: int) -> bool:
        dashes = set(titles[i]) - {""} == {"-"}
        return not counts[i] and (dashes or any(map(is_unit, titles[i])))

    if headers:
        names_at = max((i for i in headers if i < first), default=headers[0])
    else:
        # With no names to go by, a damaged first row must not pass for a title.
        while above and counts[above[-1]]:
            row = rows[above[-1]]
            if not numbers_in(row[:1]) and filled(row) != filled(rows[first]):
                break
            first = above.pop()
        if not above or counts[above[-1]]:
            return Header([], first, first)
        names_at = next((i for i, j in pairwise(above[-3:]) if holds_units(j)), above[-1])
        lacking = filled(rows[first]) - filled(titles[names_at])
        if lacking and not (lacking == 1 and any(Column(n).role != "-" for n in titles[names_at])):
            return Header([], names_at, first)
    names = titles[names_at][: filled(titles[names_at])]
    below = next((i for i in range(names_at + 1, len(rows)) if any(rows[i])), names_at)
    if below == names_at or not holds_units(below):
        return Header(names, names_at, names_at + 1)
    if len(titles[below]) >= len(names):  # otherwise it is unclear which unit is whose
        names = list(map(with_unit, names, titles[below]))
    if above[-2:-1] == [below] and not counts[above[-1]]:  # as Origin writes
        options.warn("The row of words below the units is taken as comments.")
        below = above[-1]
    return Header(names, names_at, below + 1)


def _split_names(line: str, separator: str, width: int) -> list[str]:
    line = re.sub(r"^\s*[#%]+ *", "", line)
    names = split(line, separator)
    if separator == " " and len(names) != width:
        # Names of several words: cut after units, at wide gaps and at punctuation instead.
        phrases = re.split(r"\s*[,;\t]\s*|(?<=[\])）】])\s+|\s{2,}", line.strip())
        if len(phrases) == width or len(phrases) == width - 1 < len(names):
            return [phrase.strip('"') for phrase in phrases]
    return names


def skip_column_numbers(header: Header, rows: list[list[str]], options: ReadOptions) -> None:
    """Pass over a first row of 0, 1, 2, ..., which is how pandas heads columns with no names."""
    first = next((i for i in range(header.start, len(rows)) if any(rows[i])), None)
    if first is None or any(header.names):
        return
    cells = rows[first][: filled(rows[first])]
    if not cells[0]:  # above an index
        del cells[0]
    whole = [re.sub(r"[.,]0*(?:[eE][-+]0+)?$", "", cell) for cell in cells]
    if whole not in ([str(i + origin) for i in range(len(cells))] for origin in (0, 1)):
        return
    row = f"The first row, {' '.join(cells)},"
    later = (cell for row in rows[first:] for cell in numbers_in(row))
    if whole != cells or all(cell.lstrip("-").isdigit() for cell in later):
        options.warn(f"{row} is read as a burst. Delete it if it numbers the columns.")
    else:
        options.warn(f"{row} is taken to number the columns, and is not read as a burst.")
        header.start = first + 1


def with_unnamed_column(
    names: list[str], row: list[str], head: Floats, options: ReadOptions
) -> list[str]:
    """Names that are one too few, with a gap for row names, or for the date before a time."""
    for i in range(len(row) - 1):
        if DATE.fullmatch(row[i]) and CLOCK.fullmatch(row[i + 1]):
            return [*names[:i], "", *names[i:]]
    first, *named = map(Column, ["", *names], count(), head)
    distinct = len(set(first.values)) == len(first.values) and not any(first.values % 1)
    times = with_role(named, "time") or [c for c in named if c.unit in TIMES]
    if distinct and any(rises(c.values) for c in times):
        options.warn("There is one name too few, so the first column is taken to name the rows.")
        return ["", *names]
    return names
