"""Sample and hold: the periodogram of the staircase that holding each velocity makes."""

import numpy as np

from .._support.error_components import GROUPS, ratio
from .._support.memory import fits_in_memory
from .._support.threads import checkpoint, thread_map
from .estimate import Estimate, error_of_a_single_record
from .lag_windows import Window
from .records import Records
from .weights import WeightedBursts

_UNALIASED = 0.3  # of the highest frequency; up to there, aliases add under a tenth to f⁻²


def held_periodogram(
    weighted: WeightedBursts, records: Records, f_max: float, workers: int | None
) -> Estimate:
    wanted = f_max * records.length * (1 + 1e-9)
    fits_in_memory(32 * GROUPS * wanted, f"A grid of {wanted:.3g} frequencies", "Lower f_max.")
    if (count := int(wanted)) < 2:
        raise ValueError(f"f_max={f_max} Hz leaves fewer than two frequencies. Raise it.")
    x = np.arange(2 * count) / (2 * count)
    window = np.sin(np.pi * x) ** 2
    window *= np.sqrt(records.length / count / np.sum(window**2))
    time, velocity, mean = weighted.bursts.time, weighted.bursts.velocity, weighted.mean
    groups = records.groups()
    power = np.zeros((len(groups), count))

    def add_group(g: int) -> None:
        for r in groups[g]:
            checkpoint()
            near = slice(max(records.edges[r] - 1, 0), records.edges[r + 1])
            at = records.start[r] + (x + 1e-10) * records.length + 2 * weighted.rounding
            held = velocity[near][np.searchsorted(time[near] - time[0], at, side="right") - 1]
            power[g] += np.abs(np.fft.rfft((held - mean) * window)[1:]) ** 2

    thread_map(add_group, range(len(groups)), workers)
    rows = ratio(power, np.array([[float(len(group))] for group in groups]))
    error_of_a_single_record(rows, 0.0)
    settings = weighted.settings("sample and hold", f_max=f_max) | records.settings(weighted)
    # Tapering the data by Hann's window is nearly a Hann lag window of 0.7 times its length.
    applied = Window("hann", 0.7 * records.length)
    frequency = np.arange(1, count + 1) / records.length
    return Estimate(frequency, rows, settings, applied, ceiling=_UNALIASED * f_max)
