"""Choosing bursts by conditions such as "SNR > 5". They are parsed, and never run as code."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._bursts import Bursts
from .._channels import Channels
from .._support.checks import Floats
from .._support.columns import Columns
from .names import Column, untagged

_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
}
_SIGN = "|".join(_COMPARISONS)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_CONDITION = re.compile(
    rf"(?:(?P<left>{_NUMBER})\s*(?P<left_sign>{_SIGN}))?(?P<name>(?:(?!{_SIGN}).)*)"
    rf"(?:(?P<right_sign>{_SIGN})\s*(?P<right>{_NUMBER}))?"
)
_IN_SI = ("time", "velocity", "residence_time")  # members of Bursts


class Condition:
    """A column's `name`, which is compared with a number on its left, on its right, or both."""

    def __init__(self, text: str) -> None:
        self.text = text.strip()
        parts = _CONDITION.fullmatch(self.text.replace("−", "-"))
        if not parts or not (parts["left"] or parts["right"]):
            raise ValueError(
                f"keep={text!r} is no comparison of one column with numbers. Write it as in "
                f"'SNR > 5' or '0.5 < U <= 12', with {', '.join(_COMPARISONS)}, a decimal point "
                "and no unit."
            )
        self.parts, self.name = parts, parts["name"].strip().strip("\"'")

    def is_met_by(self, values: Floats) -> np.ndarray:
        """An empty cell meets no condition."""
        parts, met = self.parts, ~np.isnan(values)
        if parts["left"]:
            met &= _COMPARISONS[parts["left_sign"]](float(parts["left"]), values)
        if parts["right"]:
            met &= _COMPARISONS[parts["right_sign"]](values, float(parts["right"]))
        return met


@dataclass(frozen=True)
class Beside:
    """The file's columns that go with a channel: what their names say, and their `values`."""

    described: dict[str, Column]
    values: Columns

    def find(self, name: str) -> str | None:
        """The column of that name, in any letter case, with or without its unit and group."""
        wanted = Column(name)
        for spelling in (str, str.casefold, lambda key: untagged(key).casefold()):
            for key, column in self.described.items():
                same = spelling(key) in (wanted.label, wanted.label.casefold())
                if key == name or (same and wanted.unit in ("", column.unit)):
                    return key
        return None


@dataclass(frozen=True)
class Removal:
    """How many bursts a condition removed, of those that the conditions before it had left."""

    condition: str
    channels: str
    removed: int
    before: int

    def __str__(self) -> str:
        counts = f"{self.removed:,} of {self.before:,}"
        return f"{self.condition} removed {counts} bursts of {self.channels}"


def parse_conditions(keep: str | Sequence[str] | None) -> list[Condition]:
    texts = [] if keep is None else keep if isinstance(keep, list | tuple) else [keep]
    return [Condition(part) for text in texts for part in re.split(r"\s+and\s+", str(text))]


def apply_conditions(
    conditions: list[Condition], channels: Channels, beside: dict[str, Beside], file: str
) -> tuple[Channels, list[Removal]]:
    """A condition holds for each channel that has its column. Coincident channels stay so."""
    if not conditions:
        return channels, []
    groups = [tuple(channels)] if channels.coincident else [(name,) for name in channels]
    masks = {group: np.ones(len(channels[group[0]]), bool) for group in groups}
    removals = []
    for condition in conditions:
        found = {n: _values(condition.name, b, beside[n]) for n, b in channels.items()}
        if all(values is None for values in found.values()):
            known = dict.fromkeys([*(key for b in beside.values() for key in b.described), *_IN_SI])
            raise ValueError(
                f"{file}: keep={condition.text!r} names no column of this file. Choose one of "
                f"{', '.join(map(repr, known))}."
            )
        for group, mask in masks.items():
            columns = [values for name in group if (values := found[name]) is not None]
            if not columns:
                continue
            before = int(mask.sum())
            mask &= condition.is_met_by(np.array(columns)).all(axis=0)
            if (left := int(mask.sum())) < 2:
                raise ValueError(
                    f"{file}: keep={condition.text!r} leaves {left} of {before:,} bursts. "
                    f"That column runs from {np.nanmin(columns):.4g} to {np.nanmax(columns):.4g}."
                )
            removals.append(Removal(condition.text, ", ".join(group), before - left, before))
    source = f"{file}, where {' and '.join(condition.text for condition in conditions)}"
    kept = {
        name: replace(channels[name][mask], source=source)
        for group, mask in masks.items()
        for name in group
    }
    return Channels(kept, position=channels.position), removals


def _values(name: str, bursts: Bursts, beside: Beside) -> Floats | None:
    if name in _IN_SI:  # even if the file has a column of that name, in another unit
        return getattr(bursts, name)
    key = beside.find(name)
    return None if key is None else beside.values[key]
