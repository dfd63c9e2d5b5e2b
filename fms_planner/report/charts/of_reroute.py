"""The scene of a reroute: the filed route, its conflicts, and the options that clear them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fms_planner.display import context_of
from fms_planner.earth.geodesy import Floats
from fms_planner.report.charts.hazards import with_probed_hazards
from fms_planner.report.charts.routes import by_fix, corners, flown_path, gaps, position_on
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
from fms_planner.report.reroutes import Outcome, reroute_headline, way_text
from fms_planner.report.tables import check_rows, option_rows
from fms_planner.report.text import clock, miles, signed_clock, signed_miles
from fms_planner.reroute import Option
from fms_planner.reroute.survey import Survey

_FILED = Style("Filed route", "#555555", 1.2, (4, 2))
_CONFLICT = Style("Conflicts", FAULT_COLOUR, 3.5)
_CLOSE_UP_SHARE = 0.28  # of the whole view's size, under which a close-up shows more


def reroute_scene(outcome: Outcome) -> Scene:
    result = outcome.result
    assert result is not None
    rerouter, track_deg = context_of(result)
    filed = rerouter.survey(result.filed, track_deg)
    surveys = [filed.of_route(option.route) for option in outcome.options]
    chosen = outcome.number if outcome.chosen else 0  # the filed route is the first
    legs = by_fix(check_rows(filed.check))
    routes = [_route(_FILED, filed, legs, {})]
    shapes = [*gaps(filed.check, legs), *corners(filed.check, legs, _FILED, 0), *_conflicts(filed)]
    fixes = fixes_of(filed.route)
    for number, (option, survey) in enumerate(zip(outcome.options, surveys, strict=True), 1):
        style, legs = option_style(number, number == chosen), by_fix(option_rows(option, result))
        style = style if option.deviations else replace(style, label=f"{style.label}, as filed")
        routes.append(_route(style, survey, legs, _figures(option)))
        own = flown_path(option.check, legs, style, number)
        shapes = [*shapes, *own] if number == chosen else [*own, *shapes]
        added = [leg for each in option.deviations for leg in each.new_points]
        fixes = [*(replace(fix, route=number) for fix in fixes_of(added)), *fixes]
    view = View.around(
        np.vstack([x.fix_to_fix_deg for each in (filed, *surveys) for x in each.path.legs])
    )
    scene = Scene(
        reroute_headline(outcome),
        view,
        [*shapes, *fixes],
        routes,
        chosen,
        outcome.remarks,
        filed.criteria.all_frames,
        [f"No route: {outcome.message}."] * bool(outcome.message),
        duration_s=max(each.trajectory.duration_s for each in (filed, *surveys)),
        close_up=_widest_deviation(outcome.chosen, view),
    )
    return with_probed_hazards(scene, [filed, *surveys][chosen].probe)


def _route(style: Style, survey: Survey, legs: Mapping[int, Figures], more: Figures) -> Route:
    trajectory = survey.trajectory
    figures = {
        "Distance NM": miles(float(trajectory.fixes_m[-1])),
        "Time min:s": clock(trajectory.duration_s),
        "Conflicts": str(len(survey.conflicts)),
        **more,
    }
    return Route(style.label, style.colour, figures, list(legs.values()), position_on(trajectory))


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
    if View.around(points_deg, 1).size_m > _CLOSE_UP_SHARE * view.size_m:
        return None
    return f"From {widest.leave.label} to {widest.rejoin.label}", points_deg
