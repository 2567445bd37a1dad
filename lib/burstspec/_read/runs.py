"""A table's numbers into runs of bursts: padding off, units converted, split at clock resets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise, zip_longest

import numpy as np

from .._bursts import Bursts
from .._support.checks import Floats
from .columns import Column, choose, divisors, early_ends, find_channels, plain_unit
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
        return Bursts(time, velocity, residence, source=options.source, channel=self.channel)


def find_runs(
    table: Table, wanted: Sequence[int | str] | None, options: ReadOptions, mse: bool
) -> Iterator[tuple[Run, ...]]:
    """Each run of the `wanted` channels, or of all. `mse` says that the file is named as MSE's."""
    if mse:
        table, options = _as_mse(table, options)
    channels = find_channels(table, options)
    labels, ends = tuple(each["velocity"].label for each in channels), early_ends(channels)
    chosen = [choose(channels, c, table, options) for c in wanted or range(len(channels))]
    scales = [divisors(channel, table, options) for channel in chosen]
    indices = list(dict.fromkeys(c.index for channel in chosen for c in channel.values()))
    values, where = table.rows(indices, ends)
    parsed = dict(zip(indices, values, strict=True))
    own = [[parsed[column.index] for column in channel.values()] for channel in chosen]
    del values, parsed  # so that each column is freed once it is converted
    runs: list[Iterator[Run]] = []
    for channel, scale in zip(chosen, scales, strict=True):
        rows = _without_padding(own.pop(0), where, sparse=bool(ends))
        if len(rows[0][0]) < 2 and wanted is None and (own or runs):
            options.warn(f"{channel['velocity'].label} holds no bursts, and is left out.")
        else:
            runs.append(_split_at_resets(table, channel, scale, labels, *rows))
    for together in zip_longest(*runs):
        if None in together:
            raise ValueError(
                "The channels' clocks go back at different places. Read one at a time."
            )
        yield together


def _split_at_resets(
    table: Table,
    chosen: dict[str, Column],
    scales: list[float],
    labels: tuple[str, ...],
    values: list[Floats],
    where: Callable[[int], str],
) -> Iterator[Run]:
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
