"""Parts that stand for a whole record, where all of it would cost too much."""

import numpy as np

from .._bursts import Bursts
from .._support.checks import Floats, Integers


def runs(size: int, length: int, most: int) -> list[slice]:
    """Up to `most` runs of `length` consecutive bursts, evenly spread over the record."""
    count = int(np.clip(size // length, 1, most))
    starts = np.linspace(0, max(size - length, 0), count).astype(int)
    return [slice(start, min(start + length, size)) for start in starts]


def sample_indices(size: int, count: int) -> Integers:
    """About `count` of `size` bursts, in eight runs. Neighbours stay neighbours within a run."""
    return np.r_[tuple(runs(size, count // 8, 8))]


def spread_indices(size: int, most: int) -> Integers:
    """Up to `most` of `size` bursts, each drawn at random from its own stretch of the record.

    Taking every third of even samples instead would alias a tone.
    """
    step = -(-size // most)
    starts = np.arange(0, size - step + 1, step)
    return starts + np.random.default_rng(0).integers(step, size=len(starts))


def is_sampled(size: int, count: int) -> bool:
    """A record under twice the `count` is used whole, lest the holes between runs be short."""
    return size >= 2 * count


def sample_of(bursts: Bursts, count: int) -> Bursts:
    """Those bursts as a record of their own, in which the holes count as pauses."""
    return bursts[sample_indices(len(bursts), count)] if is_sampled(len(bursts), count) else bursts


def interval_classes(intervals: Floats) -> list[Integers]:
    """The indices of the 100 shortest intervals, and of classes each as large as all before it.

    Close bursts are few and tell the most about fast changes, so their classes are the finest.
    """
    edges = 100 * 2 ** np.arange(int(np.log2(len(intervals) / 100)))
    return np.split(np.argsort(intervals), edges)
