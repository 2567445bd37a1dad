"""Checks of arguments and of memory, run before any native code."""

import math
import numbers
import os
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_ASSUMED_MEMORY = 16 * 2**30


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


def memory_size() -> int:
    """Bytes of memory on this machine or container; 16 GiB where the system does not say."""
    try:
        size = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return _windows_memory_size()
    try:
        return min(size, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return size


def _windows_memory_size() -> int:
    import ctypes

    kilobytes = ctypes.c_ulonglong(0)
    if windll := getattr(ctypes, "windll", None):
        windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
    return kilobytes.value * 1024 or _ASSUMED_MEMORY


def fits_in_memory(n_bytes: float, what: str, mend: str) -> None:
    """Raise if `what` needs more than half of the machine's memory."""
    limit = memory_size() / 2
    if not n_bytes <= limit:
        raise ValueError(
            f"{what} is too large for memory: it needs about {n_bytes / 2**30:.3g} GiB, and the "
            f"limit is {limit / 2**30:.3g} GiB, half of this machine's. {mend}"
        )


def frozen(values: Any, dtype: Any = np.float64) -> NDArray[Any]:
    """A contiguous read-only copy, which leaves the caller's array writable."""
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array.view()
