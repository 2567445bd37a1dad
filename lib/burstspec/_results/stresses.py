"""The results of `reynolds_stress` and `stress_tensor`."""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from .._support.checks import Floats
from .._support.table import Measured, Shown, Table


@dataclass(frozen=True, repr=False)
class Stress(Shown):
    """The result of `reynolds_stress`.

    Attributes
    ----------
    value, stderr : float
        The mean product of two fluctuations and its error, in m²/s².
    name : str
        Which two, as in U'W'.

    Examples
    --------
    >>> import burstspec as bs
    >>> channels = bs.simulate(duration=5.0, correlation=-0.4).channels
    >>> stress = bs.reynolds_stress(channels["U"], channels["W"])
    >>> abs(stress.value - -0.4 * 1.25**2) < 3 * stress.stderr
    True
    """

    value: float
    stderr: float
    name: str

    def table(self) -> Table:
        """The value with its error and unit."""
        return Measured("Reynolds stress", [[self.name, self.value, self.stderr, "m²/s²"]])


@dataclass(frozen=True, eq=False, repr=False)
class StressTensor(Shown):
    """The result of `stress_tensor`.

    Attributes
    ----------
    names : tuple of str
        The components.
    mean, mean_stderr : ndarray
        Of each, in m/s.
    value, stderr : ndarray
        The matrix of the stresses, in m²/s².
    kinetic_energy_stderr : float
        The error of `kinetic_energy`, in m²/s².

    Examples
    --------
    >>> import burstspec as bs
    >>> tensor = bs.stress_tensor(bs.simulate(duration=5.0).channels)
    >>> tensor.value.shape
    (3, 3)
    """

    names: tuple[str, ...]
    mean: Floats
    mean_stderr: Floats
    value: Floats
    stderr: Floats
    kinetic_energy_stderr: float = math.nan

    @property
    def kinetic_energy(self) -> float:
        """Half the sum of the variances, in m²/s².

        With three components at right angles, that is the turbulent kinetic energy. With fewer it
        is the part of it that was measured.
        """
        return float(np.trace(self.value) / 2)

    def table(self) -> Table:
        """The means, and each different stress."""
        means = [
            [n, m, e, "m/s"]
            for n, m, e in zip(self.names, self.mean, self.mean_stderr, strict=True)
        ]
        pairs = combinations_with_replacement(range(len(self.names)), 2)
        rows = [
            [f"{self.names[i]}'{self.names[j]}'", self.value[i, j], self.stderr[i, j], "m²/s²"]
            for i, j in pairs
        ]
        energy = ["kinetic energy", self.kinetic_energy, self.kinetic_energy_stderr, "m²/s²"]
        return Measured("Mean of", [*means, *rows, energy])
