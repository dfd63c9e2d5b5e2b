"""The interactive chart, used in headless Chromium as a person would use it."""

import io
import json
import os
import re
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from arinc_io import Leg
from fms_planner.airspace import Zone
from fms_planner.conformance import Criteria, check_route
from fms_planner.report.charts.files import scene_of
from tests.charts import results
from tests.charts.browser import Browser, programs
from tests.charts.results import FILED, HOSTILE
from tests.conftest import ROOT
from tests.support import pilot
from tests.support.simulations import place

LEVEL_5, LAND = (0xEF, 0x6C, 0x00), (0xFB, 0xFA, 0xF6)


@pytest.fixture(scope="module")
def chromium():
    if not all(programs()) and not os.environ.get("CI"):
        pytest.skip("needs chromium and chromedriver on the PATH")
    browser = Browser()
    yield browser
    browser.driver.quit()


@pytest.fixture
def browser(chromium):
    """No test may leave an error in the console, or have asked for anything but its own file."""
    yield chromium
    events = [json.loads(x["message"])["message"] for x in chromium.driver.get_log("performance")]
    urls = [x["params"]["request"]["url"] for x in events if x["method"].endswith("WillBeSent")]
    assert chromium.driver.get_log("browser") == []
    assert [x for x in urls if not re.match(r"data:|chrome|about:|file:.*\.html$", x)] == []


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """Writes a result's page once, and gives its path and its view."""
    folder, written = tmp_path_factory.mktemp("pages"), {}

    def page_of(result):
        if result not in written:
            result.write_chart(path := folder / f"{len(written)}.html")
            written[result] = path, scene_of(result).view
        return written[result]

    return page_of


@pytest.fixture
def show(browser, pages):
    """Opens a result, and gives a function from a position on the earth to a pixel."""

    def opened(result):
        path, view = pages(result)
        browser.open(path)
        return lambda position: browser.pixel_of(view.points_m(position))

    return opened


def colours_at(browser, *pixels):
    browser.driver.execute_async_script(
        "Promise.all([...document.images].map((x) => x.decode())).then(() => arguments[0]())"
    )
    screen = Image.open(io.BytesIO(browser.driver.get_screenshot_as_png())).convert("RGB")
    return [screen.getpixel(pixel) for pixel in pixels]


def tip(browser):
    return dict(zip(browser.texts("#tip th"), browser.texts("#tip td"), strict=True))


def middle_of(first, last):
    return np.add(first.position, last.position) / 2


def test_a_storm_is_painted_in_its_place_until_its_layer_is_switched_off(browser, show):
    pixel_of = show(results.plan())
    pixels = pixel_of(place(2, 5)), pixel_of(place(-25, 22))
    assert colours_at(browser, *pixels) == [LEVEL_5, LAND]
    browser.click("Weather")
    assert colours_at(browser, *pixels) == [LAND, LAND]
    assert not browser.find("#clock").is_displayed()


@pytest.mark.parametrize(
    ("layer", "selector"),
    [
        ("Widest path", ".leaflet-shapes-pane path"),
        ("Fixes", ".leaflet-marker-icon"),
        ("Airports", "#labels .minor"),
        ("Latitude and longitude", "#labels .grid"),
        ("Coasts and borders", ".leaflet-borders-pane path"),
    ],
)
def test_a_layer_goes_and_comes_back(browser, show, layer, selector):
    show(results.plan())
    before = len(browser.texts(selector))
    browser.click(layer)
    assert len(browser.texts(selector)) < before
    browser.click(layer)
    assert len(browser.texts(selector)) == before


def test_each_leg_gives_its_figures_on_hover(browser, show):
    pixel_of, legs = show(results.plan()), results.plan().best.legs
    lines, _ = pilot.measure([leg.position for leg in legs])
    for first, last, line in zip(legs, legs[1:], lines, strict=False):
        browser.point_at(pixel_of(middle_of(first, last)))
        assert browser.texts("#tip b") == [f"{first.ident} to {last.ident}"]
        assert float(tip(browser)["Distance NM"]) == pytest.approx(line["s12"] / 1852, abs=0.006)
        assert float(tip(browser)["Course true"]) == pytest.approx(line["azi1"], abs=0.06)
        assert shapely.box(*browser.boxes("#frame")[0]).contains(
            shapely.box(*browser.boxes("#tip")[0])
        )
    browser.point_at(pixel_of(place(-25, 22)))
    assert not browser.find("#tip").is_displayed()


