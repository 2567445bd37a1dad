"""The saved form of every kind of spectrum, and of phase averages; docs/library.md describes it."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.atomic import atomic
from .._support.checks import Floats
from .._support.error_components import standard_error

SIGNATURE = "# burstspec "
# With no separator left in a line of text, a spreadsheet cannot find a formula in it.
_ESCAPES = {ord(","): "\\u002c", ord(";"): "\\u003b"}
_OTHER_FORMATS = (
    ".xlsx", ".xls", ".ods", ".npy", ".npz", ".mat", ".h5", ".hdf5", ".nc", ".json", ".parquet",
    ".pkl", ".pickle", ".gz", ".zip", ".png", ".pdf", ".svg", ".html",
)  # fmt: skip


@dataclass(frozen=True)
class Layout:
    """`parts` names the columns of each quantity: its value, its error, and the error's shares."""

    kind: str
    version: int
    axis: str
    axis_plural: str
    axis_unit: str
    unit: str
    parts: tuple[tuple[str, str, str], ...] = (("psd", "stderr", "scatter"),)

    @property
    def axis_column(self) -> str:
        return f"{self.axis}_{self.axis_unit.lower().replace('/', '_')}"


def write(
    path: str | os.PathLike[str],
    layout: Layout,
    columns: dict[str, NDArray[Any]],
    estimate: Floats,
    settings: Mapping[str, Any],
) -> None:
    size, stderr = estimate.shape[-1], standard_error(estimate)
    shares = (estimate[1:] / np.where(stderr > 0, stderr, 1.0)).reshape(-1, size)
    names = [f"{part[2]}_{g}" for g in range(1, len(estimate)) for part in layout.parts]
    header = {"psd_unit": layout.unit, "rows": size, **settings}
    formats = ["%d" if name == "trusted" else "%r" for name in columns] + ["%.6f"] * len(shares)
    table = columns | dict(zip(names, shares, strict=True))
    write_table(path, layout.kind, layout.version, header, table, formats)


def read(
    path: str | os.PathLike[str], layout: Layout
) -> tuple[Floats, Floats, tuple[float, float], dict[str, Any]]:
    with opened(path, layout.kind, layout.version) as (settings, columns):
        del settings["psd_unit"]
        low = high = np.nan
        if settings.get("assessed", True):
            low = settings.pop("trusted_from", 0.0)  # version 1 of the spectrum has none
            high = settings.pop("trusted_up_to")
        axis = columns[layout.axis_column]
        parts = [_estimate(columns, *part) for part in layout.parts]
        if not np.isfinite(np.vstack([axis, *parts])).all():
            raise ValueError("it should hold finite numbers")
    return axis, np.stack(parts, axis=1) if len(parts) > 1 else parts[0], (low, high), settings


def refuse_to_replace(path: str | os.PathLike[str]) -> None:
    if os.path.exists(path) and os.path.getsize(path):
        raise FileExistsError(f"{path} exists. Choose another name, or pass overwrite=True.")


def write_table(
    path: str | os.PathLike[str],
    kind: str,
    version: int,
    header: Mapping[str, Any],
    columns: Mapping[str, NDArray[Any]],
    formats: list[str],
) -> None:
    """A line of the `kind` and `version`, the `header` as comments of JSON, and the table."""
    if (suffix := Path(path).suffix.lower()) in _OTHER_FORMATS:
        raise ValueError(
            f"save writes CSV text, which a {suffix} file must not hold. Name a .csv file, or go "
            "through to_data_frame, to_xarray or plot."
        )
    lines = [f"{SIGNATURE}{kind}, format version {version}"]
    lines += [f"# {key}: {_as_json(value)}" for key, value in header.items()]
    lines.append(",".join(columns))
    row = ",".join(formats) + "\n"
    with atomic(path) as scratch, scratch.open("w", encoding="ascii", newline="") as file:
        file.write("\n".join(lines) + "\n")
        file.writelines(row % tuple(x) for x in np.column_stack([*columns.values()]).tolist())


def _as_json(value: Any) -> str:
    """With the commas and semicolons inside any text escaped."""
    return re.sub(r'"(?:[^"\\]|\\.)*"', lambda text: text[0].translate(_ESCAPES), json.dumps(value))


@contextmanager
def opened(
    path: str | os.PathLike[str], kind: str, newest: int
) -> Iterator[tuple[dict[str, Any], dict[str, Floats]]]:
    """The header and the columns. Whatever the caller finds missing in them is called damage."""
    text = Path(path).read_text(encoding="utf-8-sig", errors="replace")
    first, *lines = text.splitlines() or [""]
    held, _, version = first.removeprefix(SIGNATURE).strip().partition(", format version ")
    if not (first.startswith(SIGNATURE) and version):
        raise ValueError(f"{path} is not a saved {kind}. To read bursts, use burstspec.read.")
    if held != kind:
        loader = "".join(held.replace("-", " ").title().split())
        raise ValueError(f"{path} holds a {held}, not a {kind}. Use {loader}.load.")
    if version not in map(str, range(1, newest + 1)):
        raise ValueError(
            f"{path} has format version {version}, and this burstspec reads up to {newest}. "
            "Upgrade burstspec."
        )
    try:
        notes = [line[2:].split(": ", 1) for line in lines if line.startswith("# ")]
        header = {key: json.loads(value) for key, value in notes}
        table = np.loadtxt(lines[len(notes) + 1 :], delimiter=",", ndmin=2).T
        if table.shape[1] != (rows := header.pop("rows")) or not text.endswith("\n"):
            raise ValueError(f"it should hold {rows} whole rows")
        yield header, dict(zip(lines[len(notes)].split(","), table, strict=True))
    except (ValueError, KeyError, IndexError, TypeError) as error:
        raise ValueError(f"{path} is damaged ({error}). Save the {kind} again.") from error


def _estimate(columns: dict[str, Floats], value: str, error: str, scatter: str) -> Floats:
    shares = np.array(
        [column for name, column in columns.items() if name.rpartition("_")[0] == scatter]
    )
    norm = np.linalg.norm(shares, axis=0)
    return np.vstack([columns[value], shares * (columns[error] / np.where(norm > 0, norm, 1.0))])
