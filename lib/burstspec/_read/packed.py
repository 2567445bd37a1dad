"""Opening a file, through gzip if it is packed, without unpacking more than can be held."""

import gzip
import io
from collections.abc import Iterator
from typing import IO

from .table import Refusal, check_size, damaged

_START_BYTES = 2**16  # enough to show the format, the encoding and the length of a line
_CHUNK_BYTES = 2**22
# Measured numbers shrink about fourfold, and a column of padding a few times more. A file that
# shrinks far more could fill the memory, unless it is small even when unpacked.
_LARGEST_RATIO = 200
_ALWAYS_UNPACKED = 2**24


class Content:
    """What an open file holds: its `start`, and its `size`, which is estimated if it is packed."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.start, self.size = file, file.read(_START_BYTES), file.seek(0, io.SEEK_END)
        self.packed = self.start.startswith(b"\x1f\x8b")
        if self.packed:
            sample = next(self.chunks(_CHUNK_BYTES), b"")
            estimate = len(sample) * self.size // file.tell()
            _check_ratio(estimate, self.size)
            self.start, self.size = sample[:_START_BYTES], estimate

    def chunks(self, size: int) -> Iterator[bytes]:
        self.file.seek(0)
        if not self.packed:
            yield from iter(lambda: self.file.read(size), b"")
            return
        with damaged("gzip file"), gzip.GzipFile(fileobj=self.file) as stream:
            while chunk := stream.read(size):
                _check_ratio(stream.tell(), self.file.tell())
                yield chunk

    def seekable(self) -> IO[bytes]:
        """For the binary formats, whose readers jump about."""
        file = self.file
        if self.packed:
            file = io.BytesIO()
            for chunk in self.chunks(_CHUNK_BYTES):
                check_size(0, 2 * max(self.size, file.tell()))
                file.write(chunk)
        file.seek(0)
        return file


def _check_ratio(unpacked: int, packed: int) -> None:
    if unpacked > max(_ALWAYS_UNPACKED, _LARGEST_RATIO * packed):
        raise Refusal(
            f"This gzip file is too large: it unpacks to over {_LARGEST_RATIO} times its size, "
            "which is the limit. If it does hold bursts, unpack it first."
        )
