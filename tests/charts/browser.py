"""Headless Chromium, and what a person does in it with a chart.

To remake docs/interactive.png and docs/example.png, run: python -m tests.charts.browser
"""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from click.testing import CliRunner
from PIL import Image
from selenium import webdriver
from selenium.webdriver.common.by import By

from fms_planner.cli import main
from tests.conftest import ROOT

_QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --hide-scrollbars --window-size=1200,1040"
)


def programs():
    """The browser and its driver, or None for one that is not on the PATH."""
    return shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which(
        "chromedriver"
    )


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location, driver = programs()
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        for flag in _QUIET.split() + ["--no-sandbox"] * is_root:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(driver))

    def open(self, path):
        self.driver.get(Path(path).resolve().as_uri())
        return self

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((x) => x.textContent)"
        return self.run(script, selector)

    def boxes(self, selector):
        """Left, top, right and bottom of each element."""
        return self.run(
            "return [...document.querySelectorAll(arguments[0])]"
            ".map((x) => x.getBoundingClientRect()).map((x) => [x.left, x.top, x.right, x.bottom])",
            selector,
        )

    def click(self, label):
        self.driver.find_element(By.XPATH, f'//label[normalize-space()="{label}"]/input').click()

    def pixel_of(self, place_m):
        """In the window, of a place that is given as east and north on the chart's plane."""
        x, y = self.run(
            "const at = chart.map.latLngToContainerPoint(arguments[0]); return [at.x, at.y]",
            [float(place_m[1]), float(place_m[0])],
        )
        left, top, _, _ = self.boxes("#map")[0]
        return left + x, top + y

    def point_at(self, pixel):
        event = {"type": "mouseMoved", "x": pixel[0], "y": pixel[1]}
        self.driver.execute_cdp_cmd("Input.dispatchMouseEvent", event)


def _remake_pictures(folder):
    plan = ["plan", str(ROOT / "examples/dfw.toml"), "--plot"]
    CliRunner().invoke(main, [*plan, str(ROOT / "docs/example.png")])
    CliRunner().invoke(main, [*plan, str(folder / "route.html"), "--motion", "300/25"])
    browser = Browser().open(folder / "route.html")
    left, top, right, bottom = browser.boxes("path.hover")[-4]  # a leg with room beside it
    browser.point_at(((left + right) / 2, (top + bottom) / 2))
    browser.driver.save_screenshot(ROOT / "docs/interactive.png")
    browser.driver.quit()
    for path in (ROOT / "docs/example.png", ROOT / "docs/interactive.png"):
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(path)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        _remake_pictures(Path(name))
