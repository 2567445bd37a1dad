"""The mean and the rms in bins of phase, and the stresses that a cycle carries."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from .._core.weights import WeightedBursts
from .._profile.cycles import harmonics
from .._profile.cycles.cycle import Cycle
from .._profile.cycles.given import DEGREES_PER_CYCLE
from .._profile.cycles.search import LEAST_CYCLES
from .._profile.profile import Profile
from .._results.phase_average import PhaseAverage
from .._support.checks import Floats
from .._support.error_components import ratio, standard_error
from .._support.warning_classes import TriggerWarning, warn

_LEAST_IN_BIN = 10  # bursts; fewer give an rms that is uncertain by over a quarter
_LEAST_GROUPS = 3  # of cycles that have bursts in a bin, for their scatter to give an error
_WELL_FILLED = 30  # bursts in a range of phases, whose number is then good to a fifth
_BINS = (12, 24, 36, 72, 120, 180, 360, 720, 1440)  # each a round number of degrees wide
_CELLS = 4096  # in a cycle: 16 to a period of the highest harmonic that is ever fitted
_SIGNIFICANT = 6.0  # for `Cycle.significance`, which chance reaches in about one record of 1,000
_KEPT = 0.8  # of a cycle's variance; a phase that keeps less has lost a tenth of the rms
_SAME_MACHINE = 0.1  # by which a frequency may miss a cycle's, or its multiple, and yet mean it
_LEFT_OVER = 0.06  # of the turbulence's variance, which raises its rms by 3 %


class EvenInPhase(WeightedBursts):
    """The same bursts, weighted so that each phase counts for its time and not for its bursts.

    An engine's intake, for one, brings more particles than its other strokes. So the cycle is cut
    into ranges with equally many bursts, and each range gets a weight in proportion to its width.
    Phases far from any burst cannot count, and `seen` is the share of the cycle that does.
    """

    def __init__(self, weighted: WeightedBursts, turns: Floats) -> None:
        super().__init__(weighted.bursts, weighted.weights)
        self.excluded = weighted.excluded
        weight, cell = weighted.whole().weight, np.rint(turns * _CELLS).astype(np.int64) % _CELLS
        counts = np.bincount(cell[weight > 0], minlength=_CELLS)
        seen = ndimage.grey_closing(counts > 0, _CELLS // _BINS[0] + 2, mode="wrap")
        number = max(counts.sum() // _WELL_FILLED, 1)
        ranges = np.cumsum(counts) * number // counts.sum() % number
        own = ranges[cell]
        self._factor = np.bincount(ranges, seen)[own] / np.bincount(own, weight)[own]
        self.seen = float(seen.mean())

    def _raw_weights(self, start: int, stop: int) -> tuple[Floats, Floats]:
        weight, weight_if_later = super()._raw_weights(start, stop)
        return weight * self._factor[start:stop], weight_if_later * self._factor[start:stop]


def check_given_phase(
    sides: list[WeightedBursts], profiles: list[Profile], cycles: list[Cycle], angles: bool
) -> None:
    """Warn if the velocity follows another phase far better, or does not follow this one at all."""
    phase = cycles[0].phase
    given = f"the phase that was given, of {phase.frequency:.6g} Hz"
    advice = "Check the frequency, or that the triggers are on the bursts' clock."
    longer = "Give half the frequency, or every second trigger."
    if angles:
        advice = f"Check the angles, and the cycle's length, which is {DEGREES_PER_CYCLE}."
        longer = f"Double the cycle's length with {DEGREES_PER_CYCLE}; a four-stroke cycle has 720."

    for profile, cycle in zip(profiles, cycles, strict=True):
        for own in profile.cycles:
            share = np.var(cycle.velocity()) / np.var(own.velocity())
            # A cycle of quite another frequency may well be another machine's.
            multiple = phase.frequency / own.phase.frequency
            nearest = max(round(multiple), 1)
            related = abs(multiple - nearest) < _SAME_MACHINE
            if share < _KEPT and (related or cycle.significance < _SIGNIFICANT):
                cause = (
                    f"The bursts have a cycle of {own.phase.frequency:.6g} Hz, and {given}, keeps "
                    f"only {100 * share:.0f} % of its variance. The rest counts as turbulence."
                )
                advice += " With no phase given, the bursts' own cycle is followed."
                return warn(TriggerWarning(cause, longer if related and nearest == 2 else advice))
    for weighted, cycle in zip(sides, cycles, strict=True):
        rest = WeightedBursts(cycle.subtracted_from(weighted.bursts), weighted.weights)
        rest = rest.without(weighted.excluded)
        double = Cycle.fitted(rest, replace(cycle.phase, turns=cycle.phase.turns / 2))
        share = np.var(double.velocity()) / (rest.variance or 1.0)
        enough = np.ptp(double.phase.turns) > LEAST_CYCLES  # fewer make the errors too rough
        if enough and double.significance > _SIGNIFICANT and share > _LEFT_OVER:
            cause = (
                f"The flow repeats only after two cycles of {given}. The difference between the "
                f"two is {100 * min(share, 1):.0f} % of the variance that counts as turbulence."
            )
            return warn(TriggerWarning(cause, longer))
    if max(cycle.significance for cycle in cycles) < _SIGNIFICANT:
        warn(TriggerWarning(f"The mean velocity shows no cycle at {given}.", advice))


def default_bins(sides: list[WeightedBursts], cycles: list[Cycle]) -> int:
    """Four to a period of the highest harmonic, as long as each is well filled on average."""
    wanted = max(72, *(4 * (cycle.shape.shape[1] - 1) for cycle in cycles))
    sharp_enough = next(count for count in _BINS if count >= wanted)
    filled = [count for count in _BINS if _WELL_FILLED * count <= min(x.size for x in sides)]
    return min(sharp_enough, max(filled, default=_BINS[0]))


def centred(cycle: Cycle, even: EvenInPhase) -> Cycle:
    """With a mean of zero over time, so that subtracting it leaves the mean over time."""
    shape = cycle.shape.copy()
    shape[0, 0] -= np.average(cycle.velocity(), weights=even.whole().weight)
    return replace(cycle, shape=shape)


def average_by_phase(
    weighted: WeightedBursts, even: EvenInPhase, cycle: Cycle, bins: int
) -> PhaseAverage:
    """The bursts are averaged with the fitted shape taken off, and it is put back afterwards.

    A steep part of the cycle then neither blurs a bin's mean nor adds to its rms. The totals are
    over all phases, and so take the `even` weights.
    """
    weight, (_, u, even_weight, _) = weighted.whole().weight, even.whole()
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
    mean[0] += even.mean + harmonics.evaluate(cycle.shape[0], np.arange(bins) / bins)
    columns = np.array([mean[0], standard_error(mean), rms[0], standard_error(rms)])
    few = (counts.sum(axis=0) < _LEAST_IN_BIN) | (np.count_nonzero(counts, axis=0) < _LEAST_GROUPS)
    columns[:, few] = np.nan

    squares, by_group = (
        sums(even_weight * x).sum(axis=1, keepdims=True) for x in (turbulent**2, 1)
    )
    left = _root(ratio(squares, by_group))[:, 0]
    cyclic = _root(mean_product(cycle, cycle, even_weight))
    phase = cycle.phase
    settings = even.settings(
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
    points = turns % 1, weighted.bursts.velocity
    residual = cycle.subtracted_from(weighted.bursts)
    return PhaseAverage(columns, counts.sum(axis=0), totals, settings, residual, points)


def _root(variance: Floats) -> Floats:
    """The square root, with its error components to first order."""
    root = np.sqrt(np.maximum(variance[:1], 0))
    return np.concatenate([root, variance[1:] / np.where(root > 0, 2 * root, np.inf)])


def mean_product(first: Cycle, second: Cycle, weight: Floats) -> Floats:
    """Of two cycles' shapes at the phases of the first one's bursts, with its error components.

    The shapes are taken only where there are bursts, since nothing holds them anywhere else.
    """
    turns = first.phase.turns % 1
    cell = (turns * _CELLS).astype(np.int64)
    total, moment = np.bincount(cell, weight), np.bincount(cell, weight * turns)
    phases, share = moment[total > 0] / total[total > 0], total[total > 0] / total.sum()
    rows = min(len(first.shape), len(second.shape))
    a, b = (
        np.array([harmonics.evaluate(row, phases) for row in cycle.shape[:rows]])
        for cycle in (first, second)
    )
    a, b = (x - (x @ share)[:, None] for x in (a, b))
    return np.append((a[0] * b[0]) @ share, (a[0] * b[1:] + a[1:] * b[0]) @ share)
