"""NumPy files, and any variables whose vectors and matrix columns make up one table."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from .._support.checks import Floats
from .names import Column
from .table import HEAD_LINES, Rows, Table, check_size, damaged

# Stands in for what is not loaded, and is refused if it is chosen. Unpickling could run code.
OBJECTS = np.array([None, None])
_OBJECTS_IN_WORDS = "Python or MATLAB objects (pickled data is never loaded)"
_MOST_COLUMNS = 1000  # A matrix that is larger both ways is an image or a field.
_SHOWN = 20  # vectors, in a refusal

Shape = tuple[int, ...]


def could_be_columns(shape: Shape) -> bool:
    """Whether an array is a vector or a matrix of bursts, rather than an image or a volume."""
    sides = sorted(side for side in shape if side != 1)
    return len(sides) == 1 or (len(sides) == 2 and sides[0] <= _MOST_COLUMNS)


def check_arrays(arrays: list[tuple[Shape, int]]) -> None:
    """Raise unless arrays of these shapes and item sizes fit, with bursts made of the longest."""
    longest = max((side for shape, _ in arrays for side in shape), default=0)
    check_size(longest, sum(math.prod(shape) * size for shape, size in arrays))


def numpy_table(files: dict[str, IO[bytes]]) -> Table:
    """From the open .npy files, by name. All are sized by their headers before any is read."""
    variables, sizes = {}, {}
    with damaged("NumPy file"):
        for name, file in files.items():
            old = npy.read_magic(file) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, _, dtype = read_header(file)
            file.seek(0)
            if dtype.hasobject:
                variables[name] = OBJECTS
            elif dtype.kind not in "SU" and (could_be_columns(shape) or dtype.names):
                variables[name], sizes[name] = OBJECTS, (shape, dtype.itemsize)
        check_arrays(list(sizes.values()))
        variables |= {name: npy.read_array(files[name]) for name in sizes}
    return table_of("NumPy file", variables)


@dataclass
class _Vector:
    """A variable, a field of a struct, or a column of a matrix."""

    title: str  # for messages, such as "lda.time_ms"
    name: str  # the part of that which may say its role and unit
    values: np.ndarray

    @property
    def holds_times(self) -> bool:
        dtype = self.values.dtype
        return dtype.kind in "mM" and np.datetime_data(dtype)[0] not in ("generic", "Y", "M")

    def numbers(self, count: int | None = None) -> Floats:
        """The first ones as floats: dates in s from the first whole second, and otherwise NaN."""
        values = self.values[:count]
        if self.holds_times:
            if values.dtype.kind == "M":
                values = values - self.values[0].astype("datetime64[s]")
            return values / np.timedelta64(1, "s")
        if values.dtype.kind in "fiu":
            return values.astype(float, copy=False)
        return np.full(len(values), np.nan)


def _vectors(title: str, name: str, value: Any) -> Iterator[_Vector]:
    """Those within a variable, however deeply its structs are nested."""
    if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        value = {field: scalars([each.get(field) for each in value]) for field in value[0]}
    is_array = isinstance(value, np.ndarray) and value.size > 1
    if isinstance(value, dict) or (is_array and value.dtype.names):
        for field in value.dtype.names if is_array else value:
            yield from _vectors(f"{title}.{field}", field, value[field])
    elif is_array and value.dtype.kind not in "SU" and could_be_columns(value.shape):
        array = value.squeeze()
        if array.ndim == 1:
            yield _Vector(title, name, array)
        else:
            for i, vector in enumerate(array if len(array) < array.shape[1] else array.T, 1):
                yield _Vector(f"{title}, part {i}", "", vector)


def scalars(values: list[Any]) -> np.ndarray | None:
    """One field of a struct for each burst, as a vector. An empty value becomes NaN."""
    arrays = [np.asarray(value) for value in values]
    if not all(array.size <= 1 and array.dtype.kind in "fiub" for array in arrays):
        return None
    return np.array([array.item() if array.size else np.nan for array in arrays], dtype=float)


def table_of(kind: str, variables: dict[str, Any], unread: Sequence[str] = ()) -> Table:
    """`unread` names the objects that were passed over, for the messages."""
    found = [vector for name, value in variables.items() for vector in _vectors(name, name, value)]
    preview = "\n".join(
        f"  column {i}, {v.title}: "
        + (
            _OBJECTS_IN_WORDS
            if v.values.dtype == object
            else f"{', '.join(map(str, v.values[:3]))}, ..."
        )
        for i, v in enumerate(found[:_SHOWN], 1)
    )
    if unread:
        preview += f"\n  passed over, as objects that only MATLAB can read: {', '.join(unread)}"
    if not found:
        raise ValueError(
            "There are no vectors of both time and velocity. Save them as plain numeric arrays: "
            f"tables, cell arrays and other objects are not read.\n{preview}".rstrip()
        )

    def rows(wanted: list[int], ends: Collection[int]) -> Rows:
        chosen = [found[i] for i in wanted]
        for v in chosen:
            if (dtype := v.values.dtype).kind not in "fiu" and not v.holds_times:
                held = _OBJECTS_IN_WORDS if dtype.hasobject else f"values of type {dtype}"
                raise ValueError(f"{v.title} holds {held}. Save it as an array of real numbers.")
        if len({len(v.values) for v in chosen}) > 1:
            each = ", ".join(f"{v.title} has {len(v.values)}" for v in chosen)
            raise ValueError(f"The arrays differ in length: {each}. Save one value a burst.")
        check_size(len(chosen[0].values) * max(len(wanted) / 3, 1))
        return Rows({i: found[i].numbers() for i in wanted}, lambda i: f"row {i + 1}")

    lengths, columns = Counter(len(v.values) for v in found), []
    for i, v in enumerate(found):
        # A vector whose length no other shares is no part of the bursts.
        belongs = lengths[len(v.values)] > 1 or len(found) == 1
        columns.append(Column(v.name, i, v.numbers(HEAD_LINES if belongs else 0), v.holds_times))
    return Table(kind, columns, preview, rows)
