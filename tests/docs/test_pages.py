"""The code on the pages runs, and the pages agree with the library."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import yaml
from click.testing import CliRunner

from burstspec._campaign.report.methods import WORKS
from burstspec._cli import main

ROOT = Path(__file__).parents[2]
PAGES = {
    path.relative_to(ROOT / "docs").as_posix(): path.read_text(encoding="utf-8")
    for path in sorted((ROOT / "docs").rglob("*.md"))
}
CODE = re.compile(r"(?ms)^```(python|console)\n(.*?)^```")
assert any(CODE.search(text) for text in PAGES.values())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::burstspec.BurstspecWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if CODE.search(text)])
def test_the_code_runs_as_it_stands(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, code in CODE.findall(PAGES[page]):
        if language == "python":
            exec(code, names)
        else:
            result = CliRunner().invoke(main, shlex.split(code)[1:])
            assert result.exit_code == 0, result.output
    plt.close("all")
    if "process_files(" in "".join(code for _, code in CODE.findall(PAGES[page])):
        assert {outcome.status for outcome in names["outcomes"]} == {"done"}


def test_every_flag_is_described():
    text = PAGES["command-line.md"] + PAGES["formats.md"]
    flags = {p.opts[0] for command in main.commands.values() for p in command.params}
    assert "--channel" in flags
    assert [flag for flag in flags if flag.startswith("-") and flag not in text] == []


def test_the_report_cites_from_the_one_bibliography():
    bibliography = " ".join(PAGES["references.md"].split())
    assert WORKS
    for key, work in WORKS.items():
        assert f"### {re.sub(r'[()]|and ', '', key)}" in bibliography
        assert re.split(r"[.,] ", work)[0].rstrip(".") in bibliography


def test_the_citation_file_points_to_the_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert {"cff-version", "message", "title", "authors"} <= citation.keys()
    assert citation["preferred-citation"]["url"].endswith("1906.05343")
