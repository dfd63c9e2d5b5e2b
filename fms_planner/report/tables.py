"""The legs of each kind of result as rows. docs/charts.md lists the keys."""

import datetime
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from arinc_io.wgs84 import Position, geodesic
from fms_planner.conformance.verdict import RouteCheck
from fms_planner.flight.result import Flight, FlightPlan
from fms_planner.report.checks import leg_records
from fms_planner.report.records import Record, flight_record
from fms_planner.report.simulation_text import cycles_of
from fms_planner.report.text import bearing, clock, kilograms, miles, turn_text
from fms_planner.reroute import Option, Reroute
from fms_planner.simulation import SimulationResult

Result = FlightPlan | Reroute | RouteCheck | SimulationResult


def _whole(value: float) -> str:
    return f"{value:,.0f}"


# The keys that people are shown, each with its heading and the way that it is written.
_COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "route": ("Route", str),
    "action": ("Action", str),
    "from_s": ("From min:s", clock),
    "until_s": ("Until min:s", clock),
    "leg": ("Leg", str),
    "from": ("From", str),
    "to": ("To", str),
    "path_terminator": ("Type", str),
    "true_course_deg": ("Course true", bearing),
    "direct_course_deg": ("Direct course true", bearing),
    "magnetic_course_deg": ("Course mag", bearing),
    "length_m": ("Distance NM", miles),
    "direct_m": ("Direct distance NM", miles),
    "turn_deg": ("Turn deg", turn_text),
    "time_s": ("Time min:s", clock),
    "altitude_ft": ("Altitude ft", _whole),
    "tas_kt": ("TAS kt", _whole),
    "ground_speed_kt": ("GS kt", _whole),
    "required_m": ("Turns need NM", miles),
    "clearance_m": ("Clearance NM", miles),
    "fuel_kg": ("Fuel kg", kilograms),
    "is_new": ("Changed", lambda is_new: "yes" if is_new else "no"),
    "manoeuvre": ("Manoeuvre", str),
    "status": ("Status", lambda status: status.replace("_", " ")),
}


def leg_table(result: Result) -> list[Record]:
    if isinstance(result, FlightPlan):
        return flight_rows(result.best, result.request.date) if result.best else []
    if isinstance(result, Reroute):
        return option_rows(result.best, result) if result.best else []
    return check_rows(result) if isinstance(result, RouteCheck) else simulation_rows(result)


def name_of(result: Reroute | RouteCheck) -> str:
    """What a route is called in a title when there is no file to name."""
    if isinstance(result, Reroute):
        return result.filed.name or "Flight plan"
    return result.route.name or "Route"


def as_text(rows: Sequence[Record]) -> list[dict[str, str]]:
    """The rows in a pilot's units, by heading. A column with nothing in it is left out."""
    columns = [
        (key, *x) for key, x in _COLUMNS.items() if any(r.get(key) is not None for r in rows)
    ]
    return [
        {heading: "" if row[key] is None else text(row[key]) for key, heading, text in columns}
        for row in rows
    ]


def flight_rows(flight: Flight, date: datetime.date) -> list[Record]:
    record = flight_record(flight, date)
    pairs = zip(pairwise(record["waypoints"]), record["legs"], strict=True)
    return [
        {"leg": number, "from": first["ident"], "to": last["ident"]}
        | {"lat_deg": last["lat"], "lon_deg": last["lon"]}
        | {key: last[key] for key in ("altitude_ft", "path_terminator", "turn_deg")}
        | leg
        for number, ((first, last), leg) in enumerate(pairs, 1)
    ]


def check_rows(check: RouteCheck) -> list[Record]:
    courses_deg = {leg.fix: round(leg.course_deg, 3) % 360 for leg in check.path.legs}
    rows = []
    for record in leg_records(check):
        fix = record.pop("fix")
        leg = check.route[fix]
        rows.append(
            {"leg": fix, "from": check.route[fix - 1].ident if fix else "", "to": leg.ident}
            | {"lat_deg": leg.lat_deg, "lon_deg": leg.lon_deg, "altitude_ft": leg.altitude_ft}
            | {"true_course_deg": courses_deg.get(fix)}
            | record
        )
    return rows


def option_rows(option: Option, result: Reroute) -> list[Record]:
    """A leg is new unless the filed route goes between the same two points."""
    filed = {(a.lat_deg, a.lon_deg, b.lat_deg, b.lon_deg) for a, b in pairwise(result.filed)}
    new = {
        fix
        for fix, (a, b) in enumerate(pairwise(option.route), 1)
        if (a.lat_deg, a.lon_deg, b.lat_deg, b.lon_deg) not in filed
    }
    return [row | {"is_new": row["leg"] in new} for row in check_rows(option.check)]


def simulation_rows(result: SimulationResult) -> list[Record]:
    """The legs of each route that the aircraft was given, with the time that it was active.

    The log holds a route's points and not its arcs, so courses and distances are the direct ones.
    """
    given = [x for x in cycles_of(result) if x["route"] and x["from_s"] <= result.time_s]
    ends_s = [*(cycle["from_s"] for cycle in given[1:]), result.time_s]
    return [
        {"route": number, "action": cycle["action"], "from_s": cycle["from_s"], "until_s": until_s}
        | _direct_row(leg, Position(*first), Position(*last))
        for number, (cycle, until_s) in enumerate(zip(given, ends_s, strict=False), 1)
        for leg, (first, last) in enumerate(pairwise(cycle["route"]), 1)
    ]


def _direct_row(leg: int, first: Position, last: Position) -> Record:
    line = geodesic(first, last)
    return {
        "leg": leg,
        "from_lat_deg": first.lat_deg,
        "from_lon_deg": first.lon_deg,
        "lat_deg": last.lat_deg,
        "lon_deg": last.lon_deg,
        "direct_course_deg": round(line.initial_course_deg, 3) % 360,
        "direct_m": round(line.length_m, 1),
    }
