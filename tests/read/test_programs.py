"""Files as LabVIEW, Tecplot, loggers, MATLAB and Excel write them, and records with no clock."""

import datetime
import io
import struct
import subprocess
import sys

import h5py
import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from scipy.io import savemat

import burstspec as bs
from burstspec._read import text

RNG = np.random.default_rng(0)
T, TT = np.cumsum(RNG.exponential(2, 120)).round(3), RNG.lognormal(1.5, 0.5, 120).round(1)
U = RNG.normal(5, 1, 120).round(3)


def lines(*columns, separator="\t"):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def assert_right(bursts):
    assert np.allclose(
        [bursts.time, bursts.residence_time], [T / 1e3, TT / 1e6], rtol=1e-12, atol=0
    )
    assert np.array_equal(bursts.velocity, U)


def segment(names, units, x0="0", step="1", gap="\t"):
    fields = {"Samples": "1", "X_Dimension": "Time", "X0": x0, "Delta_X": step}
    rows = [f"{key}\t{gap.join([value] * len(units))}\t" for key, value in fields.items()]
    head = ["\t", f"Channels\t{len(units)}\t", *rows, f"Y_Unit_Label\t{gap.join(units)}\t"]
    return "\n".join([*head, "***End_of_Header***\t", names]) + "\n"


LABVIEW = "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n"


def test_labview_with_a_counter_for_x(save):
    head = segment("X_Value\tA\tB\tC\tComment", ["ms", "us", "m/s"])
    with pytest.warns(bs.FileWarning, match="'A' as the arrival time"):
        assert_right(bs.read(save(LABVIEW + head + lines(range(120), T, TT, U))))


@pytest.mark.parametrize("gap", ["\t", "\t\t"])
@pytest.mark.parametrize("comment", ["", "\tComment"])
def test_the_last_of_labviews_channels_has_its_unit(save, gap, comment):
    head = segment(f"X_Value\tU\tX_Value\tW{comment}", ["m/s", "mm/s"], gap=gap)
    bursts = bs.read(save(LABVIEW + head + lines(T, U, T + 0.5, U)), "W")
    assert np.allclose([bursts.time, bursts.velocity], [T + 0.5, U / 1e3])


def test_labviews_segments_are_one_record_while_the_clock_runs_on(save):
    head = "Notes\tsome\\2C words\n" + segment("X_Value\tTT\tU\tSNR\tComment", ["us", "m/s", ""])
    parts = [
        head + lines(*(x[k : k + 30] for x in (T / 1e3, TT, U, -U))) for k in range(0, 120, 30)
    ]
    path = save(LABVIEW + "".join(parts))
    assert_right(bursts := bs.read(path))
    assert np.array_equal(bursts.columns["SNR"], -U)
    assert np.array_equal(bs.read(path, run=2).velocity, U[60:90])
    with pytest.raises(ValueError, match="several runs"):
        bs.read(save(LABVIEW + "".join(parts[::-1])))


def test_labview_without_a_column_of_x(save):
    body = lines([""] * 120, U)
    first, second = (segment("X_Value\tU\tComment", ["m/s"], x0, "5e-3") for x0 in ("2", "2.6"))
    bursts = bs.read(save(LABVIEW + first + body + second + body))
    assert np.allclose(bursts.time, 2 + np.arange(240) / 200)
    assert np.array_equal(bursts.velocity, np.tile(U, 2))


NAMES, ROWS = 'VARIABLES="t [ms]","TT [us]","U [m/s]"', lines(T, TT, U, separator=" ")
TEXT = 'TEXT X=5, Y=90,\n T="ZONE of the jet"\n'


