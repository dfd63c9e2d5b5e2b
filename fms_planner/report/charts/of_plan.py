"""The scene of a plan: its paths, its other options, and the courses allowed at its ends."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fms_planner.earth.geodesy import Floats, from_polar, geodesic
from fms_planner.flight.request import Fix
from fms_planner.flight.result import Flight, FlightPlan, MissionPlan, TimedFlight
from fms_planner.flight.trajectory import Trajectory
from fms_planner.report.charts.hazards import beyond_their_area, drawable, outline_deg, with_hazards
from fms_planner.report.charts.routes import LEGS, leg_shape, position_on
from fms_planner.report.charts.scene import (
    END,
    ROUTE_COLOUR,
    Moment,
    Route,
    Scene,
    Shape,
    Style,
    fixes_of,
    option_style,
    point,
)
from fms_planner.report.charts.view import View
from fms_planner.report.tables import as_text, flight_rows
from fms_planner.report.text import clock, kilograms, miles, plan_headline, side_text
from fms_planner.units import KNOT_M_S
from fms_planner.weather.field import as_sources, is_ignored

_WIDEST = Style("Widest path", ROUTE_COLOUR, 2.2)
_ARCS = Style("Turn arcs of the widest path", "#e0218a", 2.4)
_EXPECTED = Style("Expected path", "#000000", 1.4, (1, 1.6))
_FEWER = Style("Routes with fewer legs", "#555555", 0.7, (5, 3))
_CONE = Style("Allowed courses", "#00a3c4", 0.8, fill=0.25)
_GATE = Style("Gate", "#000000", 2)
_SEARCHED = Style("Area that was searched", "#555555", 1, (6, 3))
_CONE_SHARE = 0.09  # of the view's size


def plan_scene(plan: FlightPlan, number: int = 1) -> Scene:
    """`number` is that of the plan among its options, which keep their order."""
    options = [other.best for other in plan.other_options if other.best]
    if plan.best:
        options.insert(number - 1, plan.best)
    chosen = options.index(plan.best) if plan.best else 0
    flights = [*options, *plan.alternatives]
    view = _view(plan, flights)
    routes, lines = [], list[Shape]()
    for index, flight in enumerate(flights):
        is_option, is_best = index < len(options), flight is plan.best
        style = option_style(index + 1, is_best) if is_option else _FEWER
        name = (style.label if options[1:] else "Route") if is_option else "Fewer legs"
        routes.append(route := _route(name, style.colour, flight, plan))
        own = [
            leg_shape(LEGS if is_best else style, leg.fix_to_fix_deg, row, index)
            for leg, row in zip(flight.path.legs, route.legs, strict=True)
        ]
        lines = [*lines, *own, *_paths(flight, index)] if is_best else [*own, *lines]
    ends = (plan.request.start, "START", 0), (plan.request.goal, "GOAL", 180)
    scene = Scene(
        plan_headline(plan),
        view,
        [
            *[Shape(_SEARCHED, [outline_deg(plan.hazards.area)])] * (not plan.best),
            *(x for fix, _, back_deg in ends for x in _cone(fix, back_deg, view)),
            *lines,
            *(_fixes(options, chosen) if plan.best else ()),
            *(point(END, x.position, x.ident or name) for x, name, _ in ends if not plan.best),
        ],
        routes,
        chosen,
        [f"No route: {plan.message}."] * (not plan.best),
        as_sources(plan.weather),
        list(_notes(plan, number)),
        duration_s=max((flight.time_s for flight in flights), default=_direct_s(plan)),
        close_up=_sharpest_turn(plan.best) if plan.best else None,
    )
    hazards = beyond_their_area(drawable(plan.hazards), view, scene.duration_s)
    if not (plan.best and hazards.route):
        return with_hazards(scene, Moment(hazards, hazards.start_ft, 0))
    tightest = int(np.argmin(plan.best.clearances_m))
    nearest_s = float(np.mean(plan.best.times_s[tightest : tightest + 2]))
    return with_hazards(scene, Moment(hazards, float(hazards.route.altitudes_ft.min()), nearest_s))


def _notes(plan: FlightPlan, number: int) -> Iterator[str]:
    if plan.best and plan.other_options:
        yield f"The blue route is option {number}."
    if plan.best and plan.relaxation:
        yield "The limits on turns and legs were loosened to find this route."
    if isinstance(plan, MissionPlan) and plan.risk:
        yield f"The route meets a hazard in {plan.risk:.1%} of the forecasts, by probability."


def _direct_s(plan: FlightPlan) -> float:
    """The time to fly the direct line in still air, which is the slider's span with no route."""
    start, goal, performance = plan.request.start, plan.request.goal, plan.request.performance
    return geodesic(start.position, goal.position).length_m / (performance.tas_kt * KNOT_M_S)


