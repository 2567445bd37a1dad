"""The model's log-likelihood, −(uᵀK⁻¹u + log det K)/2, for batches of consecutive bursts.

Taking the batches as independent keeps K small, and the cost linear in the number of bursts.

The bursts carry no weights here; `thinning` has taken the velocity bias out of their times.
"""

from dataclasses import dataclass

import numba
import numpy as np

from ..._core.weights import WeightedBursts
from ..._support.checks import Floats, Integers
from ..._support.threads import checkpoint, kernel
from .lags import LagGrid

SIZE = 32
LEAST_FOR_A_FIT = 500  # bursts
_LANES = 64  # batches that are factorised side by side, so that the loops vectorise


@dataclass(frozen=True)
class Batches:
    """One row a batch. The last is made up with fillers."""

    ticks: Integers  # times in steps of the lag grid
    velocity: Floats  # in standard deviations
    index: Integers  # of each real burst in the measurement


def cut_batches(
    weighted: WeightedBursts, grid: LagGrid, index: Integers, size: int = SIZE
) -> Batches:
    """Batches of the bursts at `index`. Where that falls back, an independent run starts."""
    bursts = weighted.bursts
    u = np.append(bursts.velocity[index] - weighted.mean, np.zeros(-len(index) % size))
    ticks = _ticks((bursts.time[index] - bursts.time[0]) / grid.step, index, size, grid.size)
    # A constant record gets this far only where its times alone are wanted.
    return Batches(ticks, u.reshape(-1, size) / (weighted.rms or 1.0), index)


def sample(ticks: Integers, size: int) -> tuple[Integers, Floats]:
    """The times of about `size` of these batches, and how many batches each stands for.

    The highest frequencies are seen only by rare close pairs, so batches with those are favoured.
    """
    if len(ticks) <= 2 * size:
        return ticks, np.ones(len(ticks))
    gaps = np.diff(ticks, axis=1)
    closeness = np.sum(1 / (gaps + 1 + np.quantile(gaps, 0.002)) ** 2, axis=1)
    chance = np.minimum(size * (closeness / closeness.sum() + 1 / len(gaps)) / 2, 1.0)
    order = np.argsort(closeness, kind="stable")
    picked = order[np.diff(np.floor(np.cumsum(chance[order]) + 0.5), prepend=0) > 0]
    return ticks[picked], 1 / chance[picked]


def information(ticks: Integers, counts: Floats, table: Floats, slopes: Floats) -> Floats:
    """Fisher's matrix of batches that each stand for `counts` of them.

    Column k of `slopes` is the derivative of `table` by parameter k.
    """
    size, parameters = ticks.shape[1], slopes.shape[1]
    total, diagonal = np.zeros((parameters, parameters)), np.arange(size)
    entries = np.minimum(np.abs(ticks[:, :, None] - ticks[:, None]), len(table) - 2)
    entries[:, diagonal, diagonal] = len(table) - 1
    whiteners = np.linalg.inv(np.linalg.cholesky(table[entries]))
    for entry, whiten, count in zip(entries, whiteners, counts, strict=True):
        checkpoint()
        half = whiten @ slopes.take(entry, axis=0).reshape(size, -1)
        rows = (whiten @ half.reshape(size, size, -1)).reshape(-1, parameters)
        total += count / 2 * (rows.T @ rows)
    return total


@kernel
def _ticks(time: Floats, index: Integers, size: int, limit: int) -> Integers:
    """Whole steps. Bursts that count as independent are parted by a jump that no lag bridges."""
    ticks = np.empty(len(time) + -len(time) % size, np.int64)
    origin, jump = 0.0, 0
    for i in range(len(ticks)):
        now = time[min(i, len(time) - 1)]
        if i % size == 0:
            origin, jump = now, 0
        elif i >= len(time) or index[i] <= index[i - 1] or now - origin >= limit - 1:
            origin, jump = now, jump + 2 * limit
        ticks[i] = jump + np.int64(now - origin + 0.501)
    return ticks.reshape(-1, size)


@kernel
def log_likelihood(
    ticks: Integers, velocity: Floats, real: int, table: Floats, gradient: Floats
) -> float:
    """The log-likelihood of the first `real` bursts, or NaN if a matrix K is not positive definite.

    Adds its derivative by each table entry to `gradient`.
    """
    m, free, total = SIZE, len(table) - 2, 0.0
    for start in range(0, len(ticks), _LANES):
        n = min(_LANES, len(ticks) - start)
        if start == 0 or n < _LANES:
            # K = LLᵀ and M = L⁻¹. M is stored by columns: inverse[j, i] is M_ij.
            low, inverse = np.zeros((m, m, n)), np.zeros((m, m, n))
            entry = np.zeros((m, m, n), np.uint32)
            acc, z, solved = np.zeros(n), np.zeros((m, n)), np.zeros((m, n))
        t, u = ticks[start : start + n].T.copy(), velocity[start : start + n].T.copy()

        for i in range(m):
            for j in range(i + 1):
                for b in range(n):
                    entry[i, j, b] = free + 1 if i == j else min(t[i, b] - t[j, b], free)
                for b in range(n):
                    acc[b] = -table[entry[i, j, b]]
                _add_products(acc, low, i, low, j, 0, j)
                if j < i:
                    for b in range(n):
                        low[i, j, b] = -acc[b] * inverse[j, j, b]
            for b in range(n):
                inverse[i, i, b] = 1 / np.sqrt(-acc[b])
                z[i, b] = inverse[i, i, b] * u[i, b]
            for j in range(i):
                acc[:] = 0.0
                _add_products(acc, low, i, inverse, j, j, i)
                for b in range(n):
                    inverse[j, i, b] = -acc[b] * inverse[i, i, b]
                for b in range(n):
                    z[i, b] += inverse[j, i, b] * u[j, b]
            for b in range(n):
                total += np.log(inverse[i, i, b]) - z[i, b] ** 2 / 2

        # With K⁻¹ = MᵀM and a = K⁻¹u = Mᵀz, the derivative by K is (aaᵀ − K⁻¹)/2.
        solved[:] = 0.0
        for i in range(m):
            _add_products(solved[i], inverse, i, z.reshape(1, m, n), 0, i, m)
            for j in range(i + 1):
                for b in range(n):
                    acc[b] = -solved[i, b] * solved[j, b]
                _add_products(acc, inverse, i, inverse, j, i, m)
                for b in range(n):
                    gradient[entry[i, j, b]] -= acc[b] if j < i else acc[b] / 2
    # Each filler is an independent burst of velocity zero, whose share is taken out again.
    fillers = ticks.size - real
    gradient[-1] += fillers / (2 * table[-1])
    return total + fillers * np.log(table[-1]) / 2


@numba.njit(inline="always")
def _add_products(
    total: Floats, a: Floats, i: int, b: Floats, j: int, start: int, stop: int
) -> None:
    """total += Σ a[i, k] * b[j, k] over k, four at a time to spare loads and stores."""
    k = start
    while k + 4 <= stop:
        for n in range(len(total)):
            total[n] += (a[i, k, n] * b[j, k, n] + a[i, k + 1, n] * b[j, k + 1, n]) + (
                a[i, k + 2, n] * b[j, k + 2, n] + a[i, k + 3, n] * b[j, k + 3, n]
            )
        k += 4
    for rest in range(k, stop):
        for n in range(len(total)):
            total[n] += a[i, rest, n] * b[j, rest, n]
