"""From the components that the probe measures to those of the flow."""

import numpy as np

from .._channels import Channels, checked_transform
from .._support.checks import Floats
from .options import Options

_NEARLY = 0.999  # so that rounding does not decide whether a turn of 45° keeps the names


def alignment(channels: Channels, options: Options) -> tuple[Floats, list[str]] | None:
    """The matrix, and the names of the new components; None if the user asked for none."""
    matrix = options.matrix
    if options.rotate is not None:
        if len(channels) < 2:
            raise ValueError(
                f"A rotation needs two velocities, and only {', '.join(channels)} is read."
            )
        cos, sin = np.cos(np.radians(options.rotate)), np.sin(np.radians(options.rotate))
        turn = np.eye(len(channels))
        turn[:2, :2] = [[cos, -sin], [sin, cos]]
        matrix = turn.tolist()
    if matrix is None:
        return None
    rows, names = checked_transform(channels, matrix, options.names)
    return rows, names if options.names else _names(rows, list(channels))


def _names(rows: Floats, measured: list[str]) -> list[str]:
    """U, V and W keep their names while each stays the main part of its row. Others are numbered.

    A name such as LDA1 belongs to a pair of beams, and says nothing of the flow's directions.
    """
    own = np.diagonal(rows) >= _NEARLY * np.abs(rows).max(axis=1)
    if own.all() and {name.upper() for name in measured} <= set("UVW"):
        return measured[: len(rows)]
    return [f"component {number}" for number in range(1, len(rows) + 1)]
