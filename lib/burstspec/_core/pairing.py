"""Two channels side by side: which of their bursts are one particle."""

from typing import Unpack

import numpy as np

from .._bursts import Bursts
from .._support.checks import Floats
from .._support.settings import Settings
from .smooth_weights import SmoothlyWeighted
from .weights import WeightedBursts


def coincident(a: WeightedBursts, b: WeightedBursts) -> bool:
    return np.array_equal(a.bursts.time, b.bursts.time)


def one_particle(a: WeightedBursts, b: WeightedBursts, resolution: float) -> float:
    """The lag in s within which a burst of each may be the same particle.

    Such a pair is biased by the speed once and not twice, and its noise may be correlated.
    """
    known = [x.sample(100_000).residence for x in (a, b) if x.bursts.residence_time is not None]
    return max([1.5 * resolution, *(float(np.quantile(w, 0.9)) for w in known)])


class Paired:
    """Two channels on one list of times, the `clock`, at each of which one or both have a burst.

    Nothing is interpolated: a channel has no weight where it has no burst. Bursts of one particle
    share an entry, so that their product is a self-product, which the estimators leave out.
    """

    def __init__(self, a: WeightedBursts, b: WeightedBursts, resolution: float) -> None:
        """`resolution` is the step in which the times are stated, in s."""
        self.resolution = resolution
        # Intervals weight pairs within one channel, but their means by velocity weight a burst.
        self.sides = [SmoothlyWeighted(x) if x.weights == "interarrival" else x for x in (a, b)]
        self.coincident = coincident(a, b)
        self.clock = a
        if not self.coincident:
            own, other = a.bursts.time, b.bursts.time
            nearest = np.searchsorted((own[1:] + own[:-1]) / 2, other)
            same = np.abs(own[nearest] - other) <= one_particle(a, b, resolution)
            other = np.where(same, own[nearest], other)
            time = np.unique(np.concatenate([own, other]))
            self._places = [np.searchsorted(time, x) for x in (own, other)]
            self.clock = WeightedBursts(Bursts(time, np.zeros_like(time)), "none")

    def settings(self, name: str, /, **chosen: Unpack[Settings]) -> Settings:
        """As for one channel, but for what the two do not share."""
        names = (x.bursts.channel or letter for x, letter in zip(self.sides, "ab", strict=True))
        shared = Settings(channels=" and ".join(names), coincident=self.coincident)
        settings = self.sides[0].settings(name, **shared | chosen)
        settings.pop("channel", None)
        del settings["mean"], settings["rms"]
        return settings

    def rows(self, start: int, stop: int) -> Floats:
        """w·u' of each channel and then w of each, at those entries of the clock."""
        rows = np.zeros((4, stop - start))
        for k, side in enumerate(self.sides):
            if self.coincident:
                _, u, weight, _ = side.chunk(start, stop)
                rows[k::2] = weight * u, weight
                continue
            first, last = np.searchsorted(self._places[k], [start, stop])
            if last > first:
                _, u, weight, _ = side.chunk(first, last)
                place = self._places[k][first:last] - start
                rows[k::2] = [np.bincount(place, x, stop - start) for x in (weight * u, weight)]
        return rows
