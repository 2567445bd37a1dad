"""Two channels side by side: where they overlap, and which of their bursts are one particle."""

import warnings
from collections.abc import Sequence

import numpy as np

from .._bursts import Bursts
from .._support.checks import Floats
from .._support.choices import Weights
from .._support.warning_classes import UnusedBurstsWarning
from .smooth_weights import SmoothlyWeighted
from .weights import WeightedBursts


def overlapping(channels: Sequence[Bursts]) -> list[Bursts]:
    """The channels or, with a warning if their spans differ much, the time that all cover."""
    for bursts in channels:
        if not isinstance(bursts, Bursts):
            raise TypeError(
                f'Expected Bursts, got {type(bursts).__name__}. Pick one, as in channels["U"].'
            )
    start, stop = max(b.time[0] for b in channels), min(b.time[-1] for b in channels)
    if any(np.count_nonzero((b.time >= start) & (b.time <= stop)) < 2 for b in channels):
        spans = " and ".join(f"{b.time[0]:.6g} to {b.time[-1]:.6g} s" for b in channels)
        raise ValueError(
            f"The channels do not overlap in time: they span {spans}. Put them on one clock."
        )
    longest = max(b.duration for b in channels)
    if stop - start >= 0.9 * longest:
        return list(channels)
    cause = f"Only the channels' overlap is used: {stop - start:.4g} of {longest:.4g} s."
    warnings.warn(UnusedBurstsWarning(cause), stacklevel=3)
    return [bursts.between(start, np.nextafter(stop, np.inf)) for bursts in channels]


def weighted_alike(
    channels: Sequence[Bursts], weights: Weights | None, least: int = 2
) -> list[WeightedBursts]:
    """By default with residence times if all have them, and otherwise without weights."""
    if weights is None and any(bursts.residence_time is None for bursts in channels):
        weights = "none"
    return [WeightedBursts(bursts, weights, least=least) for bursts in channels]


def coincident(a: WeightedBursts, b: WeightedBursts) -> bool:
    return np.array_equal(a.bursts.time, b.bursts.time)


def one_particle(a: WeightedBursts, b: WeightedBursts) -> float:
    """The lag in s within which a burst of each may be the same particle.

    Such a pair is biased by the speed once and not twice, and its noise may be correlated.
    """
    known = [x.sample(100_000).residence for x in (a, b) if x.bursts.residence_time is not None]
    step = max(a.resolution, b.resolution)
    return max([1.5 * step, *(float(np.quantile(w, 0.9)) for w in known)])


class Paired:
    """Two channels on one list of times, the `clock`, at each of which one or both have a burst.

    Nothing is interpolated: a channel has no weight where it has no burst. Bursts of one particle
    share an entry, so that their product is a self-product, which the estimators leave out.
    """

    def __init__(self, a: WeightedBursts, b: WeightedBursts) -> None:
        # Intervals weight pairs within one channel, but their means by velocity weight a burst.
        self.sides = [SmoothlyWeighted(x) if x.weights == "interarrival" else x for x in (a, b)]
        self.coincident = coincident(a, b)
        self.clock = a
        if not self.coincident:
            own, other = a.bursts.time, b.bursts.time
            nearest = np.searchsorted((own[1:] + own[:-1]) / 2, other)
            other = np.where(
                np.abs(own[nearest] - other) <= one_particle(a, b), own[nearest], other
            )
            time = np.unique(np.concatenate([own, other]))
            self._places = [np.searchsorted(time, x) for x in (own, other)]
            self.clock = WeightedBursts(Bursts(time, np.zeros_like(time)), "none")

    def rows(self, start: int, stop: int) -> Floats:
        """w·u' of each channel and then w of each, at those entries of the clock."""
        rows = np.zeros((4, stop - start))
        for k, side in enumerate(self.sides):
            if self.coincident:
                _, u, weight, _ = side.piece(start, stop)
                rows[k::2] = weight * u, weight
                continue
            first, last = np.searchsorted(self._places[k], [start, stop])
            if last > first:
                _, u, weight, _ = side.piece(first, last)
                place = self._places[k][first:last] - start
                rows[k::2] = [np.bincount(place, x, stop - start) for x in (weight * u, weight)]
        return rows
