"""A file of trigger times: one in each line, perhaps under a heading that gives their unit."""

import os
from pathlib import Path

import numpy as np

from .._support.checks import Floats
from .names import TIMES, Column


def read_triggers(path: str | os.PathLike[str]) -> Floats:
    """In s, which is also the unit of a file that names none."""
    file = Path(path)
    try:
        content = file.read_bytes()
    except OSError as error:
        raise OSError(
            f"Cannot open the triggers {file}: {error.strerror}. Check the path."
        ) from error
    wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    lines = content.decode("utf-16" if wide else "utf-8-sig", errors="replace").splitlines()
    times: list[float] = []
    unit = ""
    for number, line in enumerate(lines, 1):
        cell = line.strip().rstrip(",").strip(';"').strip()
        if not cell:
            continue
        try:
            times.append(float(cell.replace(",", ".")))
        except ValueError:
            if times or unit or cell[0].isdigit():  # the heading ends with its unit
                raise ValueError(
                    f"{file.name}: line {number} is not one time: {line[:40]!r}. A file of "
                    "triggers has one number a line, under an optional heading such as t [ms]."
                ) from None
            unit = Column(cell.lstrip("#% ")).unit
    if unit and unit not in TIMES:
        raise ValueError(f"{file.name}: the unit {unit!r} is unknown; use {', '.join(TIMES)}.")
    return np.array(times) / TIMES[unit or "s"]
