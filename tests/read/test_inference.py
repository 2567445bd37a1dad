"""Files that leave something to be inferred, and refusals whose examples must work."""

import ast
import gzip
import pickle
import re
import subprocess
import sys
import warnings
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from burstspec import read, read_channels
from burstspec._cli import main
from burstspec._read import NotBurstData, load
from burstspec._read.table import spelled
from burstspec._support import memory
from burstspec._support.default_channel import DEFAULT_CHANNEL

pytestmark = pytest.mark.filterwarnings("error")

RANDOM = np.random.default_rng(0)
MS = np.cumsum(RANDOM.exponential(2, 200)).round(3)
U = RANDOM.normal(6, 1, 200).round(3)
US = (RANDOM.uniform(10, 90, 200) / U).round(2)
STEADY = RANDOM.normal(12, 0.01, 200).round(3)
UNITS = {"time_unit": "ms", "residence_unit": "us", "velocity_unit": "m/s"}


def table(header, *columns, separator=",", spell=str):
    rows = zip(*(columns or (MS, US, U)), strict=True)
    return (
        header + "\n" * bool(header) + "".join(separator.join(map(spell, r)) + "\n" for r in rows)
    )


def assert_right(bursts):
    assert_allclose([bursts.time * 1e3, bursts.residence_time * 1e6, bursts.velocity], [MS, US, U])


@pytest.mark.parametrize(
    "content",
    [
        table("Llegada (mseg),Tránsito (µs),Velocidad (m/s)"),
        table('"Время, мс","Длительность, мкс","Скорость, м/с"'),
        table("时刻（毫秒）,历时（微秒）,流速（米/秒）"),
        table("Snelheid [m/s],Duur [us],Tijd [ms]", U, US, MS),
        table("Aika\tKesto\tNopeus\nms\tus\tm/s", separator="\t"),
        table("Zeit [ms],T [us],u [m/s]"),
        table("t [ms],Abstand [ms],Dauer [us],u [m/s]", MS, np.diff(MS, prepend=0), US, U),
        table("Zeit_ms_,Dauer_us_,Geschw__m_s_"),
    ],
    ids=range(8),
)
def test_roles_from_units_and_values(save, content):
    with pytest.warns(UserWarning, match="Reading .* as the residence time"):
        assert_right(read(save(content)))


@pytest.mark.parametrize(
    ("header", "page"),
    [
        ("时刻(ms),历时(μs),流速(m/s)", "gbk"),
        ("時刻［ms］,通過［μs］,流速［m/s］", "shift_jis"),
        ("Время (мс),Пролёт (мкс),Скорость (м/с)", "cp1251"),
    ],
)
def test_the_units_show_the_code_page(save, header, page):
    with pytest.warns(UserWarning) as caught:
        bursts = read(save(table(header).encode(page)))
    assert_right(bursts)
    assert bursts.channel in header
    assert page in str(caught[0].message)


def test_comments_below_the_units(save):
    with pytest.warns(UserWarning, match="taken as comments"):
        assert_right(read(save(table("t,TT,Strömung\nms,us,m/s\nraw,raw,probe A"))))


def test_an_unknown_name_with_no_unit_is_not_left_out_silently(save):
    with pytest.warns(UserWarning) as caught:
        assert read(save(table("Zeit [ms],Dauer,U [m/s]"))).residence_time is None
    assert "'Dauer' holds them" in str(caught[-1].message)


def test_channels_side_by_side_in_another_language(save):
    names = "Zeit {0} [ms],Dauer {0} [us],Geschwindigkeit {0} [m/s]"
    path = save(table(f"{names.format('A')},{names.format('B')}", MS + 1, 2 * US, -U, MS, US, U))
    with pytest.warns(UserWarning, match="'Zeit B' as the arrival time"):
        assert_right(read_channels(path)["Geschwindigkeit B"])


