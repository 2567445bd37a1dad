"""Several velocity components of one measurement."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._bursts import Bursts
from ._support.checks import Floats
from ._support.columns import UnknownName
from ._support.table import Shown, Table

Position = tuple[float, float, float]  # x, y, z in m


class Channels(Shown, Mapping[str, Bursts]):
    """An ordered mapping from each component's name to its `Bursts`. Immutable.

    Parameters
    ----------
    channels : mapping of str to Bursts
        The components, by their names.
    position : three floats, optional
        x, y and z of the probe, in m.

    Attributes
    ----------
    coincident : bool
        Whether all have the same arrival times. Others are never moved onto one clock.

    Examples
    --------
    >>> t = [0.0, 0.001, 0.003]
    >>> probe = Channels({"A": Bursts(t, [1, 2, 3]), "B": Bursts(t, [1, 0, 1])})
    >>> probe.transform([[1, 1], [1, -1]], names=["U", "V"])["V"].velocity
    array([0., 2., 2.])
    """

    def __init__(
        self, channels: Mapping[str, Bursts], *, position: ArrayLike | None = None
    ) -> None:
        if not isinstance(channels, Mapping) or not all(
            isinstance(name, str) and isinstance(b, Bursts) for name, b in channels.items()
        ):
            raise TypeError('Channels takes names and Bursts, as in Channels({"U": u, "W": w}).')
        if not channels:
            raise ValueError("There are no channels. Give one or more.")
        self._channels = {
            name: b if b.channel == name else replace(b, channel=name)
            for name, b in channels.items()
        }
        if len(self) > 1 and any(map(_lacks_speed, self.values())) and self.coincident:
            velocities = [b.velocity for b in self.values()]
            self._channels |= {
                name: replace(b, columns=b.columns.with_speed(lambda: np.hypot.reduce(velocities)))
                for name, b in self.items()
                if _lacks_speed(b)
            }
        self._position = None
        if position is not None:
            if np.shape(position) != (3,) or not np.isfinite(position).all():
                raise ValueError(f"position={position!r} must be x, y and z, in m.")
            x, y, z = map(float, np.asarray(position))
            self._position = x, y, z

    @property
    def position(self) -> Position | None:
        return self._position

    @cached_property
    def coincident(self) -> bool:
        first, *others = self.values()
        return all(np.array_equal(first.time, other.time) for other in others)

    @overload
    def __getitem__(self, key: str) -> Bursts: ...
    @overload
    def __getitem__(self, key: slice | NDArray[Any] | list[Any]) -> "Channels": ...
    def __getitem__(self, key: Any) -> "Bursts | Channels":
        """The channel of that name; or the bursts that a mask, a slice or rising indices pick."""
        if isinstance(key, slice) or np.ndim(key) == 1:
            if not self.coincident:
                raise ValueError(
                    "These channels are not coincident, so one mask cannot serve them all. Pick "
                    'from each, as in Channels({"U": channels["U"][mask], ...}).'
                )
            return Channels({name: b[key] for name, b in self.items()}, position=self.position)
        if key not in self._channels:
            raise UnknownName(f"There is no channel {key!r}. Choose {', '.join(map(repr, self))}.")
        return self._channels[key]

    def __contains__(self, name: object) -> bool:
        return name in self._channels

    def __iter__(self) -> Iterator[str]:
        return iter(self._channels)

    def __len__(self) -> int:
        return len(self._channels)

    def between(self, start: float | None = None, stop: float | None = None) -> "Channels":
        """Each channel's bursts from `start` up to `stop`, in s."""
        cut = {name: bursts.between(start, stop) for name, bursts in self.items()}
        return Channels(cut, position=self.position)

    def transform(self, matrix: ArrayLike, *, names: Sequence[str] | None = None) -> "Channels":
        """New components: row i of `matrix` times the old ones, burst by burst.

        The matrix may be skewed. The `names` are U, V and W unless they are given.
        """
        rows, labels = checked_transform(self, matrix, names)
        if not self.coincident:
            raise ValueError(
                "These channels are not coincident, so no burst has all components. Transform "
                "their statistics instead: stress_tensor(channels, matrix=...)."
            )
        first = min(self.values(), key=lambda bursts: bursts.residence_time is None)
        velocities = rows @ np.array([bursts.velocity for bursts in self.values()])
        turned = {
            name: replace(first, velocity=u) for name, u in zip(labels, velocities, strict=True)
        }
        return Channels(turned, position=self.position)

    def table(self) -> Table:
        """A row for each channel."""
        title = "Coincident channels" if self.coincident else "Independent channels"
        if self.position is not None:
            title += f" at {', '.join(f'{1e3 * x:g}' for x in self.position)} mm"
        rows = (
            [
                name,
                len(b),
                b.duration,
                b.rate if b.duration else None,
                "no" if b.residence_time is None else "yes",
            ]
            for name, b in self.items()
        )
        return Table([title, "bursts", "duration (s)", "data rate (1/s)", "residence times"], rows)


def _lacks_speed(bursts: Bursts) -> bool:
    """Velocity bias follows the speed. Without residence times, only the other channels show it."""
    return bursts.residence_time is None and bursts.columns.speed is None


def checked_transform(
    channels: Channels, matrix: ArrayLike, names: Sequence[str] | None
) -> tuple[Floats, list[str]]:
    """The matrix as an array, and a name for each of its rows."""
    rows, size = np.asarray(matrix, dtype=float), len(channels)
    if (
        rows.ndim != 2
        or rows.shape[1] != size
        or not 0 < len(rows) <= size
        or not np.isfinite(rows).all()
    ):
        raise ValueError(
            f"matrix has the shape {rows.shape}. Give up to {size} rows of {size} finite numbers, "
            f"one for each of {', '.join(channels)}."
        )
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    if not lengths.all() or np.linalg.cond(rows / lengths) > 1e8:
        raise ValueError(
            "matrix is singular: its rows are not independent. Check the beams' angles."
        )
    labels = list("UVW"[: len(rows)] if names is None else names)
    if len(set(labels)) != len(rows) or len(labels) != len(rows):
        raise ValueError(f"names={names!r} must give each of the {len(rows)} rows its own name.")
    return rows, labels
