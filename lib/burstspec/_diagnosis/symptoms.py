"""Measurements on a record, from which the diagnosis is made."""

from itertools import pairwise

import numpy as np

from .._statistics.repeats import repeats
from .._statistics.smooth_weights import slow_variance
from .._statistics.weights import WeightedBursts
from .._support.checks import Floats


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


def by_speed(weighted: WeightedBursts) -> tuple[Floats, Floats, Floats]:
    """Mean magnitude of the velocity, residence time and interval, in up to ten equal classes."""
    bursts, every = weighted.bursts, slice(None, None, weighted.size // 200_000 + 1)
    interval = np.minimum(np.gradient(bursts.time)[every], 10 / weighted.rate)
    columns = np.array([np.abs(bursts.velocity[every]), weighted.residence[every], interval])
    classes = np.array_split(np.argsort(columns[0]), np.clip(len(interval) // 50, 1, 10))
    means = np.array([columns[:, c].mean(axis=1) for c in classes])
    return tuple(means[(means > 0).all(axis=1)].T)


def usual_clustering(weighted: WeightedBursts) -> float:
    """The spread of the intervals, over their mean, that a varying speed explains.

    It rests on no velocity, so that coincident components get one verdict. Without residence
    times to show the speed, it is that of 30 % intensity.
    """
    known = weighted.bursts.residence_time is not None
    variance = slow_variance(weighted, weighted.residence[:400_000]) if known else 0.3**2
    return float(np.sqrt(1 + 2 * variance))


def change_of_mean(weighted: WeightedBursts) -> tuple[float, float]:
    """The step or drift that best fits the mean over time, in m/s and in standard errors.

    The error comes from the differences between neighbouring stretches, which neither disturbs.
    """
    count = min(weighted.size // 30, 24)
    if count < 8:
        return 0.0, 0.0
    edges = np.linspace(0, weighted.size, count + 1).astype(int)
    pieces = (weighted.piece(a, b) for a, b in pairwise(edges))
    means = np.array([p.first @ p.fluctuation / (p.first.sum() or 1.0) for p in pieces])
    jumps = np.sort(np.diff(means) ** 2)[:-2]  # a step can fall within a stretch, and so make two
    scatter = np.sqrt(jumps.mean() / 1.4) or np.inf
    x = np.arange(count)
    shapes = np.vstack([x / count, x >= x[1:, None]])
    shapes -= shapes.mean(axis=1, keepdims=True)
    norm = np.linalg.norm(shapes, axis=1)
    fits = shapes @ means / norm
    best = np.argmax(np.abs(fits))
    return float(fits[best] / norm[best]), float(abs(fits[best]) / scatter)


def heavy_bursts(weighted: WeightedBursts) -> tuple[int, float, float]:
    """Bursts of over 30 times the mean weight, and their shares of Σw and of Σw²."""
    weight = weighted.residence
    heavy = weight[weight > 30 * weight.mean()]
    return len(heavy), float(heavy.sum() / weight.sum()), float(heavy @ heavy / (weight @ weight))


def closest_difference(weighted: WeightedBursts) -> float:
    """The rms change of velocity between the closest fiftieth of consecutive bursts."""
    time, u, weight, _ = weighted.piece(0, min(weighted.size, 200_000))
    gaps, change = np.diff(time[weight > 0]), np.diff(u[weight > 0])
    return (
        float(np.sqrt(np.mean(change[gaps <= np.quantile(gaps, 0.02)] ** 2))) if gaps.size else 0.0
    )


def count_repeats(intervals: Floats, weighted: WeightedBursts) -> int:
    """Bursts that overlap the one before or, if more, those that follow it improbably soon."""
    bursts = weighted.bursts
    if bursts.residence_time is not None and weighted.tick < bursts.residence_time.mean():
        twins = intervals < bursts.residence_time[:-1] - weighted.tick
    else:  # a coarse clock gives equal times to different particles too
        twins = (intervals == 0) & (np.diff(bursts.velocity) == 0)
    return max(int(twins.sum()), round(repeats(weighted)[0] * weighted.size))
