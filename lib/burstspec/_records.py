"""Cutting a series into records, and records into the groups whose scatter gives errors.

An estimate and its errors travel together as a *stack*: row 0 is the estimate, and each further
row is one group's share of its error. The root sum of squares of those rows is the standard
error, and stays so through any linear step, such as a Fourier transform or a band average.
"""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ._checks import Floats, Integers, fits_in_memory, positive
from ._series import Piece, Series
from ._threads import checkpoint

GROUPS = 32


@dataclass(frozen=True)
class Records:
    """The records that hold bursts. Record r has those from `edges[r]` up to `edges[r + 1]`."""

    length: float
    start: Floats  # s since the first burst
    edges: Integers

    def __len__(self) -> int:
        return len(self.start)

    def groups(self) -> list[range]:
        """Runs of neighbouring records, of nearly equal size."""
        bounds = np.linspace(0, len(self), min(GROUPS, len(self)) + 1).round().astype(int)
        return [range(bounds[g], bounds[g + 1]) for g in range(len(bounds) - 1)]

    def settings(self, series: Series) -> dict[str, float]:
        """For the result's settings. Warns if many bursts come after the last record."""
        unused = series.size - int(self.edges[-1])
        if unused > 0.1 * series.size:
            warnings.warn(
                f"{unused} of {series.size} bursts come after the last complete record and are "
                "not used. Choose a record_length that divides the duration.",
                stacklevel=3,
            )
        return {"record_length": self.length, "records": len(self), "bursts_unused": unused}

    def pieces(self, series: Series, group: range) -> Iterator[Piece]:
        """The bursts of each record in `group`, timed from the start of their record."""
        for r in group:
            checkpoint()
            piece = series.piece(self.edges[r], self.edges[r + 1])
            piece.time[:] -= self.start[r]
            yield piece


def cut(series: Series, length: float, *, keep_partial: bool = True) -> Records:
    """Records of `length` seconds, the first starting at the first burst."""
    length = positive("record_length", length)
    time = series.bursts.time
    # The measurement began before the first burst and ended after the last, by a random margin.
    margin = 1 / series.rate + min(10 * float(np.diff(time[-1000:]).std()), 0.1 * length)
    complete = (series.span + margin + series.rounding) / length + 1e-9
    if complete < 1:
        raise ValueError(
            f"record_length={length} s is longer than the data, which span {series.span:.6g} s. "
            "Shorten it, or leave it out."
        )
    if length * series.rate < 2:
        raise ValueError(
            f"Too few bursts in a record: record_length={length} s holds "
            f"{length * series.rate:.2g} on average. Lengthen it, or leave it out."
        )
    fits_in_memory(32 * complete, f"A list of {complete:.3g} records", "Raise record_length.")
    count = math.floor(complete) + keep_partial
    start = np.arange(count + 1) * length
    # A burst on a boundary belongs to the later record, however the times were rounded.
    edges = np.searchsorted(time, time[0] + start - 2 * series.rounding - 1e-12 * length)
    occupied = np.diff(edges) > 0
    return Records(length, start[:-1][occupied], np.append(edges[:-1][occupied], edges[-1]))


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The stack of Σ numerator / Σ denominator, from sums by group; zero where that is 0/0."""
    groups = len(numerator)
    total = denominator.sum(axis=0)
    scale = np.divide(1.0, total, out=np.zeros_like(total), where=total != 0)
    stack = np.empty((groups + 1, *numerator.shape[1:]))
    stack[0] = numerator.sum(axis=0) * scale
    errors = stack[1:]
    np.multiply(denominator, stack[0], out=errors)
    np.subtract(numerator, errors, out=errors)
    errors *= scale * math.sqrt(groups / max(groups - 1, 1))
    return stack


def standard_error(stack: Floats) -> Floats:
    return np.sqrt(np.einsum("g...,g...->...", stack[1:], stack[1:]))
