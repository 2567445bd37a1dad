"""Measurements that only the diagnosis needs. Those that others need too are in the profile."""

from itertools import pairwise

import numpy as np

from .._core.weights import WeightedBursts
from .._profile.arrivals import STUCK
from .._support.checks import Floats, Integers

SAMPLE = 200_000  # bursts; more would slow a check down without changing what it finds
_CLASSES, _LEAST_IN_A_CLASS = 10, 50  # of speed; the mean of 50 bursts is good to about 15 %
_LONGEST_INTERVAL = 10  # mean intervals; a longer one is a pause, and says nothing of the speed
# A record is cut into segments, each with enough bursts for a mean. Fewer than the least number of
# segments would not show how much those means scatter.
_MOST_SEGMENTS, _LEAST_SEGMENTS, _LEAST_IN_A_SEGMENT = 24, 8, 30
_CLOSEST = 0.02  # the share of the intervals over which the flow changes least


def by_speed(weighted: WeightedBursts) -> tuple[Floats, Floats, Floats]:
    """Mean magnitude of the velocity, residence time and interval, in up to ten equal classes."""
    bursts, every = weighted.bursts, slice(None, None, weighted.size // SAMPLE + 1)
    interval = np.minimum(np.gradient(bursts.time)[every], _LONGEST_INTERVAL / weighted.rate)
    columns = np.array([np.abs(bursts.velocity[every]), weighted.residence[every], interval])
    count = np.clip(len(interval) // _LEAST_IN_A_CLASS, 1, _CLASSES)
    classes = np.array_split(np.argsort(columns[0]), count)
    means = np.array([columns[:, c].mean(axis=1) for c in classes])
    return tuple(means[(means > 0).all(axis=1)].T)


def change_of_mean(weighted: WeightedBursts) -> tuple[float, float]:
    """The step or drift that best fits the mean over time, in m/s and in standard errors.

    The error comes from the differences between neighbouring segments, which neither disturbs.
    """
    count = min(weighted.size // _LEAST_IN_A_SEGMENT, _MOST_SEGMENTS)
    if count < _LEAST_SEGMENTS:
        return 0.0, 0.0
    edges = np.linspace(0, weighted.size, count + 1).astype(int)
    segments = (weighted.chunk(a, b) for a, b in pairwise(edges))
    means = np.array([p.weight @ p.fluctuation / (p.weight.sum() or 1.0) for p in segments])
    jumps = np.sort(np.diff(means) ** 2)[:-2]  # a step can fall within a segment, and so make two
    # A difference has twice the variance of a mean, and about 70 % of that is left in the rest.
    scatter = np.sqrt(jumps.mean() / 1.4) or np.inf
    x = np.arange(count)
    shapes = np.vstack([x / count, x >= x[1:, None]])
    shapes -= shapes.mean(axis=1, keepdims=True)
    norm = np.linalg.norm(shapes, axis=1)
    fits = shapes @ means / norm
    best = np.argmax(np.abs(fits))
    return float(fits[best] / norm[best]), float(abs(fits[best]) / scatter)


def heavy_bursts(weighted: WeightedBursts) -> Integers:
    """The indices of the particles that stuck in the measuring volume."""
    return np.flatnonzero(weighted.residence > STUCK * weighted.residence.mean())


def closest_difference(weighted: WeightedBursts) -> float:
    """The rms change of velocity between the closest fiftieth of consecutive bursts."""
    time, u, weight, _ = weighted.sample(SAMPLE).whole()
    intervals, change = np.diff(time[weight > 0]), np.diff(u[weight > 0])
    if not intervals.size:
        return 0.0
    closest = intervals <= np.quantile(intervals, _CLOSEST)
    return float(np.sqrt(np.mean(change[closest] ** 2)))
