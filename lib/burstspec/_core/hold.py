"""Sample and hold: the periodogram of the staircase that holding each velocity makes."""

import numpy as np

from .._support.error_components import GROUPS, ratio
from .._support.memory import fits_in_memory
from .._support.threads import checkpoint, thread_map
from .blocks import Blocks
from .estimate import Estimate, error_of_a_single_block
from .lag_windows import Window
from .weights import WeightedBursts

_UNALIASED = 0.3  # of the highest frequency; up to there, aliases add under a tenth to f⁻²


def held_periodogram(
    weighted: WeightedBursts, blocks: Blocks, f_max: float, workers: int | None
) -> Estimate:
    wanted = f_max * blocks.length * (1 + 1e-9)
    fits_in_memory(32 * GROUPS * wanted, f"A grid of {wanted:.3g} frequencies", "Lower f_max.")
    if (count := int(wanted)) < 2:
        raise ValueError(f"f_max={f_max} Hz leaves fewer than two frequencies. Raise it.")
    x = np.arange(2 * count) / (2 * count)
    window = np.sin(np.pi * x) ** 2
    window *= np.sqrt(blocks.length / count / np.sum(window**2))
    time, velocity, mean = weighted.bursts.time, weighted.bursts.velocity, weighted.mean
    groups = blocks.groups()
    power = np.zeros((len(groups), count))

    def add_group(g: int) -> None:
        for r in groups[g]:
            checkpoint()
            near = slice(max(blocks.edges[r] - 1, 0), blocks.edges[r + 1])
            at = blocks.start[r] + (x + 1e-10) * blocks.length + 2 * weighted.rounding
            held = velocity[near][np.searchsorted(time[near] - time[0], at, side="right") - 1]
            power[g] += np.abs(np.fft.rfft((held - mean) * window)[1:]) ** 2

    thread_map(add_group, range(len(groups)), workers)
    rows = ratio(power, np.array([[float(len(group))] for group in groups]))
    error_of_a_single_block(rows, 0.0)
    settings = weighted.settings("sample and hold", f_max=f_max) | blocks.settings(weighted)
    # Tapering the data by Hann's window is nearly a Hann lag window of 0.7 times its length.
    applied = Window("hann", 0.7 * blocks.length)
    frequency = np.arange(1, count + 1) / blocks.length
    return Estimate(frequency, rows, settings, applied, ceiling=_UNALIASED * f_max)
