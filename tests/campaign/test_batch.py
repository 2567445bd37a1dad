"""`burstspec spectrum`, and `process_files` behind it."""

import csv
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import burstspec as bs
from burstspec._cli import main

TRAVERSE = sorted((Path(__file__).parents[2] / "data" / "simulated_traverse").iterdir())
STATISTICS = (
    'DXEX v7\nC:\\a.lda\n12:00:00\n1;0 mm;0 mm;0 mm\nR\n"Row#","X [mm]","U-Mean [m/s]",\n1,0,2.5\n'
)


def cli(*arguments):
    return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False)


def quick(*arguments):
    return cli("spectrum", "--method", "increment", *arguments)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def summary(folder):
    with open(folder / "summary.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_no_option_gives_the_likelihood_spectrum(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = cli("spectrum", TRAVERSE[1])
    bursts, stem = bs.read(TRAVERSE[1]), f"results/{TRAVERSE[1].stem}_spectrum"
    assert result.exit_code == 0
    assert f"mean {bs.moments(bursts).mean:.5f}" in result.stdout
    assert bs.Spectrum.load(f"{stem}.csv").psd == pytest.approx(bs.likelihood_spectrum(bursts).psd)
    assert Path(f"{stem}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("method", ["likelihood", "increment", "slotted", "direct", "hold"])
def test_methods_and_limits(tmp_path, method):
    cli(
        "spectrum",
        TRAVERSE[0],
        "--out",
        tmp_path,
        "--method",
        method,
        "--f-min",
        10,
        "--f-max",
        2000,
    )
    s = bs.Spectrum.load(next(tmp_path.glob("*.csv")))
    assert method in s.settings["method"]
    assert s.frequency[[0, -1]] == pytest.approx([10, 2000], rel=0.12)


def test_a_folder_with_a_bad_file_and_a_statistics_export(tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    for path, name in zip(TRAVERSE, ("c.txt", "=b[1];@x$.txt", "a.txt"), strict=True):
        shutil.copy(path, folder / name)
    (folder / "bare.txt").write_text("1 2 3\n4 5 6\n")
    (folder / "statistics.txt").write_text(STATISTICS)
    result = quick(folder, folder / "missing.txt", "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert "3 done, 1 skipped, 2 failed" in result.stderr
    assert "--columns" in result.stderr
    rows = summary(tmp_path / "out")
    assert [row["y_m"] for row in rows[:3]] == ["0.0", "0.01", "0.02"]
    assert [float(row["mean_m_s"]) for row in rows[:3]] == pytest.approx([6, 5, 3.5], abs=0.25)
    assert rows[1]["results"].startswith("'=b[1];'@x")
    assert len(contents(tmp_path / "out")) == 3 * 2 + 2


def test_wildcards_are_expanded_and_no_file_is_done_twice(tmp_path):
    result = quick(TRAVERSE[0].parent / "*[12].txt", TRAVERSE[0], "--out", tmp_path)
    assert result.exit_code == 0
    assert len(summary(tmp_path)) == 2


def test_inputs_of_one_name_keep_their_results_apart(tmp_path):
    inputs = [tmp_path / name / "run.txt" for name in ("a", "b", "c/a")]
    for source, path in zip(TRAVERSE, inputs, strict=True):
        path.parent.mkdir(parents=True)
        shutil.copy(source, path)
    quick(*inputs, "--out", tmp_path / "together")
    for path in inputs:
        quick(path, "--out", tmp_path / "in turn")
    for out in ("together", "in turn"):
        found = [
            bs.Spectrum.load(p).settings["bursts"] for p in (tmp_path / out).glob("*_spectrum.csv")
        ]
        assert sorted(found) == sorted(len(bs.read(path)) for path in inputs)
    assert "replaced" in quick(inputs[1], "--out", tmp_path / "in turn").stdout
    assert len(contents(tmp_path / "in turn")) == 6


def test_no_input_or_foreign_file_is_overwritten(tmp_path):
    names = ("run.txt", "run_increment_spectrum.csv", "summary.csv")
    for source, name in zip(TRAVERSE, names, strict=True):
        shutil.copy(source, tmp_path / name)
    (tmp_path / "summary-2.png").write_text("mine")
    before = contents(tmp_path)
    for _ in range(2):  # the second run finds the first one's results among its inputs
        result = quick(tmp_path, "--out", tmp_path)
        assert result.exit_code == 0
        assert before.items() <= contents(tmp_path).items()
        assert len(contents(tmp_path)) == 4 + 3 * 2 + 2


def test_reading_options_and_despike_reach_the_library(tmp_path):
    b = bs.read(TRAVERSE[0])
    rows = [
        f"{1e3 * t:.3f} {99 if i == 500 else u}\n"
        for i, (t, u) in enumerate(zip(b.time, b.velocity, strict=True))
    ]
    (tmp_path / "bare.txt").write_text("".join(rows))
    common = [tmp_path / "bare.txt", "--out", tmp_path / "out", "--columns", "time,velocity"]
    common += ["--time-unit", "ms", "--velocity-unit", "m/s"]
    assert "outliers in this spectrum: 1." in quick(*common).stdout
    assert f"removed 1 of {len(b)}" in quick(*common, "--despike").stdout
    rms = np.delete(b.velocity, 500).std()
    assert f"rms {rms:.5f} m/s\n" in cli("spectrum", *common).stdout.split("without them")[1]
    assert "without them" not in cli("spectrum", *common, "--spikes", "keep").stdout
    assert "Give only one" in quick(*common, "--despike", "--spikes", "keep").stderr


def test_help_imports_nothing_heavy():
    code = "import sys, burstspec._cli; print({'numpy', 'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.slow
def test_real_boundary_layer_moments(real_data, tmp_path):
    assert cli("spectrum", real_data / "boundary-layer", "--out", tmp_path).exit_code == 0
    found = [bs.Spectrum.load(path).settings for path in sorted(tmp_path.glob("*_spectrum.csv"))]
    assert [round(s["mean"], 5) for s in found] == [2.35229, 3.18649, 3.49346, 4.15711]
    assert [round(s["rms"], 5) for s in found] == [0.60586, 0.57764, 0.5546, 0.41763]


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    """A folder of twelve different files, and its results from a serial run."""
    folder, out = tmp_path_factory.mktemp("campaign"), tmp_path_factory.mktemp("serial")
    for k in range(12):
        lines = TRAVERSE[k % 3].read_text().splitlines(keepends=True)
        (folder / f"run{k:02}.txt").write_text("".join(lines[: 3500 - 100 * k]))
    bs.process_files(folder, out, method="increment", progress=False)
    return folder, contents(out)


@pytest.mark.parametrize("kind", ["threads", "processes"])
@pytest.mark.slow
def test_executors_give_the_serial_results(campaign, tmp_path, kind):
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) if kind == "threads" else ProcessPoolExecutor(2, spawn) as executor:
        bs.process_files(
            campaign[0], tmp_path, method="increment", executor=executor, progress=False
        )
    assert contents(tmp_path) == campaign[1]


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.slow
def test_a_forking_executor_is_refused_before_it_can_hang(campaign, tmp_path):
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as executor,
        pytest.raises(ValueError, match="spawn"),
    ):
        bs.process_files(campaign[0], tmp_path, executor=executor, progress=False)


@pytest.mark.slow
def test_dask_cluster_survives_the_loss_of_a_worker(campaign, tmp_path):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster, set_as_default=False) as client,
        ThreadPoolExecutor(1) as background,
    ):
        pids = client.run(os.getpid)
        options = {"method": "increment", "scheduler": cluster.scheduler_address, "progress": False}
        run = background.submit(bs.process_files, campaign[0], tmp_path, **options)
        while not run.done() and len(list(tmp_path.glob("run*.png"))) < 2:
            time.sleep(0.01)
        victim = next(address for address, tasks in client.processing().items() if tasks)
        os.kill(pids[victim], getattr(signal, "SIGKILL", signal.SIGTERM))
        assert not run.done()
        outcomes = run.result(timeout=300)
        assert pids[victim] not in client.run(os.getpid).values()
    assert [outcome.status for outcome in outcomes] == ["done"] * 12
    assert not any("replaced" in note for outcome in outcomes for note in outcome.notes)
    assert contents(tmp_path) == campaign[1]
