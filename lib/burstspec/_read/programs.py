"""Headers that have a grammar of their own: LabVIEW's and Tecplot's."""

import re
from dataclasses import dataclass

from .cells import filled, split
from .names import is_unit, with_unit

ZONE = r"ZONE(?:\s*$|\s+\w+\s*=)"
SEGMENT = r"Channels[\t,]\d+[\t,\s]*$"


@dataclass(frozen=True)
class Header:
    names: list[str]
    top: int  # the index of the line of names
    start: int  # that of the first line of data
    format: str = ""
    remarks: bool = False  # whether a row may end in one more cell, of text


def program_header(lines: list[str]) -> Header | None:
    return _labview(lines) or _tecplot(lines)


def _labview(lines: list[str]) -> Header | None:
    top = next((i for i, line in enumerate(lines) if re.match(r"X_Value[\t,;]", line)), None)
    if top is None:
        return None
    *above, names = (split(line, lines[top][len("X_Value")]) for line in lines[: top + 1])
    names = names[: filled(names)]
    remarks = names[-1] == "Comment"
    fields = {row[0]: row[1:] for row in above if row}

    def field(key: str, index: int) -> str:
        return "".join(fields.get(key, [])[index : index + 1])

    x_unit = field("X_Unit_Label", 0) or "s" * (field("X_Dimension", 0) in ("Time", ""))
    # A channel's fields stand in its own column; the first column holds their keys.
    units = [
        x_unit if name == "X_Value" else field("Y_Unit_Label", i - 1)
        for i, name in enumerate(names)
    ]
    if names.count("X_Value") > 1 and filled(fields.get("Y_Unit_Label", [])) < len(names) - 2:
        labels = iter(fields.get("Y_Unit_Label", []))  # or they follow one another
        units = [x_unit if name == "X_Value" else next(labels, "") for name in names]
    # A label that was left at "Volts" must not contradict a name that has its unit.
    names = [with_unit(n, u) if is_unit(u) else n for n, u in zip(names, units, strict=True)]
    return Header(names[: len(names) - remarks], top, top + 1, "LabVIEW measurement file", remarks)


def _tecplot(lines: list[str]) -> Header | None:
    start = next((i for i, line in enumerate(lines) if re.match(r"\s*[-+.]*\d", line)), 0)
    keys = [i for i in range(start) if re.match(rf"(?i)\s*(VARIABLES\s*=|{ZONE})", lines[i])]
    if not keys:
        return None
    text = "\n".join(line for line in lines[keys[0] : start] if not line.startswith("#"))
    if re.search(r"(?i)\b(F|DATAPACKING)\s*=\s*(FE)?BLOCK", text):
        raise ValueError(
            "This Tecplot file holds one variable after another. Write it with DATAPACKING=POINT."
        )
    listed = re.search(r"(?ims)^\s*VARIABLES\s*=(.*?)(?=^\s*(ZONE|\w*AUXDATA|TEXT)\b|\Z)", text)
    name = r""""([^"]*)"|'([^']*)'|([^\s,]+(?: +[\[(][^\])]*[\])])?)"""
    names = ["".join(found) for found in re.findall(name, listed[1])] if listed else []
    return Header(names, keys[0], start, "Tecplot file")
