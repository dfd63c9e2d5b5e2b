"""Results for a terminal. The text is ASCII apart from the user's own names."""

import datetime
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from arinc_io.coordinates import decimal
from arinc_io.errors import listed
from arinc_io.wgs84 import geodesic
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.flight.pathmap import FlightMap
from fms_planner.flight.reasons import too_near_note
from fms_planner.flight.request import Fix
from fms_planner.flight.result import Flight, FlightPlan
from fms_planner.planning.request import TurnLimits
from fms_planner.report import NOTICE
from fms_planner.report.navlog import entries_of, fuel_model_name, mission_of
from fms_planner.units import NAUTICAL_MILE_M
from fms_planner.weather.field import Sources, as_sources, is_ignored, notes_of

_MOST_SOURCES = 6


def table(rows: Sequence[Sequence[str]], left_columns: int = 1) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if index < left_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def limits_text(performance: TurnPerformance, limits: TurnLimits, aircraft: str | None) -> str:
    rate = performance.turn_rate_deg_s
    rows = [("Aircraft", aircraft)] if aircraft else []
    rows += [
        ("True airspeed", f"{performance.tas_kt:.1f} kt"),
        ("Wind", f"{performance.wind_kt:g} kt, taken as a tailwind"),
        ("Bank", f"{performance.bank_deg:g} deg"),
        ("Turn-rate cap", f"{rate:g} deg/s" if rate else "none"),
        ("Roll-in", f"{performance.roll_in_s:g} s"),
        ("Turn radius", _both_units(performance.radius_m)),
        ("Largest turn", f"{limits.max_turn_deg:.1f} deg"),
        ("Shortest leg", _both_units(limits.min_leg_m)),
    ]
    return "\n".join([*table(rows, 2), "", NOTICE])


def plan_text(
    plan: FlightPlan,
    aircraft: str | None,
    more: Sequence[tuple[str, str]] = (),
    options: Sequence[Flight] = (),
    remarks: Sequence[str] = (),
) -> str:
    lines = table([*_conditions(plan, aircraft), *more], 2)
    if plan.best:
        lines += ["", *_leg_table(plan.best, plan.weather, plan.request.date)]
        if plan.extra_cost is not None and (
            plan.request.named_fixes or abs(plan.extra_cost) >= 5e-4
        ):
            kept = "published fixes" if plan.request.named_fixes else "what the files can hold"
            lines.append(f"Keeping to {kept} changes the cost by {plan.extra_cost:+.1%}.")
        if note := too_near_note(plan.request):
            lines.append(f"This is a detour because {note}.")
        if not plan.complete:
            lines.append("The budget ran out, and this is the best route that was checked by then.")
        if plan.alternatives:
            lines += ["", "With fewer legs:", *_alternatives_table(plan.best, plan.alternatives)]
    else:
        lines += ["", f"No route: {plan.message}."]
    lines += remarks
    if options:
        lines += ["", "On different sides of the storms:", *_options_table(options)]
    return "\n".join([*lines, "", NOTICE])


def plan_headline(plan: FlightPlan) -> str:
    if not (best := plan.best):
        return f"No route: {plan.message.partition(':')[0]}"
    legs = f"{best.links} leg{'s' * (best.links > 1)}"
    ends = f"{best.legs[0].ident} to {best.legs[-1].ident}"
    return f"{ends}: {legs}, {best.length_m / NAUTICAL_MILE_M:,.1f} NM"


def map_text(paths: FlightMap, answers: Sequence[tuple[Fix, Flight | None]]) -> str:
    lines = [f"Weather  {source.label}" for source in as_sources(paths.weather)]
    lines += [f"Note     {note}" for note in notes_of(paths.weather)]
    for fix, flight in answers:
        lines += ["", f"{'From' if paths.backward else 'To'} {fix.lat_deg},{fix.lon_deg}:"]
        if flight:
            lines += _leg_table(flight, paths.weather, paths.request.date)
        else:
            lines.append(f"No route: {paths.message or 'none in the map'}.")
    return "\n".join([*lines, "", NOTICE])


def weather_rows(weather: Sources) -> list[tuple[str, str]]:
    """Rows that name the sources. A long series or an ensemble gives only its first and last."""
    labels = list(dict.fromkeys(source.label for source in as_sources(weather)))
    if len(labels) > _MOST_SOURCES:
        labels = [labels[0], f"and {len(labels) - 2} more, up to", labels[-1]]
    return [("Weather", label) for label in labels] + [("Note", x) for x in notes_of(weather)]


def _conditions(plan: FlightPlan, aircraft: str | None) -> list[tuple[str, str]]:
    request, area = plan.request, plan.hazards.area
    performance, limits = request.performance, request.limits
    altitude = "" if request.altitude_ft is None else f"{request.altitude_ft:,.0f} ft, "
    rows = weather_rows(plan.weather)
    if request.zones:
        names = [region.name for region in plan.hazards.regions]
        count = f"{len(names)} of {len(request.zones)} apply here"
        rows.append(("Zones", f"{count}: {listed(names)}" if names else count))
    rows += [("Aircraft", aircraft)] if aircraft else []
    return [
        *rows,
        (
            "Flight",
            f"{altitude}turns for {performance.tas_kt:.0f} kt true "
            f"and {performance.wind_kt:g} kt of wind, radius {_both_units(performance.radius_m)}",
        ),
        (
            "Limits",
            f"at most {limits.max_links} legs of at least {_both_units(limits.min_leg_m)}, "
            f"turns up to {limits.max_turn_deg:.1f} deg",
        ),
        (
            "Area",
            f"{area.width_m / 1000:.0f} x {area.height_m / 1000:.0f} km "
            f"in cells of {area.cell_m:g} m",
        ),
    ]


