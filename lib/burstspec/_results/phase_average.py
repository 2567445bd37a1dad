"""The results of `phase_average`."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._bursts import Bursts
from .._channels import Channels, Position
from .._support.checks import Floats, frozen
from .._support.settings import Settings
from .._support.table import Measured, Shown, Table, optional
from . import csv_file
from .stresses import Stress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Pair = tuple[str, str]

_VERSION = 1
_COLUMNS = ("mean", "mean_stderr", "rms", "rms_stderr")


class PhaseAverage(Shown):
    """The velocity against the phase of a cycle. `phase_average` and `load` make these.

    Attributes
    ----------
    phase : ndarray
        The middle of each bin, in cycles from 0 to 1.
    mean, mean_stderr : ndarray
        The weighted mean at each phase in m/s, and its error from the scatter between cycles.
    rms, rms_stderr : ndarray
        The same for the rms about that mean, which is the turbulence at that phase.
    count : ndarray
        The bursts in each bin.
    sparse : ndarray of bool
        The bins with too few bursts, in which the values and their errors are NaN.
    frequency, frequency_stderr : float
        The cycle's mean frequency, in Hz. The error is zero if the phase was given.
    periodic_rms, turbulent_rms : float
        Of the cycle and of what it leaves, in m/s. Every phase counts for its time, and their
        squares add up to that of ``settings["rms"]``. Each has a ``_stderr`` too.
    periodic_share, turbulent_share : float
        Their shares of the variance. The turbulent one includes the instrument's noise.
    residual : Bursts
        The bursts less the cycle: the mean and the turbulence, for any estimator.
    settings : Settings
        ``phase_from`` says how the phase was found, ``phase_error`` how well (rms, in cycles), and
        ``wander`` by what share the speed varies.

    Examples
    --------
    >>> import numpy as np
    >>> import burstspec as bs
    >>> flow = bs.simulate(duration=2.0, rms=0.2, cycle=lambda phase: np.sin(2 * np.pi * phase))
    >>> average = bs.phase_average(flow.bursts, frequency=100.0)
    >>> round(average.periodic_rms, 1)
    0.7
    """

    def __init__(
        self,
        columns: ArrayLike,
        count: ArrayLike,
        totals: Mapping[str, tuple[float, float]],
        settings: Settings,
        residual: Bursts | None = None,
        points: tuple[Floats, Floats] | None = None,
    ) -> None:
        self.mean, self.mean_stderr, self.rms, self.rms_stderr = frozen(columns)
        self.count, self.sparse = frozen(count, np.int64), frozen(np.isnan(self.mean), bool)
        self.phase = frozen(np.arange(len(self.mean)) / len(self.mean))
        self.frequency, self.frequency_stderr = totals["frequency"]
        self.periodic_rms, self.periodic_rms_stderr = totals["periodic_rms"]
        self.turbulent_rms, self.turbulent_rms_stderr = totals["turbulent_rms"]
        self.settings = settings
        self._totals, self._residual, self._points = dict(totals), residual, points

    @property
    def periodic_share(self) -> float:
        return self.periodic_rms**2 / (self.periodic_rms**2 + self.turbulent_rms**2 or 1.0)

    @property
    def turbulent_share(self) -> float:
        return 1 - self.periodic_share

    @property
    def residual(self) -> Bursts:
        if self._residual is None:
            raise ValueError(
                "A saved phase average holds no bursts, and so no residual. Read the measurement, "
                "and call phase_average on it."
            )
        return self._residual

    def table(self) -> Table:
        """The frequency, the two parts of the velocity, and how the phase was found."""
        settings = self.settings
        rows: list[list[Any]] = [
            ["frequency", *_frequency(self), "Hz"],
            ["rms of the cycle", self.periodic_rms, self.periodic_rms_stderr, "m/s"],
            ["rms of the turbulence", self.turbulent_rms, self.turbulent_rms_stderr, "m/s"],
            ["share of the cycle", 100 * self.periodic_share, None, "% of the variance"],
            ["phase from", settings["phase_from"], None, ""],
            ["error of the phase, rms", settings["phase_error"], None, "cycles"],
            ["wander of the speed, rms", 100 * settings["wander"], None, "%"],
            ["phases with too few bursts", int(self.sparse.sum()), None, f"of {len(self.phase)}"],
        ]
        return Measured(", ".join(filter(None, ["Cycle", settings.get("channel")])), rows)

    def to_data_frame(self) -> Any:
        """As a `pandas.DataFrame`, a row for each phase; `attrs` has the settings."""
        frame = optional("pandas").DataFrame({"phase": self.phase} | self._columns())
        frame.attrs = dict(self.settings)
        return frame

    def plot(self, ax: "Axes | None" = None, *, show_bursts: bool = True, **line: Any) -> "Axes":
        """The mean against the phase with error bars and a band of one rms, over the bursts.

        Phases with too few bursts are left blank, and shaded. Other keywords go to
        `matplotlib.axes.Axes.errorbar`.
        """
        from .._support.style import given_or_new, literal, thinned

        ax, half = given_or_new(ax), 0.5 / len(self.phase)
        if show_bursts and self._points is not None:
            dots: Any = {"color": "0.6", "markersize": 1.5, "zorder": 1, "rasterized": True}
            at, velocity = np.array(self._points)[:, np.argsort(self._points[0])]
            some, words = thinned(velocity)
            ax.plot(at[some], velocity[some], ".", label=f"bursts{words}", **dots)
        # The first phase is drawn again at the end, where the cycle closes.
        phase = np.append(self.phase, 1)
        mean, stderr, rms = (np.append(x, x[0]) for x in (self.mean, self.mean_stderr, self.rms))
        line.setdefault("label", "mean ± standard error")
        colour = ax.errorbar(phase, mean, stderr, zorder=3, **line).lines[0].get_color()
        band: Any = {"color": colour, "alpha": 0.3, "linewidth": 0, "zorder": 2}
        ax.fill_between(phase, mean - rms, mean + rms, label="± rms of the turbulence", **band)
        for k, middle in enumerate(phase[np.isnan(mean)]):
            label = None if k else "too few bursts"
            ax.axvspan(middle - half, middle + half, color="0.92", lw=0, zorder=0, label=label)
        ax.set(xlim=(0, 1), xlabel="Phase (cycles)", ylabel="Velocity (m/s)")
        ax.set_title(literal(self.settings["source"]))
        ax.margins(y=0.22)
        ax.legend(loc="upper center", ncols=2, markerscale=4)
        return ax

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a versioned CSV file that `load` reads back. The residual is not in it."""
        header = {**self._totals, **self.settings}
        _write(path, "phase average", header, self.phase, self._columns(), overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "PhaseAverage":
        """Read a file that `save` wrote."""
        with csv_file.opened(path, "phase average", _VERSION) as (header, columns):
            return _restored(header, columns, "")

    def _columns(self, suffix: str = "") -> dict[str, NDArray[Any]]:
        return {name + suffix: getattr(self, name) for name in (*_COLUMNS, "count")}


class PhaseAverages(Shown, Mapping[str, PhaseAverage]):
    """A mapping from each channel's name to its `PhaseAverage`, all against one phase.

    Attributes
    ----------
    phase : ndarray
        The middle of each bin, in cycles from 0 to 1.
    frequency : float
        The cycle's mean frequency, in Hz.
    periodic_stress, turbulent_stress : dict
        From each pair of names, such as ``("U", "W")``, to the `Stress` that the cycle carries,
        and to that of the turbulence. Together they make up the Reynolds stress.
    residual : Channels
        Each channel less its cycle.

    Examples
    --------
    >>> import numpy as np
    >>> import burstspec as bs
    >>> flow = bs.simulate(duration=2.0, rms=0.2, cycle=lambda phase: np.sin(2 * np.pi * phase))
    >>> averages = bs.phase_average(flow.channels, frequency=100.0)
    >>> round(averages["U"].periodic_rms, 1)
    0.7
    """

    def __init__(
        self,
        averages: Mapping[str, PhaseAverage],
        stresses: Mapping[Pair, tuple[Stress, Stress]],
        position: Position | None = None,
    ) -> None:
        self._averages, self._position = dict(averages), position
        first = next(iter(self._averages.values()))
        self.phase, self.frequency = first.phase, first.frequency
        self.periodic_stress = {pair: both[0] for pair, both in stresses.items()}
        self.turbulent_stress = {pair: both[1] for pair, both in stresses.items()}

    def __getitem__(self, name: str) -> PhaseAverage:
        return self._averages[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._averages)

    def __len__(self) -> int:
        return len(self._averages)

    @property
    def residual(self) -> Channels:
        return Channels({name: x.residual for name, x in self.items()}, position=self._position)

    def table(self) -> Table:
        """The frequency, and each channel's rms and each stress in its two parts."""
        rows: list[list[Any]] = [["frequency", *_frequency(next(iter(self.values()))), "Hz"]]
        for name, x in self.items():
            rows.append([f"periodic rms of {name}", x.periodic_rms, x.periodic_rms_stderr, "m/s"])
            rows.append(
                [f"turbulent rms of {name}", x.turbulent_rms, x.turbulent_rms_stderr, "m/s"]
            )
        for part, found in (
            ("periodic", self.periodic_stress),
            ("turbulent", self.turbulent_stress),
        ):
            rows += [[f"{part} {x.name}", x.value, x.stderr, "m²/s²"] for x in found.values()]
        return Measured("Cycle", rows)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each channel's mean and rms against the phase, without the bursts."""
        from .._support.style import literal

        for name, average in self.items():
            ax = average.plot(ax, show_bursts=False, label=literal(name))
        assert ax is not None
        return ax

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a versioned CSV file that `load` reads back. The residuals are not in it."""
        header: dict[str, Any] = {
            "channels": {name: {**x._totals, **x.settings} for name, x in self.items()},
            "stresses": [
                [pair, astuple(periodic), astuple(self.turbulent_stress[pair])]
                for pair, periodic in self.periodic_stress.items()
            ],
        }
        columns: dict[str, NDArray[Any]] = {}
        for k, average in enumerate(self.values(), 1):
            columns |= average._columns(f"_{k}")
        _write(path, "phase averages", header, self.phase, columns, overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "PhaseAverages":
        """Read a file that `save` wrote."""
        with csv_file.opened(path, "phase averages", _VERSION) as (header, columns):
            averages = {
                name: _restored(own, columns, f"_{k}")
                for k, (name, own) in enumerate(header["channels"].items(), 1)
            }
            stresses = {(a, b): (Stress(*x), Stress(*y)) for (a, b), x, y in header["stresses"]}
            return cls(averages, stresses)


def _frequency(average: PhaseAverage) -> tuple[Any, float | None]:
    """For a table, which would round a number without an error to three digits."""
    if average.frequency_stderr:
        return average.frequency, average.frequency_stderr
    return f"{average.frequency:.6g}", None


def _write(
    path: str | os.PathLike[str],
    kind: str,
    header: dict[str, Any],
    phase: Floats,
    columns: dict[str, NDArray[Any]],
    overwrite: bool,
) -> None:
    if not overwrite:
        csv_file.refuse_to_replace(path)
    table = {"phase": phase} | columns
    formats = ["%d" if name.startswith("count") else "%r" for name in table]
    csv_file.write_table(path, kind, _VERSION, {"rows": len(phase)} | header, table, formats)


def _restored(header: Any, columns: dict[str, Floats], suffix: str) -> PhaseAverage:
    totals = {key: tuple(header.pop(key)) for key in ("frequency", "periodic_rms", "turbulent_rms")}
    values = [columns[name + suffix] for name in _COLUMNS]
    return PhaseAverage(values, columns[f"count{suffix}"], totals, header)
