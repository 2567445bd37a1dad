"""Checks of arguments, run before any native code."""

import math
import numbers
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]


def positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    """Return `value` as a float, or raise if it is not a finite number above zero."""
    # NumPy registers timedelta64 as an integer, whose count of ticks is not seconds.
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64)
    if not (is_number and math.isfinite(value) and (value > 0 or (or_zero and value == 0))):
        bound = "zero or more" if or_zero else "above zero"
        raise ValueError(f"{name}={value!r} must be a finite number {bound}, in SI units.")
    return float(value)


def whole(name: str, value: Any, *, least: int = 1) -> int:
    """Return `value` as an int, or raise if it is not a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name}={value!r} must be a whole number, {least} or more.")
    return int(value)


def one_of(name: str, value: Any, literal: Any) -> None:
    """Raise unless `value` is a member of the `Literal` type `literal`."""
    choices = get_args(literal)
    if not (isinstance(value, str) and value in choices):
        raise ValueError(f"{name}={value!r} is unknown; choose {', '.join(map(repr, choices))}.")


def frozen(values: Any, dtype: Any = np.float64) -> NDArray[Any]:
    """A contiguous read-only copy, which leaves the caller's array writable.

    An array that this function has made cannot change, and so is shared rather than copied again.
    """
    base = getattr(values, "base", None)
    if isinstance(base, np.ndarray) and base.flags.owndata and not base.flags.writeable:
        whole = values.__array_interface__ == base.__array_interface__
        if whole and base.dtype == dtype and base.flags.c_contiguous:
            return base.view()
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array.view()
