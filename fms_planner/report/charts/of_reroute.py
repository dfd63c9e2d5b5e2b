"""The scene of a reroute: the filed route, its conflicts, and the options that clear them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fms_planner.display import context_of
from fms_planner.earth.geodesy import Floats
from fms_planner.report.charts.hazards import hazards_over, with_hazards
from fms_planner.report.charts.routes import leg_deg, leg_shape, position_on
from fms_planner.report.charts.scene import (
    FAULT_COLOUR,
    Figures,
    Route,
    Scene,
    Shape,
    Style,
    fixes_of,
    option_style,
)
from fms_planner.report.charts.view import View
from fms_planner.report.records import Record
from fms_planner.report.reroutes import Outcome, reroute_headline, way_text
from fms_planner.report.tables import as_text, check_rows, option_rows
from fms_planner.report.text import clock, miles, signed_clock, signed_miles
from fms_planner.reroute import Option
from fms_planner.reroute.survey import Survey

_FILED = Style("Filed route", "#555555", 1.2, (4, 2))
_CONFLICT = Style("Conflicts", FAULT_COLOUR, 3.5)
_CLOSE_UP_SHARE = 0.28  # of the whole view's size, under which a close-up shows more


def reroute_scene(outcome: Outcome) -> Scene:
    assert outcome.result is not None
    rerouter, track_deg = context_of(outcome.result)
    filed = rerouter.survey(outcome.result.filed, track_deg)
    surveys = [filed.of_route(option.route) for option in outcome.options]
    chosen = outcome.number if outcome.chosen else 0  # the filed route is the first
    route, shapes = _route(0, _FILED, filed, check_rows(filed.check), {})
    routes, shapes = [route], [*shapes, *_conflicts(filed)]
    fixes = fixes_of(filed.route)
    for number, (option, survey) in enumerate(zip(outcome.options, surveys, strict=True), 1):
        style, rows = option_style(number, number == chosen), option_rows(option, outcome.result)
        route, own = _route(number, style, survey, rows, _figures(option))
        routes.append(route)
        shapes = [*shapes, *own] if number == chosen else [*own, *shapes]
        added = [leg for each in option.deviations for leg in each.new_points]
        fixes = [*(replace(fix, route=number) for fix in fixes_of(added)), *fixes]
    view = View.around(np.vstack([part for shape in shapes for part in shape.parts_deg]))
    duration_s = max(each.trajectory.duration_s for each in (filed, *surveys))
    scene = Scene(
        reroute_headline(outcome),
        view,
        [*shapes, *fixes],
        routes,
        chosen,
        [*filter(None, [outcome.message]), *outcome.remarks],
        filed.criteria.all_frames,
        duration_s=duration_s,
        close_up=_widest_deviation(outcome.chosen, view),
    )
    flown = [filed, *surveys][chosen]
    return with_hazards(
        scene, hazards_over(view, flown.probe.conditions, flown.trajectory, duration_s)
    )


def _route(
    index: int, style: Style, survey: Survey, rows: list[Record], more: Figures
) -> tuple[Route, list[Shape]]:
    """An option is drawn with its turns, and the filed route from fix to fix."""
    legs, trajectory = as_text(rows), survey.trajectory
    by_fix = {row["leg"]: text for row, text in zip(rows, legs, strict=True)}
    shapes = []
    for leg in survey.path.legs:
        points_deg = leg_deg(leg)
        if index and leg.margin_m >= 0:
            points_deg = np.vstack([leg.entry.track_deg, leg.between_turns_deg, leg.exit.track_deg])
        shapes.append(leg_shape(style, points_deg, by_fix.get(leg.fix, {}), index))
    figures = {
        "Distance NM": miles(float(trajectory.fixes_m[-1])),
        "Time min:s": clock(trajectory.duration_s),
        "Conflicts": str(len(survey.conflicts)),
        **more,
    }
    return Route(style.label, style.colour, figures, legs, position_on(trajectory)), shapes


def _figures(option: Option) -> Figures:
    return {
        "Extra NM": signed_miles(option.extra_m),
        "Extra min:s": signed_clock(option.extra_s),
        "Clearance NM": miles(option.clearance_m),
        "Way": way_text(option),
    }


def _conflicts(filed: Survey) -> Iterator[Shape]:
    for conflict in filed.conflicts:
        along_m = np.linspace(conflict.from_m, conflict.until_m, 20).tolist()
        figures = {"From min:s": clock(conflict.from_s), "Until min:s": clock(conflict.until_s)}
        points_deg = np.array([filed.place(at_m)[1] for at_m in along_m])
        yield Shape(_CONFLICT, [points_deg], f"Conflict with {conflict.hazard}", figures)


def _widest_deviation(option: Option | None, view: View) -> tuple[str, Floats] | None:
    if not (option and option.deviations):
        return None
    widest = max(option.deviations, key=lambda each: max(each.left_m, each.right_m))
    points_deg = np.array([x.position for x in (*widest.legs, *widest.skipped) if x.is_placed])
    if view.framing(points_deg, 1).size_m > _CLOSE_UP_SHARE * view.size_m:
        return None
    return f"From {widest.leave.label} to {widest.rejoin.label}", points_deg
