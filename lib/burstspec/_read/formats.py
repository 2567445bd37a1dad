"""The kinds of file that are read, and how each is recognised. A new one is entered here."""

import zipfile
from collections.abc import Generator

from .arrays import numpy_table
from .excel import excel_tables
from .matlab import matlab_73_table, matlab_table
from .packed import Content
from .table import ReadOptions, Table, damaged
from .text import text_tables

# The files that are taken from a folder. A file that is named is read whatever its suffix.
SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".lvm", ".xlsx", ".npz", ".mat", ".gz")

_HDF5 = b"\x89HDF"
_COMPRESSED = (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd")


def tables_in(content: Content, options: ReadOptions) -> Generator[Table, None, None]:
    """A file's tables. Its first bytes tell its format, since suffixes are often wrong."""
    start = content.start
    # Version 4 of MATLAB's format has no signature, so only there the name must help.
    matlab_4 = options.source.lower().endswith((".mat", ".mat.gz")) and b"\0" in start[:16]
    if start.startswith(_HDF5):
        raise ValueError(
            "HDF5 is read only as MATLAB writes it. Save the bursts as text, .npz or .mat."
        )
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("Old (.xls) and encrypted Excel files are not read. Save it as .xlsx.")
    elif start.startswith(_COMPRESSED):
        raise ValueError(
            "The file is compressed, and only one layer of gzip is read. Unpack it first."
        )
    elif start.startswith(b"PK\x03\x04"):
        with damaged("Excel file or archive"):
            archive = zipfile.ZipFile(content.seekable())
            names = archive.namelist()
            arrays = {x.removesuffix(".npy"): archive.open(x) for x in names if x.endswith(".npy")}
        if "xl/workbook.xml" in names:
            yield from excel_tables(archive, options)
        elif arrays:
            yield numpy_table(arrays)
        else:
            raise ValueError(
                "This archive is neither .xlsx nor .npz. Unpack it, or save it as one."
            )
    elif start.startswith(b"\x93NUMPY"):
        yield numpy_table({"array": content.seekable()})
    elif start.startswith(b"MATLAB 7.3") or start[512:].startswith(_HDF5):
        yield matlab_73_table(content.seekable())
    elif start.startswith(b"MATLAB 5.0") or matlab_4:
        yield matlab_table(content.seekable())
    elif start:
        yield from text_tables(content, options)
