"""Where the variance lies: below the trusted range, within it, above it, or in the noise."""

import numpy as np

from .._core.weights import WeightedBursts
from .._support.checks import Floats
from .._support.settings import Settings


def variance_shares(
    weighted: WeightedBursts,
    frequency: Floats,
    psd: Floats,
    trusted: tuple[float, float],
    noise: float | None,
) -> Settings:
    """The four shares of the variance. Three are measured, and the fourth makes their sum 1.

    An estimator that gives no `noise` cannot tell it from the flow above the range, so that both
    count as above. With no trusted range, the shares are those of the whole grid.
    """
    variance = weighted.variance or 1.0
    low, high = trusted if trusted[1] else frequency[[0, -1]]
    width = np.gradient(frequency) if len(frequency) > 1 else frequency
    power = psd * width / variance
    first = min(int(np.searchsorted(frequency, low)), len(frequency) - 1)
    within = float(power[first:][frequency[first:] <= high].sum())
    if noise is None:
        below = _slow_variance(weighted, frequency[first] - width[first] / 2) / variance
        above = 1 - within - below
    else:
        noise, above = noise / variance, max(float(power[frequency > high].sum()), 0.0)
        below = 1 - within - above - noise
    return {
        "share_below": max(below, 0.0),
        "share_within": max(within, 0.0),
        "share_above": max(above, 0.0),
        "share_noise": noise,
    }


def _slow_variance(weighted: WeightedBursts, frequency: float) -> float:
    """The variance below `frequency`: the mean product of bursts within half its period."""
    time, u, weight, _ = weighted.sample(500_000).whole()
    starts = np.flatnonzero(np.diff(np.floor(2 * frequency * time), prepend=-1))
    products, pairs = (
        np.sum(np.add.reduceat(x, starts) ** 2) - np.sum(x * x) for x in (weight * u, weight)
    )
    return float(products / pairs) if pairs > 0 else 0.0
