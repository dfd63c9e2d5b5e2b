"""What a reader of a picture relies on: its edges, its scale, its names and its shape."""

import re
import warnings
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from arinc_io import Leg
from fms_planner import InputError
from fms_planner.airspace import Zone
from fms_planner.conformance import Criteria, check_route
from fms_planner.flight import plan_flight
from fms_planner.report.charts.figure import draw_scenes
from fms_planner.report.charts.files import scene_of
from fms_planner.weather import no_weather
from tests.charts import results
from tests.support.simulations import place

SEATTLE, NEW_YORK = (47.449, -122.309), (40.640, -73.779)


def drawn(result):
    scene = scene_of(result)
    figure = draw_scenes([scene])
    FigureCanvasAgg(figure).draw()
    return scene, figure


def checked(route):
    return check_route(route, Criteria(tas_kt=250))


def keys_of(figure):
    return [text.get_text() for text in figure.axes[1].get_legend().get_texts()]


def angle_deg(text):
    degrees, minutes, side = re.fullmatch(r"(\d+)°(?:([\d.]+)\W)?([NSEW]?)", text).groups()
    return (int(degrees) + float(minutes or 0) / 60) * (-1 if side in ("S", "W") else 1)


@pytest.fixture(scope="module")
def plan_picture():
    return drawn(results.plan())


@pytest.fixture(scope="module")
def long_picture():
    return drawn(checked([SEATTLE, NEW_YORK]))


@pytest.mark.parametrize("picture", ["plan_picture", "long_picture"])
def test_the_edges_give_true_latitudes_and_longitudes(picture, request):
    scene, figure = request.getfixturevalue(picture)
    view, axes = scene.view, figure.axes[0]
    parallels = [(x.get_position()[1], x.get_text()) for x in axes.get_yticklabels()]
    meridians = [(x.get_position()[0], x.get_text()) for x in axes.get_xticklabels()]
    assert min(len(parallels), len(meridians)) >= 2
    for y_m, text in parallels:
        assert view.positions_deg((view.box.west_m, y_m))[0] == pytest.approx(angle_deg(text), 1e-4)
    for x_m, text in meridians:
        assert view.positions_deg((x_m, view.box.south_m))[1] == pytest.approx(
            angle_deg(text), 1e-4
        )


@pytest.mark.parametrize("picture", ["plan_picture", "long_picture"])
def test_the_scale_is_in_nautical_miles(picture, request):
    scene, figure = request.getfixturevalue(picture)
    (bar,) = [each for each in figure.axes[0].artists if hasattr(each, "size_bar")]
    half_m = bar.size_bar.get_children()[0].get_width() / 2
    ends = scene.view.positions_deg([(-half_m, 0), (half_m, 0)]).ravel()
    miles = float(bar.txt_label.get_text().partition(" NM")[0])
    assert Geodesic.WGS84.Inverse(*ends)["s12"] == pytest.approx(1852 * miles, rel=0.002)


def test_a_long_route_gets_a_wide_map_with_landmarks(long_picture):
    scene, figure = long_picture
    axes = figure.axes[0]
    west_px, east_px = axes.transData.transform(scene.view.points_m([SEATTLE, NEW_YORK]))[:, 0]
    assert east_px - west_px > 0.7 * figure.bbox.width
    assert axes.bbox.width > 2.5 * axes.bbox.height
    assert axes.bbox.width * axes.bbox.height > 0.5 * figure.bbox.width * figure.bbox.height
    assert sum(bool(re.fullmatch(r"[KC][A-Z]{3}", x.get_text())) for x in axes.texts) >= 5
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3]
    superior, kansas = axes.transData.transform(
        scene.view.points_m([(47.8, -86.8), (43.7, -101.3)])
    )
    colours = [tuple(pixels[int(y), int(x)]) for x, y in (superior, kansas)]
    assert colours == [(0xDC, 0xEB, 0xF5), (0xFB, 0xFA, 0xF6)]


def test_crowded_names_cover_neither_each_other_nor_a_fix():
    crowd = [Leg(f"CLOSE{n}", *place(n * 0.9, n % 2)) for n in range(30)]
    scene, figure = drawn(checked([Leg("FAR", *place(-150)), *crowd]))
    axes = figure.axes[0]
    boxes = {x.get_text(): Text.get_window_extent(x) for x in axes.texts if x.get_visible()}
    fixes_px = axes.transData.transform(scene.view.points_m([leg.position for leg in crowd]))
    assert {"FAR", "CLOSE0"} <= set(boxes)
    assert sum(name.startswith("CLOSE") for name in boxes) >= 8
    assert not any(a.overlaps(b) for a, b in combinations(boxes.values(), 2))
    assert not any(box.count_contains(fixes_px) for box in boxes.values())
    assert all(axes.bbox.count_contains(box.corners()) == 4 for box in boxes.values())


