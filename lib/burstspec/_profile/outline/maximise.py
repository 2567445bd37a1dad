"""Finding the maximum of a smooth function of many parameters."""

from collections.abc import Callable

import numpy as np

from ..._support.checks import Floats

Objective = Callable[[Floats], tuple[float, Callable[[], tuple[Floats, Floats]]] | None]


def maximise(
    objective: Objective, start: Floats, tolerance: float, damping: float = 1e-4
) -> tuple[Floats, float, Floats]:
    """The maximum of an `objective`, with the value and the curvature there.

    The objective gives its value and a function for its slope and curvature, or None where it must
    not go. Steps are Gauss and Newton's, damped as Levenberg and Marquardt do.
    """
    here, found = start, objective(start)
    assert found is not None
    value, (slope, curvature) = found[0], found[1]()
    for _ in range(200):
        step = np.linalg.solve(curvature + damping * np.eye(len(slope)), slope)
        if slope @ step < tolerance:
            break
        found = objective(here + step)
        if found is not None and found[0] > value:
            here, value, (slope, curvature) = here + step, found[0], found[1]()
            damping /= 4
        else:
            damping = 6 * damping + 1e-6
    return here, value, curvature
