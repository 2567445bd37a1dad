"""A pickle names the module of its class. These modules of earlier versions must still answer."""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any

_MODULES = """
    _covariance _series _spectrum _spectrum.covariance _spectrum.cross _spectrum.dissipation
    _spectrum.peak _spectrum.phase_average _spectrum.result _spectrum.wavenumber _statistics
    _statistics.moments _statistics.stresses _statistics.time_scale _statistics.weights _estimators
    _estimators.likelihood _estimators.likelihood.bound _estimators.noise_function _estimators.plan
"""


def answer_to_old_names(public: Callable[[str], Any]) -> None:
    """`public` finds a public name in its present place."""

    def find(name: str) -> Any:
        if name == "WeightedBursts":  # which a `Diagnosis` holds
            return import_module("burstspec._core.weights").WeightedBursts
        return public(name)

    old = ModuleType("burstspec.old_names")
    old.__getattr__ = find  # type: ignore[method-assign]
    sys.modules.update({f"burstspec.{name}": old for name in _MODULES.split()})