def test_the_pointer_s_position_and_the_scale_hold_after_a_zoom_and_a_pan(browser, show):
    pixel_of, scales = show(results.plan()), []
    start = pixel_of(place(0))
    for _ in range(2):
        browser.point_at(pixel_of(place(8, 6)))
        lat, lon = re.fullmatch(r"(.*)°N (.*)°W", browser.find("#position").text).groups()
        assert (float(lat), -float(lon)) == pytest.approx(place(8, 6), abs=0.002)
        (left, _, right, _), scale = browser.boxes("#scale")[0], browser.find("#scale").text
        miles_px = (
            pixel_of(place(1.852 * float(scale.removesuffix(" NM"))))[0] - pixel_of(place(0))[0]
        )
        assert right - left == pytest.approx(miles_px, abs=2)
        scales.append(scale)
        browser.find(".leaflet-control-zoom-in").click()
        drag = ActionChains(browser.driver, 20).click_and_hold(browser.find("#map"))
        drag.move_by_offset(-30, 0).move_by_offset(-30, 0).pause(0.1).release().perform()
    assert scales[0] != scales[1]
    assert pixel_of(place(0))[0] < start[0] - 100


def test_the_options_stand_side_by_side_and_one_can_be_selected(browser, show):
    plan = results.plan()
    pixel_of, other = show(plan), plan.other_options[0].best
    assert [x.strip() for x in browser.texts("#summary label")[:2]] == ["Option 1", "Option 2"]
    distances = browser.texts("#summary tr:nth-child(3) td")[:2]
    assert distances == [f"{flight.length_m / 1852:.2f}" for flight in (plan.best, other)]
    assert len(browser.texts("#legs tr")) == 1 + plan.best.links
    browser.driver.find_elements("css selector", "#summary input")[1].click()
    assert browser.texts("#legs caption") == ["Option 2: legs"]
    browser.point_at(pixel_of(middle_of(*other.legs[:2])))
    assert tip(browser)["Distance NM"] == f"{other.path.legs[0].length_m / 1852:.2f}"


def test_the_slider_moves_the_storm_and_the_aircraft(browser, show):
    plan = results.moving_plan()
    pixel_of = show(plan)
    pixels = pixel_of(place(2, 0)), pixel_of(place(2, 13))
    for key, fix, is_stormy in (Keys.END, -1, [False, True]), (Keys.HOME, 0, [True, False]):
        browser.find("#slider").send_keys(key)
        assert [colour == LEVEL_5 for colour in colours_at(browser, *pixels)] == is_stormy
        ((left, top, right, bottom),) = browser.boxes('#map circle[fill="#e0218a"]')
        aircraft = (left + right) / 2, (top + bottom) / 2
        assert aircraft == pytest.approx(pixel_of(plan.best.legs[fix].position), abs=1.5)
    browser.find("#play").click()
    WebDriverWait(browser.driver, 20, 0.1).until(lambda _: browser.run("return chart.frame") > 2)
    browser.find("#overview").click()
    assert browser.find("#time").text.startswith("Overview. Each storm is drawn at the time when")
    assert browser.find("#play").text == "Play"


def test_a_simulation_shows_the_route_that_is_active_at_each_time(browser, show):
    result, planned = results.simulation(), ".leaflet-shapes-pane path[stroke-dasharray]"
    show(result)
    rows = result.leg_table()
    assert len(browser.texts(planned)) == len(rows)
    browser.find("#slider").send_keys(Keys.END)
    assert len(browser.texts(planned)) == sum(row["route"] == rows[-1]["route"] for row in rows)


