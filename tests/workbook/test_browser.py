"""JupyterLab on localhost, in a real browser."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "05_spectral_lines.ipynb"
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PATIENCE = 180_000  # ms


@pytest.fixture
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        stop = pytest.fail if os.environ.get("BURSTSPEC_REQUIRE_BROWSER") else pytest.skip
        stop("no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def lab(tmp_path):
    """The address of the notebook, on a server with settings of its own."""
    shutil.copy(NOTEBOOK, tmp_path)
    token = secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [f"--IdentityProvider.token={token}", "--LabApp.expose_app_in_browser=True"]
    command += ["--LabApp.extension_manager=readonly", "--LabApp.news_url=None"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            for _ in range(600):
                time.sleep(0.2)
                files = list(tmp_path.glob("JUPYTER_RUNTIME_DIR/jpserver-*.json"))
                if files and files[0].stat().st_size:
                    break
            url = json.loads(files[0].read_text())["url"]
            yield f"{url}lab/tree/{NOTEBOOK.name}?token={token}"
        finally:
            server.terminate()


@pytest.mark.slow
def test_moving_a_slider_changes_the_plot(browser, lab):
    from playwright.sync_api import expect

    page = browser.new_page(viewport={"width": 1200, "height": 1000})
    page.set_default_timeout(PATIENCE)
    page.goto(lab)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("() => { window.jupyterapp.commands.execute('notebook:run-all-cells') }")
    image = page.locator("img.widget-image")
    expect(image).to_be_visible(timeout=PATIENCE)
    before, address = image.screenshot(), image.get_attribute("src")
    page.locator(".noUi-handle").first.press("ArrowRight")
    expect(image).not_to_have_attribute("src", address, timeout=PATIENCE)
    expect(page.locator(".widget-readout").first).to_have_text("2")
    assert image.screenshot() != before
