"""What can go wrong with a Dask cluster, on one that these tests start on the loopback address."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from distributed import LocalCluster

import burstspec as bs
from burstspec._campaign import cluster

pytestmark = pytest.mark.slow

SAMPLE = Path(__file__).parents[2] / "data" / "simulated_table.csv"
LOOPBACK = ["--host", "127.0.0.1", "--port", "0", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def scheduler(tmp_path):
    """A scheduler's process, in which burstspec cannot be imported, and its address."""
    (tmp_path / "burstspec.py").write_text("raise ModuleNotFoundError('burstspec')")
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", *LOOPBACK, "--no-dashboard"]
    with subprocess.Popen(
        command, env=os.environ | {"PYTHONPATH": str(tmp_path)}, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process, next(x.split()[-1] for x in process.stderr if "Scheduler at" in x)
        finally:
            process.kill()


def test_a_scheduler_needs_no_burstspec(scheduler, tmp_path):
    address = scheduler[1]
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
    with subprocess.Popen([*command, *LOOPBACK[:2], *LOOPBACK[4:], "--no-dashboard"]) as worker:
        try:
            (outcome,) = bs.process_files(SAMPLE, tmp_path, scheduler=address, progress=False)
        finally:
            worker.kill()
    assert outcome.status == "done"


def test_no_worker_and_a_lost_scheduler_are_said(scheduler, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.2)
    monkeypatch.setattr(cluster, "_TIMEOUT", 3)
    process, address = scheduler
    with ThreadPoolExecutor(1) as background:
        run = background.submit(bs.process_files, SAMPLE, tmp_path, scheduler=address)
        said, deadline = "", time.monotonic() + 60
        while "No worker has come" not in said and time.monotonic() < deadline:
            time.sleep(0.05)
            said += capsys.readouterr().err
        process.kill()
        assert "No worker has come" in said
        assert f"scheduler at {address} was lost" in run.result(timeout=120)[0].notes[0]


def test_a_worker_of_another_version_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "edition", lambda: "9.0")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    with LocalCluster(n_workers=1, protocol="tcp", **local) as running:
        (outcome,) = bs.process_files(SAMPLE, tmp_path, scheduler=running.scheduler_address)
    assert f"another version of burstspec: {bs.__version__}" in outcome.notes[0]
