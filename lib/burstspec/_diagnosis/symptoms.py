"""Measurements that only the diagnosis needs. Those that others need too are `Profile`."""

from itertools import pairwise

import numpy as np

from .._core.weights import WeightedBursts
from .._profile.arrivals import STUCK
from .._support.checks import Floats


def by_speed(weighted: WeightedBursts) -> tuple[Floats, Floats, Floats]:
    """Mean magnitude of the velocity, residence time and interval, in up to ten equal classes."""
    bursts, every = weighted.bursts, slice(None, None, weighted.size // 200_000 + 1)
    interval = np.minimum(np.gradient(bursts.time)[every], 10 / weighted.rate)
    columns = np.array([np.abs(bursts.velocity[every]), weighted.residence[every], interval])
    classes = np.array_split(np.argsort(columns[0]), np.clip(len(interval) // 50, 1, 10))
    means = np.array([columns[:, c].mean(axis=1) for c in classes])
    return tuple(means[(means > 0).all(axis=1)].T)


def change_of_mean(weighted: WeightedBursts) -> tuple[float, float]:
    """The step or drift that best fits the mean over time, in m/s and in standard errors.

    The error comes from the differences between neighbouring segments, which neither disturbs.
    """
    count = min(weighted.size // 30, 24)
    if count < 8:
        return 0.0, 0.0
    edges = np.linspace(0, weighted.size, count + 1).astype(int)
    chunks = (weighted.chunk(a, b) for a, b in pairwise(edges))
    means = np.array([p.weight @ p.fluctuation / (p.weight.sum() or 1.0) for p in chunks])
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


def heavy_bursts(weighted: WeightedBursts) -> tuple[int, float, float]:
    """The number of particles that stuck, and their shares of Σw and of Σw²."""
    weight = weighted.residence
    heavy = weight[weight > STUCK * weight.mean()]
    return len(heavy), float(heavy.sum() / weight.sum()), float(heavy @ heavy / (weight @ weight))


def closest_difference(weighted: WeightedBursts) -> float:
    """The rms change of velocity between the closest fiftieth of consecutive bursts."""
    time, u, weight, _ = weighted.sample(200_000).whole()
    intervals, change = np.diff(time[weight > 0]), np.diff(u[weight > 0])
    if not intervals.size:
        return 0.0
    closest = intervals <= np.quantile(intervals, 0.02)
    return float(np.sqrt(np.mean(change[closest] ** 2)))