def test_a_plan_shows_both_paths_its_options_and_every_name(plan_picture):
    (_, figure), plan = plan_picture, results.plan()
    assert {"Widest path", "Expected path", "Option 2", "Level 5, from 50 dBZ"} <= {
        *keys_of(figure)
    }
    counts = {len(line.get_xdata()) for line in figure.axes[0].lines}
    assert len({len(plan.best.expected_track_deg), len(plan.best.path.track_deg)} & counts) == 2
    names = {text.get_text() for text in figure.axes[0].texts if text.get_visible()}
    assert {leg.ident for leg in plan.best.legs} <= names


def test_nothing_is_cut_off_at_the_edge_of_a_picture(plan_picture, long_picture):
    for _, figure in (plan_picture, long_picture):
        assert figure.bbox_inches.count_contains(figure.get_tightbbox().corners()) == 4


def test_a_chart_with_no_weather_says_so_and_has_no_key_to_levels():
    zone = Zone([place(-5, -5), place(5, -5), place(0, 5)])
    _, figure = drawn(plan_flight(no_weather(), replace(results.REQUEST, zones=[zone])))
    assert figure.axes[0].get_title("left").endswith("no weather data: storms are not avoided")
    assert "Forbidden zone" in keys_of(figure)
    assert not any(key.startswith("Level") for key in keys_of(figure))
    assert scene_of(checked([SEATTLE, NEW_YORK])).captions == ["No weather was given."]


@pytest.mark.parametrize(
    "route",
    [
        [(85, 0), (85, 180)],
        [(-90, 0), (-89, 20)],
        [(1.36, 103.99), (40.69, -74.17)],  # 15,300 km
        [(0, lon) for lon in (0, 90, 180, -90, 0)],
    ],
)
def test_a_route_anywhere_on_the_earth_is_drawn(route):
    zone = Zone([place(-5, -5), place(5, -5), place(0, 5)], repair=True)
    check = check_route(route, Criteria(tas_kt=450, zones=[zone]))
    scene, figure = drawn(check)
    assert scene.view.contains(scene.view.points_m(route)).sum() >= min(len(route), 3)
    assert "Flown path" in keys_of(figure) or "Fails" in keys_of(figure)


def test_a_reroute_does_not_pass_off_an_unchecked_leg_as_clear():
    heading = Leg("", None, None, "VM", course_deg=90)
    route = [
        Leg("A", *place(-80, 40)),
        Leg("B", *place(-40, 40)),
        heading,
        Leg("C", *place(40, 40)),
    ]
    scene = scene_of(results.rerouter().reroute(route))
    assert scene.title.endswith("clear, as far as it could be checked")
    assert "Not checked" in {shape.style.label for shape in scene.shapes if shape.route == 1}


def test_a_reroute_with_no_route_says_why():
    result = results.rerouter().reroute([results.FILED[0], Leg("IN", *place(0))])
    assert f"No route: {result.message}." in scene_of(result).captions


def test_a_user_s_style_and_a_name_beyond_the_font_change_nothing_and_warn_of_nothing(tmp_path):
    check = checked([Leg("\u6771\u4eac", *place(0)), Leg("B", *place(30))])
    check.write_chart(tmp_path / "plain.png")
    with style.context("dark_background"), warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        check.write_chart(tmp_path / "dark.png")
    assert (tmp_path / "dark.png").read_bytes() == (tmp_path / "plain.png").read_bytes()


def test_a_name_is_no_formula_and_no_markup(tmp_path):
    results.hostile_check().write_chart(tmp_path / "a.svg")
    assert "<img" not in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.jpg", "must end in one of: .png, .svg, .pdf, .html"), ("no/a.html", "no folder")],
)
def test_a_bad_path_is_refused(name, message, tmp_path):
    with pytest.raises(InputError, match=message):
        results.plan().write_chart(tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_the_worst_of_many_checks_are_drawn_and_the_rest_are_counted(run):
    for number in range(13):
        corner = "35,-96.99\n" * (number == 12)
        Path(f"{number}.csv").write_text(f"lat,lon\n35,-97\n{corner}35.3,-96.99\n")
    run("check", *(f"{n}.csv" for n in range(13)), "--tas-kt", 250, "--plot", "a.html")
    page = Path("a.html").read_text("utf-8")
    assert "<title>12.csv: fail</title>" in page
    assert "12 of 13 routes are drawn" in page
    assert page.count('"title":') == 12
