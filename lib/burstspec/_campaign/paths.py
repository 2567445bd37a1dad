"""Which files are meant, and where their results can go without harming any other file."""

import glob
import itertools
import os
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .._read import SUFFIXES
from .._spectrum import csv_file
from .._support.atomic import atomic
from . import summary
from .analysis import checksum
from .job import Outcome, Result


def expand(arguments: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """Each file once. A name that matches nothing is kept, to fail with its own message."""
    found: dict[Path, Path] = {}
    for argument in (os.fspath(path) for path in arguments):
        # Windows shells leave wildcards to the program.
        names = (
            [argument] if os.path.exists(argument) else sorted(glob.glob(argument, recursive=True))
        )
        for path in map(Path, names or [argument]):
            members = sorted(filter(_is_export, path.iterdir())) if path.is_dir() else []
            for file in members or [path]:
                found.setdefault(file.resolve(), file)
    if not found:
        raise ValueError("No files were given. Name files, folders or patterns.")
    return list(found.values())


def _is_export(path: Path) -> bool:
    """Hidden files, Excel's lock files and burstspec's own results are not measurements."""
    if not path.is_file() or path.suffix.lower() not in SUFFIXES or path.name[0] in ".~":
        return False
    with suppress(OSError), path.open("rb") as file:
        return not file.read(64).startswith((csv_file.SIGNATURE.encode(), summary.START))
    return True


class Outputs:
    """Hands out names. A file is replaced only if it holds the mark of what will replace it.

    The mark of a result is its input's checksum.
    """

    def __init__(self, folder: Path, inputs: list[Path]) -> None:
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"{folder} is a file. Name a folder for the results.")
        self._folder = folder
        self._taken = {str(path.resolve()).casefold() for path in inputs}
        self._stems = Counter(path.stem.casefold() for path in inputs)

    def stem(self, path: Path, suffixes: tuple[str, ...], label: str) -> str:
        try:
            mark = checksum(path)
        except OSError:
            return ""  # its job will say why
        names = [path.stem] if self._stems[path.stem.casefold()] == 1 else []
        names.append(f"{path.resolve().parent.name}_{path.stem}")
        return self._claim([name + label for name in names], suffixes, mark)

    def store(self, path: Path, stem: str, result: Result) -> Outcome:
        try:
            written, notes = self._write(stem, result.files)
        except OSError as error:
            return Outcome(path, "failed", [f"Cannot write its results: {error}"], {}, [])
        return Outcome(path, result.status, result.notes + notes, result.summary, written)

    def store_summary(self, table: bytes, plot: bytes) -> str:
        files = {".csv": table, ".png": plot}
        written, notes = self._write(
            self._claim(["summary"], tuple(files), summary.SIGNATURE), files
        )
        return "\n  ".join([f"Summary: {', '.join(map(str, written))}", *notes])

    def _write(self, stem: str, files: dict[str, bytes]) -> tuple[list[Path], list[str]]:
        paths = [self._folder / (stem + suffix) for suffix in files]
        notes = ["replaced the earlier results"] if any(path.exists() for path in paths) else []
        for path, content in zip(paths, files.values(), strict=True):
            self._folder.mkdir(parents=True, exist_ok=True)
            with atomic(path) as scratch:
                scratch.write_bytes(content)
        return paths, notes

    def _claim(self, stems: list[str], suffixes: tuple[str, ...], mark: str) -> str:
        numbered = (f"{stems[-1]}-{n}" for n in itertools.count(2))
        for stem in itertools.chain(stems, numbered):
            paths = [self._folder / (stem + suffix) for suffix in suffixes]
            keys = {str(path.resolve()).casefold() for path in paths}
            free = all(
                not p.exists() or (p.is_file() and mark.encode() in p.read_bytes()) for p in paths
            )
            if free and not keys & self._taken:
                break
        self._taken |= keys
        return stem
