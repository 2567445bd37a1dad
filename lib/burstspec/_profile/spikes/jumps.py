"""False bursts that lie inside the histogram."""

import numpy as np

from ..._bursts import Bursts
from ..._core.sample import interval_classes, sample_of
from ..._support.checks import Floats, Integers
from ..._support.threads import checkpoint
from .distance import CHUNK, GAUSSIAN, NEIGHBOURS, quantiles
from .evidence import periodic

_LEAST_INTERVALS = 400  # for three classes, in which the change is seen to grow with the interval
_ALONE = 2 / 3  # of the jumps, that must stand alone: two for each that may be flow


def lone_jumps(bursts: Bursts, known: Integers, threshold: float) -> Integers:
    """False bursts inside the histogram, which only a close neighbour gives away.

    A sharp front or a vortex makes a jump too, but the four bursts around it then differ as much
    among themselves as from it. Unless most jumps stand alone, all are taken as flow.
    """
    t, u = bursts.time, bursts.velocity
    jumps = _improbable_jumps(bursts, threshold)
    jumps = jumps[~np.isin(jumps, known) & ~np.isin(jumps + 1, known)]
    jumps = jumps[(jumps >= 2) & (jumps < len(t) - 3)]
    ends = np.array([jumps, jumps + 1])
    around = u[ends + np.array([-2, -1, 1, 2])[:, None, None]]
    to_neighbours = np.abs(u[ends] - around[1:3]).min(axis=0)
    isolation = to_neighbours - np.ptp(around, axis=0)
    lone = isolation.max(axis=0) > 0
    suspects = np.unique(jumps + isolation.argmax(axis=0))
    if not lone.any() or lone.mean() < _ALONE or periodic(bursts, suspects).any():
        return suspects[:0]
    return suspects


def _improbable_jumps(bursts: Bursts, threshold: float) -> Integers:
    """Each i at which the change to burst i + 1 is over `threshold` times the usual rms change.

    That grows with the interval, and is raised where the flow is rougher than elsewhere.
    """
    t, u = bursts.time, bursts.velocity
    intervals, usual = _change_by_interval(sample_of(bursts, 100_000))
    if not usual.size:
        return np.empty(0, np.int64)

    def size(i: Integers) -> Floats:
        return np.abs(u[i + 1] - u[i]) / np.interp(t[i + 1] - t[i], intervals, usual)

    found = []
    for start in range(0, len(t), CHUNK):
        checkpoint()
        change = np.abs(np.diff(u[start : start + CHUNK + 1]))
        jumps = start + np.flatnonzero(change > threshold * usual[0])
        jumps = jumps[size(jumps) > threshold]
        around = np.clip(jumps[:, None] + np.arange(NEIGHBOURS) - NEIGHBOURS // 2, 0, len(t) - 2)
        roughness = quantiles(size(around), 0.75)[0] / GAUSSIAN[0.75]
        found.append(jumps[size(jumps) > threshold * roughness])
    return np.concatenate(found)


def _change_by_interval(bursts: Bursts) -> tuple[Floats, Floats]:
    """The mean interval between consecutive bursts in each class, and the rms change across it."""
    intervals, change = np.diff(bursts.time), np.abs(np.diff(bursts.velocity))
    if len(intervals) < _LEAST_INTERVALS or not change.any():
        return np.empty(0), np.empty(0)
    classes = interval_classes(intervals)
    # Clipped, so that the false bursts themselves do not set the scale.
    clipped = (np.minimum(change[c], np.quantile(change[c], 0.98)) for c in classes)
    rms = np.maximum.accumulate([np.sqrt(np.mean(x**2)) for x in clipped])
    least = change[change > 0].min()  # rounded velocities change by a whole step or not at all
    return np.array([intervals[c].mean() for c in classes]), np.maximum(rms, least)