@pytest.mark.parametrize(
    "content",
    [
        f'TITLE="a ZONE" {NAMES} ZONE I=120, F=POINT\n{ROWS}',
        f"{NAMES}\nFILETYPE=FULL\nZONE, I=60, J=2, F=POINT\n{ROWS}",
        f"{NAMES}\n{TEXT}ZONE I=120\n{ROWS}{TEXT}",
        f'{NAMES}\nGEOMETRY X=0, T=LINE\n1\n2\n0 0\n1 1\nZONE T="I=7", I=120\n{ROWS}',
        f'{NAMES}\nZONE I=120\n{ROWS}DATASETAUXDATA a="1"\nGEOMETRY X=0, T=LINE\n1\n2\n0 0\n1 1\n',
    ],
    ids=range(5),
)
@pytest.mark.filterwarnings("error")
def test_tecplots_records(save, content):
    assert_right(bs.read(save(content)))


def test_a_zone_that_is_shorter_than_it_announces(save):
    with pytest.warns(bs.FileWarning, match="announces 600 points, but holds 120"):
        assert_right(bs.read(save(f"{NAMES}\nZONE I=600\n{ROWS}")))


def test_a_campbell_logger(save):
    start = datetime.datetime(2025, 3, 4, 23, 59, 58)
    times = (f"{start + datetime.timedelta(seconds=k / 20):%F %T.%f}" for k in range(120))
    stamps = [f'"{time.rstrip("0").rstrip(".")}"' for time in times]
    head = '"TOA5","mast","CR3000","1"\n"TIMESTAMP","RECORD","Ux"\n"TS","RN","m/s"\n"","","Smp"\n'
    with pytest.warns(bs.FileWarning, match="clock times"):
        bursts = bs.read(save(head + lines(stamps, range(120), U, separator=",")))
    assert np.allclose([bursts.time, bursts.velocity], [np.arange(120) / 20, U])


@pytest.mark.filterwarnings("ignore::burstspec.FileWarning")
@pytest.mark.parametrize(
    "form", ["%T.%f", "%FT%T.%f+01:00", "%d.%m.%Y %T,%f", "%d-%b-%Y %I:%M:%S.%f %p", "%T:%f"]
)
def test_clock_times_are_read_a_minute_at_a_time(save, monkeypatch, form):
    start = datetime.datetime(2025, 12, 31, 23, 58, 30)
    stamps = [f"{start + datetime.timedelta(seconds=t):{form}}" for t in T]
    speeds = [str(u).replace(".", ",") if "," in form else u for u in U]
    path = save("time;U [m/s]\n" + lines(stamps, speeds, separator=";"))
    monkeypatch.setattr(text.Text, "_parse_lines", None)
    assert bs.read(path).time == pytest.approx(T - int(T[0]), abs=1e-9)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("u [m/s]\n" + lines(U), {}),
        (lines(U), {"velocity_unit": "m/s"}),
        ("u [m/s]\n" + lines(U).replace(".", ","), {"decimal": ","}),
        ("T [K]\tu [m/s]\tw [m/s]\n" + lines(TT, U, -U), {}),
        (lines(TT, U), {"columns": "-,velocity", "velocity_unit": "m/s"}),
    ],
    ids=range(5),
)
def test_a_record_with_no_clock(save, content, options):
    with pytest.raises(ValueError, match="sample_rate"):
        bs.read(save(content), **options)
    bursts = bs.read(save(content), sample_rate=200, **options)
    assert np.array_equal([bursts.time, bursts.velocity], [np.arange(120) / 200, U])


def test_a_sample_rate_overrules_a_clock_aloud(save):
    with pytest.warns(bs.FileWarning, match="own clock is passed over"):
        assert bs.read(save("t [ms]\tU [m/s]\n" + lines(T, U)), sample_rate=2).time[-1] == 59.5