@pytest.mark.parametrize(
    "header",
    [
        "AT【ms】,TT［µs］,U（m／s）",
        "Arrival.Time..ms.,Transit.Time..µs.,LDA1..m.s.",
        "ArrivalTime_ms_,TransitTime_us_,Velocity_m_s_",
        "TimeCh_1_msec_,GateTimeCh_1_usec_,VelocityCh_1_m_sec_",
        "t [milliseconds],TT [Mikrosekunden],u [metres per second]",
    ],
)
def test_mangled_names(save, header):
    assert_right(read(save(table(header))))


def test_a_lost_micro_sign_makes_no_seconds(save):
    with pytest.warns(UserWarning, match="lost a µ"):
        assert_right(read(save(table("AT_ms_,TT__s_,U_m_s_"))))
    assert_right(read(save(table("AT__ms_,TT__s_,U__m_s_", MS, US / 1e6, U))))


@pytest.mark.parametrize("labels", [range(200), range(7, 607, 3), [f'"b{i}"' for i in range(200)]])
@pytest.mark.parametrize("separator", " \t,")
@pytest.mark.parametrize("names", ["t[ms] TT[us] u[m/s]", "Zeit[ms] Dauer[us] Tempo[m/s]"])
def test_row_names(save, labels, separator, names):
    path = save(table(names.replace(" ", separator), labels, MS, US, U, separator=separator))
    with pytest.warns(UserWarning) as caught:
        assert_right(read(path))
    assert "name the rows" in str(caught[0].message)


def test_a_lost_last_name_is_not_taken_for_row_names(save):
    with pytest.raises(ValueError, match="4 cells, not 3"):
        read(save(table("t [us],TT [us],u [m/s]", (1000 * MS).astype(int), US, U, U)))


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("separator", ", ")
def test_numbered_columns(tmp_path, index, separator):
    pd.DataFrame(np.c_[MS, US, U]).to_csv(tmp_path / "a.csv", index=index, sep=separator)
    with pytest.warns(UserWarning, match="number the columns"):
        columns = "-," * index + "time,residence,velocity"
        assert_right(read(tmp_path / "a.csv", columns=columns, **UNITS))


@pytest.mark.parametrize(
    "form",
    [
        "%H:%M:%S.%f",
        "%H:%M:%S,%f",
        "%H:%M:%S:%f",
        "%I:%M:%S.%f %p",
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M:%S.%f+05:30",
        "%d.%m.%Y %H:%M:%S,%f",
        "%d/%m/%Y %H:%M:%S.%f",
        "%m/%d/%y %I:%M:%S.%f %p",
        "%d-%b-%Y %H:%M:%S.%f",
        "%B %d, %Y %H:%M:%S.%f",
    ],
)
@pytest.mark.parametrize("day", [datetime(2024, 3, 5), datetime(2025, 1, 1)])
def test_clock_times_across_midnight(save, form, day):
    times = [(day + timedelta(milliseconds=ms - 200)).strftime(form) for ms in MS]
    with pytest.warns(UserWarning, match="clock times|midnight"):
        bursts = read(
            save(table("Heure;u [m/s]", times, U, separator=";").replace("Heure", "time"))
        )
    assert_allclose(bursts.time, 0.8 + MS / 1000, rtol=0, atol=1e-12)


@pytest.mark.parametrize("names", ["time TT[us] u[m/s]", "date time TT[us] u[m/s]"])
def test_a_date_before_the_time_among_spaces(save, names):
    times = [f"2024-05-06 08:00:{ms / 1000:09.6f}" for ms in MS]
    with pytest.warns(UserWarning, match="clock times"):
        assert_right(read(save(table(names, times, US, U, separator=" "))))


def test_the_processors_clock_goes_before_the_time_of_day(save):
    times = [f"08:00:{ms / 1000:04.1f}" for ms in MS]
    assert_right(read(save(table("Time,AT [ms],TT [us],u [m/s]", times, MS, US, U))))


def test_a_clock_that_is_set_back_is_no_midnight(save):
    with pytest.warns(UserWarning), pytest.raises(ValueError, match="backwards on line 4"):
        read(save("time,u [m/s]\n02:59:58.5,1\n02:59:59.5,2\n02:00:00.5,3\n"))


