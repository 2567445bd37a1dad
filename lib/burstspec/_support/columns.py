"""Further numbers for each burst, which are fetched only if someone asks for them."""

import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from .checks import Floats, frozen
from .warning_classes import FileWarning


class UnknownName(KeyError, ValueError):
    __str__ = ValueError.__str__  # a KeyError would quote the message


class Columns(Mapping[str, Floats]):
    """Read-only arrays of one `size`. `fetch` gives the one of a name, when it is first used.

    Making one costs nothing, however many `names` there are. Those that are `hidden` do not count.
    `speed` gives the size in m/s of the whole velocity, if other components were measured too.
    """

    def __init__(
        self,
        names: Collection[str],
        fetch: Callable[[str], Floats],
        size: int,
        hidden: Collection[str] = (),
        speed: Callable[[], Floats] | None = None,
    ) -> None:
        self._names, self._fetch, self.size, self._hidden = names, fetch, size, hidden
        self._fetched: dict[str, Floats] = {}
        self.speed = speed and cache(speed)

    @classmethod
    def of(cls, arrays: Mapping[str, Floats], size: int) -> "Columns":
        copies = {name: frozen(array) for name, array in arrays.items()}
        return cls(copies, copies.__getitem__, size)

    def with_speed(self, speed: Callable[[], Floats]) -> "Columns":
        return Columns(self._names, self.__getitem__, self.size, self._hidden, speed)

    def __getitem__(self, name: str) -> Floats:
        if name not in self:
            known = f"Choose {', '.join(map(repr, self))}." if self else "There are none."
            raise UnknownName(f"These bursts have no further column {name!r}. {known}")
        if name not in self._fetched:
            self._fetched[name] = frozen(self._fetch(name))
        return self._fetched[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names and name not in self._hidden

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._names if name not in self._hidden)

    def __len__(self) -> int:
        return len(self._names) - len(self._hidden)

    def __repr__(self) -> str:
        return f"<Columns: {', '.join(self) or 'none'}>"

    def rows(self, index: Any, size: int) -> "Columns":
        """The `size` rows that a slice, a mask or indices pick."""
        if not self and not self.speed:
            return Columns.of({}, size)
        if not isinstance(index, slice):
            index = np.array(index)  # the caller may change theirs before it is used
        picked = Columns(self._names, lambda name: self[name][index], size, self._hidden)
        speed = self.speed
        return picked if speed is None else picked.with_speed(lambda: speed()[index])

    def fetched(self) -> dict[str, Floats]:
        """All of them, for a copy that must outlive the file. One that cannot be had is named."""
        found = {}
        for name in self:
            try:
                found[name] = self[name]
            except (ValueError, OSError) as error:
                warnings.warn(
                    FileWarning(f"The column {name!r} is left out. {error}"), stacklevel=2
                )
        return found
