"""The model's log-likelihood, −(uᵀK⁻¹u + log det K)/2, for batches of consecutive bursts.

Taking the batches as independent keeps K small, and the cost linear in the number of bursts.

The bursts carry no weights here; `thinning` has taken the velocity bias out of their times.
"""

from dataclasses import dataclass

import numpy as np

from ..._core.weights import WeightedBursts
from ..._support.checks import Floats, Integers
from ..._support.threads import checkpoint, kernel
from .lags import LagGrid

SIZE = 32  # bursts in a batch. `log_likelihood` needs a multiple of 4.
LEAST_FOR_A_FIT = 500  # bursts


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

    Each K is inverted by Gauss and Jordan's elimination, which takes one burst k at a time. Its
    pivot is then the variance of that burst given those before it, and z[k] is the error of its
    prediction from them. In the end z = K⁻¹u, and the lower triangle of `a` holds 2 − K⁻¹.

    Memory is slower than arithmetic, so four steps are gathered and taken off `a` together, from
    two of its rows at a time. The 4 × 4 blocks on its diagonal are kept whole for that.
    """
    size = ticks.shape[1]  # equals SIZE, but in two loops a constant gives slower machine code
    free, total = len(table) - 2, 0.0
    a, entry, z = np.empty((SIZE, SIZE)), np.empty((SIZE, SIZE), np.uint32), np.empty(SIZE)
    rows, factors = np.empty((4, SIZE)), np.empty((4, SIZE))
    for b in range(len(ticks)):
        for i in range(SIZE):
            for j in range(i):
                entry[i, j] = min(ticks[b, i] - ticks[b, j], free)
                a[i, j] = table[entry[i, j]]
            for j in range(i // 4 * 4, i):
                a[j, i] = a[i, j]
            a[i, i], z[i] = table[-1], velocity[b, i]

        for first in range(0, SIZE, 4):
            for j in range(first):
                for step in range(4):
                    rows[step, j] = a[first + step, j]
            for j in range(first, SIZE):
                for step in range(4):
                    rows[step, j] = a[j, first + step]
            for step in range(4):
                k = first + step
                for earlier in range(step):
                    factor = factors[earlier, k]
                    for j in range(size):
                        rows[step, j] -= factor * rows[earlier, j]
                precision, error = 1 / rows[step, k], z[k]
                total += (np.log(precision) - precision * error * error) / 2
                rows[step, k] -= 1  # which leaves the inverse in column k, in place of zeros
                for j in range(size):
                    factors[step, j] = precision * rows[step, j]
                    z[j] -= factors[step, j] * error
            for i in range(0, SIZE, 2):
                for j in range(i // 4 * 4 + 4):
                    upper, lower = a[i, j], a[i + 1, j]
                    for step in range(4):
                        upper -= factors[step, i] * rows[step, j]
                        lower -= factors[step, i + 1] * rows[step, j]
                    a[i, j], a[i + 1, j] = upper, lower

        for i in range(SIZE):  # the derivative by K is (zzᵀ − K⁻¹)/2
            for j in range(i):
                gradient[entry[i, j]] += z[i] * z[j] + a[i, j]
            gradient[-1] += (z[i] * z[i] + a[i, i] - 2) / 2
    # Each filler is an independent burst of velocity zero, whose share is taken out again.
    fillers = ticks.size - real
    gradient[-1] += fillers / (2 * table[-1])
    return total + fillers * np.log(table[-1]) / 2
