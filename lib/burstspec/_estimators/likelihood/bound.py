"""The Cramér-Rao bound: how well any unbiased estimator could do with given arrival times."""

from dataclasses import dataclass

import numpy as np

from ..._bursts import Bursts
from ..._simulator.signal import Psd
from ..._statistics.weights import WeightedBursts
from ..._support.blas import serial_blas
from ..._support.checks import Floats, frozen, positive
from . import blocks
from .lags import LagGrid

_SIZE = 128  # bursts in a block: what longer ones add is small above 1/100 of the data rate
_BLOCKS = 200


@dataclass(frozen=True, eq=False)
class Bound:
    """The least `relative_error` of the mean over the sixth-decade band about each `frequency`."""

    frequency: Floats
    relative_error: Floats


def cramer_rao_bound(bursts: Bursts, psd: Psd, *, noise: float, f_max: float) -> Bound:
    """The bound for a Gaussian flow of spectrum `psd`, sampled at the times of `bursts`.

    The unknowns are the level in each sixth of a decade from 1/100 of the data rate to `f_max`
    Hz, one level for all below, and the white noise, whose true rms is `noise` m/s. The flow
    must have no power above `f_max`. Velocity bias is ignored.
    """
    weighted = WeightedBursts(bursts, "none", least=blocks.LEAST_FOR_A_FIT)
    variance, f_max = positive("noise", noise) ** 2, positive("f_max", f_max)
    lowest = int(np.floor(6 * np.log10(min(weighted.rate, f_max) / 100)))
    grid = LagGrid(weighted, 10 ** (lowest / 6 - 2), f_max, _SIZE)
    band = np.maximum(np.floor(6 * np.log10(grid.frequency)), lowest - 1)
    numbers = np.unique(band)
    members = band == numbers[:, None]
    spectrum = np.asarray(psd(grid.frequency), dtype=float)
    if not (np.isfinite(spectrum).all() and spectrum.min() >= 0 and (members @ spectrum).all()):
        raise ValueError(f"psd must be finite and above zero up to f_max={f_max} Hz. Lower f_max.")
    rows = np.vstack([spectrum, 0 * spectrum, members * spectrum])
    tables = grid.tables(rows, np.pad([variance, variance], (0, len(numbers))))
    pool = blocks.cut_blocks(weighted, grid, np.arange(min(weighted.size, 2_000_000)), _SIZE)
    ticks, counts = blocks.sample(pool.ticks, _BLOCKS)
    with serial_blas():
        matrix = blocks.information(ticks, counts, tables[0], tables[1:].T.copy())
    error = np.sqrt(np.diag(np.linalg.inv(matrix * weighted.size / len(pool.index))))
    return Bound(frozen(10 ** ((numbers[1:] + 0.5) / 6)), frozen(error[2:]))
