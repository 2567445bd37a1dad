"""Bytes into text."""

import codecs
import re
from collections.abc import Iterator

from .names import Column, is_unit
from .table import HEAD_LINES, ReadOptions

_JUDGED = 2000  # bytes, which hold the names. Each code page is tried on them.
_CODE_PAGES = ("cp1252", "gbk", "shift_jis", "big5", "euc_kr", "cp1251", "cp1253", "cp850")


def find_encoding(start: bytes, options: ReadOptions) -> str | None:
    """The encoding, or None for UTF-8 and Windows-1252, whose digits need no decoding."""
    if start.startswith(codecs.BOM_UTF8):
        return None
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if start.startswith("\ufeff".encode(encoding)):
            return encoding
    if options.encoding is not None:
        return options.encoding
    for encoding in ("utf-16-le", "utf-16-be"):  # With no mark, 16 Latin characters show it.
        if re.fullmatch(r"[\t\r\n -\xff]{16}", start[:32].decode(encoding, "replace")):
            return encoding
    # Units such as µs and мс show the code page: they are known only in the right one.
    lines = [x for x in start.splitlines()[:HEAD_LINES] if "\ufffd" in x.decode(errors="replace")]
    text = b"\t".join(lines)[:_JUDGED]
    page = max(_CODE_PAGES, key=lambda page: _count_units(text.decode(page, "replace")))
    if page == _CODE_PAGES[0]:
        return None
    options.warn(f"Reading the text as {page}, in which its units are known.")
    return page


def _count_units(text: str) -> int:
    words = re.split(r'[\s;,"]+', text)
    return sum(is_unit(word) or is_unit(Column(word).unit) for word in words)


def transcode(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    # Undecodable bytes become a mark that no number contains, so they surface with their line.
    return (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))


def decode(line: bytes) -> str:
    try:
        return line.decode().lstrip("\ufeff").rstrip("\r\n\x1a")
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace").rstrip("\r\n\x1a")
