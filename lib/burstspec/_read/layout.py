"""Finding the separator, decimal mark, names and position in the first lines of a text."""

import re
from dataclasses import dataclass

from .._channels import Position
from .cells import Dialect, filled, numbers_in, split
from .columns import describe, is_header, is_unit, plain_unit, stated_roles
from .table import ReadOptions, ask

HEAD_LINES = 300
NEW_RUN = re.compile(r'(?i)[\s"]*(DXEX\s|[a-z]:[\\/]|\\\\\w)')  # or a Windows path
_METRES = {"m": 1.0, "cm": 1e2, "mm": 1e3, "um": 1e6, "µm": 1e6}
_LENGTH = rf"\s*([-+]?\d+(?:[.,]\d+)?) *({'|'.join(_METRES)})\b"
_POSITION = re.compile(r'(?:^|[;\t"])' + r'"?[;\t]"?'.join([_LENGTH] * 3))


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    names: list[str]
    start: int  # the index of the first line of data
    format: str
    position: Position | None
    preview: str


def find_separator(lines: list[str]) -> str | None:
    """The separator that best cuts the lines into numbers; None if there are no rows of them."""

    def score(separator: str) -> float:
        rows = ([cell for cell in split(line, separator) if cell] for line in lines)
        share = sum(n / len(row) for row in rows if (n := len(numbers_in(row))) > 1)
        # Commas and spaces also occur within cells.
        return share * (2 if separator in "\t;" else 1)

    scores = {separator: score(separator) for separator in "\t;, "}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else None


def find_layout(lines: list[str], first_line: int, options: ReadOptions) -> Layout:
    """The layout of the table that begins in `lines`, of which the first has this number."""
    body = ["" if NEW_RUN.match(line) else line for line in lines]
    separator = find_separator(body)
    if separator is None:
        raise ValueError(
            "There are no rows of two or more plain numbers, such as a time and a velocity. "
            "Export the bursts as a table, with units in the header only.\n"
            + _preview(lines, 0, first_line)
        )
    rows = [split(line, separator) for line in body]
    names, top, start = _find_names(body, rows, separator)
    data = [row for row in rows[start:] if len(numbers_in(row)) > 1]
    widths = [filled(row) for row in data]
    usual = max(set(widths), key=widths.count, default=0)
    stated = 0 if options.columns is None else len(stated_roles(options.columns))
    if stated == usual != len(names):
        names = []
    names = names or [""] * usual

    preview = _preview(lines, top, first_line)
    version = re.search(r"(?im)^\W*DXEX\s+(v\d+)", "\n".join(lines[:top]))
    if version:
        kind = f"Dantec BSA Flow export (DXEX {version[1]})"
    elif any(re.match(r"(?i)velocity ch\. ?\d", name) for name in names):
        kind = "TSI FlowSizer export"
    else:
        kind = "table"
    position = None
    if found := next(filter(None, map(_POSITION.search, lines[:top])), None):
        x, y, z = (float(found[i].replace(",", ".")) / _METRES[found[i + 1]] for i in (1, 3, 5))
        position = (x, y, z)
    decimal = options.decimal or _find_decimal(data, separator, bool(version), preview)
    dialect = Dialect(separator, len(names), decimal, options.decimal is not None)
    return Layout(dialect, names, start, kind, position, preview)


def _split_names(line: str, separator: str, width: int) -> list[str]:
    line = re.sub(r"^\s*[#%]+ *", "", line)
    names = split(line, separator)
    if separator == " " and len(names) != width:
        # Names of several words: cut after units, at wide gaps and at punctuation instead.
        phrases = re.split(r"\s*[,;\t]\s*|(?<=[\])])\s+|\s{2,}", line.strip())
        return phrases if len(phrases) == width else names
    return names


def _find_names(
    lines: list[str], rows: list[list[str]], separator: str
) -> tuple[list[str], int, int]:
    """The names, the index of their line, and that of the first line of data."""
    counts = [len(numbers_in(row)) for row in rows]
    first = next(i for i, count in enumerate(counts) if count > 1)
    # A line such as "Position, 10, 20, 30" may precede the names, but a row of numbers may not.
    end = next((i for i, row in enumerate(rows) if counts[i] > 1 and numbers_in(row[:1])), None)
    titles = [_split_names(line, separator, len(rows[end or first])) for line in lines]
    headers = [i for i, row in enumerate(titles[:end]) if not numbers_in(row) and is_header(row)]
    above = [i for i in range(first) if any(titles[i])]

    def holds_units(i: int) -> bool:
        dashes = set(titles[i]) - {""} == {"-"}
        return not counts[i] and (dashes or any(map(is_unit, titles[i])))

    if headers:
        top = max((i for i in headers if i < first), default=headers[0])
    else:
        # With no names to go by, a damaged first row must not pass for a title.
        while above and counts[above[-1]]:
            row = rows[above[-1]]
            if not numbers_in(row[:1]) and filled(row) != filled(rows[first]):
                break
            first = above.pop()
        if not above or counts[above[-1]]:
            return [], first, first
        top = above[-2] if len(above) > 1 and holds_units(above[-1]) else above[-1]
        if filled(titles[top]) != filled(rows[first]):
            return [], top, first
    names = titles[top][: filled(titles[top])]
    below = next((i for i in range(top + 1, len(rows)) if any(rows[i])), top)
    if below == top or not holds_units(below):
        return names, top, top + 1
    if len(titles[below]) < len(names):
        return names, top, below + 1  # it is unclear which unit is whose
    return list(map(_with_unit, names, titles[below])), top, below + 1


def _with_unit(name: str, unit: str) -> str:
    own = describe(name)
    if plain_unit(unit) in ("", "-", own.unit):
        return name
    # Two units that disagree make an unknown one, which the user is asked about.
    return f"{own.label} [{own.unit + ' or ' if own.unit else ''}{plain_unit(unit)}]"


def _find_decimal(rows: list[list[str]], separator: str, dantec: bool, preview: str) -> str:
    votes, doubtful = {".": 0, ",": 0}, {}
    for cell in (cell for row in rows for cell in numbers_in(row)):
        if marks := re.findall("[.,]", cell):
            if re.fullmatch(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*", cell) and not dantec:
                doubtful[marks[-1]] = cell
            else:
                votes[marks[-1]] += 1
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    if "," in doubtful or (doubtful and separator == ";"):
        mark = min(doubtful)
        problem = f"In {doubtful[mark]}, {mark!r} may mark decimals or thousands. "
        raise ask(problem + "Say which is the decimal mark.", preview, decimal=mark)
    return "."


def _preview(lines: list[str], top: int, first_line: int) -> str:
    shown = [(i, line) for i, line in enumerate(lines[top:], first_line + top) if line.strip()]
    return "\n".join(f"  line {i}: {excerpt(line)}" for i, line in shown[:4])


def excerpt(line: str) -> str:
    """A line made safe and short enough for a message."""
    text = "".join(c if c.isprintable() else "  " if c == "\t" else "?" for c in line[:160])
    return text.rstrip() + ("..." if len(line) > 160 else "")
