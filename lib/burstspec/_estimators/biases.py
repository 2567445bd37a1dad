"""Errors that no scatter shows, and that lie in the bursts rather than in one estimator."""

import numpy as np

from .._statistics.facts import RecordFacts
from .._statistics.smooth_weights import SmoothlyWeighted
from .._statistics.structure_function import structure_function
from .._statistics.weights import WeightedBursts
from .._support.checks import Floats
from .lag_windows import variable_window_on_nodes

_SAMPLE = 100_000  # bursts


def selection_bias(
    weighted: WeightedBursts,
    lag: Floats,
    half: Floats,
    frequency: Floats,
    kappa: float,
    most: Floats | float = np.inf,
) -> Floats:
    """The floor that a dead time which follows the velocity lays under a spectrum from increments.

    Only a brief burst can have a partner at a short lag. Brief bursts come from fast flow, whose
    squared increments are larger by up to the speed squared. So `half`, which is D/2 less the
    noise, is too high at those lags. An estimate that stays under `most` holds no more of the
    floor than fits under that.
    """
    part = weighted.sample(_SAMPLE)
    if (dead := RecordFacts(weighted.bursts).dead_time.after(part.bursts)) is None:
        return np.zeros_like(frequency)
    order = np.argsort(dead)
    usual = SmoothlyWeighted(part).of(slice(None))[order]  # goes as one over the speed
    weight = np.minimum(part.whole().weight[order], 10 * usual) + 1e-12  # stuck ones are no flow
    rough = np.cumsum(weight / np.maximum(usual, 1e-3) ** 2) / np.cumsum(weight)
    partnered = np.clip(np.searchsorted(dead[order], lag), part.size // 100, part.size - 1)
    excess = half * (1 - rough[-1] / rough[partnered])
    floor = np.abs(variable_window_on_nodes(excess[None], lag, frequency, kappa)[0])
    floor = np.maximum.accumulate(floor[::-1])[::-1]  # its zeros lie where they happen to
    flat = (frequency * np.median(dead) < 0.2) & (floor > most)
    return floor * np.divide(most, floor, out=np.ones_like(floor), where=flat).min()


def rounding_bias(weighted: WeightedBursts, frequency: Floats, psd: Floats) -> Floats:
    """The density that rounding the velocities to steps of q has added.

    Its variance is q²/12. Noise that spans a step makes it white, and so harmless. Otherwise
    close bursts are rounded alike, and the error has the covariance q²/2π² Σ exp(−2π²k²D/q²)/k²,
    where D is the structure function before rounding.
    """
    step = RecordFacts(weighted.bursts).velocity_step
    if not np.any((psd > 0) & (step**2 / 12 > 0.03 * frequency * psd)):
        return np.zeros_like(psd)
    part = weighted.sample(_SAMPLE)
    max_lag = min(5 / frequency[0], part.duration / 16)
    structure = structure_function(part, max_lag, 1).merged(4, 200.0)
    before, k = np.geomspace(1e-6, 10, 200), np.arange(1, 1001)  # in squared steps
    covariance = np.exp(-2 * np.pi**2 * np.outer(before, k**2)) @ (1 / (2 * (np.pi * k) ** 2))
    after = before + 2 * (1 / 12 - covariance)
    error = step**2 * np.interp(structure.estimate()[0] / step**2, after, covariance)
    lag, error = np.append(0.0, structure.lag), np.append(error[0], error)
    return variable_window_on_nodes(error[None], lag, frequency, 2.0)[0]


def velocity_bias(
    weighted: WeightedBursts, frequency: Floats, psd: Floats, of_pairs: bool
) -> Floats:
    """What velocity bias does to a spectrum, as far as the weights leave any.

    Fast flow shifts the spectrum up in frequency, so that S goes as the speed to the power
    a = −1 − d log S / d log f. Pairs come as the speed squared. If the speed has the relative
    variance v and is log-normal, an estimate `of_pairs` reads high by the factor (1 + v)^2a. The
    likelihood counts bursts rather than pairs, except at the highest frequencies, which takes 1 off
    that exponent. At low frequencies the variance itself is biased, so the exponent stays above 1
    for pairs, and above a half for bursts.
    """
    clear = psd > 0
    smooth = isinstance(weighted, SmoothlyWeighted) or not of_pairs
    if weighted.weights == "residence" or np.count_nonzero(clear) < 3:
        return np.zeros_like(psd)
    if weighted.weights == "interarrival" and not smooth:  # the intervals follow the whole speed
        return np.zeros_like(psd)
    variance = RecordFacts(weighted.bursts).speed_variance
    variance = max(variance - SmoothlyWeighted(weighted).variance_undone(), 0.0)
    slope = np.gradient(np.log(psd[clear]), np.log(frequency[clear]))
    power = np.minimum(-1 - np.interp(frequency, frequency[clear], slope), 6)
    exponent = np.maximum(2 * power, 1) if of_pairs else np.maximum(2 * power - 1, 0.5)
    return psd * (1 - (1 + variance) ** -exponent)
