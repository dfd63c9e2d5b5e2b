"""Renders a rerouted plan as a file, and checks the route that a reader of that file gets."""

from contextlib import suppress
from dataclasses import replace

from arinc_io import FlightData, FormatError, LegList
from arinc_io.legs import ALTITUDE_FIELDS
from arinc_io.plans.folding import with_approach_apart
from arinc_io.plans.formats import Format
from arinc_io.plans.writing import Written, render_plan
from fms_planner.aircraft.profile import Aircraft
from fms_planner.conformance import speeds
from fms_planner.conformance.criteria import Criteria
from fms_planner.conformance.hazards import Hazards
from fms_planner.errors import FieldError
from fms_planner.flight.files import NO_PLACE_FOR_REMARK, flight_data
from fms_planner.flight.simulator import with_join
from fms_planner.reroute.result import Option
from fms_planner.reroute.survey import Survey
from fms_planner.weather.absent import NO_WEATHER
from fms_planner.weather.field import is_ignored

_NOT_FLOWN = ("kml", "tcp")  # these only show a route, so a fault in them is just a note


def rendered(
    option: Option, chosen: Format, about: FlightData, criteria: Criteria, hazards: Hazards
) -> Written:
    """Render an option. Raise FormatError if the file's route is not clear or has a new fault."""
    route, data = _with_flight(option, chosen, about, criteria)
    written = render_plan(chosen, with_approach_apart(route), data)
    as_planned = _at_altitudes(written.as_read, route)
    notes = [NO_PLACE_FOR_REMARK] * (data.remark.encode() not in written.data)
    if problem := _problem(Survey.of(as_planned, criteria, hazards), option):
        complaint = f"as {chosen.name} holds it, the route {problem}"
        if chosen.name not in _NOT_FLOWN:
            raise FormatError(f"{complaint}: use a format that holds it more exactly, such as csv")
        notes.append(complaint)
    elif as_planned.legs != written.as_read.legs:
        with suppress(FieldError):  # a calibrated airspeed needs an altitude
            if problem := _problem(Survey.of(written.as_read, criteria, hazards), option):
                notes.append(f"fly the planned altitudes: without them the route {problem}")
    return replace(written, notes=(*written.notes, *notes))


def _problem(survey: Survey, option: Option) -> str:
    """Say what is wrong with the route as the file holds it, or return "" if nothing is."""
    # A procedure that the file only names is flown as published, and not in a straight line.
    if conflicts := [x for x in survey.conflicts if x.fix not in survey.stand_ins]:
        return f"meets {conflicts[0].hazard} on the leg to {conflicts[0].to}"
    if len(faults := survey.faults) > len(option.check.findings):
        known = {(x.rule, x.ident) for x in option.check.findings}
        fault = min(faults, key=lambda x: (x.rule, x.ident) in known)
        return f"breaks {fault.rule} at {fault.ident}"
    return ""


def _with_flight(
    option: Option, chosen: Format, about: FlightData, criteria: Criteria
) -> tuple[LegList, FlightData]:
    """Return the route and the flight data to write, which states the cruising speed.

    A BlueSky scenario needs an altitude at every point, so any that is missing is filled in.
    """
    route, path = option.route, option.check.path
    stated_ft = [leg.altitude_ft for leg in route if leg.altitude_ft and leg.kind != "airport"]
    feet = max(stated_ft, default=route.cruise_altitude_ft or criteria.usual_altitude_ft)
    if chosen.name == "bluesky":
        legs = (replace(x, altitude_ft=feet) if x.altitude_ft is None else x for x in route)
        route = replace(route, legs=tuple(legs))
    elif chosen.name == "clearance":  # the crew has the filed fixes, and can go direct to them
        new = {leg for each in option.deviations for leg in each.new_points}
        legs = (x if x in new or x.kind else replace(x, kind="fix") for x in route)
        route = replace(route, legs=tuple(legs))
    at_fixes = speeds.performances(route, speeds.altitudes_ft(route, criteria), criteria)
    about = replace(
        about,
        aircraft_type=(criteria.profile or Aircraft).designator,
        course_deg=criteria.from_course_deg,
        remark=NO_WEATHER if is_ignored(criteria.all_frames) else "",
    )
    data = flight_data(path, max(at_fixes, key=lambda each: each.tas_kt), feet, about)
    return route, with_join(data, path, route) if chosen.name == "bluesky" else data


def _at_altitudes(as_read: LegList, route: LegList) -> LegList:
    """Put the planned altitudes back, if the format holds none."""
    has_altitudes = any(getattr(leg, name) for leg in as_read for name in ALTITUDE_FIELDS)
    legs = as_read.legs
    if len(as_read) == len(route) and not has_altitudes:
        names = *ALTITUDE_FIELDS, "altitude_assumed"
        pairs = zip(as_read, route, strict=True)
        legs = tuple(replace(a, **{name: getattr(b, name) for name in names}) for a, b in pairs)
    return replace(as_read, legs=legs, cruise_altitude_ft=route.cruise_altitude_ft)
