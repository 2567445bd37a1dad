"""The mean and the rms in bins of phase, and the stresses that a cycle carries."""

import warnings

import numpy as np

from .._core.weights import WeightedBursts
from .._profile.cycles import harmonics
from .._profile.cycles.cycle import Cycle
from .._profile.profile import Profile
from .._results.phase_average import PhaseAverage
from .._support.checks import Floats
from .._support.error_components import ratio, standard_error
from .._support.warning_classes import TriggerWarning

_LEAST_IN_BIN = 10  # bursts; fewer give an rms that is uncertain by over a quarter
_BINS = (12, 24, 36, 72, 120, 180, 360, 720, 1440)  # each a round number of degrees wide
_SIGNIFICANT = 6.0  # for `Cycle.significance`, which chance reaches in about one record of 1,000


def check_given_phase(profiles: list[Profile], cycles: list[Cycle]) -> None:
    """Warn if the velocity does not follow the phase, or follows that of the bursts far better."""
    advice = "Check the frequency, or that the triggers or angles are on the bursts' clock."
    frequency = cycles[0].phase.frequency
    for profile, cycle in zip(profiles, cycles, strict=True):
        for own in profile.cycles:
            share = np.var(cycle.velocity()) / np.var(own.velocity())
            # A cycle of quite another frequency may well be another machine's.
            related = abs(own.phase.frequency / frequency - 1) < 0.1
            if share < 0.8 and (related or cycle.significance < _SIGNIFICANT):
                cause = (
                    f"The bursts have a cycle of {own.phase.frequency:.6g} Hz, and the phase that "
                    f"was given, of {frequency:.6g} Hz, keeps only {100 * share:.0f} % of its "
                    "variance."
                )
                advice += " With no phase given, a speed that wanders is followed."
                warnings.warn(TriggerWarning(cause, advice), stacklevel=3)
                return
    if max(cycle.significance for cycle in cycles) < _SIGNIFICANT:
        cause = (
            f"The mean velocity shows no cycle at the phase that was given, of {frequency:.6g} Hz."
        )
        warnings.warn(TriggerWarning(cause, advice), stacklevel=3)


def default_bins(sides: list[WeightedBursts], cycles: list[Cycle]) -> int:
    """Four to a period of the highest harmonic, as long as each holds 30 bursts on average."""
    wanted = max(72, *(4 * (cycle.shape.shape[1] - 1) for cycle in cycles))
    sharp_enough = next(count for count in _BINS if count >= wanted)
    filled = [count for count in _BINS if 30 * count <= min(x.size for x in sides)]
    return min(sharp_enough, max(filled, default=_BINS[0]))


def average_by_phase(weighted: WeightedBursts, cycle: Cycle, bins: int) -> PhaseAverage:
    """The bursts are averaged with the fitted shape taken off, and it is put back afterwards.

    A steep part of the cycle then neither blurs a bin's mean nor adds to its rms.
    """
    _, u, weight, _ = weighted.whole()
    turns, periodic = cycle.phase.turns, cycle.velocity()
    turbulent = u - periodic
    edges = harmonics.group_edges(turns)
    groups = len(edges) - 1
    place = np.repeat(np.arange(groups) * bins, np.diff(edges))
    place += np.rint(turns * bins).astype(np.int64) % bins

    def sums(values: Floats) -> Floats:
        return np.bincount(place, values, groups * bins).reshape(groups, bins).astype(float)

    weights, counts = sums(weight), sums(1.0 * (weight > 0))
    mean, square = (ratio(sums(weight * x), weights) for x in (turbulent, turbulent**2))
    variance = square - 2 * mean[0] * mean
    variance[0] += mean[0] ** 2
    rms = _root(variance)
    mean[0] += weighted.mean + harmonics.evaluate(cycle.shape[0], np.arange(bins) / bins)
    columns = np.array([mean[0], standard_error(mean), rms[0], standard_error(rms)])
    # An error needs bursts from several cycles too.
    columns[:, (counts.sum(axis=0) < _LEAST_IN_BIN) | (np.count_nonzero(counts, axis=0) < 3)] = (
        np.nan
    )

    by_group = weights.sum(axis=1, keepdims=True)
    left = _root(ratio(sums(weight * turbulent**2).sum(axis=1, keepdims=True), by_group))[:, 0]
    cyclic = _root(mean_product(cycle, cycle, turns, weight))
    phase = cycle.phase
    settings = weighted.settings(
        "phase average",
        phase_from=phase.origin,
        phase_error=phase.error,
        wander=phase.wander,
        cycles=float(np.ptp(turns)),
        harmonics=cycle.shape.shape[1] - 1,
        spikes_excluded=len(weighted.excluded),
    )
    totals = {
        "frequency": (phase.frequency, float(phase.frequency_stderr)),
        "periodic_rms": (float(cyclic[0]), float(standard_error(cyclic))),
        "turbulent_rms": (float(left[0]), float(standard_error(left))),
    }
    shown = slice(None, None, weighted.size // 20_000 + 1)
    points = turns[shown] % 1, weighted.bursts.velocity[shown]
    residual = cycle.subtracted_from(weighted.bursts)
    return PhaseAverage(columns, counts.sum(axis=0), totals, settings, residual, points)


def _root(variance: Floats) -> Floats:
    """The square root, with its error components to first order."""
    root = np.sqrt(np.maximum(variance[:1], 0))
    return np.concatenate([root, variance[1:] / np.where(root > 0, 2 * root, np.inf)])


def mean_product(first: Cycle, second: Cycle, turns: Floats, weight: Floats) -> Floats:
    """Of two cycles' shapes over the phases that the bursts have, with its error components."""
    count = 4096
    share = (
        np.bincount(np.rint(turns * count).astype(np.int64) % count, weight, count) / weight.sum()
    )
    rows = min(len(first.shape), len(second.shape))
    a, b = (
        np.array([harmonics.evaluate(row, np.arange(count) / count) for row in cycle.shape[:rows]])
        for cycle in (first, second)
    )
    a, b = (x - (x @ share)[:, None] for x in (a, b))
    return np.append((a[0] * b[0]) @ share, (a[0] * b[1:] + a[1:] * b[0]) @ share)
