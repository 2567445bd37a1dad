"""Excel files, NumPy files and MATLAB files."""

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from burstspec import read
from burstspec._support import memory

pytestmark = pytest.mark.filterwarnings("error")

MS, US, U = [1.0, 2.5, 4.0], [10.0, 20.0, 40.0], [5.0, -0.125, 6.0]
ROWS = list(zip(MS, US, U, strict=True))
NAMES = ["AT [ms]", "TT [µs]", "U [m/s]"]
NAMED = {"time_ms": MS, "transit_time_us": US, "u_m_s": U}
UNITS = {"time_unit": "ms", "residence_unit": "us", "velocity_unit": "m/s"}


def assert_right(bursts):
    assert_array_equal(bursts.time, [0.001, 0.0025, 0.004])
    assert_array_equal(bursts.residence_time, [1e-5, 2e-5, 4e-5])
    assert_array_equal(bursts.velocity, U)


@pytest.fixture
def excel(tmp_path):
    def excel(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "run.xlsx")
        return tmp_path / "run.xlsx"

    return excel


@pytest.fixture(params=["npz", "mat"])
def arrays(request, tmp_path):
    def arrays(**variables):
        path = tmp_path / f"run.{request.param}"
        if request.param == "npz":
            np.savez(path, **variables)
        else:
            savemat(path, variables)
        return path

    return arrays


def test_excel_with_title_gaps_and_notes(excel):
    rows = [["Jet"], [], NAMES, ROWS[0], [], *ROWS[1:]]
    assert_right(read(excel(Notes=[["x", 1, 2]], Data=rows)))


def test_excel_with_numbers_as_text(excel):
    rows = [[str(value).replace(".", ",") for value in row] for row in ROWS]
    assert_right(read(excel(Data=[NAMES, *rows])))


def test_several_sheets(excel):
    path = excel(First=[NAMES, *ROWS[:2]], Second=[NAMES, *ROWS])
    with pytest.raises(ValueError, match=r"(?s)Several sheets.*Second.*--sheet First"):
        read(path)
    with pytest.raises(ValueError, match="no sheet 'Third'"):
        read(path, sheet="Third")
    assert_right(read(path, sheet="second"))


@pytest.mark.parametrize("cell", ["#DIV/0!", "=A1", None, True])
def test_broken_cell_has_its_row_number(excel, cell):
    with pytest.raises(ValueError, match=r"[Rr]ow 5\b"):
        read(excel(Data=[[], NAMES, ROWS[0], [], [2, 10, cell], ROWS[2]]))


def test_vectors_named_with_units(arrays):
    assert_right(read(arrays(note="jet", rate=3.0, **NAMED)))


def test_vectors_without_units(arrays):
    path = arrays(velocity=U, time=MS, residence_time=US)
    with pytest.raises(ValueError, match=r"(?s)time: 1.0, 2.5, 4.0.*--time-unit"):
        read(path)
    assert_right(read(path, **UNITS))


@pytest.mark.parametrize("turn", [np.array, np.transpose])
def test_matrix(arrays, turn):
    path = arrays(data=turn([*ROWS, (0, 0, 0)]))
    with pytest.raises(ValueError, match="--columns"):
        read(path)
    assert_right(read(path, columns="time,residence,velocity", **UNITS))


def test_struct_and_structured_array(tmp_path):
    savemat(tmp_path / "run.mat", {"lda": NAMED})
    np.save(tmp_path / "run.npy", np.array(ROWS, dtype=[(name, float) for name in NAMED]))
    assert_right(read(tmp_path / "run.mat"))
    assert_right(read(tmp_path / "run.npy"))


@pytest.mark.parametrize(
    ("velocity", "message"),
    [
        (U[:2], "differ in length"),
        ([1j, 2, 3], "complex"),
        ([1, np.nan, 3], "row 2"),
        (1.0, "No column is named as the velocity"),
    ],
)
def test_bad_vectors(arrays, velocity, message):
    with pytest.raises(ValueError, match=message):
        read(arrays(**NAMED | {"u_m_s": velocity}))


def test_pickles_are_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return pytest.fail, ("The pickle was loaded.",)

    trap, path = np.array([Trap()] * 3), tmp_path / "run.npz"
    np.savez(path, notes=trap, **NAMED)
    assert_right(read(path))
    np.savez(path, **NAMED | {"transit_time_us": trap})
    with pytest.raises(ValueError, match="pickled"):
        read(path)


def test_truncated_file(arrays):
    path = arrays(**NAMED)
    path.write_bytes(path.read_bytes()[:-12])
    with pytest.raises(ValueError, match="damaged"):
        read(path)


def test_too_large(arrays, monkeypatch):
    monkeypatch.setattr(memory, "memory_size", lambda: 10_000)
    with pytest.raises(ValueError, match="too large for memory"):
        read(arrays(data=np.zeros((1000, 3))))
