import hashlib
import re
import shutil
from pathlib import Path

import nbformat
import pytest

import burstspec as bs
from burstspec import workbook

DATA = Path(__file__).parents[2] / "data"
SAMPLE = DATA / "simulated_traverse" / "simulated_jet.000002.txt"
NASTY = "<img src=x>'\"{x}$a$µ.txt"


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    shutil.copy(SAMPLE, folder / NASTY)
    (folder / "few.csv").write_text("t [s],u [m/s]\n0,1\n1,2\n3,1\n")
    (folder / "bare.txt").write_text("1 2\n3 4\n")
    results = bs.process_files(folder, folder / "out", report=True, progress=False)
    return {outcome.path.name: outcome for outcome in results}


@pytest.mark.slow
def test_report_is_whole_offline_and_escaped(outcomes):
    page, notebook = (path.read_text(encoding="utf-8") for path in outcomes[NASTY].outputs)
    assert not re.search(r"<script|<link|(src|href)=\"(?!data:|#)|<img src=x", page)
    assert page.count("data:image/png") == 3
    assert hashlib.sha256(SAMPLE.read_bytes()).hexdigest() in page
    assert f"{bs.moments(bs.read(SAMPLE)).mean:.5f}" in page
    assert "File chooser" not in page
    cells = nbformat.reads(notebook, 4).cells
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    assert outcomes[NASTY].summary["y_m"] == 0.01


@pytest.mark.slow
def test_a_short_record_gets_its_moments_and_the_reason(outcomes):
    assert outcomes["few.csv"].summary["mean_m_s"] == pytest.approx(4 / 3)
    assert "Too few bursts" in outcomes["few.csv"].outputs[0].read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_bad_file_fails_with_the_readers_message(outcomes):
    assert outcomes["bare.txt"].status == "failed"
    assert "--columns" in outcomes["bare.txt"].notes[0]
    assert not outcomes["bare.txt"].outputs


def test_file_chooser_browses_and_reports(capsys, tmp_path):
    chooser = workbook.file_chooser(DATA, method="increment")
    for entry in ("simulated_traverse/", SAMPLE.name):
        chooser.entries.value = entry
        chooser.button.click()
    assert "Integral time scale" in capsys.readouterr().out
    (tmp_path / "bad.txt").write_text("<b> 2\n3 4\n")
    chooser.folder.value = str(tmp_path)
    chooser.entries.value = "bad.txt"
    chooser.button.click()
    assert "bad.txt" in chooser.status.value
    assert "<b>" not in chooser.status.value
