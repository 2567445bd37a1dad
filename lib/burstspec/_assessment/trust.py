"""Between which frequencies an estimate can be trusted. One rule serves every estimator.

Each sixth of a decade gets an error budget: the sampling noise, every known bias, and for a fit its
disagreement with the periodogram, added in quadrature. A band is good if that budget
is under 15 % of its value. The trusted range is the longest run of good bands.

The *sampling noise* is the part of the standard error that the bursts are to blame for. The rest is
the flow's own randomness, which a perfect continuous probe would see too in a record this long.
That is in `stderr` but not in the budget, since no value is the less honest for it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from .._core.bands import Band, band_average, band_widths
from .._core.cross_slots import CrossSlots
from .._core.estimate import Estimate, slot_ceiling
from .._core.pairing import Paired
from .._core.weights import WeightedBursts
from .._profile.profile import Profile
from .._profile.reference import Reference
from .._results.curve import result_of
from .._results.spectrum import Spectrum
from .._support.checks import Floats
from .._support.error_components import standard_error
from .biases import bias_of_missing_lags, rounding_bias, velocity_bias
from .shares import variance_shares

LIMIT = 0.15
_PER_DECADE = 6
# A standard error is itself an estimate, and is up to this many times too large by chance.
_ERROR_OF_THE_ERROR = 1.5


Biases = Sequence[Floats | float]  # independent of each other, and densities like the estimate


def assessed(
    estimate: Estimate,
    weighted: WeightedBursts,
    profile: Profile,
    biases: Biases,
    random_part: Floats | None = None,
) -> Spectrum:
    """The `Spectrum`, with its trusted range, its peaks and the shares of the variance.

    `biases` are those of this estimator alone. Those that all share are added here. An estimator
    without a lag window gives the `random_part`, which is its spectrum without the cycles.
    """
    trusted = trusted_range(estimate, weighted, profile, biases, random_part)
    noise = estimate.settings.get("noise_variance")
    shares = variance_shares(weighted, estimate.frequency, estimate.rows[0], trusted, noise)
    shared = replace(estimate, settings=estimate.settings | shares)
    return result_of(Spectrum, shared, trusted, profile.peaks)


def trusted_cross_range(
    estimate: Estimate, slots: CrossSlots, paired: Paired, profiles: Sequence[Profile]
) -> Band:
    """It is judged about the delay, since a band's mean would cancel where the phase turns."""
    rows, sides = estimate.rows, list(zip(paired.sides, profiles, strict=True))
    level = np.sqrt(np.maximum(rows[0, 2], 0) * np.maximum(rows[0, 3], 0))
    cross = np.vstack([level, rows[1:, 0], rows[1:, 1]])
    missing = map(bias_of_missing_lags, slots.bridges, paired.sides, profiles)
    bias = math.hypot(*missing) / math.sqrt(2)
    # The coherence divides by each channel's own spectrum, so that must be trusted as well.
    return shared_range(
        [
            trusted_range(replace(estimate, rows=judged), side, profile, [bias])
            for (side, profile), own in zip(sides, (rows[:, 2], rows[:, 3]), strict=True)
            for judged in (cross, own)
        ]
    )


def shared_range(ranges: Sequence[Band]) -> Band:
    """Where all of the `ranges` are trusted, or two zeros."""
    low, high = max(r[0] for r in ranges), min(r[1] for r in ranges)
    return (low, high) if low < high else (0.0, 0.0)


def trusted_range(
    estimate: Estimate,
    weighted: WeightedBursts,
    profile: Profile,
    biases: Biases,
    random_part: Floats | None = None,
) -> Band:
    """The longest run of good bands, in Hz, or two zeros."""
    if weighted.variance == 0:
        return 0.0, 0.0
    number, relative = _relative_budget(estimate, weighted, profile, biases, random_part)
    # Rounding times to a clock's tick, and averaging over a burst, filter as slots that wide do.
    filtered_from = slot_ceiling(max(profile.tick, profile.averaging_time))
    highest = min(estimate.frequency[-1], estimate.ceiling, filtered_from)
    lowest = max(estimate.frequency[0], estimate.periods / profile.first_unseen_lag)
    lower = np.maximum(10 ** (number / _PER_DECADE), lowest)
    upper = np.minimum(10 ** ((number + 1) / _PER_DECADE), highest)
    good = (relative < LIMIT) & (lower < upper)
    runs = np.flatnonzero(np.diff(good, prepend=False, append=False)).reshape(-1, 2)
    ranges = [(float(lower[start]), float(upper[stop - 1])) for start, stop in runs]
    # Of runs that are equally long the first is taken, whichever way their limits were rounded.
    return max(ranges, key=lambda run: round(run[1] / run[0], 6), default=(0.0, 0.0))


def _relative_budget(
    estimate: Estimate,
    weighted: WeightedBursts,
    profile: Profile,
    own_biases: Biases,
    random_part: Floats | None,
) -> tuple[Floats, Floats]:
    """The number of each band, and its budget as a share of its value."""
    frequency, window = estimate.frequency, estimate.window

    def in_bands(values: Floats | float) -> Floats:
        row = np.broadcast_to(values, (1, len(frequency)))
        _, (means,), _ = band_average(frequency, row, _PER_DECADE)
        return means

    centre, bands, number = band_average(frequency, estimate.rows, _PER_DECADE)
    value = np.where(bands[0] > 0, bands[0], np.nan)
    parts = []
    if window is not None:
        reference = Reference(profile, frequency, estimate.rows[0])
        random_part = reference.random_part(frequency)
        parts.append(np.sqrt(in_bands(reference.bias(frequency, window).clip(-10, 10) ** 2)))
    assert random_part is not None

    biases = [in_bands(np.abs(bias)) for bias in own_biases]
    biases.append(rounding_bias(weighted, profile, centre, bands[0]))
    biases.append(velocity_bias(weighted, profile, centre, bands[0], of_pairs=window is not None))
    parts += [bias / value for bias in biases]

    # A continuous record has one independent value of S in every 1 / duration of frequency.
    width = band_widths(frequency, _PER_DECADE)
    own = np.sqrt(in_bands(random_part**2) / (width * weighted.duration))
    own *= np.minimum(value / (in_bands(random_part) + 1e-300), 1)
    sampling = np.maximum(standard_error(bands) ** 2 - (_ERROR_OF_THE_ERROR * own) ** 2, 0) ** 0.5
    # Sampling noise changes smoothly with frequency, so no one band's estimate of it decides.
    parts.append(
        ndimage.median_filter(np.nan_to_num(sampling / value, nan=np.inf), 3, mode="nearest")
    )
    with np.errstate(over="ignore"):
        return number.astype(float), np.nan_to_num(np.linalg.norm(parts, axis=0), nan=np.inf)
