"""The search for a line in a periodogram, which serves cycles, peaks and periodic outliers."""

import numpy as np
import scipy.fft
from scipy import ndimage

from .._core.binning import on_grid
from .._support.checks import Floats


def periodogram(time: Floats, strength: Floats, f_max: float, padding: int = 1) -> Floats:
    """The power up to `f_max`, at frequencies 1 / (`padding` × the span of the times) apart."""
    span = time[-1] - time[0]
    size = scipy.fft.next_fast_len(int(2.5 * f_max * span) + 8, real=True)
    series = on_grid((time - time[0]) * (size / span), strength, size).astype(np.float32)
    modes = scipy.fft.rfft(series, padding * size)[: int(padding * f_max * span) + 1]
    return modes.real**2 + modes.imag**2


def background(power: Floats, averaged: int = 1) -> Floats:
    """The running mean that `power` would have without its lines, from running medians.

    Each value of `power` is a mean of that many frequencies.
    """
    # The lowest frequencies, where the spectrum can be steep, get a short window.
    level = ndimage.median_filter(power[:256], 21, mode="mirror")
    if blocks := max(len(power) - 256, 0) // 128:
        rows = power[256 : 256 + 128 * blocks].reshape(blocks, 128)
        level = np.append(level, np.repeat(np.partition(rows, 64, axis=1)[:, 64], 128))
    level = np.pad(level, (0, len(power) - len(level)), mode="edge")
    median_over_mean = (1 - 1 / (9 * averaged)) ** 3  # Wilson and Hilferty's, for a gamma variable
    return np.maximum(level / median_over_mean, 1e-12 * power.max() + 1e-30)


def evidence_of_lines(
    time: Floats, strength: Floats, f_max: float, padding: int, level_error: float
) -> Floats:
    """At each frequency of the `periodogram`, minus the log of the chance of so high a power.

    The background is itself only known to the share `level_error`, which makes a high power less
    surprising. The ratio of the two has Fisher's distribution.
    """
    power = periodogram(time, strength, f_max, padding)
    level = np.repeat(background(power[::padding]), padding)[: len(power)]
    return np.log1p(power / level * level_error**2) / level_error**2


def log_likelihood_ratio(ratio: Floats, count: Floats | float) -> Floats:
    """The evidence in a mean of `count` values that is `ratio` times what was expected.

    It is about minus the log of the chance of so large a departure.
    """
    return count * (ratio - 1 - np.log(ratio))
