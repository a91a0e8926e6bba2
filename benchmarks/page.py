"""Times clicks on pages of `srg plot` in Chromium: `page.py LIST.html CARD.html`.

Each time is the browser's own measure (Event Timing): from the release of the mouse button to the
frame that shows the result, in steps of 8 ms.
"""

import shutil
import statistics
import sys
from collections.abc import Callable, Iterator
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
      const events = ["pointerup", "click"].flatMap((name) => list.getEntriesByName(name));
      if (!events.length) return;
      observer.disconnect();
      done(Math.max(...events.map((event) => event.duration)));
    });
    observer.observe({ type: "event", durationThreshold: 16 });
    setTimeout(() => done(16), 2000);
  });
}"""


Press = Callable[[Page, int], None]  # it leaves the mouse where the nth click is to end


def on_a_block(page: Page, number: int) -> None:
    """Takes the lowest block of three axes through in, not in and out of the rule."""
    block = page.locator(f'#targets [aria-label^="{ATTRIBUTES[number % len(ATTRIBUTES)]}: "]').first
    if not block.count():
        page.click("#clear")
    block.hover()
    page.mouse.down()


def across_a_plane(page: Page, number: int) -> None:
    page.evaluate("document.getElementById('clear').click()")
    planes = page.locator("#targets .plane")
    box = planes.nth(number % planes.count()).bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + box["height"] - 5)
    page.mouse.down()
    page.mouse.move(box["x"] + 120 + 3 * number, box["y"] + 160 - 3 * number, steps=2)


def on_a_box(page: Page, number: int) -> None:
    boxes = page.locator("#blocks rect")
    box = boxes.nth(number % boxes.count())
    box.scroll_into_view_if_needed()
    place = box.bounding_box()
    page.mouse.move(place["x"] + place["width"] / 2, place["y"] + place["height"] / 2)
    page.mouse.down()


def on_a_band(page: Page, number: int) -> None:
    bands = page.locator("#targets .rule")
    bands.nth(number % bands.count()).hover()
    page.mouse.down()


# For each page: the view, a box to tick, what is clicked, and its name.
TRIALS: tuple[list[tuple[str, str | None, Press, str]], ...] = (
    [
        ("blocks", None, on_a_block, "A block, which highlights the rule's cases"),
        ("blocks", "#hide-covered", on_a_block, "With covered cases hidden"),
        ("blocks", "#only-matched", on_a_block, "With only the rule's cases, laid out anew"),
        ("paired", None, across_a_plane, "The end of a dragged rectangle"),
        ("paired", None, on_a_box, "A box, which traces a case"),
    ],
    [
        ("score", None, on_a_band, "A band, which highlights its cases' paths"),
        ("score", None, on_a_box, "A bar, which traces a case"),
    ],
)


def click_times(page: Page, press: Press) -> Iterator[float]:
    for number in range(CLICKS):
        press(page, number)
        page.wait_for_timeout(200)
        page.evaluate(_WATCH)
        page.mouse.up()
        yield page.evaluate("window.painted")


def report(paths: list[Path]) -> Iterator[str]:
    browser_path = shutil.which("chromium") or sys.exit("Install Chromium to time the page.")
    rows = ["\n| View | A click on | Median | 9 in 10 within |", "| --- | --- | ---: | ---: |"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=[_OFFLINE])
        for path, trials in zip(paths, TRIALS, strict=True):
            page = browser.new_page(viewport=WINDOW)
            page.goto(path.resolve().as_uri())
            page.wait_for_selector("body[data-ready]")
            yield (
                f"{path.name}: {path.stat().st_size / 1e6:.2f} MB, ready in "
                f"{page.evaluate('performance.now()'):.0f} ms in Chromium {browser.version}."
            )
            for view, tick, press, name in trials:
                page.select_option("#view", view)
                if tick:
                    page.check(tick)
                times = list(click_times(page, press))
                slow = statistics.quantiles(times, n=10)[-1]
                rows.append(
                    f"| {view} | {name} | {statistics.median(times):.0f} ms | {slow:.0f} ms |"
                )
                if page.is_enabled("#clear"):
                    page.click("#clear")
                if tick:
                    page.uncheck(tick)
            page.close()
        browser.close()
    yield from rows


if __name__ == "__main__":
    print(*report(list(map(Path, sys.argv[1:]))), sep="\n")
