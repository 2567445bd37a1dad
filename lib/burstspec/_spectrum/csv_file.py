"""The saved form of a `Spectrum`; docs/library.md describes it."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from .._support.atomic import atomic
from .._support.checks import Floats
from .._support.stack import standard_error
from .bands import between

SIGNATURE = "# burstspec spectrum, format version "
_VERSION = 2  # version 1 has no `trusted_from`
_COLUMNS = ["frequency_hz", "psd", "stderr", "trusted"]
# With no separator left in a line of text, a spreadsheet cannot find a formula in it.
_ESCAPES = {ord(","): "\\u002c", ord(";"): "\\u003b"}


def write(
    path: str | os.PathLike[str],
    frequency: Floats,
    stack: Floats,
    trusted: tuple[float, float],
    settings: dict[str, Any],
) -> None:
    stderr = standard_error(stack)
    shares = stack[1:] / np.where(stderr > 0, stderr, 1.0)
    header = {"psd_unit": "m^2/s^2/Hz", "rows": len(frequency)}
    header |= {"trusted_from": trusted[0], "trusted_up_to": trusted[1]}
    lines = [f"{SIGNATURE}{_VERSION}"]
    lines += [f"# {k}: {json.dumps(v).translate(_ESCAPES)}" for k, v in (header | settings).items()]
    lines.append(",".join(_COLUMNS + [f"scatter_{g + 1}" for g in range(len(shares))]))
    row = "%r,%r,%r,%d" + ",%.6f" * len(shares) + "\n"
    inside = np.zeros(len(frequency))
    inside[between(frequency, trusted)] = 1
    table = np.column_stack([frequency, stack[0], stderr, inside, *shares])
    with atomic(path) as scratch, scratch.open("w", encoding="ascii", newline="") as file:
        file.write("\n".join(lines) + "\n")
        file.writelines(row % tuple(values.tolist()) for values in table)


def read(
    path: str | os.PathLike[str],
) -> tuple[Floats, Floats, tuple[float, float], dict[str, Any]]:
    text = Path(path).read_text(encoding="utf-8-sig", errors="replace")
    first, *lines = text.splitlines() or [""]
    if not first.startswith(SIGNATURE):
        raise ValueError(f"{path} is not a saved spectrum. To read bursts, use burstspec.read.")
    if (version := first.removeprefix(SIGNATURE).strip()) not in ("1", "2"):
        raise ValueError(
            f"{path} has format version {version}, and this burstspec reads up to {_VERSION}. "
            "Upgrade burstspec."
        )
    try:
        notes = [line[2:].split(": ", 1) for line in lines if line.startswith("# ")]
        settings = {key: json.loads(value) for key, value in notes}
        table = np.loadtxt(lines[len(notes) + 1 :], delimiter=",", ndmin=2).T
        rows, high, _ = (settings.pop(k) for k in ("rows", "trusted_up_to", "psd_unit"))
        low = 0.0 if version == "1" else settings.pop("trusted_from")
        if table.shape[1] != rows or not text.endswith("\n") or not np.isfinite(table).all():
            raise ValueError(f"it should hold {rows} whole rows of finite numbers")
        frequency, psd, stderr = table[:3]
    except (ValueError, KeyError) as error:
        raise ValueError(f"{path} is damaged ({error}). Save the spectrum again.") from error
    shares = table[len(_COLUMNS) :]
    norm = np.linalg.norm(shares, axis=0)
    stack = np.vstack([psd, shares * (stderr / np.where(norm > 0, norm, 1.0))])
    return frequency, stack, (low, high), settings
