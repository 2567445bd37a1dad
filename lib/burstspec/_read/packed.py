"""Opening a file, through gzip if it is packed, without unpacking more than can be held."""

import gzip
import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from .table import check_size, damaged

START_BYTES = 2**16
# Measured numbers shrink about fourfold, and a column of padding a few times more.
_LARGEST_RATIO = 200
_ALWAYS_UNPACKED = 2**24


@dataclass(frozen=True)
class Content:
    """What an open file holds."""

    file: IO[bytes]
    packed: bool
    start: bytes
    size: int  # an estimate, if it is packed

    def chunks(self, size: int) -> Iterator[bytes]:
        self.file.seek(0)
        if not self.packed:
            yield from iter(lambda: self.file.read(size), b"")
            return
        with damaged("gzip file"), gzip.GzipFile(fileobj=self.file) as stream:
            while chunk := stream.read(size):
                if _is_inflated(stream.tell(), self.file.tell()):
                    break
                yield chunk
            else:
                return
        raise _inflated()

    def seekable(self) -> IO[bytes]:
        """For the binary formats, whose readers jump about."""
        if not self.packed:
            self.file.seek(0)
            return self.file
        unpacked = io.BytesIO()
        for chunk in self.chunks(2**22):
            check_size(0, 2 * max(self.size, unpacked.tell()))
            unpacked.write(chunk)
        unpacked.seek(0)
        return unpacked


def content_of(file: IO[bytes]) -> Content:
    start, size = file.read(START_BYTES), file.seek(0, io.SEEK_END)
    if not start.startswith(b"\x1f\x8b"):
        return Content(file, False, start, size)
    file.seek(max(size - 4, 0))
    stated = int.from_bytes(file.read(4), "little")  # modulo 4 GiB, and of the last member only
    file.seek(0)
    with damaged("gzip file"), gzip.GzipFile(fileobj=file) as stream:
        sample = stream.read(2**22)
    estimate = len(sample) * size // file.tell()
    if _is_inflated(estimate, size):
        raise _inflated()
    # The last bytes of a file that was cut off state nothing.
    size = stated if estimate / 2 < stated < 2 * estimate else estimate
    return Content(file, True, sample[:START_BYTES], size)


def _is_inflated(unpacked: int, packed: int) -> bool:
    return unpacked > max(_ALWAYS_UNPACKED, _LARGEST_RATIO * packed)


def _inflated() -> ValueError:
    return ValueError(
        f"This gzip file is too large: it unpacks to over {_LARGEST_RATIO} times its size, which "
        "is the limit. If it does hold bursts, unpack it first."
    )
