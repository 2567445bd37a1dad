"""The validated record that every estimator takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._support.checks import Floats, frozen


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Bursts:
    """One velocity component at the arrival times of its bursts. Immutable.

    Parameters
    ----------
    time : array_like
        Arrival times in s, from any origin, never decreasing. `timedelta64` is converted to
        seconds, and `datetime64` to seconds since the first burst.
    velocity : array_like
        Velocities in m/s.
    residence_time : array_like, optional
        Residence (transit) times in s. They weight the bursts against velocity bias.
    source : str, optional
        Where the data came from, such as a file name. Spectra record it and plots show it.

    Examples
    --------
    >>> bursts = Bursts([0.0, 0.002, 0.003], [5.1, 4.8, 5.0])
    >>> len(bursts), len(bursts[1:])
    (3, 2)
    """

    time: Floats
    velocity: Floats
    residence_time: Floats | None
    source: str

    def __init__(
        self,
        time: ArrayLike,
        velocity: ArrayLike,
        residence_time: ArrayLike | None = None,
        *,
        source: str = "",
    ) -> None:
        given = {"time": time, "velocity": velocity}
        if residence_time is not None:
            given["residence_time"] = residence_time
        columns = {name: _column(name, values) for name, values in given.items()}
        _check_together(columns)
        self.__dict__.update({"residence_time": None, "source": str(source)} | columns)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, index: Any) -> "Bursts":
        """The bursts picked by a slice, a boolean mask or rising indices."""
        if isinstance(index, int | np.integer):
            raise TypeError("Index Bursts by a slice or a mask; for one value, index an attribute.")
        residence = None if self.residence_time is None else self.residence_time[index]
        return Bursts(self.time[index], self.velocity[index], residence, source=self.source)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling and copying make arrays writable again.
        for name, value in state.items():
            self.__dict__[name] = frozen(value) if isinstance(value, np.ndarray) else value

    def __repr__(self) -> str:
        known = "without" if self.residence_time is None else "with"
        origin = f", {self.source}" if self.source else ""
        span = self.time[-1] - self.time[0]
        return f"<Bursts: {len(self):,} in {span:.4g} s, {known} residence times{origin}>"


def _column(name: str, values: Any) -> Floats:
    if np.ma.is_masked(values):
        raise ValueError(
            f"{name} has {np.ma.count_masked(values)} masked values. Remove those bursts from "
            "every array first, for example with keep = ~np.ma.getmaskarray(values)."
        )
    if hasattr(values, "to_value") or hasattr(values, "magnitude"):
        raise ValueError(f"{name} carries a unit. Convert it to plain numbers in SI units.")
    array = np.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but its shape is {array.shape}.")
    if array.dtype.kind == "M" and name == "time":
        array = array - array[:1]
    if array.dtype.kind == "m" and name != "velocity":
        if np.datetime_data(array.dtype)[0] in ("generic", "Y", "M"):
            raise ValueError(f"{name} has dtype {array.dtype}, of no fixed length. Give seconds.")
        array = array / np.timedelta64(1, "s")
    if array.dtype.kind not in "fiu":
        raise ValueError(
            f"{name} must hold real numbers, but its dtype is {array.dtype}. "
            "Convert it to floats in SI units."
        )
    column = frozen(array)
    finite = np.isfinite(column)
    if not finite.all():
        first = int(np.argmin(finite))
        raise ValueError(
            f"{name} has {np.count_nonzero(~finite)} non-finite values (NaN, NaT or infinite), "
            f"the first at index {first}. Remove those bursts from every array."
        )
    return column


def _check_together(columns: dict[str, Floats]) -> None:
    time = columns["time"]
    if any(len(column) != len(time) for column in columns.values()):
        lengths = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise ValueError(f"The arrays have unequal lengths: {lengths}. Give one value a burst.")
    if len(time) < 2:
        raise ValueError(f"Too few bursts: got {len(time)}, and at least 2 are needed.")
    backwards = time[1:] < time[:-1]
    if backwards.any():
        i = int(np.argmax(backwards)) + 1
        raise ValueError(
            f"time goes backwards at index {i}, from {time[i - 1]} s to {time[i]} s. Sort the "
            "bursts by time or, if the clock was reset, split the record there."
        )
    residence = columns.get("residence_time")
    if residence is not None and residence.min() < 0:
        i = int(np.argmax(residence < 0))
        raise ValueError(
            f"residence_time is negative at index {i} ({residence[i]} s). Remove such bursts, "
            "or leave residence_time out."
        )
    if residence is not None and residence.max() == 0:
        raise ValueError("residence_time is zero for every burst. Leave residence_time out.")