def test_a_reroute_names_its_conflict(browser, show):
    browser.point_at(show(results.reroute())(place(0)))
    assert browser.texts("#tip b") == ["Conflict with weather of level 5"]
    assert browser.texts("#summary label")[0].strip() == "Filed route"


def test_crowded_names_do_not_collide_and_more_show_on_a_zoom(browser, show):
    crowd = [Leg(f"CLOSE{n}", *place(n * 0.9, n % 2)) for n in range(30)]
    show(check_route([Leg("W", *place(-70)), *crowd, Leg("E", *place(95))], Criteria(tas_kt=250)))
    counts = []
    for _ in range(3):
        boxes = [shapely.box(*box) for box in browser.boxes("#labels span")]
        assert not any(a.intersection(b).area for a, b in combinations(boxes, 2))
        counts.append(sum(text.startswith("CLOSE") for text in browser.texts("#labels span")))
        browser.find(".leaflet-control-zoom-in").click()
    assert 0 < counts[0] < counts[-1]


def test_names_from_files_stay_text(browser, show):
    zone = Zone([place(-5, 10), place(5, 10), place(0, 20)], name=HOSTILE)
    route = replace(results.hostile_check().route, notes=(HOSTILE,))
    pixel_of = show(check_route(route, Criteria(tas_kt=250, zones=[zone])))
    assert (browser.driver.title, browser.find("h1").text) == (f"{HOSTILE}: pass",) * 2
    for selector in ("#labels span", "#legs td"):
        assert HOSTILE in browser.texts(selector)
    assert f"note: {HOSTILE}" in browser.texts("#remarks li")
    for position, title in (middle_of(*FILED[:2]), f"{HOSTILE} to B"), (place(0, 13), HOSTILE):
        browser.point_at(pixel_of(position))
        assert browser.texts("#tip b") == [title]
        assert browser.texts('img[src="x"], img[onerror]') == []


def test_the_page_runs_no_script_but_its_own(chromium, pages, tmp_path):
    page = pages(results.hostile_check())[0].read_text("utf-8")
    changed = page.replace("</body>", "<script>document.title = 'run'</script></body>")
    (tmp_path / "changed.html").write_text(changed, "utf-8")
    assert chromium.open(tmp_path / "changed.html").driver.title != "run"
    assert "Content Security Policy" in str(chromium.driver.get_log("browser"))


def test_a_notebook_that_shows_its_output_late_gets_the_whole_route(browser, tmp_path):
    cell = f"<div id='cell' hidden>{results.plan()._repr_html_()}</div>"
    (tmp_path / "notebook.html").write_text(f"<link rel='icon' href='data:,'>{cell}", "utf-8")
    browser.open(tmp_path / "notebook.html").run("cell.hidden = false")
    browser.driver.switch_to.frame(0)
    WebDriverWait(browser.driver, 20, 0.1).until(
        lambda _: {"START", "GOAL"} <= set(browser.texts("#labels span"))
    )
    ((left, _, right, _),) = browser.boxes('.leaflet-shapes-pane path[stroke="#0b3d91"]')
    assert right - left > 0.6 * browser.find("#map").size["width"]


def test_each_command_writes_a_page(browser, run):
    filed, example = ROOT / "examples/filed.csv", ROOT / "examples"
    Path("corner.csv").write_text("lat,lon\n35,-97\n35,-96.99\n35.3,-96.99\n")
    for words, title in (
        (["plan", example / "dfw.toml", "--effort", "fast"], "BYP to JIFFY"),
        (["reroute", filed, "--scenario", example / "reroute.toml"], f"{filed}: rerouted"),
        (["simulate", example / "dfw.toml", "--effort", "fast"], "Simulation: arrived"),
        (["check", filed, "corner.csv", "--tas-kt", 250], "corner.csv: fail"),
    ):
        assert "Wrote a.HTML" in run(*words, "--plot", "a.HTML").stderr
        assert browser.open(Path("a.HTML").rename("a.html")).find("h1").text.startswith(title)
        assert len(browser.texts("#legs tr")) > 2
    Select(browser.find("#scenes")).select_by_visible_text(f"{filed}: pass")
    assert "ARDMO" in browser.texts("#labels span")
