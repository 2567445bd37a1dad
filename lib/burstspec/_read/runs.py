"""A table's numbers into runs of bursts: padding off, units converted, split at clock resets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from .._bursts import Bursts
from .._support.checks import Floats
from .columns import choose, divisors, early_ends, find_channels, plain_unit
from .table import ReadOptions, Rows, Table, ask

_WORDS = {"time": "arrival time", "residence": "residence time", "velocity": "velocity"}


@dataclass(frozen=True)
class Run:
    """Bursts in SI units whose clock never goes back."""

    table: Table
    channel: str
    channels: tuple[str, ...]
    columns: dict[str, Floats]
    where: Callable[[int], str]
    start: int  # the index in the table, above zero after a clock reset

    def extent(self) -> str:
        time = self.columns["time"]
        if not len(time):
            return "no bursts"
        return f"{len(time):,} bursts from {self.where(self.start)}, {time[0]:g} to {time[-1]:g} s"

    def bursts(self, options: ReadOptions) -> Bursts:
        residence = self.columns.get("residence")
        if residence is not None and len(residence) > 1 and not residence.any():
            options.warn("Every residence time is zero; reading without them.")
            residence = None
        time, velocity = self.columns["time"], self.columns["velocity"]
        return Bursts(time, velocity, residence, source=options.source)


def find_runs(table: Table, channel: int | str, options: ReadOptions, mse: bool) -> Iterator[Run]:
    """The runs of one channel. `mse` says that the file is named as an MSE miniLDV export."""
    if mse:
        table, options = _as_mse(table, options)
    channels = find_channels(table, options)
    chosen = choose(channels, channel, table, options)
    scales, ends = divisors(chosen, table, options), early_ends(channels)
    values, where = table.rows([column.index for column in chosen.values()], ends)
    values, where = _without_padding(values, where, sparse=bool(ends))

    columns = {}
    for role, scale in zip(chosen, scales, strict=True):
        column = columns[role] = values.pop(0) / scale
        valid = np.isfinite(column)
        if role == "residence":
            valid &= column >= 0
        if not valid.all():
            row = int(np.argmin(valid))
            fault = "empty or NaN" if np.isnan(column[row]) else f"{column[row] * scale:g}"
            raise ValueError(
                f"The {_WORDS[role]} (column {chosen[role].index + 1}) is {fault} on {where(row)}, "
                f"and {np.count_nonzero(~valid):,} of {len(valid):,} rows have such a value. "
                "Mend or delete them."
            )
    time, label = columns["time"], chosen["velocity"].label
    labels = tuple(each["velocity"].label for each in channels)
    resets = np.flatnonzero(time[1:] < time[:-1]) + 1
    for a, b in pairwise(chain([0], map(int, resets), [len(time)])):
        part = {role: column[a:b] for role, column in columns.items()}
        yield Run(table, label, labels, part, where, a)


def _without_padding(values: list[Floats], where: Callable[[int], str], sparse: bool) -> Rows:
    """Drop the zeros or empty cells after a channel's end and, if `sparse`, its empty rows."""
    held = np.logical_or.reduce([(column > 0) | (column < 0) for column in values])
    end = len(held) - int(np.argmax(held[::-1])) if held.any() else 0
    values = [column[:end] for column in values]
    empty = np.logical_and.reduce([np.isnan(column) for column in values])
    if not (sparse and empty.any()):
        return values, where
    return [column[~empty] for column in values], lambda i: where(int(np.flatnonzero(~empty)[i]))


def _as_mse(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """Make one time of the two columns, in ms and us, that a miniLDV writes."""
    if options.columns is not None or table.names != [""] * 4:
        return table, options
    (ms, us, speed), where = table.rows([0, 1, 2], ())
    clock = options.time_unit and plain_unit(str(options.time_unit))
    # Comparisons are negated so that an empty cell is reported with its line, further on.
    if clock is None and not np.any((ms % 1 > 0) | (us < 0) | (us >= 1000)):
        clock = "ms+us"  # whole milliseconds and the remainder
    elif clock is None and not np.any(abs(us / 1000 - ms) > 1):
        clock = "us"  # one clock written twice
    if clock not in ("ms", "us", "ms+us"):
        problem = (
            "The two times of this MSE miniLDV export are neither one clock written twice nor "
            "whole ms and a remainder. Choose the first (ms), the second (us) or the sum (ms+us)."
        )
        raise ask(problem, table.preview, time_unit="ms+us")
    time = us if clock == "us" else ms * 1000 + (us if clock == "ms+us" else 0)
    merged = Table(
        f"MSE miniLDV export (time from {clock})",
        ["time [us]", "", "speed [m/s]"],
        table.preview,
        lambda wanted, ends: ([{0: time, 2: speed}[i] for i in wanted], where),
    )
    return merged, replace(options, time_unit=None)
