"""Fixtures that open a page in Chromium and in Firefox. A conftest.py imports them."""

import os
import shutil
from pathlib import Path

import pytest

_PROGRAMS = {"chromium": ("chromium", "chromium-browser"), "firefox": ("firefox-esr", "firefox")}


# Playwright keeps an event loop running, so it must stop before other packages' tests start.
@pytest.fixture(scope="module", params=list(_PROGRAMS))
def browser(request, tmp_path_factory):
    stop = pytest.fail if os.environ.get("SRG_REQUIRE_ALL") else pytest.skip
    path = next(filter(None, map(shutil.which, _PROGRAMS[request.param])), None)
    if path is None:
        stop(f"{request.param.title()} is not installed")
    try:
        from playwright.sync_api import sync_playwright

        from tests.plot.firefox import Firefox
    except ImportError as error:
        stop(f"{error.name} is not installed")
    if request.param == "firefox":
        firefox = Firefox(path, tmp_path_factory.mktemp("firefox"))
        yield firefox
        firefox.close()
        return
    with sync_playwright() as playwright:
        # No host name resolves, so Chromium's own services cannot reach out either.
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND"]
        chromium = playwright.chromium.launch(executable_path=path, args=offline)
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser, tmp_path):
    """Opens a file, or what can `save` one. Any console error, dialog or request fails the test.

    The options are `viewport`, `has_touch` and `color_scheme`. A page's `prompts` counts the times
    that it asked before it was left.
    """
    pages, faults = [], []

    def open_(source, **options):
        path = source if isinstance(source, Path) else tmp_path / "page.html"
        if path is not source:
            source.save(path)
        page = browser.new_page(**{"viewport": {"width": 1700, "height": 1000}} | options)
        pages.append(page)
        page.set_default_timeout(20_000)
        page.prompts, address = 0, path.resolve().as_uri()

        def answer(dialog):
            if dialog.type == "beforeunload":
                page.prompts += 1
            else:
                faults.append(dialog.message)
            dialog.accept()

        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", answer)
        own = (address, "data:")  # Firefox has fonts of its own at such addresses
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        page.goto(address)
        page.wait_for_selector("body[data-ready]")
        page.prompts = 0  # the page that had the tab before may have asked
        return page

    yield open_
    for page in pages:
        page.close()
    assert faults == [], faults
