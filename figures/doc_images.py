"""Makes the docs' small images from full pictures: `doc_images.py FIGURES IMAGES`."""

import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

MOST_BYTES = 145_000

# For each image, its source and its width in pixels.
IMAGES = {
    "penguins.png": ("penguins.png", 1000),
    "census-card.png": ("census-card.png", 1100),
    "census-score.png": ("census-score.png", 900),
    "mushroom-paired.png": ("mushroom-paired.png", 1200),
    "mushroom-blocks.png": ("mushroom-small.png", 1000),
    "mushroom-rules.png": ("figure-03.png", 950),
    "assistants-lines.png": ("figure-06.png", 800),
    "page.png": ("page.png", 1200),
    "report.png": ("report.png", 1300),
}


def photograph_page(browser: Browser, folder: Path) -> None:
    """The mushroom page, with a rule half built."""
    page = browser.new_page(viewport={"width": 1200, "height": 700}, color_scheme="dark")
    page.goto((folder / "page.html").resolve().as_uri())
    for value in ("none", "anise"):
        page.locator(f'#targets [aria-label^="odor: {value},"]').dblclick()
    page.mouse.move(0, 0)
    page.screenshot(path=folder / "page.png")


def photograph_report(browser: Browser, folder: Path) -> None:
    """A report down to the end of its rules."""
    page = browser.new_page(viewport={"width": 980, "height": 1600}, device_scale_factor=2)
    page.goto((folder / "report.html").resolve().as_uri())
    end = page.locator(".divide").bounding_box()["y"] - 12
    page.screenshot(path=folder / "report.png", clip={"x": 0, "y": 0, "width": 980, "height": end})


def shrink(source: Path, target: Path, width: int) -> None:
    """With as many colours as the size allows."""
    image = Image.open(source).convert("RGB")
    image = image.resize((width, image.height * width // image.width), Image.Resampling.HAMMING)
    for colours in (255, 128, 96, 64, 48, 32):
        image.quantize(colours, Image.Quantize.FASTOCTREE).save(target, optimize=True)
        if target.stat().st_size <= MOST_BYTES:
            return
    sys.exit(f"{target} is over {MOST_BYTES:,} bytes. Make it narrower.")


if __name__ == "__main__":
    figures, images = map(Path, sys.argv[1:])
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or sys.exit("Install Chromium."),
            args=["--host-resolver-rules=MAP * ~NOTFOUND"],
        )
        photograph_page(chromium, figures)
        photograph_report(chromium, figures)
        chromium.close()
    for name, (source_name, pixels) in IMAGES.items():
        shrink(figures / source_name, images / name, pixels)
