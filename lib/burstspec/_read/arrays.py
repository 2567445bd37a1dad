"""NumPy and MATLAB files, whose vectors and matrix columns make up one table."""

import math
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .table import Rows, Table, check_size, damaged


def numpy_tables(path: Path) -> Iterator[Table]:
    size = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    check_size(size / 24)
    variables: dict[str, Any] = {}
    with damaged("NumPy file"), path.open("rb") as file:
        stored = np.load(file, allow_pickle=False)
        if isinstance(stored, np.ndarray):
            stored = {"array": stored}
        for name in stored:
            try:
                variables[name] = stored[name]
            except ValueError as error:
                if "allow_pickle" not in str(error):
                    raise
                # Unpickling could run code. This stands in, and is refused if it is chosen.
                variables[name] = np.array([None, None])
    yield _table("NumPy file", variables)


def matlab_tables(path: Path) -> Iterator[Table]:
    from scipy.io import loadmat, whosmat

    with path.open("rb") as file:
        with damaged("MATLAB file"):
            values = sum(math.prod(shape) for _, shape, _ in whosmat(file))
        check_size(max(values, path.stat().st_size / 8) / 3)
        with damaged("MATLAB file"):
            stored = loadmat(file, simplify_cells=True)
    yield _table("MATLAB file", {k: v for k, v in stored.items() if not k.startswith("__")})


def _vectors(name: str, value: Any) -> Iterator[tuple[str, str, np.ndarray]]:
    """The vectors within a variable: a title to show, a name to interpret, the values."""
    is_array = isinstance(value, np.ndarray) and value.size > 1
    if isinstance(value, dict) or (is_array and value.dtype.names):
        for field in value if isinstance(value, dict) else value.dtype.names:
            for title, own, vector in _vectors(field, value[field]):
                yield f"{name}.{title}", own, vector
    elif is_array and value.dtype.kind not in "SU":
        array = value.squeeze()
        if array.ndim == 1:
            yield name, name, array
        elif array.ndim == 2:
            for i, vector in enumerate(array if len(array) < array.shape[1] else array.T):
                yield f"{name}, part {i + 1}", "", vector


def _table(kind: str, variables: dict[str, Any]) -> Table:
    found = [vector for name, value in variables.items() for vector in _vectors(name, value)]
    objects = "Python or MATLAB objects (pickled data is never loaded)"
    preview = "\n".join(
        f"  column {i}, {title}: "
        + (objects if vector.dtype == object else f"{', '.join(map(str, vector[:3]))}, ...")
        for i, (title, _, vector) in enumerate(found[:20], 1)
    )
    if len(found) < 2:
        raise ValueError(
            "There are no vectors of both time and velocity. Save them as plain numeric arrays: "
            f"tables, cell arrays and other objects are not read.\n{preview}".rstrip()
        )

    def rows(wanted: list[int], ends: Collection[int]) -> Rows:
        chosen = {found[i][0]: found[i][2] for i in wanted}
        for title, vector in chosen.items():
            if vector.dtype.kind not in "fiu":
                held = objects if vector.dtype == object else f"values of type {vector.dtype}"
                raise ValueError(f"{title} holds {held}. Save it as an array of real numbers.")
        if len({len(vector) for vector in chosen.values()}) > 1:
            lengths = ", ".join(f"{title} has {len(vector)}" for title, vector in chosen.items())
            raise ValueError(f"The arrays differ in length: {lengths}. Save one value a burst.")
        return [v.astype(float, copy=False) for v in chosen.values()], lambda i: f"row {i + 1}"

    return Table(kind, [name for _, name, _ in found], preview, rows)