@pytest.mark.parametrize("other", ["Uncertainty", "Velocity error", "Threshold"])
def test_a_name_goes_before_a_unit(save, other):
    path = save(f"t [ms]\tTT [us]\t{other} (m/s)\tVelocity (m/s)\n" + lines(T, TT, TT / 9, U))
    with pytest.warns(bs.FileWarning, match=f"{other} .*channel=0"):
        assert_right(bs.read(path))
    assert np.allclose(bs.read(path, 0).velocity, TT / 9)


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def test_a_matlab_object_is_passed_over_or_named(save):
    words = (element(1, word) for word in (b"operator", b"MCOS", b"string"))
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + b"".join(words) + element(14, b""))
    files = [io.BytesIO(), io.BytesIO()]
    savemat(files[0], {"time_ms": T, "residence_time_us": TT, "velocity_m_s": U})
    savemat(files[1], {})
    assert_right(bs.read(save(files[0].getvalue() + opaque)))
    with pytest.raises(ValueError, match="only MATLAB can read: operator"):
        bs.read(save(files[1].getvalue() + opaque))


def test_a_struct_for_each_burst(tmp_path):
    fields = {"time_ms": T, "residence_time_us": TT, "velocity_m_s": U}
    savemat(tmp_path / "a.mat", {"bursts": np.rec.fromarrays([*fields.values()], names=[*fields])})
    assert_right(bs.read(tmp_path / "a.mat"))
    with h5py.File(tmp_path / "b.mat", "w", userblock_size=512) as file:
        for name, values in fields.items():
            each = [
                file.create_dataset(f"#refs#/{name}{k}", data=[[x]]) for k, x in enumerate(values)
            ]
            file.create_dataset(
                f"bursts/{name}", data=[[x.ref] for x in each], dtype=h5py.ref_dtype
            )
    assert_right(bs.read(tmp_path / "b.mat"))


def sheet(path, names, *columns, epoch=None, **cells):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in (names, *zip(*columns, strict=True)):
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(path)
    return path


@pytest.mark.parametrize(
    "cells",
    [{"E2": "mean", "F2": 5.1, "E1": "Notes"}, {"D9": "check"}, {"XFD3": 1}, {"G9999": "x"}],
)
def test_remarks_beside_a_sheets_table(tmp_path, cells):
    path = sheet(tmp_path / "a.xlsx", ["t [ms]", "TT [us]", "U [m/s]"], T, TT, U, **cells)
    with pytest.warns(bs.FileWarning, match=f"Passing over {len(cells)} cell"):
        assert_right(bs.read(path))


@pytest.mark.filterwarnings("error")
def test_line_breaks_in_a_sheets_names(tmp_path):
    names = ["t_x000D_\n[ms]", "TT_x000D_\n[us]", "U_x000D_\n[m/s]"]
    assert_right(bs.read(sheet(tmp_path / "a.xlsx", names, T, TT, U), "U"))


def test_dates_that_count_from_1904(tmp_path):
    times = [datetime.datetime(2025, 3, 4, 12) + datetime.timedelta(seconds=k) for k in range(120)]
    path = sheet(tmp_path / "a.xlsx", ["time", "U [m/s]"], times, U, epoch=CALENDAR_MAC_1904)
    with pytest.warns(bs.FileWarning, match="2025-03-04T12:00:00"):
        assert bs.read(path).time == pytest.approx(np.arange(120), abs=2e-6)


def test_blank_lines_do_not_use_up_the_head(save):
    assert_right(bs.read(save("\n" * 500 + "t [ms] TT [us] U [m/s]" + "\n" * 500 + ROWS)))


def test_a_wide_table_is_not_compared_column_with_column(save, monkeypatch):
    calls, finite = [], np.isfinite
    monkeypatch.setattr(np, "isfinite", lambda *given: calls.append(1) or finite(*given))
    names = "\t".join(["t [ms]", *(f"u{k} [m/s]" for k in range(200))])
    assert len(bs.read_channels(save(f"{names}\n" + lines(T[:20], *[U[:20]] * 200)))) == 200
    assert 0 < len(calls) < 20 * 200


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_a_gigabyte_of_address_space_is_enough_to_read(save):
    code = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30));"
        "import burstspec; print(len(burstspec.read(sys.argv[1])), 'polars' in sys.modules)"
    )
    path = save("t [ms]\tU [m/s]\n" + lines(T, U))
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True) == "120 False\n"
