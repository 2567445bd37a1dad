"""Measuring an estimate against a spectrum that is known."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._core.bands import band_average
from .._results.spectrum import Spectrum
from .._support.checks import Floats


def band_errors(
    spectrum: Spectrum, true_psd: Callable[[Floats], Floats], *, low: float, high: float
) -> tuple[Floats, Floats]:
    """The errors of an estimate against a known spectrum, in bands of a sixth of a decade.

    Parameters
    ----------
    spectrum : Spectrum
        The estimate.
    true_psd : callable
        The true one-sided spectrum in m²/s²/Hz, as a function of the frequency in Hz.
    low : float
        The lowest centre of a band, in Hz.
    high : float
        The highest one, in Hz.

    Returns
    -------
    centre : ndarray
        The centre of each band, in Hz.
    error : ndarray
        The estimate over the truth in that band, less 1.

    Raises
    ------
    ValueError
        If the spectrum has no band in that range.

    Examples
    --------
    >>> import burstspec as bs
    >>> flow = bs.simulate(duration=2.0)
    >>> band_errors(bs.direct_spectrum(flow.bursts), flow.true_psd, low=100, high=200)[0].round()
    array([121., 178.])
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
    """The last band centre up to which every band from 46 Hz is within 20 %; zero if none is.

    Parameters
    ----------
    centre : array_like
        The centre of each band, in Hz.
    rms_error : array_like
        Its relative error.

    Returns
    -------
    float
        That centre, in Hz.

    Examples
    --------
    >>> reach([56, 83, 121], [0.1, 0.2, 0.3])
    83.0
    """
    centres, errors = np.asarray(centre), np.asarray(rms_error)
    good = np.logical_and.accumulate(errors[centres > 46] <= 0.2)
    return float(centres[centres > 46][good].max(initial=0.0))
