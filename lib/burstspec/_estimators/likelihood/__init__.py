"""The spectrum that makes the bursts most likely.

The model: the velocity is a stationary Gaussian signal of spectrum S(f), and each burst adds white
noise of variance n. The velocities u at the arrival times are then jointly Gaussian, with the
covariance matrix K_ij = C(t_i − t_j) + n δ_ij, where C is the cosine transform of S. We seek the S
and n that maximise the log-likelihood, −(uᵀK⁻¹u + log det K)/2.

That is too costly for all the bursts at once, so it is split into two cheap terms. One is the
exact likelihood of short blocks of bursts, which sees the high frequencies. The other is Whittle's,
of the whole record's periodogram, which sees low frequencies and narrow peaks. A cycle is
subtracted beforehand, and its harmonics are added to the result. Read on in this order:

- `..model`: the parameters and the S that they stand for, Whittle's term, and a first fit.
- `lags`: from S to C.
- `thinning`: making the arrival times independent of the velocity, as the model has them.
- `blocks`: the exact likelihood of 32 bursts at a time.
- `block_term`: its sum over all blocks.
- `fit`: finding the maximum of the two terms together, and its errors.
- `estimate`: the whole course, from a first guess on.
- `result`: the spectrum, and its check against estimates that assume no model.
- `bound`: the least error that any estimator could have under this model.
"""

import warnings

import numpy as np
from tqdm import tqdm

from ..._bursts import Bursts
from ..._spectrum.curve import annotated
from ..._spectrum.result import Spectrum
from ..._statistics.facts import RecordFacts
from ..._statistics.weights import WeightedBursts
from ..._support.blas import serial_blas
from ..._support.checks import one_of, whole
from ..._support.choices import Spikes, Weights
from ..._support.warning_classes import (
    BurstspecWarning,
    ConvergenceWarning,
    RepeatWarning,
    SpikeWarning,
)
from ..grids import DefaultGrid
from .blocks import LEAST_FOR_A_FIT
from .estimate import fit_spectrum


def likelihood_spectrum(
    bursts: Bursts,
    *,
    f_min: float | None = None,
    f_max: float | None = None,
    spikes: Spikes = "exclude",
    max_iterations: int = 100,
    progress: bool | None = None,
    weights: Weights | None = None,
    workers: int | None = None,
) -> Spectrum:
    """The spectrum and white noise that make the bursts most likely.

    It reaches further than any other estimator here, and assumes only that log S is smooth in
    log f, except at peaks and at the harmonics of a cycle, which it finds and lists as `peaks`.
    The cost is linear in the number of bursts.
    Each value is the mean over its own narrow band, of which there are 24 or more a decade.
    `settings` has the ``noise_variance``, its ``noise_variance_stderr``, the number of
    ``spikes_excluded``, and whether the fit ``converged``.

    Parameters
    ----------
    bursts : Bursts
        The record, of 500 bursts or more.
    f_min, f_max : float, optional
        Hz. By default from well below the integral scale to past the trusted range.
    spikes : {"exclude", "keep"}
        One false velocity can outweigh all the rest at high frequencies. So by default the fit
        leaves out what `despike` would, and warns of it. `settings` then has the
        ``mean_without_spikes`` and ``rms_without_spikes``.
    max_iterations : int
        Steps allowed for each fit. One that does not converge warns, and is trusted nowhere.
    progress : bool, optional
        Count the passes over the bursts on stderr. By default, once a fit has taken two seconds.
    weights : {"residence", "interarrival", "none"}, optional
        The weights against velocity bias. By default the residence times where they are known, and
        none otherwise.
    workers : int, optional
        The number of threads. By default, one for each core that the process may use.

    Returns
    -------
    Spectrum
        The one-sided `psd` in m²/s²/Hz at each `frequency` in Hz, with its `stderr`, its trusted
        range, its `peaks` and its `settings`.

    Raises
    ------
    ValueError
        If there are too few bursts, or an option is out of range or needs too much memory.

    Warns
    -----
    SpikeWarning
        If false bursts were left out, or outliers were kept that may be false.
    RepeatWarning
        If bursts were left out because they seem to be counted twice.
    ConvergenceWarning
        If the fit did not reach its maximum.
    AccuracyWarning
        If the data rate is too low for inter-arrival weights.

    References
    ----------
    The estimator is burstspec's own. Its term for the low frequencies is that of Whittle (1953).

    Examples
    --------
    >>> import burstspec as bs
    >>> spectrum = likelihood_spectrum(bs.simulate(duration=10.0).bursts, progress=False)
    >>> spectrum.trusted_up_to > 4000, round(spectrum.settings["noise_variance"] ** 0.5, 2)
    (True, 0.01)
    """
    one_of("spikes", spikes, Spikes)
    max_iterations = whole("max_iterations", max_iterations)
    spectrum = fitted(bursts, f_min, f_max, spikes, max_iterations, progress, weights, workers)
    found = spectrum.settings
    if spikes == "exclude":
        RecordFacts(bursts).outliers.warn_of_doubt()
    if count := found["spikes_excluded"]:
        warning = SpikeWarning(
            f"The likelihood left out {count} of {len(bursts)} bursts as spikes. The rest have a "
            f"mean of {found['mean_without_spikes']:.5g} m/s and an rms of "
            f"{found['rms_without_spikes']:.5g} m/s.",
            "To use them all, give spikes='keep' or --spikes keep.",
        )
        warnings.warn(warning, stacklevel=2)
    warn_of_the_fit(spectrum, max_iterations)
    return spectrum