def _view(plan: FlightPlan, flights: Sequence[Flight]) -> View:
    """The view holds the routes. With no route, it holds all the area that was searched."""
    if plan.best:
        gates_deg = [*plan.request.start.gate_ends, *plan.request.goal.gate_ends]
        return View.around(np.vstack([gates_deg, *(each.path.track_deg for each in flights)]))
    return View.around(outline_deg(plan.hazards.area), border=0.02)


def _route(name: str, colour: str, flight: Flight, plan: FlightPlan) -> Route:
    figures = {
        "Legs": str(flight.links),
        "Distance NM": miles(flight.length_m),
        "Time min:s": clock(flight.time_s),
        "Fuel kg": "" if flight.fuel_kg is None else kilograms(flight.fuel_kg),
        "Cost, weighted km": f"{flight.cost / 1000:.1f}",
        "Clearance NM": miles(min(flight.clearances_m)),
        "Highest level": "" if is_ignored(plan.weather) else str(flight.highest_level),
        "Off the direct line": side_text(flight) if flight.links > 1 else "",
    }
    legs = as_text(flight_rows(flight, plan.request.date))
    if not isinstance(flight, TimedFlight):
        return Route(name, colour, figures, legs)
    trajectory = Trajectory(flight.path, flight.schedule.mission.air, flight.schedule)
    return Route(name, colour, figures, legs, position_on(trajectory))


def _paths(flight: Flight, index: int) -> list[Shape]:
    arcs = [turn.track_deg for turn in flight.path.turns if turn.curve.length_m]
    return [
        Shape(_EXPECTED, [flight.expected_track_deg], route=index),
        Shape(_WIDEST, [flight.path.track_deg], route=index),
        *[Shape(_ARCS, arcs, route=index)] * bool(arcs),
    ]


def _fixes(options: Sequence[Flight], chosen: int) -> Iterator[Shape]:
    """The ends come first, so that their names get the best places."""
    legs = options[chosen].legs
    yield from (point(END, leg.position, leg.ident) for leg in (legs[0], legs[-1]))
    for index, flight in enumerate(options):
        yield from (replace(fix, route=index) for fix in fixes_of(flight.legs[1:-1]))


def _cone(fix: Fix, back_deg: float, view: View) -> Iterator[Shape]:
    if fix.course_deg is None:
        return
    courses_deg = fix.course_deg + back_deg + np.linspace(-1, 1, 31) * fix.tolerance_deg
    rim_deg = np.column_stack(from_polar(fix.position, courses_deg, _CONE_SHARE * view.size_m))
    yield Shape(_CONE, [np.vstack([fix.position, rim_deg, fix.position])])
    if fix.gate_m:
        yield Shape(_GATE, [np.array(fix.gate_ends)])


def _sharpest_turn(flight: Flight) -> tuple[str, Floats] | None:
    """At the chart's scale an arc hides its corner, so one turn is shown enlarged."""
    turn = max(flight.path.turns, key=lambda each: abs(each.angle_deg))
    if not turn.curve.length_m:
        return None
    reach_m = max(float(np.hypot(*turn.curve.points_m.T).max()), 400)
    title = f"{abs(turn.angle_deg):.0f}\N{DEGREE SIGN} turn at {flight.legs[turn.fix].ident}"
    return title, np.column_stack(from_polar(turn.position, [0, 90, 180, 270], reach_m))
