"""The MSE miniLDV's export: no header, and one clock in two columns, of ms and of us."""

import re

import numpy as np

from .._support.checks import Floats
from .names import Column, plain_unit, with_role
from .table import NotBurstData, ReadOptions, Rows, Table, ask
from .values import rises

_NO_NAMES = [""] * 4  # for the ms, the us, the speed and the signal-to-noise ratio
_SNR = 3  # the index of that column


def _is_named(kind: str, options: ReadOptions) -> bool:
    """Whether the file's name is that of this kind of export, as in "a.SPEED.MSEBP.txt"."""
    return bool(re.search(rf"(?i)(^|\.){kind}\.msebp\.txt(\.gz)?$", options.source))


def refuse_statistics(options: ReadOptions) -> None:
    if _is_named("[^.]*stat[^.]*", options) and not options.roles:
        raise NotBurstData(
            "This is an MSE miniLDV's statistics export. The bursts are in *.SPEED.MSEBP.txt."
        )


def _is_remainder(ms: Floats, us: Floats) -> bool:
    # Negated, so that an empty cell is reported with its line, further on.
    return not np.any((ms % 1 > 0) | (us < 0) | (us >= 1000))


def has_split_clock(table: Table) -> bool:
    """Whether the first rows look like whole ms, the remaining us, a speed and one more column."""
    if table.names != _NO_NAMES:
        return False
    ms, us = table.columns[0].head, table.columns[1].head
    # A remainder fills its range up to 1000, which a column of small whole numbers does not.
    whole = _is_remainder(ms, us) and not any(us % 1 > 0) and any(us > 500)
    return whole and rises(1000 * ms + us) and not rises(us)


def merge_split_clock(table: Table, options: ReadOptions, further: int | None) -> None:
    """Make one time of the two, if the file is named as MSE's or `time_unit` is "ms+us".

    All rows are needed to tell how the two times are meant, so they are parsed at once. That
    includes the signal-to-noise ratio if it is the `further` column that is asked for.
    """
    columns, unit = table.columns, plain_unit(str(options.time_unit or ""))
    used = columns[:3]
    if options.roles:
        used = with_role(columns, "time") + with_role(columns, "velocity")
        roles = sorted(role for role in options.roles if role != "-")
        applies = unit == "ms+us" and roles == ["time", "time", "velocity"]
    elif unit == "ms+us":
        applies = len(used) == 3 and not any(table.names)
    else:
        applies = _is_named("speed", options) and table.names == _NO_NAMES
    if not applies:
        return
    found = table.rows([c.index for c in used] + ([_SNR] if further == _SNR else []), ())
    ms, us, speed = (found.columns[c.index] for c in used)
    if not unit and _is_remainder(ms, us):
        unit = "ms+us"
    elif not unit and not np.any(abs(us / 1000 - ms) > 1):
        unit = "us"  # one clock written twice
    times = {"ms+us": lambda: 1000 * ms + us, "us": lambda: us, "ms": lambda: 1000 * ms}
    if unit not in times:
        problem = (
            "The two times of this MSE miniLDV export are neither one clock written twice nor "
            "whole ms and a remainder. Choose the first (ms), the second (us) or the sum (ms+us)."
        )
        example = min(times, key=lambda each: np.sum(np.diff(times[each]()) < 0))
        raise ask(problem, table.preview, time_unit=example)
    time, head = times[unit](), used[2].head
    table.format = f"MSE miniLDV export (time from {unit})"
    table.columns = [Column("time [us]", 0, time[: len(head)], computed=True)]
    table.columns += [Column("", 1), Column("speed [m/s]", 2, head)]
    if columns[:-1] == used:
        table.columns.append(Column("SNR", _SNR, columns[_SNR].head))
    table.rows = lambda *_: Rows(found.columns | {0: time, 2: speed}, found.where)