def test_fortran(save):
    text = table(
        "t[ms] TT[us] u[m/s]", separator=" ", spell=lambda x: f"{x:16.8E}".replace("E", "D")
    )
    assert_right(read(save(text)))
    assert_right(read(save(text.replace("D", "d") + "# parsed line by line\n")))


LABVIEW = """LabVIEW Measurement\t
Writer_Version\t2
Time\t09:00:00,5
***End_of_Header***\t

Channels\t2\t\t
Samples\t200\t200\t
Y_Unit_Label\tus\tm/s\t
X_Dimension\tTime\tTime\t
X0\t0,0\t0,0\t
***End_of_Header***\t\t\t
"""


@pytest.mark.parametrize("separator", "\t,")
def test_labview(save, separator):
    rows = table("X_Value\tTransit\tSpeed\tComment", MS / 1000, US, U, separator="\t").split("\n")
    rows[1] += "\tfan on"
    text = LABVIEW.replace(",", ".") + "\n".join(rows)
    text = text.replace("\t", ",") if separator == "," else text.replace(".", ",")
    with pytest.warns(UserWarning, match="'X_Value' as the arrival"):
        assert_right(read(save(text, "a.lvm")))


@pytest.mark.parametrize(
    "header",
    [
        'TITLE = "Jet 2"\nVARIABLES = "t [ms]", "TT [us]", "u [m/s]"\nZONE T="a", I=200, F=POINT',
        'variables="t [ms]"\n"TT [us]"\n"u [m/s]"\nzone t="a"\n I=200, J=1, K=1\n DT=(A A A )',
        "VARIABLES = t_ms TT_us u_m_s",
    ],
)
def test_tecplot(save, header):
    text = table(header, separator=" ")
    assert_right(read(save(text)))
    assert_right(read(save(text + table("ZONE I=200", separator=" ")), run=1))
    with pytest.raises(ValueError, match="DATAPACKING=POINT"):
        read(save(table(header + "\nZONE DATAPACKING=BLOCK", separator=" ")))


@pytest.mark.parametrize("name", ["U_inf", "Anströmung"])
def test_a_reference_speed(save, name):
    path = save(table(f"t [ms],TT [us],{name} [m/s],U [m/s]", MS, US, STEADY, U))
    with pytest.warns(UserWarning, match=f"{name} looks like a reference speed"):
        assert_right(read(path))
        assert_right(load(path, pickle.loads(pickle.dumps(DEFAULT_CHANNEL))).bursts)
        assert list(read_channels(path)) == ["U"]
    assert_allclose(read(path, 0).velocity, STEADY)
    assert_right(read(path, 1))


def test_a_quiet_component_is_no_reference_speed(save):
    assert read(save(table("t [ms],U [m/s],W [m/s]", MS, STEADY, U / 4))).channel == "U"


def test_two_channels_on_one_clock(save):
    names = "Time Ch. 1 (msec),Gate Time Ch. 1 (usec),Velocity Ch. 1 (m/s),Velocity Ch. 2 (m/s)"
    with pytest.warns(UserWarning, match="Ch. 2 has no times of its own"):
        assert_right(read_channels(save(table(names, MS, US, -U, U)))["Velocity Ch. 2"])
        with pytest.raises(ValueError, match="not its own"):
            read(save(table(names, MS, US, U, U * (MS < 300))), 1)


@pytest.mark.parametrize("name", ["a.Statistics.MSEBP.txt", "summary.txt"])
def test_statistics_with_no_header(save, name):
    with pytest.raises(NotBurstData):
        read(save("4.5\t0.7\t11\t200\n", name))


