"""The step in which velocities were rounded."""

import numpy as np

from .._bursts import Bursts


def velocity_step(bursts: Bursts) -> float:
    """The gap to the nearest other value that the typical burst has; tiny for exact velocities."""
    values, counts = np.unique(bursts.velocity[:20_000], return_counts=True)
    if len(values) < 2:
        return 0.0
    gaps = np.diff(values)
    nearest = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
    return float(np.median(np.repeat(nearest, counts)))
