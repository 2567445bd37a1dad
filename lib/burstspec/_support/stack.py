"""How errors travel with an estimate.

The measurement is cut into groups, and an estimate is kept as a *stack*: row 0 is the estimate,
and each further row is one group's share of its error. The root sum of squares of those rows is
the standard error, and stays so through any linear step, such as a Fourier transform or a band
average.
"""

import math

import numpy as np

from .checks import Floats

GROUPS = 32


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The stack of Σ numerator / Σ denominator, from sums by group; zero where that is 0/0."""
    groups = len(numerator)
    total = denominator.sum(axis=0)
    scale = np.divide(1.0, total, out=np.zeros_like(total), where=total != 0)
    stack = np.empty((groups + 1, *numerator.shape[1:]))
    stack[0] = numerator.sum(axis=0) * scale
    errors = stack[1:]
    np.multiply(denominator, stack[0], out=errors)
    np.subtract(numerator, errors, out=errors)
    errors *= scale * math.sqrt(groups / max(groups - 1, 1))
    return stack


def standard_error(stack: Floats) -> Floats:
    return np.sqrt(np.einsum("g...,g...->...", stack[1:], stack[1:]))
