"""What is known about a record, each fact measured once and by one rule.

The estimators, the diagnosis and the verdict all read `RecordFacts`, so they cannot disagree. A
fact that would be costly on a long record comes from parts spread over all of it (see `sample`).
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from .._bursts import Bursts
from .._support.checks import Integers
from .._support.choices import Weights
from .arrivals import ArrivalFacts
from .cycles.cycle import Cycle
from .cycles.tracking import find_cycle
from .sample import runs, sample_of
from .smooth_weights import SmoothlyWeighted, slow_variance
from .spikes.verdict import Outliers, find_outliers
from .time_scale import TIME_SCALE_SAMPLE, Uncertain, measure_time_scale
from .weights import LEAST_BURSTS, WeightedBursts

_UNMEASURED = 1.5  # the most variance that another component has, over that of a measured one
_MOST_CYCLES = 4  # whose frequencies have nothing in common, as from several machines


class RecordFacts(ArrivalFacts):
    """The facts on the arrival times, and those on the velocities."""

    __slots__ = ()

    @cached_property
    def velocity_step(self) -> float:
        """The step in m/s to which velocities were rounded, where it is coarsest; else zero.

        Velocities count as rounded if a part of the record has each value four times on average.
        """
        size, steps = len(self.bursts), [0.0]
        for run in runs(size, min(size, 2000), 32):
            values, counts = np.unique(self.bursts.velocity[run], return_counts=True)
            if len(values) > 1 and counts.mean() > 4:
                spacing = np.diff(values)
                to_nearest = np.minimum(np.append(spacing, np.inf), np.append(np.inf, spacing))
                steps.append(float(np.median(np.repeat(to_nearest, counts))))
        return max(steps)

    @cached_property
    def outliers(self) -> Outliers:
        """The false bursts, and the outliers that are or may be flow."""
        return find_outliers(self.bursts)

    def genuine(self, weights: Weights | None = None) -> WeightedBursts:
        """The bursts with those weights, and with none on the false ones."""
        return WeightedBursts(self.bursts, weights).without(self.outliers.false)

    @cached_property
    def usual_clustering(self) -> float:
        """The `clustering` that a varying speed explains, with even seeding.

        It rests on no velocity, so that coincident components get one verdict. Without residence
        times to show the speed, it is that of 30 % turbulence intensity.
        """
        sample, speed_variance = sample_of(self.bursts, 100_000), 0.3**2
        if sample.residence_time is not None:
            speed_variance = slow_variance(sample, sample.residence_time)
        return float(np.sqrt(1 + 2 * speed_variance))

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
        return self._without_cycles[1] or self.bursts

    @cached_property
    def _without_cycles(self) -> tuple[list[Cycle], Bursts | None]:
        cycles: list[Cycle] = []
        rest = self.bursts
        while len(cycles) < _MOST_CYCLES and rest.duration > 0:
            cycle = find_cycle(WeightedBursts(rest, None).without(self.outliers.false))
            if cycle is None:
                break
            cycles.append(cycle)
            rest = cycle.subtracted_from(rest)
        return cycles, rest if cycles else None

    def pass_on_to(self, genuine: Bursts, removed: Integers) -> None:
        """Spare those bursts, which are these less the `removed`, a second search for a cycle.

        If the first search gave just those no weight and found none, it would again find none.
        """
        searched = "_without_cycles" in vars(self)
        if searched and not self.cycles and np.array_equal(removed, self.outliers.false):
            vars(RecordFacts(genuine))["_without_cycles"] = [], None

    def time_scale(self, workers: int | None) -> Uncertain | None:
        """The integral time scale in s, false bursts and cycles aside; None for too few bursts."""
        if len(self.bursts) < LEAST_BURSTS:
            return None
        if "_time_scale" not in vars(self):  # a property could not take the number of threads
            genuine = WeightedBursts(self.turbulence, None).without(self.outliers.false)
            self._time_scale = measure_time_scale(genuine.sample(TIME_SCALE_SAMPLE), workers)
        return self._time_scale


def strongest_cycle(records: Iterable[Bursts]) -> tuple[Bursts, Cycle] | None:
    """The cycle with the most variance in any of those channels, and the channel that shows it."""
    found = [(bursts, cycle) for bursts in records for cycle in RecordFacts(bursts).cycles]
    return max(found, key=lambda item: item[1].powers()[0].sum(), default=None)


def has_mean_flow(speed: float, rms: float) -> bool:
    """Whether the mean speed sweeps the eddies past the probe, so that it turns time into length.

    Below half the rms, the flow runs backwards for over 30 % of the time.
    """
    return speed > 0.5 * rms
