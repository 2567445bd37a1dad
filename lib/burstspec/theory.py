"""Closed forms from Buchhave and Velte (arXiv:1906.05343), whose equation numbers are cited.

Spectra here are one-sided like the estimators', so twice the paper's. A `psd` argument is a
function from an array of frequencies in Hz to such a density; sinc x is sin(x)/x.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._support.checks import Floats, positive

__all__ = [
    "averaging_filter",
    "covariance",
    "dead_time_function",
    "expected_spectrum",
    "line",
    "offset",
    "record_window",
    "spectral_variance",
    "von_karman",
]

_Psd = Callable[[Floats], Floats]


def von_karman(frequency: ArrayLike) -> Floats:
    """Eq. 44 as printed. It is a shape, which `simulate` rescales to the variance it needs."""
    f = np.abs(np.asarray(frequency, dtype=float))
    return (1 + (f / 45) ** 2) ** (-5 / 6) * np.exp(-((f / 2500) ** (4 / 3))) / 62.5


def line(frequency: ArrayLike, *, centre: float, width: float) -> Floats:
    """A Gaussian spectral line of unit variance; `width` is its standard deviation in Hz."""
    f, width = np.asarray(frequency, dtype=float), positive("width", width)
    both = sum(np.exp(-0.5 * ((f - side * centre) / width) ** 2) for side in (1, -1))
    return both / (width * np.sqrt(2 * np.pi))


def offset(*, variance: float, rate: float) -> float:
    """The constant 2σ²/ν that self-products add (Eq. 23). Unequal weights make it larger."""
    return 2 * positive("variance", variance, or_zero=True) / positive("rate", rate)


def record_window(frequency: ArrayLike, *, record_length: float) -> Floats:
    """T·sinc²(πfT), the transform of Eq. 17's triangle. It has unit area over both sides."""
    length = positive("record_length", record_length)
    return length * np.sinc(np.asarray(frequency, dtype=float) * length) ** 2


def averaging_filter(frequency: ArrayLike, *, processing_time: float) -> Floats:
    """sinc²(πfΔt_p), the gain of averaging over the processing time (Eq. 7)."""
    time = positive("processing_time", processing_time, or_zero=True)
    return np.sinc(np.asarray(frequency, dtype=float) * time) ** 2


def dead_time_function(frequency: ArrayLike, *, dead_time: float) -> Floats:
    """−2Δt_d·sinc(2πfΔt_d): the kernel of Eq. 8 without its δ(f)."""
    time = positive("dead_time", dead_time, or_zero=True)
    return -2 * time * np.sinc(2 * np.asarray(frequency, dtype=float) * time)


def covariance(lag: ArrayLike, psd: _Psd, *, bandwidth: float = 25e3) -> Floats:
    """The autocovariance of a spectrum that has no power above `bandwidth` Hz."""
    f, power = _power(psd, bandwidth)
    lags, values = _covariance(f, power)
    return np.interp(np.abs(np.asarray(lag, dtype=float)), lags, values, right=0.0)


def expected_spectrum(
    frequency: ArrayLike,
    psd: _Psd,
    *,
    rate: float,
    record_length: float | None = None,
    processing_time: float = 0.0,
    dead_time: float = 0.0,
    bandwidth: float = 25e3,
) -> Floats:
    """Mean of the unweighted direct estimate with its self-products (Eqs. 26 to 28).

    Parameters
    ----------
    frequency : array_like
        Hz.
    psd : callable
        The true spectrum, with no power above `bandwidth` Hz and no feature narrower than
        `bandwidth` / 100,000.
    rate : float
        Bursts a second that are left after the dead time, ν₀.
    record_length : float, optional
        s. Infinite by default.
    processing_time, dead_time : float
        s. The result is exact for a fixed, paralysable dead time, and first-order in
        `rate * dead_time` for one that is not paralysable.
    """
    at = np.abs(np.asarray(frequency, dtype=float))
    f, power = _power(psd, bandwidth)
    power = power * averaging_filter(f, processing_time=processing_time)
    lag, values = _covariance(f, power)
    if record_length is None:
        spectrum = psd(at) * averaging_filter(at, processing_time=processing_time)
    else:
        values = values * np.maximum(1 - lag / positive("record_length", record_length), 0)
        windowed = 2 * lag[1] * np.fft.hfft(values)[: len(lag)]
        spectrum = np.interp(at, np.arange(len(lag)) * f[1], windowed, right=0.0)
    if positive("dead_time", dead_time, or_zero=True):
        # Eq. 8 in the lag domain: the covariance inside the dead time is missing.
        nodes, weights = np.polynomial.legendre.leggauss(64 + int(4 * at.max() * dead_time))
        inside = (nodes + 1) / 2 * dead_time
        for tau, part in zip(inside, weights * np.interp(inside, lag, values), strict=True):
            spectrum = spectrum - 2 * dead_time * part * np.cos(2 * np.pi * at * tau)
    return spectrum + offset(variance=float(power.sum()), rate=rate)


def spectral_variance(
    frequency: ArrayLike,
    psd: _Psd,
    *,
    rate: float,
    record_length: float | None = None,
    bandwidth: float = 25e3,
) -> Floats:
    """Variance of one record's direct estimate at one frequency, for a Gaussian signal.

    It is the square of `expected_spectrum`: Eq. 35 for an infinite record, and for a finite one
    Eq. A31, which is what Eq. 34 means.
    """
    mean = expected_spectrum(
        frequency, psd, rate=rate, record_length=record_length, bandwidth=bandwidth
    )
    return mean**2


def _power(psd: _Psd, bandwidth: float) -> tuple[Floats, Floats]:
    f = np.linspace(0, positive("bandwidth", bandwidth), 2**18 + 1)
    power = psd(f) * f[1]
    power[[0, -1]] /= 2
    return f, power


def _covariance(f: Floats, power: Floats) -> tuple[Floats, Floats]:
    size = 8 * (len(f) - 1)  # four lags to each Nyquist interval, for linear interpolation
    return np.arange(size // 2 + 1) / (size * f[1]), np.fft.rfft(power, size).real
