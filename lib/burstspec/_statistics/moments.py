"""Weighted moments of the velocity."""

import math
from dataclasses import dataclass

from .._bursts import Bursts
from .._support.choices import Weights
from .weights import WeightedBursts


@dataclass(frozen=True)
class Moments:
    """Weighted moments of the velocity: `mean` in m/s and `variance` in m²/s²."""

    mean: float
    variance: float

    @property
    def rms(self) -> float:
        """Standard deviation, in m/s."""
        return math.sqrt(self.variance)


def moments(bursts: Bursts, *, weights: Weights | None = None) -> Moments:
    """Mean and variance of the velocity, weighted against velocity bias.

    Parameters
    ----------
    bursts : Bursts
    weights : {"residence", "interarrival", "none"}, optional
        By default, the residence times where they are known and no weights otherwise.
        "interarrival" uses the interval before each burst, capped at 5 mean intervals.

    Examples
    --------
    >>> moments(Bursts([0, 1], [2.0, 6.0], residence_time=[3e-6, 1e-6])).mean
    3.0
    """
    weighted = WeightedBursts(bursts, weights)
    return Moments(weighted.mean, weighted.variance)
