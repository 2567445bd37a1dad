"""MATLAB files. Their variables are sized before any is unpacked."""

import math
import zlib
from collections.abc import Iterator
from typing import IO, Any, Literal

import numpy as np

from .arrays import OBJECTS, check_arrays, could_be_columns, table_of
from .table import Table, check_size, damaged

_COMPRESSED = 15
_NUMERIC = {"double", "single", "logical"} | {
    f"{u}int{8 << n}" for u in ("", "u") for n in range(4)
}


def matlab_tables(file: IO[bytes]) -> Iterator[Table]:
    """Up to version 7."""
    from scipy.io import loadmat, whosmat

    with damaged("MATLAB file"):
        listed, sizes = whosmat(file), _unpacked_sizes(file)
    names, shapes, nested = [], [], 0
    for i, (name, shape, kind) in enumerate(listed):
        if kind in ("struct", "cell"):
            names.append(name)
            nested += sum(sizes[i : i + 1])
        elif kind in _NUMERIC and could_be_columns(shape):
            names.append(name)
            shapes.append((shape, 8))
    # Only unpacking shows what a struct holds. Until then it counts as three doubles a burst.
    check_size(nested / 24, nested)
    check_arrays([*shapes, ((), nested)])
    with damaged("MATLAB file"):
        stored = loadmat(file, simplify_cells=True, variable_names=names)
    variables = {name: stored[name] for name in names if name in stored}
    yield table_of("MATLAB file", variables)


def _unpacked_sizes(file: IO[bytes]) -> list[int]:
    """The bytes of each variable, from its tag. Version 4 has no tags, and no structs."""
    file.seek(0)
    start, sizes = file.read(128), []
    order: Literal["little", "big"] = "little" if start.endswith(b"IM") else "big"
    while b"\0" not in start[:4] and len(tag := file.read(8)) == 8:
        following = file.tell() + int.from_bytes(tag[4:], order)
        if int.from_bytes(tag[:4], order) == _COMPRESSED:
            tag = zlib.decompressobj().decompress(file.read(1024), 8)
        sizes.append(int.from_bytes(tag[4:], order))
        file.seek(following)
    if sizes and file.tell() > file.seek(0, 2):
        raise EOFError("it is cut off")
    return sizes


def matlab_73_tables(file: IO[bytes]) -> Iterator[Table]:
    """Version 7.3 is HDF5, with a group for each struct and every array transposed."""
    import h5py

    found: dict[str, Any] = {}

    def visit(path: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or path.startswith("#"):
            return
        kind = np.asarray(item.attrs.get("MATLAB_class", "double")).astype(str).item()
        own = not (item.is_virtual or item.external)  # other files are never opened
        empty = item.attrs.get("MATLAB_empty") or item.shape is None
        if own and not empty and "MATLAB_sparse" not in item.parent.attrs and kind != "char":
            stand_in = np.zeros(2, complex) if kind in _NUMERIC else OBJECTS
            found[path] = item if kind in _NUMERIC and item.dtype.kind in "fiu" else stand_in

    with damaged("MATLAB file"):
        stored = h5py.File(file, "r")
    with stored:
        with damaged("MATLAB file"):
            stored.visititems(visit)
        found = {path: item for path, item in found.items() if could_be_columns(item.shape)}
        # A chunk is unpacked whole, however little of it is used.
        chunks = [((), 8 * math.prod(getattr(i, "chunks", None) or (0,))) for i in found.values()]
        check_arrays([(item.shape, item.dtype.itemsize) for item in found.values()] + chunks)
        variables: dict[str, Any] = {}
        with damaged("MATLAB file"):
            for path, item in found.items():
                *groups, name = path.split("/")
                struct = variables
                for group in groups:
                    struct = struct.setdefault(group, {})
                struct[name] = item[()].T
    yield table_of("MATLAB v7.3 file", variables)
