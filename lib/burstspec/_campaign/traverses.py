"""Which files of a campaign lie along one line."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from .job import Outcome

_AXES = "xyz"


@dataclass(frozen=True)
class Traverse:
    """Files in the order of their `places`: in mm along `axis`, or without one their numbers."""

    number: int
    name: str
    axis: str
    files: list[Outcome]
    places: list[float]
    joined: bool  # whether a line through its points means anything

    @property
    def axis_label(self) -> str:
        return f"{self.axis} (mm)" if self.axis else "File number"


def find_traverses(outcomes: list[Outcome]) -> list[Traverse]:
    """Of the files with results. Folders, series of names and lines in space stay apart.

    Files without a position, or alone at theirs, come last, as one without an axis.
    """
    done = [o for o in outcomes if o.rows]
    groups = [[o for o in done if o.summary["x_m"] is not None]]
    for key in (lambda o: o.path.parent, _series):
        groups = [part for group in groups for part in _split(group, key)]
    lines = [line for group in groups for line in _lines(group)]
    lines = [part for line in lines for part in _repeats_apart(line)]
    found = [_along(n, line) for n, line in enumerate((x for x in lines if _extent(x) > 1), 1)]
    rest = [o for line in lines if _extent(line) == 1 for o in line]
    if rest := rest + [o for o in done if o.summary["x_m"] is None]:
        places = [float(i) for i in range(1, len(rest) + 1)]
        found.append(Traverse(len(found) + 1, "on no traverse", "", rest, places, False))
    return found


def _along(number: int, line: list[Outcome]) -> Traverse:
    spans = [max(x) - min(x) for x in zip(*map(position, line), strict=True)]
    k = spans.index(max(spans))
    line = sorted(line, key=lambda o: position(o)[k])
    columns = [list(x) for x in zip(*map(position, line), strict=True)]
    joined = len(set(columns[k])) == len(line) and all(
        x in (sorted(x), sorted(x, reverse=True)) for x in columns
    )
    shared = ({o.path.parent.name for o in line}, set(map(_series, line)))
    name = "/".join(filter(None, (names.pop() for names in shared if len(names) == 1)))
    fixed = [f"{a} = {x[0]:g} mm" for a, x in zip(_AXES, columns, strict=True) if len(set(x)) == 1]
    name = ", ".join(filter(None, [name, *fixed])) or "scattered"
    return Traverse(number, name, _AXES[k], line, columns[k], joined)


def position(outcome: Outcome) -> tuple[float, ...]:
    """In mm, to a micrometre."""
    return tuple(round(1e3 * outcome.summary[f"{axis}_m"], 3) + 0.0 for axis in _AXES)


def _series(outcome: Outcome) -> str:
    """Dantec's name for a run, before the position's number."""
    found = re.match(r"(.*)\.\d{6}\.", outcome.path.name)
    return found[1] if found else ""


def _grouped(files: list[Outcome], key: Callable[[Outcome], Hashable]) -> list[list[Outcome]]:
    groups = defaultdict(list)
    for outcome in files:
        groups[key(outcome)].append(outcome)
    return list(groups.values())


def _extent(files: list[Outcome]) -> int:
    return len(set(map(position, files)))


def _split(files: list[Outcome], key: Callable[[Outcome], Hashable]) -> list[list[Outcome]]:
    """By `key`, unless that only tells the positions apart."""
    groups = _grouped(files, key)
    return groups if not files or max(map(_extent, groups)) > 1 else [files]


def _lines(files: list[Outcome]) -> list[list[Outcome]]:
    """The longest line along an axis, again and again, and then whatever is left."""
    lines, places = [], {id(o): position(o) for o in files}
    while files:
        parallel = defaultdict(list)
        for outcome in files:
            for k in range(3):
                place = places[id(outcome)]
                parallel[k, place[:k], place[k + 1 :]].append(outcome)
        line = max(parallel.values(), key=lambda line: len({places[id(o)] for o in line}))
        lines.append(line if _extent(line) > 1 else files)
        taken = set(map(id, lines[-1]))
        files = [o for o in files if id(o) not in taken]
    return lines


def _repeats_apart(line: list[Outcome]) -> list[list[Outcome]]:
    """A line that was measured twice is two, if the names differ in more than their last number."""
    if _extent(line) in (1, len(line)):
        return [line]
    return _split(line, lambda o: re.sub(r"\d+(?=\D*$)", "", o.path.name))