def _leg_table(flight: Flight, weather: Sources, date: datetime.date) -> list[str]:
    columns = [(name, unit, *cells) for name, unit, cells in _leg_columns(flight, date)]
    rows = list(zip(*columns, strict=True))
    mission = mission_of(flight)
    air = "in still air" if mission is None or mission.air.is_calm else "in the given wind"
    fuel = "" if flight.fuel_kg is None else f", {kilograms(flight.fuel_kg)} kg of fuel"
    turns = f", of which {flight.turn_cost / 1000:.1f} for turns" if flight.turn_cost else ""
    return [
        *table(rows, 2),
        "",
        f"{flight.links} leg{'s' * (flight.links > 1)}, {miles(flight.length_m)} NM "
        f"({flight.length_m / 1000:.1f} km), {clock(flight.time_s)} {air}{fuel}, "
        f"cost {flight.cost / 1000:.1f} weighted km{turns}.",
        "The flown path is not checked against weather."
        if is_ignored(weather)
        else f"The flown path meets weather up to level {flight.highest_level}.",
        "Margin is the leg left over after its turns; Clear is its distance from any obstacle.",
        *([f"Fuel is by {model}."] if (model := fuel_model_name(flight)) else []),
    ]


def _leg_columns(flight: Flight, date: datetime.date) -> Iterator[tuple[str, str, list[str]]]:
    """The name, the unit and a cell for each fix. A leg's figures stand beside its last fix."""
    fixes, legs, log = flight.legs, flight.path.legs, entries_of(flight, date)
    yield "Ident", "", [fix.ident for fix in fixes]
    yield "Leg", "", [fix.path_terminator for fix in fixes]
    yield "Latitude", "deg", [decimal(fix.position.lat_deg) for fix in fixes]
    yield "Longitude", "deg", [decimal(fix.position.lon_deg) for fix in fixes]
    yield "Course", "true", ["", *(bearing(leg.course_deg) for leg in legs)]
    yield "Dist", "NM", ["", *(miles(leg.length_m) for leg in legs)]
    yield "Turn", "deg", [turn_text(turn.angle_deg) for turn in flight.path.turns]
    yield "Time", "min:s", ["", *(clock(b - a) for a, b in pairwise(flight.times_s))]
    yield "Margin", "NM", ["", *(miles(leg.margin_m) for leg in legs)]
    yield "Clear", "NM", ["", *map(miles, flight.clearances_m)]
    if len({fix.altitude_ft for fix in fixes}) > 1:
        yield "Altitude", "ft", [f"{fix.altitude_ft or 0:,.0f}" for fix in fixes]
    yield "Course", "mag", ["", *(bearing(each.magnetic_course_deg) for each in log)]
    yield "Heading", "mag", ["", *(bearing(each.magnetic_heading_deg) for each in log)]
    if flight.ground_speeds_kt:
        yield "GS", "kt", ["", *(f"{speed_kt:.0f}" for speed_kt in flight.ground_speeds_kt)]
    if flight.fuels_kg:
        yield "Fuel", "kg", ["", *(kilograms(each.fuel_kg or 0) for each in log)]


def bearing(angle_deg: float | None) -> str:
    return "-" if angle_deg is None else f"{round(angle_deg, 1) % 360:05.1f}"


def kilograms(mass_kg: float) -> str:
    return f"{mass_kg:,.{int(mass_kg < 100)}f}"


def _alternatives_table(best: Flight, alternatives: Sequence[Flight]) -> list[str]:
    rows = [("Legs", "Dist NM", "Time", "Cost", "Extra cost")]
    rows += [
        (
            str(flight.links),
            miles(flight.length_m),
            clock(flight.time_s),
            f"{flight.cost / 1000:.1f}",
            f"{flight.cost / best.cost - 1:+.1%}",
        )
        for flight in alternatives
    ]
    return table(rows, 0)


def _options_table(options: Sequence[Flight]) -> list[str]:
    rows, best = [("Option", "Way", "Legs", "Extra NM", "Extra time", "Clear NM")], options[0]
    for number, flight in enumerate(options, 1):
        extra_m, extra_s = flight.length_m - best.length_m, flight.time_s - best.time_s
        measures = signed_miles(extra_m), signed_clock(extra_s), miles(min(flight.clearances_m))
        rows.append((str(number), side_text(flight), str(flight.links), *measures))
    return table(rows, 2)


def side_text(flight: Flight) -> str:
    """How far, and to which side, the route goes from the direct line at the most."""
    start, *others = (leg.position for leg in flight.legs)
    ways = [geodesic(start, position) for position in others]
    offs_rad = (math.radians(x.initial_course_deg - ways[-1].initial_course_deg) for x in ways)
    right_m = max(
        (x.length_m * math.sin(off) for x, off in zip(ways, offs_rad, strict=True)), key=abs
    )
    return f"{abs(right_m) / NAUTICAL_MILE_M:.0f} NM {'right' if right_m > 0 else 'left'}"


def _both_units(length_m: float) -> str:
    return f"{length_m:,.0f} m ({miles(length_m)} NM)"


def miles(length_m: float) -> str:
    return f"{length_m / NAUTICAL_MILE_M:.2f}" if math.isfinite(length_m) else "-"


def clock(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes}:{seconds:02}"


def signed_miles(length_m: float) -> str:
    return f"{length_m / NAUTICAL_MILE_M:+.1f}"


def signed_clock(time_s: float) -> str:
    return f"{'-' if round(time_s) < 0 else '+'}{clock(abs(time_s))}"


def turn_text(angle_deg: float) -> str:
    return f"{abs(angle_deg):.1f} {'R' if angle_deg > 0 else 'L'}" if abs(angle_deg) >= 0.05 else ""
