"""Between which frequencies an estimate can be trusted. One rule serves every estimator.

Each sixth of a decade gets an error budget: the sampling noise, every known bias, and for a fit its
disagreement with estimates that assume no model, added in quadrature. A band is good if that budget
is under 15 % of its value. The trusted range is the longest run of good bands.

The *sampling noise* is the part of the standard error that the bursts are to blame for. The rest is
the flow's own randomness, which a perfect continuous probe would see too in a record this long.
That is in `stderr` but not in the budget, since no value is the less honest for it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .._spectrum.bands import band_average, band_widths
from .._spectrum.peak import Peak
from .._spectrum.result import Spectrum
from .._statistics.facts import RecordFacts
from .._statistics.weights import WeightedBursts
from .._support.checks import Floats
from .._support.error_components import standard_error
from .._support.settings import Settings
from .biases import rounding_bias, velocity_bias
from .model.peaks import all_peaks, fitted_peaks
from .resolution import Reference, Window, genuine_outline
from .shares import variance_shares

LIMIT = 0.15
_PER_DECADE = 6
# A standard error is itself an estimate, and is up to this many times too large by chance.
_ERROR_OF_THE_ERROR = 1.5

Range = tuple[float, float]


@dataclass(frozen=True)
class Budget:
    """What an estimator knows of its own errors, beyond their scatter.

    `biases` are independent of each other, and are densities like the estimate. The `window`, if
    there is one, adds the bias of its resolution and leakage.

    Outside what the arrival times can show, the bias has no bound. That is above the `ceiling`,
    and below the frequency whose first `periods` hold a lag that no pair of bursts has.

    `random_part` is the spectrum without its cycles, if the estimator knows that better than the
    record's outline does.
    """

    biases: Sequence[Floats | float] = ()
    window: Window | None = None
    ceiling: float = np.inf
    periods: float = 5.0
    random_part: Floats | None = None


def assess(
    weighted: WeightedBursts,
    frequency: Floats,
    estimate: Floats,
    settings: Settings,
    budget: Budget,
) -> Spectrum:
    """Make the `Spectrum`, with its trusted range, its peaks and the shares of the variance."""
    low, high = trusted_range(weighted, frequency, estimate, budget)
    noise = settings.get("noise_variance")
    shares = variance_shares(weighted, frequency, estimate[0], (low, high), noise)
    peaks = peaks_of(weighted)
    return Spectrum(frequency, estimate, high, settings | shares, trusted_from=low, peaks=peaks)


def peaks_of(weighted: WeightedBursts) -> list[Peak]:
    """Those of the record's outline, and the harmonics of its cycles."""
    if weighted.variance == 0:
        return []
    x = genuine_outline(weighted)
    fitted = fitted_peaks(x.shape, x.parameters, x.covariance, x.variance)
    return all_peaks(RecordFacts(weighted.bursts), fitted)


def trusted_range(
    weighted: WeightedBursts, frequency: Floats, estimate: Floats, budget: Budget
) -> Range:
    """The longest run of good bands, in Hz, or two zeros."""
    if weighted.variance == 0:
        return 0.0, 0.0
    facts = RecordFacts(weighted.bursts)
    number, relative = _relative_budget(weighted, frequency, estimate, budget)
    # Rounding times to a clock's tick, and averaging over a burst, filter as slots that wide do.
    top = min(frequency[-1], budget.ceiling, slot_ceiling(max(facts.tick, facts.averaging_time)))
    bottom = max(frequency[0], budget.periods / facts.first_unseen_lag)
    lower = np.maximum(10 ** (number / _PER_DECADE), bottom)
    upper = np.minimum(10 ** ((number + 1) / _PER_DECADE), top)
    good = (relative < LIMIT) & (lower < upper)
    runs = np.flatnonzero(np.diff(good, prepend=False, append=False)).reshape(-1, 2)
    ranges = [(float(lower[start]), float(upper[stop - 1])) for start, stop in runs]
    return max(ranges, key=lambda run: run[1] / run[0], default=(0.0, 0.0))


def _relative_budget(
    weighted: WeightedBursts, frequency: Floats, estimate: Floats, budget: Budget
) -> tuple[Floats, Floats]:
    """The number of each band, and its budget as a share of its value."""

    def in_bands(values: Floats | float) -> Floats:
        row = np.broadcast_to(values, (1, len(frequency)))
        _, (means,), _ = band_average(frequency, row, _PER_DECADE)
        return means

    centre, bands, number = band_average(frequency, estimate, _PER_DECADE)
    value = np.where(bands[0] > 0, bands[0], np.nan)
    random_part, parts = budget.random_part, []
    if budget.window is not None:
        reference = Reference(weighted, frequency, estimate[0])
        random_part = reference.random_part(frequency)
        parts.append(np.sqrt(in_bands(reference.bias(frequency, budget.window).clip(-10, 10) ** 2)))
    assert random_part is not None

    biases = [in_bands(np.abs(bias)) for bias in budget.biases]
    biases.append(rounding_bias(weighted, centre, bands[0]))
    biases.append(velocity_bias(weighted, centre, bands[0], of_pairs=budget.window is not None))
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


def slot_ceiling(width: float) -> float:
    """Where the sinc² filter of slots `width` seconds wide has taken 12 %."""
    return 0.2 / width