def test_gzip(save, monkeypatch):
    text = table("t [ms],TT [us],u [m/s]").encode("utf-16")
    packed = gzip.compress(text[:1001]) + gzip.compress(text[1001:])
    assert_right(read(save(packed, "a.csv.gz")))
    with pytest.raises(ValueError, match="gzip file is damaged"):
        read(save(packed[:-20], "a.csv.gz"))
    with pytest.raises(NotBurstData):
        read(save(gzip.compress(bytes(2000)), "backup.tar.gz"))
    with pytest.raises(ValueError, match="over 200 times"):
        read(save(gzip.compress(b"\n" * 2**20) * 100, "a.csv.gz"))
    monkeypatch.setattr(memory, "memory_size", lambda: 10_000)
    with pytest.raises(ValueError, match="too large for memory"):
        read(save(packed, "a.csv.gz"))


def in_a_shell(flags):
    """The options that the command takes from these flags."""
    echo = f'"{sys.executable}" -S -c "import sys; print(ascii(sys.argv[1:]))" {flags}'
    arguments = ast.literal_eval(subprocess.check_output(echo, shell=True, text=True))
    return main.commands["spectrum"].make_context("spectrum", ["file", *arguments]).params


REFUSED = {
    "SI with no units": table("time,velocity,residence", MS / 1e3, U, US / 1e6),
    "ticks": table("t,TT,u", (MS * 1e3).round(), (US * 1e3).round(), U),
    "bare": table("", MS, U, US),
    "bare, time last": table("", range(200), US, U, MS),
    "bare, with a signed component": table("", MS, US, U, U - 6),
    "unknown names": table("a,b,c", U, MS, US),
    "R's own names": table("V1,V2,V3"),
    "one unit": table("wann,wie lange [us],wie schnell"),
    "two clocks": table("Zeit [ms],Uhr [s],Dauer [us],Tempo [m/s]", MS, MS / 1e3 + 5, US, U),
    "two durations": table("Zeit [ms],Dauer [us],Fenster [us],Tempo [m/s]", MS, US, US + 9, U),
    "reset after one row": table("t [ms],TT [us],u [m/s]\n9,1,1"),
}


@pytest.mark.parametrize("content", REFUSED.values(), ids=REFUSED)
def test_the_example_of_a_refusal_reads_the_file(save, content):
    path = save(content)
    with warnings.catch_warnings(action="ignore"), pytest.raises(ValueError) as refusal:
        read(path)
    python, flags = re.search("give (.*) in Python, or (.*) on the", str(refusal.value)).groups()
    options = eval(f"dict({python})")
    assert options.items() <= in_a_shell(flags).items()
    assert_right(read(path, **options))


@pytest.mark.parametrize(
    "sheet", ["Run 1", "a&b", "$HOME", "it's", 'a "b"', "-x", "#1", "a;b", "~"]
)
def test_flags_survive_the_shell(sheet):
    assert in_a_shell(re.search(", or (.*) on the", spelled(sheet=sheet))[1])["sheet"] == sheet


def test_dates_counted_in_days(save):
    path = save(table("time,u [m/s]", 45000.5 + MS / 864e5, U))
    with pytest.raises(ValueError, match="give time_unit='day'"):
        read(path)
    assert read(path, time_unit="day").duration == pytest.approx(np.ptp(MS) / 1e3, abs=2e-6)


def test_mse_under_another_name(save):
    us = (1000 * MS).round().astype(int)
    path = save(table("", us // 1000, us % 1000, U, [7] * 200, separator="\t"))
    with pytest.raises(ValueError, match=r"give time_unit='ms\+us'"):
        read(path)
    for columns in (None, "time,time,velocity,-"):
        bursts = read(path, time_unit="ms+us", columns=columns)
        assert_allclose([bursts.time * 1e3, bursts.velocity], [MS, U])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_unit": "ns", "residence_unit": "ns"}, "bursts arrive in a second"),
        ({"time_unit": "min"}, "bursts arrive in a second"),
        ({"residence_unit": "s"}, "a burst lasts"),
        ({"columns": "time,velocity,residence"}, "swapped"),
    ],
)
def test_senseless_options_draw_a_warning(save, options, message):
    with pytest.warns(UserWarning, match=message):
        read(save(table("t,TT,u")), **UNITS | options)
