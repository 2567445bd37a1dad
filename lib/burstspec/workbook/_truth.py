"""Measuring an estimate against a spectrum that is known."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._spectrum.bands import band_average
from .._spectrum.result import Spectrum
from .._support.checks import Floats


def band_errors(
    spectrum: Spectrum, true_psd: Callable[[Floats], Floats], *, low: float, high: float
) -> tuple[Floats, Floats]:
    """Centres and relative errors of the sixth-decade bands centred between `low` and `high` Hz.

    `true_psd` is one-sided, and is averaged over the same frequencies as the estimate.
    """
    f = spectrum.frequency
    both = np.array([spectrum.psd * spectrum.settings["sides"], true_psd(f)])
    _, (estimate, truth), number = band_average(f, both, 6)
    centre = 10 ** ((number + 0.5) / 6)
    inside = (centre >= low) & (centre <= high)
    if not inside.any():
        raise ValueError(f"The spectrum has no band between {low} and {high} Hz. Widen the range.")
    return centre[inside], estimate[inside] / truth[inside] - 1


def reach(centre: ArrayLike, rms_error: ArrayLike) -> float:
    """The last band centre up to which every band from 46 Hz is within 20 %; zero if none is."""
    centres, errors = np.asarray(centre), np.asarray(rms_error)
    good = np.logical_and.accumulate(errors[centres > 46] <= 0.2)
    return float(centres[centres > 46][good].max(initial=0.0))
