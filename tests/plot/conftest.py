import os
import shutil
from pathlib import Path

import pytest

from tests.plot.samples import MIXED_SCHEME, csv_text, mixed_columns, scheme_of


@pytest.fixture
def mixed(tmp_path):
    """The mixed columns and their scheme, which are also in mixed.csv and scheme.yaml."""
    columns = mixed_columns()
    (tmp_path / "mixed.csv").write_text(csv_text(columns))
    return columns, scheme_of(MIXED_SCHEME, tmp_path)


# Playwright keeps an event loop running, so it must stop before other packages' tests start.
@pytest.fixture(scope="module")
def browser():
    stop = pytest.fail if os.environ.get("SRG_REQUIRE_ALL") else pytest.skip
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        stop("Chromium is not installed")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        stop("Playwright is not installed")
    with sync_playwright() as playwright:
        # No host name resolves, so Chromium's own services cannot reach out either.
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND"]
        chromium = playwright.chromium.launch(executable_path=path, args=offline)
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser, tmp_path):
    """Opens a plot or a file. Any console error, dialog or request fails the test."""
    context = browser.new_context(viewport={"width": 1700, "height": 1000})
    context.set_default_timeout(20_000)
    faults = []

    def open_(source, **media):
        path = source if isinstance(source, Path) else tmp_path / "page.html"
        if path is not source:
            source.save(path)
        page, address = context.new_page(), path.resolve().as_uri()
        page.emulate_media(**media)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_
    context.close()
    assert faults == []
