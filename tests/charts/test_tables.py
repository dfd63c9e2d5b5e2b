"""Results as tables, and in a notebook."""

import copy
import html
import pickle
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import fields, replace
from itertools import pairwise

import pandas as pd
import pytest
from geographiclib.geodesic import Geodesic
from IPython.core.formatters import DisplayFormatter

from fms_planner import InputError
from fms_planner.flight import Fix, plan_flight
from fms_planner.report.charts.files import scene_of
from fms_planner.simulation import Simulator, simulate_all
from tests.charts import results
from tests.charts.results import EVERY_KIND, FILED, HOSTILE, REQUEST, STORM
from tests.support.flights import CENTRE
from tests.support.simulations import logged


def geodesics(points):
    lines = [Geodesic.WGS84.Inverse(*a, *b) for a, b in pairwise(points)]
    return [line["s12"] for line in lines], [line["azi1"] % 360 for line in lines]


@pytest.mark.parametrize(
    ("result", "legs_of"),
    [
        (results.plan, lambda plan: plan.best.legs),
        (results.reroute, lambda reroute: reroute.best.route),
        (results.check, lambda _: FILED),
    ],
)
def test_pandas_takes_the_legs(result, legs_of):
    table, legs = pd.DataFrame(result().leg_table()), legs_of(result())
    lengths_m, courses_deg = geodesics(leg.position for leg in legs)
    assert list(table["leg"]) == list(range(1, len(legs)))
    assert [table["from"][0], *table["to"]] == [leg.ident for leg in legs]
    assert list(zip(table.lat_deg, table.lon_deg, strict=True)) == [x.position for x in legs[1:]]
    assert list(table.length_m) == pytest.approx(lengths_m, abs=0.06)
    assert list(table.true_course_deg) == pytest.approx(courses_deg, abs=0.001)


def test_a_check_marks_the_leg_that_fails_and_a_reroute_the_legs_that_are_new():
    assert [row["status"] for row in results.check().leg_table()] == [
        "pass",
        "pass",
        "fail",
        "pass",
    ]
    rows = results.reroute().leg_table()
    is_filed = [row["from"] + row["to"] in ("AB", "BC", "CD", "DE") for row in rows]
    assert [not row["is_new"] for row in rows] == is_filed
    assert set(is_filed) == {True, False}


def test_a_simulation_gives_each_route_for_the_time_that_it_was_active():
    result = results.simulation()
    routes = [cycle for cycle in logged(result) if cycle["route"]]
    table = pd.DataFrame(result.leg_table())
    spans_s = table.groupby("route")[["from_s", "until_s"]].first().values.tolist()
    assert len(routes) > 1
    assert spans_s == list(map(list, pairwise([*(x["from_s"] for x in routes), result.time_s])))
    for cycle, (_, legs) in zip(routes, table.groupby("route"), strict=True):
        assert list(legs.direct_m) == pytest.approx(geodesics(cycle["route"])[0], abs=0.06)


def test_a_route_that_is_still_being_planned_is_not_listed():
    simulator = Simulator(results.design())
    while sum(bool(event.get("route")) for event in simulator.events) < 2:
        assert not simulator.step()
    assert {row["route"] for row in simulator.result().leg_table()} == {1}
    assert scene_of(simulator.result()).title.startswith("Simulation: in flight after")


def test_ipython_gives_a_notebook_the_chart_and_one_line_of_text():
    shown, _ = DisplayFormatter().format(results.check())
    assert shown["text/plain"] == "<RouteCheck: Route: fail>"
    assert shown["text/html"] == results.check()._repr_html_()


def test_no_route_has_no_legs_and_still_shows_itself():
    plan = plan_flight(STORM, replace(REQUEST, goal=Fix(*CENTRE)))
    assert plan.leg_table() == []
    assert "<summary>No route" in plan._repr_html_()


@pytest.mark.parametrize("result", EVERY_KIND)
def test_without_the_plot_extra_a_notebook_shows_the_table(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "xstatic.pkg.leaflet", None)
    shown = result()._repr_html_()
    assert "<iframe" not in shown
    assert shown.count("<tr>") == 1 + len(result().leg_table())
    assert "pip install 'fms-planner[plot]'" in html.unescape(shown)


def test_a_notebook_gets_the_page_that_a_file_does_and_names_as_text(tmp_path):
    shown = results.hostile_check()._repr_html_()
    results.hostile_check().write_chart(tmp_path / "a.html")
    (page,) = re.findall(r'srcdoc="([^"]*)"', shown)
    assert html.unescape(page).encode() == (tmp_path / "a.html").read_bytes()
    assert "<img" not in shown
    assert f"<td>{html.escape(HOSTILE)}</td>" in shown


@pytest.mark.parametrize("result", [results.reroute, results.check, results.simulation])
def test_a_copy_keeps_its_table_but_is_not_drawn_without_its_hazards(result, tmp_path):
    packed = pickle.dumps(result())
    assert len(packed) < STORM.values.nbytes
    assert set(vars(result())) == {each.name for each in fields(result())}
    for twin in (pickle.loads(packed), copy.copy(result())):
        assert twin.leg_table() == result().leg_table()
        assert "There is no chart" in twin._repr_html_()
        with pytest.raises(InputError, match="does not keep the hazards"):
            twin.write_chart(tmp_path / "a.html")


def test_results_from_other_processes_can_be_drawn():
    with ProcessPoolExecutor(1) as pool:
        (flown,) = simulate_all([results.design()], pool)
        (amended,) = results.rerouter().reroute_all([FILED], pool)
    for result, local in (flown, results.simulation()), (amended, results.reroute()):
        assert scene_of(result).title == scene_of(local).title
