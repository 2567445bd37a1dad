"""Up to which frequency an estimate can be trusted."""

from typing import Any

import numpy as np

from .._spectrum.bands import band_average
from .._spectrum.result import Spectrum
from .._statistics.weights import WeightedBursts
from .._support.checks import Floats
from .._support.stack import standard_error

_PER_DECADE = 6
# Under the promised 20 %, since a band that passes by luck tends to be too high.
_TOLERANCE = 0.15
_LOOSEST = 0.3


def assess(
    weighted: WeightedBursts,
    frequency: Floats,
    stack: Floats,
    settings: dict[str, Any],
    *,
    bias: Floats | float = 0.0,
    ceiling: float = np.inf,
) -> Spectrum:
    """Make the `Spectrum`, trusted from its best band upward until a band fails.

    `bias` is the error that scatter cannot show, as a density or as rows of independent ones.
    `ceiling` is the frequency at which the estimator's own filter starts to matter.
    """
    _, bands, number = band_average(frequency, stack, _PER_DECADE)
    biases = band_average(frequency, bias * np.ones((1, len(frequency))), _PER_DECADE)[1]
    lower, upper = 10 ** (number / _PER_DECADE), 10 ** ((number + 1) / _PER_DECADE)
    error = np.hypot(standard_error(bands), np.linalg.norm(biases, axis=0))
    relative = np.divide(error, bands[0], out=np.full_like(error, np.inf), where=bands[0] > 0)
    # A short or unsteady measurement is uncertain in every band. It is allowed twice the error of
    # a continuous recording, 1/sqrt(bandwidth × duration), or twice that of its best band.
    ideal = np.maximum(1 / np.sqrt((upper - lower) * weighted.duration), relative.min())
    passes = relative <= np.clip(2 * ideal, _TOLERANCE, _LOOSEST)
    trusted = 0.0
    if passes.any():
        last = int(np.argmin(np.where(passes, relative, np.inf)))
        # One band may miss narrowly, as its error is itself an estimate.
        while (ahead := np.flatnonzero(passes[last + 1 : last + 3])).size:
            if relative[last + 1] > _LOOSEST:
                break
            last += 1 + int(ahead[0])
        # Rounding times to a clock's tick filters the spectrum as slots of that width do.
        trusted = min(upper[last], frequency[-1], ceiling, slot_ceiling(weighted.tick))
    return Spectrum(frequency, stack, trusted, settings)


def slot_ceiling(width: float) -> float:
    """Where the sinc² filter of slots `width` seconds wide has taken 12 %."""
    return 0.2 / width
