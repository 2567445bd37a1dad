"""The result of `dissipation`."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from .._support.table import Measured, Shown, Table


@dataclass(frozen=True, repr=False)
class Dissipation(Shown):
    """The dissipation rate ε of isotropic turbulence, in m²/s³, and the scales that follow.

    Attributes
    ----------
    value, stderr : float
        The best estimate of the whole rate, or NaN if there is none.
    kind : {"integral", "inertial range", "lower bound"}
        Where `value` comes from. With "lower bound" it is NaN.
    lower_bound, lower_bound_stderr : float
        What the trusted wavenumbers dissipate by themselves.
    inertial, inertial_stderr : float
        From the level of the inertial range, or NaN if there is none.
    viscosity, rms : float
        Kinematic, in m²/s; and the component's, in m/s.
    formula : str
        The assumption, and the formula that this component got.

    Examples
    --------
    >>> import burstspec as bs
    >>> flow = bs.simulate(duration=2.0, frozen=True)
    >>> found = bs.dissipation(bs.wavenumber_spectrum(flow.channels), viscosity=1.5e-5)
    >>> found.lower_bound > 0
    True
    """

    value: float
    stderr: float
    kind: Literal["integral", "inertial range", "lower bound"]
    lower_bound: float
    lower_bound_stderr: float
    inertial: float
    inertial_stderr: float
    viscosity: float
    rms: float
    formula: str

    @property
    def kolmogorov_scale(self) -> float:
        """η = (ν³/ε)^¼, in m."""
        return float((self.viscosity**3 / self.value) ** 0.25)

    @property
    def taylor_scale(self) -> float:
        """λ = rms·sqrt(15ν/ε), in m."""
        return self.rms * math.sqrt(15 * self.viscosity / self.value)

    @property
    def reynolds_number(self) -> float:
        """rms·λ/ν."""
        return self.rms * self.taylor_scale / self.viscosity

    def table(self) -> Table:
        """Each estimate that there is, under its own name."""
        relative = self.stderr / self.value
        rows: list[Any] = [
            [
                "ε, from the whole spectrum",
                self.value if self.kind == "integral" else math.nan,
                self.stderr,
                "m²/s³",
            ],
            ["ε, from the inertial range", self.inertial, self.inertial_stderr, "m²/s³"],
            ["lower bound on ε", self.lower_bound, self.lower_bound_stderr, "m²/s³"],
            [
                "Kolmogorov's scale",
                self.kolmogorov_scale,
                self.kolmogorov_scale * relative / 4,
                "m",
            ],
            ["Taylor's scale", self.taylor_scale, self.taylor_scale * relative / 2, "m"],
            [
                "Reynolds number on Taylor's scale",
                self.reynolds_number,
                self.reynolds_number * relative / 2,
                "",
            ],
        ]
        return Measured(
            f"Dissipation, {self.formula}", (row for row in rows if not math.isnan(row[1]))
        )
