"""The built book, in a browser that has no network."""

import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Built as `make docs` does. A link to a page or heading that is not there is a warning."""
    folder = tmp_path_factory.mktemp("book")
    command = [sys.executable, "-m", "sphinx", "-q", "-W", "-c", "docs", "-d", folder / "cache"]
    built = subprocess.run(
        [*command, ".", folder / "site"], cwd=ROOT, capture_output=True, text=True
    )
    assert built.returncode == 0, built.stderr
    return folder / "site"


def test_equations_search_and_no_network(site, browser):
    tab, requests = browser.new_context(offline=True).new_page(), []
    tab.on("request", lambda request: requests.append(request.url))
    pages, typeset = sorted(site.glob("notebooks/*.html")), 0
    assert len(pages) >= len(list(ROOT.glob("notebooks/*.ipynb"))) > 0
    for page in pages:
        tab.goto(page.as_uri())
        if formulas := tab.locator(".math").count():
            expect(tab.locator(".math mjx-container")).to_have_count(formulas, timeout=30_000)
            expect(tab.locator("mjx-merror, [data-mjx-error]")).to_have_count(0)
            typeset += formulas
    assert typeset > 0
    tab.goto((site / "notebooks" / "03_offset.html").as_uri())
    expect(tab.get_by_text("This is a still picture")).to_be_visible()
    expect(tab.get_by_text("# Draw Fig. 5")).to_be_hidden()
    widths = []
    for name in ("index.html", "docs/gallery.html", "docs/api/functions.html"):
        tab.goto((site / name).as_uri())
        widths += tab.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert min(widths) > 0
    tab.goto((site / "search.html").as_uri() + "?q=dead+time")
    expect(tab.locator("#search-results a[href*='10_dead_time']").first).to_be_visible()
    assert {url.split(":")[0] for url in requests} - {"data"} == {"file"}
