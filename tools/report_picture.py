"""Photograph the first screen of a report, for the README. Needs playwright and Chromium.

python -m tools.report_picture     writes docs/diagnosis.png
"""

import io
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

import breakroots as br

PICTURE = Path(__file__).resolve().parents[1] / "docs/diagnosis.png"
WIDTH, MARGIN = 960, 12  # pixels of the page; the picture has two for each


def first_screen(file: Path) -> bytes:
    """The page down to the end of its advice."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 1200}, device_scale_factor=2)
        page.goto(file.as_uri())
        next_part = page.get_by_role("heading", name="The forecast").bounding_box()
        return page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": next_part["y"] - MARGIN})


def main() -> None:
    with TemporaryDirectory() as folder:
        file = Path(folder, "nile.html")
        br.report(br.load("nile").rename("Yearly flow of the Nile at Aswan")).save(file)
        image = Image.open(io.BytesIO(first_screen(file))).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
