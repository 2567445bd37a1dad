"""The cubic B-spline, from which smooth curves are built."""

import numpy as np
from scipy import sparse

from .checks import Floats


def b_spline(x: Floats) -> Floats:
    """A bump from −2 to 2. Copies of it, one apart, add up to 1."""
    outer, inner = np.maximum(2 - np.abs(x), 0), np.maximum(1 - np.abs(x), 0)
    return (outer * outer * outer - 4 * inner * inner * inner) / 6


def equal_splines(position: Floats, count: int) -> sparse.coo_array:
    """A row for each of the splines centred on 0 … `count` − 1. Four cover any one position."""
    near = np.floor(position).astype(int) + np.arange(-1, 3)[:, None]
    values = b_spline(position - near) * ((near >= 0) & (near < count))
    row = np.clip(near, 0, count - 1)
    column = np.broadcast_to(np.arange(len(position)), near.shape)
    return sparse.coo_array((values.ravel(), (row.ravel(), column.ravel())), (count, len(position)))
