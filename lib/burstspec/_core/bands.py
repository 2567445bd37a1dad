"""Bands of frequency, evenly spaced on a log axis."""

import numpy as np

from .._support.checks import Floats, Integers

Band = tuple[float, float]  # the lowest and the highest frequency, in Hz


def band_average(
    frequency: Floats, estimate: Floats, per_decade: int
) -> tuple[Floats, Floats, Integers]:
    """Mean frequency, mean rows and number k of each band [10**(k/n), 10**((k+1)/n)) with data."""
    numbers, starts = band_starts(frequency, per_decade)
    width = np.gradient(frequency) if len(frequency) > 1 else np.ones(1)
    total = np.add.reduceat(width, starts)
    means = [np.add.reduceat(row * width, starts) / total for row in (frequency, *estimate)]
    return means[0], np.array(means[1:]), numbers


def band_starts(frequency: Floats, per_decade: int) -> tuple[Integers, Integers]:
    """The number of each of those bands, and the index of its first frequency."""
    band = np.floor(per_decade * np.log10(frequency) + 1e-9).astype(np.int64)
    return np.unique(band, return_index=True)


def band_widths(frequency: Floats, per_decade: int) -> Floats:
    """How much of each of those bands the frequencies' cells cover, in Hz."""
    _, starts = band_starts(frequency, per_decade)
    return np.add.reduceat(np.diff(cell_edges(frequency)), starts)


def log_frequencies(low: float, high: float, per_decade: int = 24) -> Floats:
    """Centres of the bands of `band_average` that lie between `low` and `high`."""
    k = np.arange(np.ceil(per_decade * np.log10(low) - 1e-6), per_decade * np.log10(high) - 0.99)
    if len(k) < 2:
        raise ValueError(
            f"No frequencies fit between {low:.4g} and {high:.4g} Hz. Widen that range, or "
            "measure more bursts."
        )
    return 10 ** ((k + 0.5) / per_decade)


def cell_edges(frequency: Floats) -> Floats:
    """The limits of the cell that each frequency stands for, half way to its neighbours."""
    width = np.gradient(frequency) if len(frequency) > 1 else frequency
    middles = (frequency[1:] + frequency[:-1]) / 2
    return np.concatenate([frequency[:1] - width[:1] / 2, middles, frequency[-1:] + width[-1:] / 2])


def between(frequency: Floats, limits: tuple[float, float]) -> slice:
    """The frequencies from one limit to the other, both included whatever the rounding."""
    start, stop = np.searchsorted(frequency, [limits[0] * (1 - 1e-9), limits[1] * (1 + 1e-9)])
    return slice(int(start), int(stop))
