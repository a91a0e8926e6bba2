"""Times clicks on a page of `srg plot` in Chromium, and prints a Markdown table.

Each time is the browser's own measure (Event Timing): from the release of the mouse button to the
frame that shows the result, in steps of 8 ms.
"""

import shutil
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

CLICKS = 27
WINDOW = {"width": 1440, "height": 1100}
ATTRIBUTES = ("marital-status", "age", "occupation")

_OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND"
# Chromium reports no event that took under 16 ms.
_WATCH = """() => {
  window.painted = new Promise((done) => {
    const observer = new PerformanceObserver((list) => {
      const clicks = list.getEntriesByName("click");
      if (!clicks.length) return;
      observer.disconnect();
      done(clicks[0].duration);
    });
    observer.observe({ type: "event", durationThreshold: 16 });
    setTimeout(() => done(16), 5000);
  });
}"""


def click_times(page: Page) -> Iterator[float]:
    """Takes the lowest block of three axes through in, not in and out of the rule."""
    for number in range(CLICKS):
        attribute = ATTRIBUTES[number % len(ATTRIBUTES)]
        block = page.locator(f'#targets [aria-label^="{attribute}: "]').first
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
