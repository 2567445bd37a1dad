"""The direct estimator: the periodogram of the weighted bursts (Eq. 29).

It is averaged over blocks as it is, or deconvolved by the sampling function (Eq. 43).
"""

from typing import Literal

import numpy as np

from .._support.checks import Floats
from .._support.error_components import ratio
from .._support.settings import Settings
from .._support.threads import thread_map
from .blocks import Blocks
from .bridge import Bridge, bridge_slots
from .estimate import Estimate, error_of_a_single_block
from .fourier_sums import PowerTransform
from .lag_windows import Window, cosine_transform
from .weights import WeightedBursts

Division = Literal["pooled", "wiener", "constant"]


def plain_periodogram(
    weighted: WeightedBursts,
    blocks: Blocks,
    transform: PowerTransform,
    keep_offset: bool,
    workers: int | None,
) -> Estimate:
    """The mean over the blocks. The *offset* is the constant that the self-products add."""
    groups = blocks.groups()
    power = np.zeros((len(groups), 1, transform.count + 1))
    own, used = np.zeros((2, len(groups), 1))

    def add_group(g: int) -> None:
        for time, u, weight, _ in blocks.chunks(weighted, groups[g]):
            if total := weight.sum():
                strength = weight * u * (np.sqrt(2 * blocks.length) / total)
                transform.add(time, strength[None], power[g])
                own[g] += np.square(strength).sum()
                used[g] += 1

    thread_map(add_group, range(len(groups)), workers)
    rows, offsets = ratio(power[:, 0], used), ratio(own, used)
    offset = float(offsets[0, 0])
    error_of_a_single_block(rows, offset)
    return _estimate(rows + offsets if keep_offset else rows, blocks, Settings(offset=offset))


def deconvolved_periodogram(
    weighted: WeightedBursts,
    blocks: Blocks,
    transform: PowerTransform,
    division: Division,
    epsilon: float,
    bridged: bool,
    workers: int | None,
) -> tuple[Estimate, Bridge]:
    """The spectrum, and what was done about the lags that a dead time has emptied.

    Frequencies 1/T apart give circular covariances. The sampling one is then flat, and the ratio
    has the triangular lag window of the plain periodogram.
    """
    groups = blocks.groups()
    sums = np.zeros((len(groups), 2, transform.count + 1))  # of the signal, and of the sampling
    variance = np.zeros((len(groups), 2))
    sampling = sums[:, 1] if division == "pooled" else np.zeros_like(sums[:, 1])

    def add_group(g: int) -> None:
        for time, u, weight, _ in blocks.chunks(weighted, groups[g]):
            strengths = np.stack([weight * u, weight])
            variance[g] += np.sum(strengths[0] * u), weight.sum()
            if division == "pooled":
                transform.add(time, strengths, sums[g])
            elif np.count_nonzero(weight) > 1:
                power = np.zeros_like(sums[g])
                transform.add(time, strengths, power)
                one = cosine_transform(power)
                sampling[g] += one[1]
                one /= one[1].mean()
                # The second row becomes the gain, by which the first is divided below.
                if division == "wiener":
                    sums[g] += one * one[1] / (one[1] ** 2 + epsilon)
                else:
                    sums[g] += one / (one[1] + epsilon)
        if division == "pooled":
            sums[g] = cosine_transform(sums[g])

    thread_map(add_group, range(len(groups)), workers)
    covariance, pairs = ratio(sums[:, 0], sums[:, 1]), sampling.sum(axis=0)
    slot = blocks.length / (2 * transform.count)
    at_zero = ratio(variance[:, :1], variance[:, 1:])
    bridge = bridge_slots(covariance, pairs / pairs.mean(), at_zero, slot, bridged)
    rows = cosine_transform(covariance, workers)
    rows *= 2 * slot
    error_of_a_single_block(rows, 2 * weighted.variance / weighted.rate)
    settings = Settings(division=division, bridge=bridged, bridged_slots=int(bridge.slots.sum()))
    if division != "pooled":
        settings["regularization"] = epsilon
    return _estimate(rows, blocks, settings), bridge


def _estimate(rows: Floats, blocks: Blocks, settings: Settings) -> Estimate:
    """Without the frequency zero. A block's ends act as a triangular lag window."""
    frequency = np.arange(1, rows.shape[1]) / blocks.length
    return Estimate(frequency, rows[:, 1:], settings, Window("bartlett", blocks.length))
