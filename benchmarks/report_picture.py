"""Remake docs/report.png: the top of the demo's report, part of the way through the plan.

    python -m benchmarks.report_picture

Needs Playwright, and Chromium on PATH or in RESTORATION_CHROMIUM.
"""

import io
import math
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import restoration
from tests.report import chromium

PICTURE = Path(__file__).parents[1] / "docs" / "report.png"
WIDTH_PX = 1280
REPAIRS_DONE = 2


def screenshot(report: Path, minute: int) -> Image.Image:
    with sync_playwright() as playwright:
        browser = chromium.launch(playwright)
        page = browser.new_page(
            viewport={"width": WIDTH_PX, "height": 1200}, device_scale_factor=1.5
        )
        page.goto(report.as_uri())
        page.fill("#slider", str(minute))
        page.locator("#slider").blur()
        timeline = page.locator("#timeline").bounding_box()
        height = timeline["y"] + timeline["height"] + 12
        picture = page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH_PX, "height": height})
    return Image.open(io.BytesIO(picture)).convert("RGB")


def main() -> None:
    if chromium.find() is None:
        sys.exit(chromium.MISSING)
    with tempfile.TemporaryDirectory() as folder:
        plan = restoration.demo(out=folder)
        minute = math.ceil(plan.repairs["finish_min"][REPAIRS_DONE - 1]) + 4
        picture = screenshot(Path(folder, "report.html"), minute)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        PICTURE, optimize=True
    )
    print(f"{PICTURE}: {PICTURE.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
