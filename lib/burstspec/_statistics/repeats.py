"""Bursts that the processor counted twice."""

import numpy as np

from .weights import WeightedBursts

MANY_REPEATS = 0.005  # of the bursts
_SAMPLE = 500_000  # bursts


def repeats(weighted: WeightedBursts) -> tuple[float, float]:
    """The share of bursts that repeat the one before, and the interval in s within which they come.

    They are the excess of very short intervals, counted from a burst's arrival and from its end.
    """
    bursts = weighted.first(_SAMPLE).bursts
    intervals = np.diff(bursts.time)
    clocks = [(intervals, 0.0)]
    if bursts.residence_time is not None:
        slack = intervals - bursts.residence_time[:-1]
        clocks.append((slack[slack >= 0], float(np.quantile(bursts.residence_time, 0.9))))
    found = [(0.0, 0.0)]
    for waits, before in clocks:
        start = waits.min(initial=intervals.max())  # the end of any dead time
        for short in np.array([0.002, 0.005, 0.01, 0.02, 0.05, 0.1]) / weighted.rate:
            first, later = np.histogram(waits, start + short * np.array([0, 1, 3]))[0]
            usual = later / 2 * np.exp(1.5 * short * weighted.rate)
            if short > 3 * weighted.tick and first > 1.3 * usual + 5 * np.sqrt(usual + 1):
                found.append((float(first - usual) / len(bursts), float(before + start + short)))
    return max(found)
