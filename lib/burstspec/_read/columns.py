"""What the columns of a table mean: their roles, units and grouping into channels."""

import numbers
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .table import NotBurstData, ReadOptions, Table, ask, spelled

# How many of each unit make the SI unit.
_TIMES = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9, "min": 1 / 60}
_SPEEDS = {"m/s": 1.0, "cm/s": 1e2, "mm/s": 1e3, "km/h": 3.6, "ft/s": 1 / 0.3048}
UNITS = {"time": _TIMES, "residence": _TIMES, "velocity": _SPEEDS}

_LABELS = {
    "time": r"(at|t|times?|time ?stamps?|(t )?arrivals?( ?times?)?) ?\d*",
    "residence": r"(tt|(t )?(transit|residence|gate|dwell)( ?times?)?|burst ?duration) ?\d*",
    "velocity": r"[uvw] ?[xyz\d]?|lda ?\d|(vel|velocity|velocities|speed)( ?\d| [uvwxyz])?",
}
_STATISTIC = re.compile(r"(?<![a-z])(mean|rms)(?![a-z])", re.IGNORECASE)
_GROUP = re.compile(r"\{\D*(\d+)\s*\}|(?<![a-z])ch(?:annel)?[. _]*(\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    index: int
    label: str  # the name without its unit
    role: str  # a key of UNITS, or "-"
    unit: str
    group: int  # columns of one group share their arrival times


def plain_unit(text: str) -> str:
    """A unit in the spelling of `UNITS`: "µsec" becomes "us", and "[m s-1]" becomes "m/s"."""
    unit = unicodedata.normalize("NFKC", text).casefold().strip("[]() ").replace("−", "-")
    unit = re.sub(r"sec(ond)?s?", "s", re.sub("μ|micro", "u", unit).replace("milli", "m"))
    return re.sub(r"^([cm]?m)(_|_?per_?|p| ?/ ?)s$|^([cm]?m)[ .·*]?s\^?-1$", r"\1\3/s", unit)


def is_unit(text: str) -> bool:
    return plain_unit(text) in _TIMES | _SPEEDS


def describe(name: str, index: int = 0) -> Column:
    """Read a column's name, such as "AT{2} [ms]", "Gate Time Ch. 1 (usec)" or "time_s"."""
    label, unit = name.strip(), ""
    if brackets := list(re.finditer(r"\[[^\[\]]*\]|\([^()]*\)", label)):
        found = next((b for b in brackets if is_unit(b[0])), brackets[-1])
        label, unit = label[: found.start()] + label[found.end() :], found[0]
    else:
        for gap in re.finditer(r"\s+in\s+|[\s_/,]+", label):
            if is_unit(label[gap.end() :]):
                label, unit = label[: gap.start()], label[gap.end() :]
                break
    label, unit = " ".join(label.split()), plain_unit(unit)
    tag = _GROUP.search(label)
    words = re.sub(r"[\s_.()-]+", " ", _GROUP.sub("", label).casefold()).strip()
    role = next((role for role, known in _LABELS.items() if re.fullmatch(known, words)), "-")
    group = int(tag[1] or tag[2]) if tag else 1
    return Column(index, label, "velocity" if unit in _SPEEDS else role, unit, group)


def is_header(cells: list[str]) -> bool:
    return {"time", "velocity"} <= {describe(cell).role for cell in cells}


def stated_roles(columns: str | Sequence[str]) -> list[str]:
    """The `columns` option as a list."""
    given = columns.split(",") if isinstance(columns, str) else columns
    roles = [str(role).strip().lower().removesuffix("_time") for role in given]
    if not {"time", "velocity"} <= set(roles) <= {"-", *UNITS}:
        raise ValueError(
            f"columns={columns!r} must give each column one of time, residence, velocity or - "
            "(unused), with at least a time and a velocity."
        )
    return roles


def find_channels(table: Table, options: ReadOptions) -> list[dict[str, Column]]:
    """For each velocity, its columns by role. A role that is absent or unclear is left out."""
    columns = [describe(name, index) for index, name in enumerate(table.names)]
    if options.columns is not None:
        roles = stated_roles(options.columns)
        if len(roles) != len(columns):
            problem = f"columns names {len(roles)} columns, but there are {len(columns)}."
            raise _ask_columns(problem, table, options)
        columns = [replace(c, role=role, group=1) for c, role in zip(columns, roles, strict=True)]
    else:
        # Beside "Time [s]" and "LDA1 [m/s]", "T [K]" is no time and "U [V]" no velocity.
        sure = {c.role for c in columns if c.unit in UNITS.get(c.role, ())}
        columns = [
            replace(c, role="-") if c.role in sure and c.unit not in ("", *UNITS[c.role]) else c
            for c in columns
        ]
    used = [c for c in columns if c.role != "-"]
    order = "".join(c.role[0] for c in used)
    statistics = {c.index for c in columns if _STATISTIC.search(c.label)}
    raw = "t" in order and any(c.role == "velocity" and c.index not in statistics for c in used)
    if statistics and not raw and options.columns is None:
        raise NotBurstData(
            "This is a table of statistics, not of bursts. Export the arrival time, transit time "
            "and velocity of each burst."
        )
    if "t" not in order or "v" not in order:
        lacking = "velocity" if "t" in order else "arrival time"
        problem = f"No column is named as the {lacking}."
        raise _ask_columns(problem if any(table.names) else "There is no header.", table, options)
    if len({c.group for c in used}) == 1 and re.fullmatch(r"(t(r?v+|v+r)){2,}", order):
        # Untagged channels side by side, each behind its own time.
        used = [replace(c, group=order[: i + 1].count("t")) for i, c in enumerate(used)]

    channels = []
    for velocity in sorted((c for c in used if c.role == "velocity"), key=lambda c: c.group):
        mates = [c for c in used if c.group == velocity.group and c.role != "velocity"]
        own = {c.role: c for c in mates}
        named = replace(velocity, label=velocity.label or f"column {velocity.index + 1}")
        channels.append((own if len(own) == len(mates) else {}) | {"velocity": named})
    strays = [c.label for c in columns if c.role == "-" and c.unit in _TIMES]
    if strays and "r" not in order and options.columns is None:
        options.warn(
            f"Reading without residence times. If the column {strays[0]!r} holds them, say so "
            "with columns= in Python, or --columns on the command line."
        )
    return channels


def choose(
    channels: list[dict[str, Column]], channel: int | str, table: Table, options: ReadOptions
) -> dict[str, Column]:
    """The channel with this name or index."""
    labels = [c["velocity"].label for c in channels]
    found = []
    if isinstance(channel, str):
        wanted = describe(channel).label.casefold()
        found = [i for i, label in enumerate(labels) if label.casefold() == wanted] or [
            i
            for i, label in enumerate(labels)
            if re.sub(r"^velocity\W+|\s*\{.*\}", "", label.casefold()) == wanted
        ]
    if not found and isinstance(channel, str | numbers.Integral):
        found = [i for i in range(len(labels)) if str(i) == str(channel)]
    if len(found) != 1:
        listing = ", ".join(f"{i} ({label})" for i, label in enumerate(labels))
        raise ValueError(
            f"channel={channel!r} does not name one velocity; there are {listing}. "
            f"For example, give {spelled(channel=0)}."
        )
    if "time" not in channels[found[0]]:
        problem = f"It is unclear which arrival and residence times belong to {labels[found[0]]}."
        raise _ask_columns(problem, table, options)
    return channels[found[0]]


def early_ends(channels: list[dict[str, Column]]) -> set[int]:
    """The numbers of cells after which a row holds only whole groups, if there are several."""
    groups: dict[int, list[int]] = {}
    for channel in channels:
        groups.setdefault(channel["velocity"].group, []).extend(c.index for c in channel.values())
    spans = [(min(indices), max(indices)) for indices in groups.values()]
    if len(spans) < 2:
        return set()
    ends = range(min(b for _, b in spans) + 1, max(b for _, b in spans) + 2)
    return {end for end in ends if not any(a < end <= b for a, b in spans)}


def divisors(channel: dict[str, Column], table: Table, options: ReadOptions) -> list[float]:
    """For each column of a channel, the number that divides it into SI units."""
    units = {}
    for role, column in channel.items():
        stated = getattr(options, f"{role}_unit")
        units[role] = column.unit if stated is None else plain_unit(str(stated))
        if stated is not None and units[role] not in UNITS[role]:
            raise ValueError(f"{role}_unit={stated!r} is unknown; choose {', '.join(UNITS[role])}.")
        if column.unit in UNITS[role] and column.unit != units[role]:
            options.warn(
                f"The file gives {column.label} in {column.unit}; reading it in {units[role]}, "
                f"as {role}_unit says."
            )
    if unknown := [role for role, unit in units.items() if unit not in UNITS[role]]:
        which = " or ".join(f"the {role} ({', '.join(UNITS[role])})" for role in unknown)
        problem = f"No known unit is given for {which}."
        raise ask(problem, table.preview, **_example_units(unknown, options))
    return [UNITS[role][unit] for role, unit in units.items()]


def _example_units(roles: list[str], options: ReadOptions) -> dict[str, str]:
    usual = {"time": "ms", "residence": "us", "velocity": "m/s"}
    return {f"{r}_unit": getattr(options, f"{r}_unit") or usual[r] for r in usual if r in roles}


def _ask_columns(problem: str, table: Table, options: ReadOptions) -> ValueError:
    width = len(table.names)
    roles = ["-", "time", "residence", "velocity"] + ["-"] * (width - 4)
    roles = {2: ["time", "velocity"], 3: roles[1:]}.get(width, roles)
    units = {} if any(describe(n).unit for n in table.names) else _example_units(roles, options)
    problem += " Say what each column holds: time, residence, velocity, or - if unused."
    problem += " State the units too." if units else ""
    return ask(problem, table.preview, columns=",".join(roles), **units)
