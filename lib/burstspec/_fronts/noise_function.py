"""The noise function: what the arrival times alone leave in an estimate (Eqs. 14 and 23)."""

from dataclasses import dataclass

import numpy as np

from .._bursts import Bursts
from .._core.blocks import cut
from .._core.fourier_sums import PowerTransform
from .._core.pair_sums import all_pairs
from .._core.weights import WeightedBursts
from .._support.checks import Floats, frozen, positive, whole
from .._support.memory import fits_in_memory


@dataclass(frozen=True, eq=False)
class NoiseFunction:
    """The result of `noise_function`: Σ δ(τ − τ_kk') / (ν N̄) over pairs of different bursts.

    Attributes
    ----------
    lag, in_delay : ndarray
        The lags in s, and the function there. It has no unit, and tends to 1 − τ/T (Eq. 17).
    frequency, in_frequency : ndarray
        The frequencies in Hz, and its Fourier transform in s, which tends to
        `theory.record_window`.

    Examples
    --------
    >>> import burstspec as bs
    >>> found = bs.noise_function(bs.simulate(duration=1.0).bursts, record_length=0.1)
    >>> found.in_delay.shape == found.lag.shape
    True
    """

    lag: Floats
    in_delay: Floats
    frequency: Floats
    in_frequency: Floats


def noise_function(
    bursts: Bursts,
    *,
    record_length: float,
    records: int = 1,
    slot_width: float | None = None,
    f_max: float | None = None,
) -> NoiseFunction:
    """The noise function of the first record, or its mean over the first few.

    Parameters
    ----------
    bursts : Bursts
        Only the times matter. The rate ν is that of all the bursts.
    record_length : float
        T, in s.
    records : int
        How many records to average.
    slot_width : float, optional
        Resolution in delay, in s; T / 200 by default.
    f_max : float, optional
        Highest frequency in Hz; 100 / T by default. Frequencies are 1 / (8T) apart.

    Returns
    -------
    NoiseFunction
        The function `in_delay` at each `lag` in s, and `in_frequency` at each `frequency` in Hz.

    Raises
    ------
    ValueError
        If the measurement holds fewer records than are asked for, or an option is out of range.

    References
    ----------
    Buchhave and Velte (2019a), Eqs. 14 and 23.

    Examples
    --------
    >>> import burstspec as bs
    >>> bursts = bs.simulate(duration=2.0).bursts
    >>> noise = noise_function(bursts, record_length=0.1, records=10)
    >>> round(float(noise.in_delay[100]), 1)  # the triangle, at half the record
    0.5
    """
    weighted = WeightedBursts(bursts, "none")
    cuts = cut(weighted, record_length, keep_partial=False)
    length, records = cuts.length, whole("records", records)
    available = round(cuts.start[-1] / length) + 1
    if records > available:
        raise ValueError(f"records={records}, but the data hold {available}. Ask for fewer.")
    width = length / 200 if slot_width is None else positive("slot_width", slot_width)
    fits_in_memory(
        64 * length / width, f"A grid of {length / width:.3g} slots", "Raise slot_width."
    )
    f_max = 100 / length if f_max is None else positive("f_max", f_max)
    transform = PowerTransform(8 * length, f_max, 1)
    slots, power = round(length / width) + 1, np.zeros((1, transform.count + 1))
    pairs = np.zeros(slots)
    occupied = range(int(np.searchsorted(cuts.start, (records - 0.5) * length)))
    for time, *_ in cuts.chunks(weighted, occupied):
        ones = np.ones((1, len(time)))
        pairs += all_pairs([(time, ones)], [(0, 0)], width, slots, weighted.rounding, False)[0]
        transform.add(time, ones, power)
    pairs[0] *= 2  # slot zero also takes the negative lags
    scale = weighted.rate**2 * length * records
    return NoiseFunction(
        lag=frozen(np.arange(slots) * width),
        in_delay=frozen(pairs / (scale * width)),
        frequency=frozen(np.arange(transform.count + 1) / transform.period),
        in_frequency=frozen(power[0] / scale),
    )
