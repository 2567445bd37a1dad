"""Whatever a released version offered or wrote still works."""

import csv
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path, PurePosixPath

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
import released

import burstspec as bs

SAVED = Path(__file__).parent / "saved"


@pytest.fixture(params=sorted(SAVED.glob("offer_*.json")), ids=lambda path: path.stem)
def offer(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def test_names_and_parameters_stay(offer):
    now = released.names() | released.results()
    assert offer["names"].keys() <= now.keys()
    for name, old in offer["names"].items():
        if old is not None:
            by_position = [p for p in old if p[1].startswith("POSITIONAL")]
            assert now[name][: len(by_position)] == by_position, name
            assert [p for p in old if p not in now[name]] == [], name
            assert [p for p in now[name] if p not in old and p[2] == "required"] == [], name


def test_flags_stay(offer):
    now = released.flags()
    for flag, old in offer["flags"].items():
        assert now[flag]["is_flag"] == old["is_flag"], flag
        assert set(old["choices"]) <= set(now[flag]["choices"]), flag


def test_notebooks_and_figures_keep_their_names(offer):
    now = released.notebooks()
    for name, parameters in offer["notebooks"].items():
        assert set(parameters) <= set(now[name]), name
    assert [n for n in offer["figures"] if not (released.ROOT / "figures" / n).exists()] == []


def test_simulate_gives_the_same_bursts(offer):
    for options, (count, *columns) in offer["simulations"].items():
        found, *now = released.simulated(json.loads(options))
        assert found == count, options
        # The flow is made in single precision, whose rounding differs between machines.
        assert np.array(now) == pytest.approx(np.array(columns), rel=1e-4), options


def unpickled(kind):
    return pickle.loads((SAVED / f"{kind}_cd614e0.pickle").read_bytes())


def test_pickles_open_whole(tmp_path):
    bursts, spectrum, covariance = map(unpickled, ("bursts", "spectrum", "covariance"))
    assert bursts.velocity == pytest.approx(bs.simulate(duration=0.02).bursts.velocity, rel=1e-4)
    assert (bursts.source, len(bursts[5:])) == ("simulated", len(bursts) - 5)
    again = bs.direct_spectrum(bursts, record_length=0.005, f_max=2000)
    assert spectrum.log_average().psd == pytest.approx(again.log_average().psd)
    assert spectrum.stderr == pytest.approx(again.stderr)
    spectrum.save(tmp_path / "s.csv")
    assert bs.Spectrum.load(tmp_path / "s.csv").settings == spectrum.settings
    again = bs.slotted_covariance(bursts, slot_width=2e-4, max_lag=1e-3)
    assert isinstance(covariance, bs.Covariance)
    assert covariance.covariance == pytest.approx(again.covariance)


def test_pickles_open_before_burstspec_is_imported():
    code = "import pickle, sys; print(type(pickle.load(open(sys.argv[1], 'rb'))).__name__)"
    path = SAVED / "covariance_cd614e0.pickle"
    assert subprocess.check_output([sys.executable, "-c", code, path]).strip() == b"Covariance"


def test_a_saved_spectrum_opens_whole():
    path = SAVED / "spectrum_cd614e0.csv"
    lines = path.read_text().splitlines()
    table = np.loadtxt([line for line in lines if line[0].isdigit()], delimiter=",")
    s = bs.Spectrum.load(path)
    assert np.column_stack([s.frequency, s.psd, s.stderr]) == pytest.approx(table[:, :3])
    assert (s.trusted_up_to, s.settings["channel"]) == (pytest.approx(3162.28), "U")


def test_a_saved_summary_is_recognised_and_its_columns_stay(tmp_path):
    old = (SAVED / "summary_v1.csv").read_text(encoding="utf-8")
    (tmp_path / "summary.csv").write_text(old, encoding="utf-8")
    outcomes = bs.process_files(
        [released.SAMPLE.parent, tmp_path], tmp_path / "out", progress=False
    )
    assert [o.status for o in outcomes if o.path.name == "summary.csv"] == []
    new = (tmp_path / "out" / "summary.csv").read_text(encoding="utf-8")
    assert new.startswith(old.splitlines()[0])
    for before, after in zip(*(csv.DictReader(x.splitlines()) for x in (old, new)), strict=False):
        assert after["results"] == before["results"]
        for key in ("y_m", "bursts", "rate_hz", "arithmetic_mean_m_s", "mean_m_s", "rms_m_s"):
            assert float(after[key]) == pytest.approx(float(before[key])), key


@pytest.fixture(params=["6d82821", "5cf3fc9", "0.4.0"])
def release(request):
    return SAVED / request.param


@pytest.mark.parametrize(
    "path", sorted(SAVED.glob("*/*.pickle")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_each_pickled_result_has_all_of_its_members(path, monkeypatch):
    if sys.platform == "win32":  # these come from Linux; a user's would hold paths of Windows
        monkeypatch.setattr("pathlib.PosixPath", PurePosixPath)
    thing = pickle.loads(path.read_bytes())
    offer = SAVED / f"offer_{path.parent.name}.json"
    offered = json.loads(offer.read_text(encoding="utf-8"))["names"]
    members = [name for name in offered if name.startswith(f"{path.stem}.")]
    assert members
    for name in (member.removeprefix(f"{path.stem}.") for member in members):
        if name.startswith("settings["):
            assert name.removeprefix("settings[").removesuffix("]") in thing.settings
        else:
            assert hasattr(thing, name), name
    if hasattr(thing, "table"):
        assert len(thing.table().to_data_frame())
    if hasattr(thing, "plot"):
        assert thing.plot().axes
        plt.close("all")


@pytest.mark.parametrize(
    ("kind", "reader"),
    [("spectrum", bs.Spectrum), ("cross", bs.CrossSpectrum), ("wavenumber", bs.WavenumberSpectrum)],
)
def test_each_kind_of_saved_curve_opens_whole(kind, reader, release):
    paths = sorted(release.glob(f"*_{kind}.csv"))
    assert paths
    for path in paths:
        stored, loaded = pd.read_csv(path, comment="#"), reader.load(path).to_data_frame()
        for column in (name for name in stored if "scatter" not in name):
            expected = pytest.approx(stored[column].tolist(), rel=1e-4, nan_ok=True)
            assert loaded[column].astype(float).tolist() == expected, column
        header = [line for line in path.read_text().splitlines() if line.startswith("# ")]
        assert loaded.attrs.keys() >= {line[2:].split(":")[0] for line in header[5:]}


def test_saved_phase_averages_open_whole():
    one = bs.PhaseAverage.load(SAVED / "5cf3fc9" / "phase_average.csv")
    several = bs.PhaseAverages.load(SAVED / "5cf3fc9" / "phase_averages.csv")
    pickled = pickle.loads((SAVED / "5cf3fc9" / "phase_averages.pickle").read_bytes())
    for loaded in (one, several["U"]):
        assert loaded.mean == pytest.approx(pickled["U"].mean)
        assert loaded.turbulent_rms == pytest.approx(pickled["U"].turbulent_rms)
    assert several.periodic_stress == pickled.periodic_stress


@pytest.mark.slow
def test_an_earlier_folder_of_reports_is_taken_over(tmp_path, release):
    shutil.copytree(release, tmp_path, dirs_exist_ok=True)
    (tmp_path / "summary.png").write_bytes(b"burstspec summary")
    before = {path.name for path in tmp_path.iterdir()}
    inputs = [released.SAMPLE, released.ROOT / "data" / "simulated_dantec_noncoincident.txt"]
    options = {"channel": "all", "viscosity": 1.5e-5, "report": True, "progress": False}
    bs.process_files(inputs, tmp_path, **options)
    assert {path.name for path in tmp_path.iterdir()} == before | {".burstspec"}
    old, new = (pd.read_csv(folder / "summary.csv") for folder in (release, tmp_path))
    assert set(old) <= set(new)
    assert new["mean_m_s"].tolist() == pytest.approx(old["mean_m_s"].tolist())


@pytest.mark.slow
def test_a_saved_report_runs_again(monkeypatch, release):
    monkeypatch.chdir(released.ROOT)
    notebook = nbformat.read(next(release.glob("simulated_jet*_report.ipynb")), 4)
    names = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    assert len(names["report"].bursts) == len(bs.read(released.SAMPLE))
