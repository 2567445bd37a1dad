"""The shape of a cycle, as a sum of harmonics fitted by least squares.

A shape is a row of complex amplitudes c_0, c_1, …, and stands for Re Σ c_k exp(2πik·turns).
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ..._core.binning import from_grid, on_grid
from ..._core.sample import interval_classes, spread_indices
from ..._support.checks import Floats, Integers
from ..._support.error_components import GROUPS

Amplitudes = NDArray[np.complexfloating[Any, Any]]

MOST_HARMONICS = 256  # enough for a wake that lasts under a hundredth of the cycle
_TABLE = 1 << 14  # phases; interpolating between them costs the last harmonic 0.1 %
_PLAIN = 250_000  # bursts in a plain fit, which is a thousand for each of the most harmonics
_PAIRS = 20_000  # that the curvature of the generalised fit is taken from
# A harmonic is worth fitting if it has this many times the power that chance gives it. Akaike's
# criterion has 2, which too often runs on into the noise.
_WORTH = 3.0
_RIDGE = 1e-7  # keeps the fit finite where part of the cycle has no bursts
_LEAST_PAIRS = 200  # which fill the first two classes of intervals
BURSTS_A_HARMONIC = 40  # at least, so that its two parameters take up only 5 % of the turbulence


def evaluate(shape: Amplitudes, turns: Floats) -> Floats:
    """The velocity that the shape has at each phase."""
    table = np.fft.irfft(np.append(2 * shape[0].real, shape[1:]), _TABLE) * (_TABLE / 2)
    return from_grid(turns * _TABLE, table)


def slope(shape: Amplitudes, turns: Floats) -> Floats:
    """Its derivative by the turns."""
    return evaluate(2j * np.pi * np.arange(len(shape)) * shape, turns)


def plain_fit(turns: Floats, u: Floats, weight: Floats, count: int) -> Amplitudes:
    """Weighted least squares. Products of harmonics are harmonics, so one sum over bursts does.

    It serves as a first guess, and to track against. So a share of a long record is enough.
    """
    some = spread_indices(len(u), _PLAIN)
    turns, u, weight = turns[some], u[some], weight[some]
    overlap = _harmonic_sums(turns, weight, 2 * count)
    overlap[0] *= 1 + _RIDGE
    sums = _harmonic_sums(turns, weight * u, count)
    both_sides = linalg.solve(linalg.toeplitz(overlap), np.append(sums[:0:-1].conj(), sums))
    return np.append(both_sides[count], 2 * both_sides[count + 1 :])


def fit(time: Floats, turns: Floats, u: Floats, weight: Floats) -> tuple[Amplitudes, float]:
    """The shape with its error components, and how far it stands out from chance.

    That is the sum of its harmonics' powers, each over that of its error, less what each costs.
    """
    if not np.diff(time).all():
        # The last burst in one step of a coarse clock and the first in the next are closer than
        # their times say. Comparing those would make the cycle too weak, so ties are shuffled.
        order = np.lexsort((np.random.default_rng(0).random(len(time)), time))
        turns, u, weight = turns[order], u[order], weight[order]
    most = int(np.clip(np.count_nonzero(weight) // BURSTS_A_HARMONIC, 1, MOST_HARMONICS))
    # In a long record, a second fit would cost more than spare harmonics in the first.
    count = min(16 if len(u) < _PLAIN else 64, most)
    while True:
        shape, significance = _generalised_fit(time, turns, u, weight, count)
        if shape.shape[1] - 1 <= count / 2 or count == most:
            return shape, significance
        count = min(4 * count, most)


def group_edges(turns: Floats, count: int = GROUPS) -> Integers:
    """Where to cut the bursts into up to `count` groups, each of a whole number of cycles."""
    passed = np.maximum.accumulate(np.abs(turns - turns[0]))
    cycles = max(int(passed[-1]), 1)
    # Equal numbers of bursts as nearly as whole cycles allow, so that a pause makes no group.
    marks = np.linspace(0, len(turns), min(count, cycles) + 1).astype(int)[1:-1]
    inner = np.searchsorted(passed, np.minimum(np.rint(passed[marks]), cycles - 1))
    return np.unique(np.r_[0, inner, len(turns)])


def _generalised_fit(
    time: Floats, turns: Floats, u: Floats, weight: Floats, count: int
) -> tuple[Amplitudes, float]:
    """Fit what each burst adds to the one before it, and keep the harmonics that are significant.

    Random sampling spreads all of the turbulence over every frequency. In a plain fit it would
    give each harmonic an error far above the true spectrum there, and subtracting the cycle would
    put that error into the residual as a line. Close bursts share their turbulence, so taking the
    shared part off each burst leaves much less to spread.
    """
    start = plain_fit(turns, u, weight, count)
    residual = u - evaluate(start, turns)
    shared = _correlation_with_previous(time, residual, weight)
    precision = weight / (1 - shared**2)

    some = np.arange(1, len(u), len(u) // _PAIRS + 1)
    design = _design(turns[some], count) - shared[some, None] * _design(turns[some - 1], count)
    design *= np.sqrt(precision[some] * len(u) / len(some))[:, None]
    curvature = design.T @ design
    curvature += _RIDGE * np.diag(curvature).max() * np.eye(len(curvature))
    root = linalg.cholesky(curvature, lower=True)

    edges, parameters = group_edges(turns), _as_real(start)
    for _ in range(2):  # the curvature is only that of some pairs, so one step falls short
        residual = u - evaluate(_as_complex(parameters), turns)
        innovation = precision * (residual - shared * np.roll(residual, 1))
        pull = innovation - np.roll(shared * innovation, -1)
        # These are sums of what the fit leaves, so their aliases are slight on a coarser grid.
        by_group = [
            _as_real(_harmonic_sums(turns[a:b], pull[a:b], count, 64 * count))
            for a, b in pairwise(edges)
        ]
        total = np.sum(by_group, axis=0)
        parameters = parameters + linalg.cho_solve((root, True), total)

    # In these coordinates each harmonic counts only for what the lower ones have not explained.
    groups = len(by_group)
    deviations = by_group - np.outer(np.diff(edges) / len(u), total)
    errors = linalg.solve_triangular(root, deviations.T, lower=True).T
    errors *= np.sqrt(groups / max(groups - 1, 1))
    rows = np.vstack([root.T @ parameters, errors])
    power = np.sum(rows[:, 1:].reshape(len(rows), count, 2) ** 2, axis=2)
    chance = power[1:].sum(axis=0) + 1e-24 * power[0].max() + 1e-300
    gain = np.cumsum(power[0] / chance - _WORTH)
    kept = 3 + 2 * int(np.argmax(gain))
    shape = linalg.solve_triangular(root[:kept, :kept].T, rows[:, :kept].T).T
    return _as_complex(shape), float(gain.max())


def _correlation_with_previous(time: Floats, residual: Floats, weight: Floats) -> Floats:
    """For each burst, from the mean square change over intervals as long as its own."""
    usable = np.append(False, (weight[1:] > 0) & (weight[:-1] > 0))
    pairs = np.flatnonzero(usable)[:: len(time) // 100_000 + 1]
    variance = np.average(residual**2, weights=weight)
    if len(pairs) < _LEAST_PAIRS or variance == 0:
        return np.zeros(len(time))
    intervals = np.diff(time, prepend=time[0])
    classes = [pairs[members] for members in interval_classes(intervals[pairs])]
    change = np.maximum.accumulate([np.mean((residual[c] - residual[c - 1]) ** 2) for c in classes])
    correlation = np.clip(1 - change / (2 * variance), 0, 0.9999)
    return usable * np.interp(intervals, [intervals[c].mean() for c in classes], correlation)


def _harmonic_sums(turns: Floats, values: Floats, count: int, size: int = _TABLE) -> Amplitudes:
    """Σ values × exp(−2πik·turns), for k from 0 to `count`, from a grid of that `size`."""
    sums = np.fft.rfft(on_grid(turns * size, values, size))[: count + 1]
    return sums / np.sinc(np.arange(count + 1) / size) ** 2


def _design(turns: Floats, count: int) -> Floats:
    """What each of the parameters of `_as_real` adds to the velocity at those phases."""
    first = np.exp(-2j * np.pi * (turns % 1))
    harmonics = np.cumprod(np.broadcast_to(first[:, None], (len(turns), count)), axis=1)
    return np.column_stack([np.ones(len(turns)), harmonics.view(float)])


def _as_real(shape: Amplitudes) -> Floats:
    """The mean, and then the real and the imaginary part of each amplitude."""
    return np.append(shape[0].real, np.ascontiguousarray(shape[1:]).view(float))


def _as_complex(parameters: Floats) -> Amplitudes:
    amplitudes = parameters[..., 1::2] + 1j * parameters[..., 2::2]
    return np.concatenate([parameters[..., :1], amplitudes], axis=-1)
