"""Bursts that the processor counted twice."""

import numpy as np

from .._support.checks import Integers
from .weights import WeightedBursts

MANY_REPEATS = 0.005  # of the bursts
_SAMPLE = 500_000  # bursts


def repeats(weighted: WeightedBursts) -> tuple[float, float]:
    """The share of bursts that repeat the one before, and an interval that they are within.

    They are the excess of very short intervals, counted from a burst's arrival and from its end.
    """
    bursts = weighted.first(_SAMPLE).bursts
    intervals = np.diff(bursts.time)
    clocks = [(intervals, 0.0)]
    if bursts.residence_time is not None:
        slack = intervals - bursts.residence_time[:-1]
        clocks.append((slack[slack >= 0], float(np.quantile(bursts.residence_time, 0.99))))
    found = [(0.0, 0.0)]
    for waits, before in clocks:
        start = waits.min(initial=intervals.max())  # the end of any dead time
        waits = np.sort(waits[waits < start + 0.5 / weighted.busy_rate])
        for short in np.array([0.002, 0.005, 0.01, 0.02, 0.05, 0.1]) / weighted.busy_rate:
            first, later, last = np.diff(
                np.searchsorted(waits, start + short * np.array([0, 1, 3, 5]))
            )
            # Carried back along its own slope, which is steep where the bursts cluster.
            usual = later / 2 * np.clip(later / max(last, 1), 1, 2) ** 0.75
            if short > 3 * weighted.tick and first > 1.3 * usual + 5 * np.sqrt(usual + 1):
                found.append(
                    (float(first - usual) / len(bursts), float(before + start + 2 * short))
                )
    most = max(found)[0]
    return most, min(within for share, within in found if share >= 0.8 * most)


def suspected_repeats(weighted: WeightedBursts) -> Integers:
    """Indices of all bursts that come as soon as the repeats do; none if those are few."""
    share, within = repeats(weighted)
    if share <= MANY_REPEATS:
        return np.empty(0, np.int64)
    return 1 + np.flatnonzero(np.diff(weighted.bursts.time) < within)
