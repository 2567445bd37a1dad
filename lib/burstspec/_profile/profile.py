"""What is known about a record, each fact measured once and by one rule.

The estimators, the diagnosis and the verdict all read one `Profile`, so they cannot disagree. A
fact that would be costly on a long record comes from parts spread over all of it (see `sample`).
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from .._bursts import Bursts, kept_profile
from .._core.sample import runs
from .._core.smooth_weights import SmoothlyWeighted
from .._core.time_scale import TIME_SCALE_SAMPLE, Uncertain, measure_time_scale
from .._core.weights import LEAST_BURSTS, WeightedBursts
from .._results.peak import Peak
from .._support.checks import Integers
from .._support.choices import Weights
from .arrivals import Arrivals
from .cycles.cycle import Cycle
from .cycles.tracking import find_cycle
from .outline.fit import Outline, fit_outline
from .outline.peaks import fitted_peaks, harmonic_peaks
from .spikes.verdict import Outliers, find_outliers
from .stuck import stuck_bursts

_UNMEASURED = 1.5  # the most variance that another component has, over that of a measured one
_MOST_CYCLES = 4  # whose frequencies have nothing in common, as from several machines
_ROUNDED = 4  # bursts that share each value; steps that fewer share are under 1 % of the rms


class Profile(Arrivals):
    """The facts on the arrival times, and those on the velocities."""

    def __init__(self, bursts: Bursts) -> None:
        super().__init__(bursts)
        self._genuine: dict[Weights, WeightedBursts] = {}
        self._outlines: dict[tuple[Weights, bytes], Outline] = {}

    @cached_property
    def velocity_step(self) -> float:
        """The step in m/s to which velocities were rounded, where it is coarsest; else zero.

        Velocities count as rounded if a part of the record has each value four times on average.
        """
        size, steps = len(self.bursts), [0.0]
        for run in runs(size, min(size, 2000), 32):
            values, counts = np.unique(self.bursts.velocity[run], return_counts=True)
            if len(values) > 1 and counts.mean() > _ROUNDED:
                spacing = np.diff(values)
                to_nearest = np.minimum(np.append(spacing, np.inf), np.append(np.inf, spacing))
                steps.append(float(np.median(np.repeat(to_nearest, counts))))
        return max(steps)

    @cached_property
    def outliers(self) -> Outliers:
        """The false bursts, and the outliers that are or may be flow."""
        return find_outliers(self.bursts)

    @cached_property
    def stuck(self) -> Integers:
        """The indices of the bursts at which the instrument only repeated a value."""
        return stuck_bursts(self.bursts.velocity)

    def genuine(self, weights: Weights | None = None) -> WeightedBursts:
        """The bursts with those weights, and with none on the false ones."""
        weighted = WeightedBursts(self.bursts, weights)
        if weighted.weights not in self._genuine:  # the one that is kept remembers its moments
            self._genuine[weighted.weights] = weighted.without(self.outliers.false)
        return self._genuine[weighted.weights]

    @cached_property
    def speed_variance(self) -> float:
        """The relative variance of the speed, as far as the data rate follows it.

        Part of it shows as intervals that shorten when the measured velocity is high. Components
        that were not measured add the rest, and show only in a data rate that varies. Uneven
        seeding varies that too, so it counts only as far as components like the measured ones
        could be its cause.
        """
        sample = self.genuine("interarrival").sample(100_000)
        bursts, weight = sample.bursts, sample.whole().weight
        speed = bursts.columns.speed() if bursts.columns.speed else np.abs(bursts.velocity)
        if not np.ptp(speed):  # as along a path, so a rate that varies has another cause
            return 0.0
        mean = np.average(speed, weights=weight) or 1.0
        measured = max(sample.variance, np.average((speed - mean) ** 2, weights=weight))
        plausible = float(_UNMEASURED * measured / mean**2)
        return max(SmoothlyWeighted(sample).variance_undone(), min(self.rate_variance, plausible))

    @property
    def cycles(self) -> list[Cycle]:
        """The cycles that the bursts show by themselves, the most prominent first."""
        return self._without_cycles[0]

    @property
    def turbulence(self) -> Bursts:
        """The bursts less those cycles: the very same bursts, if there are none."""
        return self._without_cycles[1]

    @cached_property
    def _without_cycles(self) -> tuple[list[Cycle], Bursts]:
        cycles: list[Cycle] = []
        rest = self.bursts
        while len(cycles) < _MOST_CYCLES and rest.duration > 0:
            cycle = find_cycle(self._without_false(rest, None), self)
            if cycle is None:
                break
            cycles.append(cycle)
            rest = cycle.subtracted_from(rest)
        return cycles, rest

    @property
    def strongest_cycle(self) -> Cycle:
        """The one with the most variance, for a record that has any."""
        return max(self.cycles, key=_variance_of)

    def genuine_turbulence(self, weights: Weights | None = None) -> WeightedBursts:
        """The same as `genuine`, less the cycles."""
        return self._without_false(self.turbulence, weights)

    def _without_false(self, part: Bursts, weights: Weights | None) -> WeightedBursts:
        if part is self.bursts:
            return self.genuine(weights)
        return WeightedBursts(part, weights).without(self.outliers.false)

    @cached_property
    def time_scale(self) -> Uncertain | None:
        """The integral time scale in s, false bursts and cycles aside; None for too few bursts."""
        if len(self.bursts) < LEAST_BURSTS:
            return None
        return measure_time_scale(self.genuine_turbulence().sample(TIME_SCALE_SAMPLE), self.tick, 1)

    @property
    def outline(self) -> Outline:
        """A first fit of the spectrum, without the false bursts and the cycles."""
        return self.outline_of(self.genuine())

    def outline_of(self, weighted: WeightedBursts) -> Outline:
        """The same under other weights, or with other bursts left out."""
        key = weighted.weights, weighted.excluded.tobytes()
        if key not in self._outlines:
            self._outlines[key] = fit_outline(SmoothlyWeighted(weighted, self.turbulence), self)
        return self._outlines[key]

    @cached_property
    def peaks(self) -> list[Peak]:
        """Those of the outline, and the harmonics of the cycles, the most powerful first."""
        if self.genuine().variance == 0:
            return []
        lines = (peak for cycle in self.cycles for peak in harmonic_peaks(cycle))
        return sorted([*fitted_peaks(self.outline), *lines], key=lambda peak: -peak.power)


def profile_of(bursts: Bursts) -> Profile:
    """The bursts keep it, so that a second estimate searches for nothing again."""
    return kept_profile(bursts, Profile)


def with_the_strongest_cycle(profiles: Iterable[Profile]) -> Profile | None:
    """The channel that has the cycle with the most variance, if any has a cycle."""
    periodic = (profile for profile in profiles if profile.cycles)
    return max(periodic, key=lambda profile: _variance_of(profile.strongest_cycle), default=None)


def _variance_of(cycle: Cycle) -> float:
    return float(cycle.powers()[0].sum())
