"""Errors that no scatter shows, and that lie in the bursts rather than in one estimator."""

import numpy as np

from .._statistics.smooth_weights import SmoothlyWeighted
from .._statistics.steps import velocity_step
from .._statistics.structure_function import structure_function
from .._statistics.weights import WeightedBursts
from .._support.checks import Floats
from .lag_windows import variable_window_on_nodes

_SAMPLE = 100_000  # bursts
_UNSEEN = 0.1  # of the pairs that steady arrivals would give at a lag


def first_unseen_lag(weighted: WeightedBursts) -> float:
    """The shortest lag past the dead time at which pairs are missing, as in pulsed seeding."""
    time = weighted.bursts.time
    shortest = 5 * max(float(np.median(np.diff(time[:_SAMPLE]))), weighted.tick)
    count = int(12 * np.log10(max(weighted.span / shortest, 1.0)))
    edges = shortest * 10 ** (np.arange(count + 1) / 12)
    some = time[np.linspace(0, len(time) - 1, min(len(time), 500)).astype(int)]
    pairs = np.diff(np.searchsorted(time, some + edges[:, None]).sum(axis=1))
    expected = len(some) * weighted.rate * np.diff(edges)
    # Pairs also run out as the lag nears the length of the whole record, which is no fault.
    missing = (pairs < _UNSEEN * expected) & (expected > 30) & (edges[1:] < weighted.span / 2)
    return float(edges[np.argmax(missing)]) if missing.any() else np.inf


def dead_times(part: WeightedBursts) -> Floats | None:
    """The dead time after each burst, if its residence time sets that."""
    if part.bursts.residence_time is None:
        return None
    slack = np.quantile(np.diff(part.bursts.time) - part.residence[:-1], 0.002)
    if slack < -part.tick - 0.5 * np.median(part.residence):  # bursts may overlap
        return None
    return np.minimum(part.residence, 30 * part.residence.mean()) + max(slack, 0.0)


def averaging_time(weighted: WeightedBursts) -> float:
    """The usual residence time, over which a burst's velocity is a mean.

    Zero where bursts overlap: such a column may be a weight in any unit.
    """
    part = weighted.first(_SAMPLE)
    return 0.0 if dead_times(part) is None else float(np.median(part.residence))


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
    part = weighted.first(_SAMPLE)
    if (dead := dead_times(part)) is None:
        return np.zeros_like(frequency)
    order = np.argsort(dead)
    usual = SmoothlyWeighted(part).of(slice(None))[order]  # goes as one over the speed
    weight = part.piece(0, part.size).first[order] + 1e-12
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
    step = velocity_step(weighted.bursts)
    if not np.any((psd > 0) & (step**2 / 12 > 0.03 * frequency * psd)):
        return np.zeros_like(psd)
    part = weighted.first(_SAMPLE)
    structure = structure_function(part, min(5 / frequency[0], part.duration / 16), 1).merged(
        4, 200.0
    )
    before, k = np.geomspace(1e-6, 10, 200), np.arange(1, 1001)  # in squared steps
    covariance = np.exp(-2 * np.pi**2 * np.outer(before, k**2)) @ (1 / (2 * (np.pi * k) ** 2))
    after = before + 2 * (1 / 12 - covariance)
    error = step**2 * np.interp(structure.stack()[0] / step**2, after, covariance)
    lag, error = np.append(0.0, structure.lag), np.append(error[0], error)
    return variable_window_on_nodes(error[None], lag, frequency, 2.0)[0]


def sweeping_bias(weighted: WeightedBursts, frequency: Floats, psd: Floats) -> Floats:
    """What velocity bias does to a spectrum without weights.

    Fast flow shifts the spectrum up in frequency, so that S goes as the speed to the power
    a = −1 − d log S / d log f. Pairs come as the speed squared. If the speed has the relative
    variance v, which the intervals show, that adds 2av; the narrower histogram takes v off.
    """
    clear = psd > 0
    if weighted.weights != "none" or np.count_nonzero(clear) < 3:
        return np.zeros_like(psd)
    part = WeightedBursts(weighted.bursts, "interarrival").without(weighted.excluded).first(_SAMPLE)
    variance = SmoothlyWeighted(part).of(slice(None)).var()
    slope = np.gradient(np.log(psd[clear]), np.log(frequency[clear]))
    power = np.clip(-1 - np.interp(frequency, frequency[clear], slope), 0.5, 6)
    return psd * np.expm1((2 * power - 1) * variance)
