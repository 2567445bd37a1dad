"""Maximising the composite likelihood by Fisher scoring, and finding what the shape lacks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._checks import Floats, Integers
from .._records import standard_error
from .shape import Shape, Spline, project
from .terms import BlockTerm, Score, WhittleTerm

_LEAST_NOISE = 1e-8  # of the variance, which keeps the blocks' matrices invertible
_LONGEST_STEP = 2.0  # in log S
_STALE = 1.5  # change in log S after which Fisher's matrix is computed anew
_SIGNIFICANT = 5.0  # standard errors, for a missing peak


@dataclass(frozen=True)
class Point:
    """The penalised log-likelihood at `parameters`. `gradient` is a stack."""

    parameters: Floats
    value: float
    gradient: Floats
    scores: tuple[Score, Score]

    @property
    def spikes(self) -> Integers:
        return self.scores[1].spikes


class Fit:
    """One shape against the two terms. `report` is called after every pass over the bursts."""

    def __init__(
        self, shape: Shape, whittle: WhittleTerm, blocks: BlockTerm, report: Callable[[], object]
    ) -> None:
        self.shape, self.penalty = shape, shape.penalty()
        self._whittle, self._blocks, self._report = whittle, blocks, report
        self._designs = shape.design(whittle.frequency), shape.design(blocks.frequency, biased=True)

    def at(self, parameters: Floats, *, by_group: bool = False) -> Point:
        slow, fast, noise = self._model(parameters)
        scores = self._whittle.score(slow), self._blocks.score(fast, noise, by_group=by_group)
        rows = len(scores[1].by_log_psd)
        gradient = scores[0].by_log_psd[:rows] @ self._designs[0]
        gradient += scores[1].by_log_psd @ self._designs[1]
        gradient[:, 0] = scores[1].by_log_noise * (1 - _LEAST_NOISE / noise)
        prior = self.penalty @ parameters
        gradient[0] -= prior @ self.penalty
        self._report()
        value = scores[0].value + scores[1].value - float(prior @ prior) / 2
        return Point(parameters, value, gradient, scores)

    def curvature(self, parameters: Floats, samples: int = 64) -> Floats:
        slow, fast, noise = self._model(parameters)
        matrix = self._whittle.information(slow, self._designs[0])
        matrix += self._blocks.information(fast, noise, self._designs[1], samples)
        matrix[0, 0] += 0.05  # a noise that tends to zero has no curvature in its log
        return matrix + self.penalty.T @ self.penalty

    def maximise(self, parameters: Floats, tolerance: float, passes: int) -> tuple[Floats, bool]:
        """Stop when the step left is under sqrt(`tolerance`) standard errors in any direction."""
        point, curvature = self.at(parameters), self.curvature(parameters)
        anchor, limit = parameters, _LONGEST_STEP
        for _ in range(passes):
            slope = point.gradient[0]
            if slope @ np.linalg.solve(curvature, slope) < tolerance:
                return point.parameters, True
            step, length = self._step(point, curvature, limit)
            trial = self.at(point.parameters + step)
            change = slope - trial.gradient[0]
            if trial.value > point.value:
                point, limit = trial, min(3 * limit, _LONGEST_STEP)
            else:
                limit = length / 3
            if self._distance(anchor, point.parameters) > _STALE:
                anchor, curvature = point.parameters, self.curvature(point.parameters)
            elif np.isfinite(trial.value):
                curvature = _updated(curvature, step, change)
        return point.parameters, False

    def missing_details(self, point: Point) -> list[Spline]:
        """Narrow splines at the places where the score, from a pass by group, asks for them."""
        shape, found = self.shape, []
        for per_decade in (12, 24, 48, 96, 192):
            # A spline must span several frequencies of the slotted spectrum.
            low = max(self._whittle.resolution * per_decade / np.log(10) * 1.5, shape.f_min)
            centres = range(*np.ceil(per_decade * np.log10([low, shape.f_max / 2])).astype(int))
            splines = [(per_decade, k) for k in centres]
            scores = project(
                point.scores[0].by_log_psd, self._whittle.frequency, per_decade, centres
            )
            scores += project(
                point.scores[1].by_log_psd, self._blocks.frequency, per_decade, centres
            )
            # A second difference is blind to what the wider splines already fit.
            test = np.diff(scores, 2, axis=1)
            ratio = np.abs(test[0]) / np.maximum(standard_error(test), 1.0)
            for i in np.flatnonzero(ratio > _SIGNIFICANT):
                new = [s for s in splines[i : i + 3] if s not in shape.details]
                if new and ratio[i] == ratio[max(i - 2, 0) : i + 3].max():
                    found.append((ratio[i], new))
        return [spline for _, new in sorted(found, reverse=True)[:6] for spline in new]

    def _model(self, parameters: Floats) -> tuple[Floats, Floats, float]:
        slow, fast = (np.exp(design @ parameters) for design in self._designs)
        return slow, fast, float(np.exp(parameters[0])) + _LEAST_NOISE

    def _step(self, point: Point, curvature: Floats, limit: float) -> tuple[Floats, float]:
        """Newton's step and its length, damped as Levenberg and Marquardt do to fit `limit`."""
        damping = 0.0
        while True:
            step = np.linalg.solve(curvature + damping * np.eye(len(curvature)), point.gradient[0])
            length = self._distance(point.parameters, point.parameters + step)
            if not length > limit:
                return step, length
            damping = 3 * damping + 1e-4

    def _distance(self, old: Floats, new: Floats) -> float:
        """The largest change in the log of the noise or of S, where S is not lost in the noise."""
        lost = np.logaddexp(old[0], np.log(_LEAST_NOISE)) + np.log(0.01 / self.shape.f_max)
        logs = [np.logaddexp(self._designs[1][::4] @ p, lost) for p in (old, new)]
        return float(max(np.abs(logs[1] - logs[0]).max(), abs(new[0] - old[0])))


def _updated(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update, with Powell's damping to keep it positive definite."""
    expected = curvature @ step
    predicted, seen = step @ expected, step @ change
    if seen < 0.2 * predicted:
        change = expected + (change - expected) * 0.8 * predicted / (predicted - seen)
    return (
        curvature
        - np.outer(expected, expected) / predicted
        + np.outer(change, change) / (step @ change)
    )
