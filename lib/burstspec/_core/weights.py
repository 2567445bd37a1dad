"""Bursts as the estimators see them: weights and fluctuations, a chunk at a time."""

import math
from functools import cached_property
from typing import NamedTuple, Unpack

import numpy as np

from .._bursts import Bursts, check_bursts
from .._support.checks import Floats, Integers, one_of
from .._support.choices import Weights
from .._support.settings import Settings
from .._support.threads import checkpoint
from .._version import __version__
from .sample import is_sampled, sample_indices, spread_indices

LEAST_BURSTS = 32  # for a spectrum
# On inter-arrival weights, in mean intervals. Under 1 % of Poisson's intervals are longer.
_INTERVAL_CAP = 5.0
_CHUNK = 1 << 16


class Chunk(NamedTuple):
    """A run of consecutive bursts, which is handled at once.

    A pair i < j has the weight `weight[i] * weight_if_later[j]`.

    The two differ only for inter-arrival weights, which are the intervals outside the pair.
    """

    time: Floats  # since the first burst of the whole measurement
    fluctuation: Floats  # about the mean of the whole measurement
    weight: Floats
    weight_if_later: Floats


class WeightedBursts:
    """A weighted view of `Bursts` that never copies the whole of them."""

    def __init__(self, bursts: Bursts, weights: Weights | None, *, least: int = 2) -> None:
        check_bursts(bursts)
        if len(bursts) < least:
            alternative = ", or use the direct method" if len(bursts) >= LEAST_BURSTS else ""
            raise ValueError(
                f"Too few bursts: got {len(bursts)}, and this needs {least} or more. Measure for "
                f"longer{alternative}."
            )
        if weights is None:
            weights = "none" if bursts.residence_time is None else "residence"
        one_of("weights", weights, Weights)
        residence = bursts.residence_time
        if weights == "residence" and residence is None:
            raise ValueError(
                "weights='residence' needs residence times, and these bursts have none. "
                "Use weights='interarrival' or 'none'."
            )
        if weights == "residence" and least > 2 and np.count_nonzero(np.asarray(residence)) < least:
            raise ValueError("Too few bursts have a residence time above zero. Use weights='none'.")
        self.bursts = bursts
        self.weights = weights
        self.excluded = np.empty(0, np.int64)
        self.size = len(bursts)
        self.span = bursts.duration
        self.rounding = rounding_of(bursts)

    @property
    def rate(self) -> float:
        return self.bursts.rate

    @property
    def residence(self) -> Floats:
        """The residence times, for callers that know that there are some."""
        assert self.bursts.residence_time is not None
        return self.bursts.residence_time

    @property
    def duration(self) -> float:
        """Measuring time without pauses, in s."""
        return self.size / self.rate

    @property
    def mean(self) -> float:
        return self._mean_and_variance[0]

    @property
    def variance(self) -> float:
        return self._mean_and_variance[1]

    @property
    def rms(self) -> float:
        return math.sqrt(self.variance)

    @cached_property
    def _mean_and_variance(self) -> tuple[float, float]:
        velocity = self.bursts.velocity
        # Summing about one of the values makes a constant signal exactly constant.
        origin = float(np.sort(velocity[:1001])[min(self.size, 1001) // 2])
        sums = np.zeros(3)
        for start in range(0, self.size, _CHUNK):
            checkpoint()
            stop = min(start + _CHUNK, self.size)
            weight, shifted = self._pair_weights(start, stop)[0], velocity[start:stop] - origin
            product = weight * shifted
            sums += weight.sum(), product.sum(), np.einsum("i,i", product, shifted)
        shift, square = sums[1:] / sums[0]
        return float(origin + shift), float(max(square - shift**2, 0.0))

    def chunk(self, start: int, stop: int) -> Chunk:
        time = self.bursts.time[start:stop] - self.bursts.time[0]
        fluctuation = self.bursts.velocity[start:stop] - self.mean
        return Chunk(time, fluctuation, *self._pair_weights(start, stop))

    def without(self, indices: Integers) -> "WeightedBursts":
        """The same bursts, with no weight on those at `indices` either."""
        if not len(indices):
            return self
        other = WeightedBursts(self.bursts, self.weights)
        other.excluded = np.union1d(self.excluded, indices)
        return other

    def thinned(self, start: int, stop: int, most: int) -> Chunk:
        """That chunk or, if it has over `most` bursts, a share of them from all over it."""
        if stop - start <= most:
            return self.chunk(start, stop)
        indices = start + spread_indices(stop - start, most)
        time, *rest = self._picked(indices).whole()
        return Chunk(time + (self.bursts.time[indices[0]] - self.bursts.time[0]), *rest)

    def whole(self) -> Chunk:
        return self.chunk(0, self.size)

    def sample(self, count: int) -> "WeightedBursts":
        """About `count` bursts from all over the record, for what needs no great precision."""
        if not is_sampled(self.size, count):
            return self
        return self._picked(sample_indices(self.size, count))

    def _picked(self, indices: Integers) -> "WeightedBursts":
        excluded = np.flatnonzero(np.isin(indices, self.excluded))
        return WeightedBursts(self.bursts[indices], self.weights).without(excluded)

    def excluded_from(self, start: int, stop: int) -> Integers:
        """Indices within that chunk."""
        low, high = np.searchsorted(self.excluded, [start, stop])
        return self.excluded[low:high] - start

    def settings(self, name: str, /, **chosen: Unpack[Settings]) -> Settings:
        """What every result records, followed by what the estimator of that `name` chose."""
        settings = Settings(method=name, source=self.bursts.source)
        if self.bursts.channel:
            settings["channel"] = self.bursts.channel
        settings |= Settings(
            bursts=self.size, rate=self.rate, weights=self.weights, mean=self.mean, rms=self.rms
        )
        return settings | chosen | Settings(burstspec=__version__)

    @cached_property
    def _weight_unit(self) -> float:
        return float(self.residence.mean())

    def _pair_weights(self, start: int, stop: int) -> tuple[Floats, Floats]:
        weight, weight_if_later = self._raw_weights(start, stop)
        if self.excluded.size:
            out = self.excluded_from(start, stop)
            weight[out] = weight_if_later[out] = 0.0
        return weight, weight_if_later

    def _raw_weights(self, start: int, stop: int) -> tuple[Floats, Floats]:
        if self.weights == "interarrival":
            around = self.bursts.time[max(start - 1, 0) : stop + 1]
            gaps = np.minimum(np.diff(around) * self.rate, _INTERVAL_CAP)
            # The two ends of the measurement lack an interval, and get the mean one.
            gaps = np.pad(gaps, (int(start == 0), int(stop == self.size)), constant_values=1.0)
            return gaps[:-1].copy(), gaps[1:]
        if self.weights == "residence":
            weight = self.residence[start:stop] / self._weight_unit
        else:
            weight = np.ones(stop - start)
        return weight, weight


def rounding_of(bursts: Bursts) -> float:
    """How far floating-point rounding can move the difference of two times, in s."""
    return 1.01 * float(np.spacing(np.abs(bursts.time[[0, -1]]).max()))


def whole_ticks(seconds: float, tick: float) -> float:
    """`seconds` rounded up to the clock's step, so that slots of that width fill evenly."""
    return tick * math.ceil(seconds / tick - 1e-3)
