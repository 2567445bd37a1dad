"""Measurements on a record, from which the diagnosis is made."""

import numpy as np

from .._statistics.weights import WeightedBursts
from .._support.checks import Floats


def residence_by_speed(weighted: WeightedBursts) -> tuple[Floats, Floats]:
    """Mean magnitude of the velocity and mean residence time, in up to ten equal classes."""
    bursts, every = weighted.bursts, slice(None, None, weighted.size // 200_000 + 1)
    assert bursts.residence_time is not None
    speed, residence = np.abs(bursts.velocity[every]), bursts.residence_time[every]
    classes = np.array_split(np.argsort(speed), np.clip(len(speed) // 50, 1, 10))
    means = np.array([[speed[c].mean(), residence[c].mean()] for c in classes])
    return tuple(means[(means > 0).all(axis=1)].T)


def dead_time(intervals: Floats, weighted: WeightedBursts) -> float:
    """Where the count of short intervals, extended as Poisson's law has it, would start."""
    shares = np.array([0.02, 0.08])
    (early, late), (a, b) = np.quantile(intervals, shares), -np.log1p(-shares)
    start = early - (late - early) * a / (b - a)
    scatter = (late - early) / np.sqrt(0.1 * len(intervals)) + weighted.tick
    shortest = intervals.min()
    improbable = (shortest - weighted.tick) * weighted.rate * len(intervals) > 10
    significant = start > 4 * scatter and len(intervals) >= 500
    return float(max(start * significant, shortest * improbable))


def count_repeats(intervals: Floats, weighted: WeightedBursts) -> int:
    """Overlapping bursts of like velocity or, if more, the excess of very short intervals."""
    bursts = weighted.bursts
    change = np.abs(np.diff(bursts.velocity))
    twins = (intervals == 0) & (change == 0)
    if bursts.residence_time is not None and weighted.tick < bursts.residence_time.mean():
        twins |= (intervals < bursts.residence_time[:-1]) & (change < 0.5 * weighted.rms)
    repeats = float(twins.sum())
    for short in (0.005 / weighted.rate, 0.02 / weighted.rate):
        first, next_five = np.histogram(intervals, [0, short, 6 * short])[0]
        usual = next_five / 5
        if short > 3 * weighted.tick and first > 1.5 * usual + 4 * np.sqrt(usual + 1):
            repeats = max(repeats, first - usual)
    return int(repeats)
