"""Finding the parameters that maximise the log-likelihood: the two terms, plus the prior.

The batches' term costs a pass over all the bursts, and the rest costs next to nothing. So each
round makes one pass, replaces the batches' term by a quadratic with the same slope and curvature,
and finds the maximum of that approximation. The next pass shows whether the step was good.

The quadratic is taken in S and n, although the parameters are their logs. Where the spectrum fades
into the noise the data fix only their sum, which is a straight line in S and n but a curve in logs.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ..._profile.outline.maximise import maximise
from ..._profile.outline.periodogram import Periodogram
from ..._profile.outline.shape import OnGrid, Shape, Spline, project
from ..._profile.outline.whittle import Whittle
from ..._support.checks import Floats
from ..._support.error_components import standard_error
from .batch_term import BatchTerm, Score

_LEAST_NOISE = 1e-8  # of the variance, which keeps the batches' matrices invertible
_LONGEST_STEP = 3.0  # in log S
_TOLERANCE = 0.15  # the gain in log-likelihood that is not worth another pass: half an error
_LAST_STEP = 3.0, 0.3  # the gain and the length up to which the approximation needs no check
_STALE = 0.4  # the change in log S after which Fisher's matrix is found anew
_SAMPLES = 160  # batches from which that matrix is found for the errors; a step may take fewer
# Standard errors that a missing detail must reach, by its knots a decade. More are tried of the
# narrow ones, so that chance passes each bar in under 1 % of records.
_SIGNIFICANT = {12: 4.3, 24: 4.6, 48: 5.2, 96: 5.5, 192: 5.8}
_NOTABLE = 0.03  # its least height in log S, a fifth of the limit of trust
_SHORTEST_STEP = 0.01  # in log S. A fit that must keep to shorter steps is stuck, not converged.
# Of the gain that the approximation promised: the least that lets the steps grow, as is usual for
# a trust region, and the miss within which Fisher's matrix is still good.
_ACHIEVED, _AS_PROMISED = 0.25, 0.2

Linear = Callable[[Floats], tuple[Floats, Callable[[], Floats]]]


@dataclass(frozen=True)
class Point:
    """The penalised log-likelihood at `parameters`, and the state of its two terms."""

    parameters: Floats
    value: float
    whittle: Whittle
    batches: Score


@dataclass(frozen=True)
class Maximum:
    """The `parameters` at the maximum, which are a small step from the `last` point evaluated."""

    parameters: Floats
    last: Point
    converged: bool


@dataclass(frozen=True)
class Curvature:
    """The batches' Fisher matrix for each burst, found at `parameters` from so many `samples`."""

    parameters: Floats
    per_burst: Floats
    samples: int


