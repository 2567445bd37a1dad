"""The sum of the batches' log-likelihoods, for a velocity in standard deviations.

Its *score* is its derivative by log S, which is kept by group of bursts for the errors.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from ..._core.smooth_weights import SmoothlyWeighted
from ..._profile.outline.periodogram import group_count
from ..._support.checks import Floats, Integers
from ..._support.threads import checkpoint, thread_map
from . import batches
from .batches import Batches
from .lags import LagGrid
from .thinning import Thinning

_CHUNK = 1 << 16
_MOST_KEPT = 1 << 22  # bursts, whose batches take about 170 MB


@dataclass(frozen=True)
class Score:
    """The batches' `value`, and its derivatives."""

    value: float
    by_log_psd: Floats
    by_noise: float
    estimates: Callable[[], tuple[Floats, Floats]]  # both with their errors, which few passes need


class BatchTerm:
    """The batches of every group or, for a quick early fit, the first `share` of each group."""

    def __init__(
        self,
        weighted: SmoothlyWeighted,
        thinning: Thinning,
        grid: LagGrid,
        share: float,
        workers: int | None,
    ) -> None:
        self.frequency, self.width = grid.frequency, grid.width
        self._weighted, self._grid, self._workers = weighted, grid, workers
        self._thinning = thinning
        edges = pairwise(np.linspace(0, weighted.size, group_count(weighted.size) + 1).astype(int))
        self._bounds = [(int(a), int(a + math.ceil(share * (b - a)))) for a, b in edges]
        self._sizes = np.array([b - a for a, b in self._bounds])
        self.size = int(self._sizes.sum())
        self._samples: dict[int, tuple[Integers, Floats]] = {}
        # Batches are cut anew for every pass, unless they are few enough to keep.
        self._kept: dict[int, Batches] | None = None
        if self.size <= _MOST_KEPT:
            spans = dict(span for bounds in self._bounds for span in _spans(*bounds))
            kept = thread_map(lambda span: self._cut(*span), spans.items(), workers)
            self._kept = dict(zip(spans, kept, strict=True))

    def score(self, psd: Floats, noise: float) -> Score:
        table = self._grid.tables(psd[None], np.array([noise]))[0]
        rows = np.zeros((1 + len(self._bounds), len(table)))

        def add_group(g: int) -> float:
            return sum(
                batches.log_likelihood(
                    part.ticks, part.velocity, len(part.index), table, rows[1 + g]
                )
                for part in self._chunks(g)
            )

        values = thread_map(add_group, range(len(self._bounds)), self._workers)
        rows /= self._thinning.count
        rows[0] = rows.sum(axis=0)
        rows[1:] -= np.outer(self._sizes / self._sizes.sum(), rows[0])
        rows[1:] *= math.sqrt(len(self._sizes) / (len(self._sizes) - 1))

        @cache
        def estimates(count: int | None = None) -> tuple[Floats, Floats]:
            by_psd, by_noise = self._grid.gradients(rows[:count], self._workers)
            return by_psd * psd, by_noise

        by_log_psd, by_noise = estimates(1)
        return Score(sum(values) / self._thinning.count, by_log_psd[0], by_noise[0], estimates)

    def information(self, psd: Floats, noise: float, design: Floats, samples: int) -> Floats:
        """Fisher's matrix from about `samples` batches."""
        sample, counts = self._sample(samples)
        noises = np.zeros(1 + design.shape[1])
        noises[:2] = noise
        tables = self._grid.tables(np.vstack([psd, design.T * psd]), noises, self._workers)
        table, slopes = tables[0].copy(), tables[1:].T.copy()
        parts = [slice(start, start + 32) for start in range(0, len(counts), 32)]
        matrices = thread_map(
            lambda part: batches.information(sample[part], counts[part], table, slopes),
            parts,
            self._workers,
        )
        return np.sum(matrices, axis=0)

    def _chunks(self, g: int) -> Iterator[Batches]:
        for start, stop in _spans(*self._bounds[g]):
            checkpoint()
            yield self._cut(start, stop) if self._kept is None else self._kept[start]

    def _cut(self, start: int, stop: int) -> Batches:
        checkpoint()
        return batches.cut_batches(
            self._weighted, self._grid, self._thinning.survivors(start, stop)
        )

    def _sample(self, size: int) -> tuple[Integers, Floats]:
        if size not in self._samples:
            # Choosing among more than about a hundred times as many would gain nothing.
            chunks = [next(self._chunks(g)) for g in range(len(self._bounds))]
            step = sum(len(chunk.ticks) for chunk in chunks) // (100 * size) + 1
            pool = np.vstack([chunk.ticks[::step] for chunk in chunks])
            ticks, counts = batches.sample(pool, size)
            every = sum(len(chunk.ticks) for chunk in chunks) / len(pool) / self._thinning.count
            self._samples[size] = (
                ticks,
                counts * every * self.size / np.minimum(self._sizes, _CHUNK).sum(),
            )
        return self._samples[size]


def _spans(first: int, last: int) -> Iterator[tuple[int, int]]:
    return pairwise([*range(first, last, _CHUNK), last])