def fitted(
    bursts: Bursts,
    f_min: float | None,
    f_max: float | None,
    spikes: Spikes,
    max_iterations: int,
    progress: bool | None,
    weights: Weights | None,
    workers: int | None,
) -> Spectrum:
    """The spectrum, whose `settings` say what the caller should warn of."""
    weighted = WeightedBursts(bursts, weights, least=LEAST_FOR_A_FIT)
    facts = RecordFacts(bursts)
    if spikes == "exclude":
        weighted = weighted.without(facts.outliers.false)
    count = len(weighted.excluded)
    # Both counts of a burst that was counted twice have the same noise, which the model has not.
    repeated = np.setdiff1d(facts.repeats.suspects, weighted.excluded)
    weighted = weighted.without(repeated)
    defaults = DefaultGrid(weighted, workers)
    defaults.check_weights()
    shown = {"disable": progress is not None and not progress, "delay": 0 if progress else 2}
    with (
        tqdm(desc="likelihood", unit=" passes", leave=False, **shown) as bar,
        serial_blas(),
    ):
        spectrum = defaults.over_band(
            lambda band: fit_spectrum(weighted, band, defaults, max_iterations, bar, workers),
            f_min,
            f_max,
            # The whole record is fitted, so its own length sets the lowest frequency.
            lowest=min(defaults.band[0], 30 / weighted.duration),
        )
    return annotated(spectrum, spikes_excluded=count, repeats_excluded=len(repeated))


def warn_of_the_fit(spectrum: Spectrum, max_iterations: int) -> None:
    found = spectrum.settings
    warning: BurstspecWarning
    if found["repeats_excluded"]:
        warning = RepeatWarning(
            "Some bursts seem to be counted twice, so the likelihood left out the "
            f"{found['repeats_excluded']} that come soonest after another.",
            "Check the burst detector.",
        )
        warnings.warn(warning, stacklevel=3)
    if not found["converged"]:
        warning = ConvergenceWarning(
            f"The likelihood fit did not converge in {max_iterations} steps, so none of it is "
            "trusted.",
            "Raise max_iterations, or use increment_spectrum.",
        )
        warnings.warn(warning, stacklevel=3)