class Fit:
    """One shape against the two terms. `report` is called after every pass over the bursts.

    Fisher's matrix is costly, so the `curvature` of a fit on fewer of the bursts can be handed on.
    """

    def __init__(
        self,
        shape: Shape,
        periodogram: Periodogram,
        batches: BatchTerm,
        report: Callable[[], object],
        curvature: Curvature | None = None,
    ) -> None:
        self.shape, self.curvature = shape, curvature
        self._periodogram, self._batches, self._report = periodogram, batches, report
        self._on_periodogram = OnGrid(shape, periodogram.frequency, periodogram.blur)
        self._on_batches = OnGrid(shape, batches.frequency, batches.width)
        # Just enough frequencies to tell the splines apart, and to draw each peak.
        f, per_decade = batches.frequency, max([6, *(n for n, _ in shape.details)])
        cell = 4 * per_decade * np.log10(f)
        for peak in shape.peaks:
            cell += 3 * peak.position(f)
        some = np.unique(np.floor(cell), return_index=True)[1]
        self._coarse = OnGrid(shape, f[some], batches.width[some])

    def at(self, parameters: Floats, batches: Score | None = None) -> Point:
        """Giving the score of the `batches` at this very spectrum, if known, spares a pass."""
        if batches is None:
            batches = self._batches.score(self._on_batches.psd(parameters), _noise(parameters))
            self._report()
        whittle, value = self._cheap_terms(parameters)
        return Point(parameters, value + batches.value, whittle, batches)

    def maximise(
        self, point: Point, passes: int, provisional: Callable[[Floats], object]
    ) -> Maximum:
        """Step from `point` until little is left to gain, in at most that many `passes`.

        A rough one will do where `provisional` says, of the parameters, that another fit follows.
        """
        limit, stale = _LONGEST_STEP, _STALE
        for _ in range(passes):
            fisher, linear = self._fisher(point.parameters, stale), self._linear(point.parameters)
            rough = 10 if provisional(point.parameters) else 1
            goal, gain = self._maximum_of_approximation(
                point, linear, fisher, limit, rough * _TOLERANCE
            )
            length = self._distance(point.parameters, goal)
            if gain < rough * _LAST_STEP[0] and length < min(_LAST_STEP[1], limit / 2):
                return Maximum(goal, point, True)
            if gain < rough * _TOLERANCE:
                return Maximum(point.parameters, point, limit > _SHORTEST_STEP)
            trial = self.at(goal)
            achieved = (trial.value - point.value) / gain
            limit = min(3 * limit, _LONGEST_STEP) if achieved > _ACHIEVED else length / 3
            stale = 2.5 * _STALE if abs(achieved - 1) < _AS_PROMISED else _STALE / 4
            if achieved > 0:
                point = trial
        return Maximum(point.parameters, point, False)

    def errors(self, point: Point, duration: float) -> tuple[Floats, Floats]:
        """Two sets of error components of the parameters: the groups', and the model's own.

        The scatter of the scores between groups holds for any distribution, but misses whatever
        lasts longer than a group, such as a narrow peak's amplitude. The model's errors, from
        Fisher's matrix and the prior, have that, but hold only for a Gaussian flow.
        """
        parameters = point.parameters
        penalty, on_batches = self.shape.prior(parameters)[1], self._on_batches.jacobian(parameters)
        curvature = (
            self._fisher(parameters, _STALE, _SAMPLES)
            + self._cheap_derivatives(point.whittle, parameters)[1]
        )
        curvature += 1e-6 * np.eye(len(curvature))
        scores = self._by_parameter(parameters, *point.batches.estimates())[1:]
        scores += point.whittle.scores()[1:] @ self._on_periodogram.jacobian(parameters)
        from_groups = np.linalg.solve(curvature, scores.T).T
        # Each batch counts a slow swing anew, and the two terms count some frequencies twice. Yet
        # no bursts can tell more than a continuous recording would, so that caps the information.
        perfect = on_batches.T @ (on_batches * (self._batches.width * duration)[:, None])
        perfect += penalty.T @ penalty + 1e-6 * np.eye(len(perfect))
        perfect[0, 0] += 1e3 * curvature[0, 0]  # it would say nothing of the bursts' noise
        share, directions = linalg.eigh(curvature, perfect)
        return from_groups, (directions / np.sqrt(np.clip(share, 1e-14, 1))).T

    def missing_details(self, point: Point) -> list[Spline]:
        """Narrow splines at the places where the score asks for them."""
        shape, found = self.shape, []
        of_whittle = point.whittle.scores()
        for n, significant in _SIGNIFICANT.items():
            # A spline must be wider than what one group resolves, or its error would be unknown.
            low = 1.5 * min(self._periodogram.group_resolution, 32 * shape.lowest) * n / np.log(10)
            if n > 24:  # so narrow a peak is the outline's to find, where the periodogram sees
                low = max(low, shape.rate / 10)
            centres = range(*np.ceil(n * np.log10([low, shape.f_max / 2])).astype(int))
            if len(centres) < 3:
                continue
            scores = project(of_whittle, self._periodogram.frequency, n, centres)
            scores += project(point.batches.estimates()[0], self._batches.frequency, n, centres)
            # A second difference is blind to what the wider splines already fit.
            test = np.diff(scores, 2, axis=1)
            ratio = np.abs(test[0]) / np.maximum(standard_error(test), 1.0)
            notable = ratio**2 > _NOTABLE * np.abs(test[0])  # a height is score over variance
            for i in np.flatnonzero((ratio > significant) & notable):
                new = [(n, k) for k in centres[i : i + 3] if (n, k) not in shape.details]
                if new and ratio[i] == ratio[max(i - 2, 0) : i + 3].max():
                    found.append((ratio[i], new))
        return [spline for _, new in sorted(found, reverse=True)[:6] for spline in new]

    def _maximum_of_approximation(
        self, point: Point, linear: Linear, fisher: Floats, limit: float, tolerance: float
    ) -> tuple[Floats, float]:
        """Its maximum within `limit` of the point, and the gain that this promises."""
        start = point.parameters
        score = self._by_parameter(start, point.batches.by_log_psd, point.batches.by_noise)

        def approximate(
            parameters: Floats,
        ) -> tuple[float, Callable[[], tuple[Floats, Floats]]] | None:
            if self._distance(start, parameters) > limit:
                return None
            change, by_parameter = linear(parameters)
            whittle, value = self._cheap_terms(parameters)

            def derivatives() -> tuple[Floats, Floats]:
                jacobian = by_parameter()
                slope, curvature = self._cheap_derivatives(whittle, parameters)
                curvature[0, 0] += 0.01  # a noise that tends to zero has none in its log
                slope = slope + (score - fisher @ change) @ jacobian
                return slope, curvature + jacobian.T @ fisher @ jacobian

            return value + float(change @ (score - fisher @ change / 2)), derivatives

        goal, value, _ = maximise(approximate, start, tolerance / 30)
        return goal, value - (point.value - point.batches.value)

    def _linear(self, old: Floats) -> Linear:
        """Maps parameters to the relative change from `old` of the noise and of S, and to its
        derivative. The change of S is given as the small step of the parameters that would make it.
        """
        psd = self._coarse.psd(old)
        weight = psd / (psd + _noise(old) / self.shape.f_max)  # S matters only above the noise
        to_step = np.linalg.pinv(self._coarse.jacobian(old) * weight[:, None], rcond=1e-7) * weight

        def linear(new: Floats) -> tuple[Floats, Callable[[], Floats]]:
            growth = self._coarse.psd(new) / psd
            change = to_step @ (growth - 1)
            change[0] = np.expm1(new[0] - old[0])

            def by_parameter() -> Floats:
                jacobian = to_step @ (growth[:, None] * self._coarse.jacobian(new))
                jacobian[0, 0] = np.exp(new[0] - old[0])
                return jacobian

            return change, by_parameter

        return linear

    def _cheap_terms(self, parameters: Floats) -> tuple[Whittle, float]:
        """Whittle's term, and its value together with the prior's."""
        whittle = Whittle(self._periodogram, self._on_periodogram.psd(parameters))
        prior = self.shape.prior(parameters)[0]
        return whittle, whittle.value - float(prior @ prior) / 2

    def _cheap_derivatives(self, whittle: Whittle, parameters: Floats) -> tuple[Floats, Floats]:
        """The slope and the curvature of those two."""
        jacobian = self._on_periodogram.jacobian(parameters)
        prior, penalty = self.shape.prior(parameters)
        slope = whittle.score() @ jacobian - prior @ penalty
        return slope, whittle.information(jacobian) + penalty.T @ penalty

    def _by_parameter(
        self, parameters: Floats, by_log_psd: Floats, by_noise: Floats | float
    ) -> Floats:
        score = by_log_psd @ self._on_batches.jacobian(parameters)
        score[..., 0] = by_noise * np.exp(parameters[0])
        return score

    def _fisher(self, parameters: Floats, stale: float, samples: int = 0) -> Floats:
        """The batches' matrix. An earlier one serves, if log S has changed by under `stale`."""
        old, size = self.curvature, self._batches.size
        # A costly pass deserves a better step, and so more batches in the sample.
        samples = max(samples, int(np.clip(size // 12_000, 64, _SAMPLES)))
        if (
            old
            and samples <= 2 * old.samples
            and self._distance(old.parameters, parameters) < stale
        ):
            jacobian = self._linear(old.parameters)(parameters)[1]()
            return size * (jacobian.T @ old.per_burst @ jacobian)
        grid, noise = self._on_batches, _noise(parameters)
        psd, jacobian = grid.psd(parameters), grid.jacobian(parameters)
        matrix = self._batches.information(psd, noise, jacobian, samples)
        scale = np.append(1 - _LEAST_NOISE / noise, np.ones(len(matrix) - 1))
        matrix *= np.outer(scale, scale)
        self.curvature = Curvature(parameters, matrix / size, samples)
        return matrix

    def _distance(self, old: Floats, new: Floats) -> float:
        """The largest change in the log of the noise or of S, where S is not lost in the noise."""
        lost = 0.01 * _noise(old) / self.shape.f_max
        before, after = self._coarse.psd(old), self._coarse.psd(new)
        if (after > np.exp(8) * before).any():  # too steep a rise to approximate, lost or not
            return np.inf
        change = np.log((after + lost) / (before + lost))
        return float(max(np.abs(change).max(), abs(new[0] - old[0])))


def _noise(parameters: Floats) -> float:
    return float(np.exp(parameters[0])) + _LEAST_NOISE
