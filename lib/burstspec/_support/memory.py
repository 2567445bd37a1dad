"""Refusing work that would not fit in memory, before it starts."""

import os
from pathlib import Path

_ASSUMED_MEMORY = 16 * 2**30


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
