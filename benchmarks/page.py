"""Times clicks on a page of `srg plot` in Chromium, and prints a Markdown table.

Each time runs from the browser's stamp on the mouse event to the frame after the next, by which
the changed picture has been painted.
"""

import shutil
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

CLICKS = 30
WINDOW = {"width": 1440, "height": 1100}
BLOCKS = ("marital-status: Married-civ-spouse", "age: 17", "occupation: Exec-managerial")

_OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND"
_WATCH = """() => {
  window.painted = new Promise((done) => addEventListener("click", (event) => {
    requestAnimationFrame(() => requestAnimationFrame(() => done(performance.now() - event.timeStamp)));
  }, { once: true, capture: true }));
}"""


def click_times(page: Page) -> Iterator[float]:
    """Takes three blocks in turn through in, not in and out of the rule."""
    for number in range(CLICKS):
        block = page.locator(f'#targets [aria-label^="{BLOCKS[number % len(BLOCKS)]}"]')
        if not block.count():
            page.click("#clear")
        block.hover()
        page.wait_for_timeout(150)
        page.evaluate(_WATCH)
        page.mouse.down()
        page.mouse.up()
        yield page.evaluate("window.painted")


def report(path: Path) -> Iterator[str]:
    browser_path = shutil.which("chromium") or sys.exit("Install Chromium to time the page.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=[_OFFLINE])
        page = browser.new_page(viewport=WINDOW)
        page.goto(path.resolve().as_uri())
        page.wait_for_selector("body[data-ready]")
        opened = page.evaluate("performance.now()")
        yield (
            f"{path.name}: {path.stat().st_size / 1e6:.2f} MB, ready in {opened:.0f} ms "
            f"in Chromium {browser.version}.\n"
        )
        yield "| A click on a block | Median | 9 in 10 within |\n| --- | ---: | ---: |"
        for name, tick in (
            ("Highlights the rule's cases", None),
            ("With covered cases hidden", "#hide-covered"),
            ("With only the rule's cases, laid out anew", "#only-matched"),
        ):
            if tick:
                page.check(tick)
            times = list(click_times(page))
            slow = statistics.quantiles(times, n=10)[-1]
            yield f"| {name} | {statistics.median(times):.0f} ms | {slow:.0f} ms |"
            if page.is_enabled("#clear"):
                page.click("#clear")
            if tick:
                page.uncheck(tick)
        browser.close()


if __name__ == "__main__":
    print(*report(Path(sys.argv[1])), sep="\n")
