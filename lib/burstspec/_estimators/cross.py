"""The cross-spectrum of two channels: from their slotted covariance, or by likelihood."""

import warnings
from typing import Literal

import numpy as np

from .._bursts import Bursts
from .._channels import Channels
from .._spectrum.cross import CrossSpectrum
from .._spectrum.curve import with_errors
from .._statistics.despike import despike
from .._statistics.pairing import Paired
from .._statistics.weights import WeightedBursts
from .._support.checks import one_of, positive
from .._support.choices import Weights
from .._support.warning_classes import SpikeWarning
from .cross_covariance import pair_up
from .cross_slotted import by_slots, cross_result
from .grids import DefaultGrid
from .likelihood import fitted, warn_of_the_fit
from .model.periodogram import group_count

CrossMethod = Literal["slotted", "likelihood"]


def cross_spectrum(
    a: Bursts,
    b: Bursts,
    *,
    method: CrossMethod = "slotted",
    slot_width: float | None = None,
    max_lag: float | None = None,
    kappa: float = 5.0,
    delay: float | None = None,
    weights: Weights | None = None,
    workers: int | None = None,
) -> CrossSpectrum:
    """The cross-spectral density of two components, or of two probes, with coherence and phase.

    `settings["covariance_below"]` is the part of the mean product that lies below the first
    frequency's band.

    Parameters
    ----------
    a, b : Bursts
        Coincident or independent.
    method : {"slotted", "likelihood"}
        "slotted" is the transform of `cross_covariance` under the variable window. "likelihood"
        reaches further, but needs coincident channels and gives the co-spectrum alone.
    slot_width : float, optional
        The width of a slot of lag, in s. By default a fraction of the mean interval between bursts.
    max_lag : float, optional
        The longest lag, in s. By default tens of integral time scales.
    kappa : float
        The number of periods in the variable lag window. More resolve peaks better, and fewer give
        less noise.
    delay : float, optional
        The lag in s on which the window is centred, lest it cut off the peak of two distant
        probes. By default that of the covariance's peak, or zero if that is as high.
    weights : {"residence", "interarrival", "none"}, optional
        The weights against velocity bias. By default the residence times where they are known, and
        none otherwise.
    workers : int, optional
        The number of threads. By default, one for each core that the process may use.

    Returns
    -------
    CrossSpectrum
        The one-sided `csd` in m²/s²/Hz at each `frequency` in Hz, with `coherence` and `phase`.

    Raises
    ------
    ValueError
        If the channels do not overlap in time, or the likelihood is asked of independent ones.

    Warns
    -----
    UnusedBurstsWarning
        If the channels overlap for only part of their duration.

    References
    ----------
    Tummers and Passchier (1996) for the window.

    Examples
    --------
    >>> import burstspec as bs
    >>> probe = bs.simulate(duration=20.0, correlation=0.9, delay=0.004).channels
    >>> round(cross_spectrum(probe["U"], probe["W"]).settings["delay"], 3)
    0.004
    """
    one_of("method", method, CrossMethod)
    kappa, paired = positive("kappa", kappa), pair_up(a, b, weights)
    if method == "likelihood":
        if (slot_width, max_lag, delay) != (None, None, None):
            raise ValueError("slot_width, max_lag and delay need method='slotted'. Leave them out.")
        return _by_likelihood(paired, workers)
    return by_slots(paired, slot_width, max_lag, kappa, delay, workers)


def _by_likelihood(paired: Paired, workers: int | None) -> CrossSpectrum:
    """The co-spectrum is (S₊ − S₋)/4, from the sum and difference of channels of one rms."""
    if not paired.coincident:
        raise ValueError("method='likelihood' needs coincident channels. Use method='slotted'.")
    weights, (a, b) = paired.clock.weights, paired.sides
    named = dict(zip("ab", (a.bursts, b.bursts), strict=True))
    clean = despike(Channels(named))
    a, b = (WeightedBursts(bursts, weights) for bursts in clean.values())
    x, y = a.rms or 1.0, b.rms or 1.0
    low, high = DefaultGrid(a, workers).band
    turned = clean.transform([[1 / x, 1 / y], [1 / x, -1 / y]])
    fits = []
    for bursts in turned.values():
        fit = fitted(bursts, low, high, "exclude", 100, False, weights, workers)
        warn_of_the_fit(fit, 100)
        fits.append(fit.log_average(per_decade=24))
    if count := max(fit.settings["spikes_excluded"] for fit in fits):
        cause = f"The likelihood left out {count} further bursts as spikes."
        warnings.warn(SpikeWarning(cause), stacklevel=3)
    # The two fits may differ by a band at either end.
    numbers = [np.floor(24 * np.log10(fit.frequency)) for fit in fits]
    shared = np.intersect1d(numbers[0], numbers[1], return_indices=True)[1:]
    plus, minus = (with_errors(fit)[:, some] / 4 for fit, some in zip(fits, shared, strict=True))
    # The two fits share the error components of their groups, which come first, and no others.
    first_own = 1 + group_count(a.size)
    co = np.vstack([plus[:first_own] - minus[:first_own], plus[first_own:], minus[first_own:]])
    frequency, co = fits[0].frequency[shared[0]], co * x * y
    below = [
        fit.settings["share_below"] * fit.settings["rms_without_spikes"] ** 2
        - np.sum((fit.psd * np.gradient(fit.frequency))[fit.frequency < fit.trusted_from])
        for fit in fits
    ]
    settings = a.settings(
        "likelihood",
        f_min=low,
        f_max=high,
        channels=" and ".join(bursts.channel or name for name, bursts in named.items()),
        coincident=True,
        covariance_below=float(below[0] - below[1]) * x * y / 4,
    )
    del settings["channel"], settings["mean"], settings["rms"]
    ranges = [(fit.trusted_from, fit.trusted_up_to) for fit in fits]
    return cross_result(frequency, np.stack([co, 0 * co, 0 * co, 0 * co], axis=1), ranges, settings)
