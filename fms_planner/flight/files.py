"""Writes a flight to a file, reads it back, and checks the route that its reader will get."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from arinc_io import FlightData, FormatError, Leg
from arinc_io.coordinates import TENTHS_OF_MINUTES
from arinc_io.errors import within
from arinc_io.files import PathLike, as_path, write_files
from arinc_io.plans.formats import Format, format_for
from arinc_io.plans.writing import Written, render_plan
from arinc_io.wgs84 import Position, geodesic, wrap_deg
from fms_planner.aircraft.airspeed import cas_from_tas_kt
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.errors import as_input_errors, check_type
from fms_planner.flight.arcs import with_arcs
from fms_planner.flight.assessment import Assessor
from fms_planner.flight.check import Finding
from fms_planner.flight.cost import LinkCosts
from fms_planner.flight.path import FlownPath
from fms_planner.flight.problem import Problem
from fms_planner.flight.request import FlightRequest
from fms_planner.flight.result import Flight, FlightPlan, TimedFlight
from fms_planner.flight.schedule import Schedule
from fms_planner.flight.simulator import with_expected_path
from fms_planner.flight.trajectory import Trajectory
from fms_planner.weather.absent import NO_WEATHER
from fms_planner.weather.field import is_ignored

NO_PLACE_FOR_REMARK = (
    "this format has no place to say that the route was planned with no weather data"
)


def write_flight(
    path: PathLike, plan: FlightPlan, *, format: str | None = None, callsign: str = "FMS1"
) -> tuple[str, ...]:
    """Write a plan's best flight, after checking it again as the file will have it.

    A format rounds positions, which can break a limit or a margin. The route is sure to pass in the
    formats that the request named in `formats`.

    Args:
        path: The file to write.
        plan: A `FlightPlan` or a `MissionPlan` that has a route.
        format: The name of the format, such as "fms" or "arinc424". Default: None, which goes by
            the file's extension.
        callsign: The callsign, for formats that have one. Default: "FMS1".

    Returns:
        Notes on whatever the file cannot hold.

    Raises:
        InputError: If the plan has no route, the route does not pass as the format rounds it, or
            the file cannot be written.
    """
    check_type("plan", plan, FlightPlan)
    with as_input_errors():
        chosen = format_for(as_path(path), format)
        with within(path):
            rendered = render_flight(plan, chosen, callsign)
        write_files({as_path(path): rendered.data})
    return rendered.notes


def render_flight(plan: FlightPlan, chosen: Format, callsign: str) -> Written:
    if plan.best is None:
        raise FormatError(f"there is no route to write: {plan.message}")
    assessor = plan.is_clear
    if not isinstance(assessor, Assessor):  # the caller has put the plan together
        problem = Problem.still(plan.weather, plan.request)
        assessor = Assessor(problem.environment, problem.schedules[0], frozenset([0]))
    if isinstance(plan.best, TimedFlight):
        assessor = replace(assessor, schedule=plan.best.schedule)
    mission = assessor.schedule.mission
    guide = Trajectory(plan.best.path, mission.air, assessor.schedule)
    rendered, findings = FileChecker(plan.request, assessor, guide).write(
        plan.best, chosen, callsign
    )
    advice = f"plan with formats=['{chosen.name}']"
    rule = findings[0].rule if findings else ""
    if rule and (assessor.schedule.is_level or not rule.endswith("clearance")):
        raise FormatError(f"as {chosen.name} rounds it, the route breaks {rule}: {advice}")
    own_test = None if isinstance(plan.is_clear, Assessor) else plan.is_clear
    if rule or (own_test and not own_test(rendered.as_read)):
        held = f"the positions and altitudes that {chosen.name} holds"
        raise FormatError(f"with {held}, the route is not clear: {advice}")
    return replace(
        rendered, notes=(*rendered.notes, *_unstated_conditions(rendered, assessor.schedule))
    )


def _unstated_conditions(rendered: Written, schedule: Schedule) -> Iterator[str]:
    """Notes on the conditions of the plan that the file does not state."""
    if schedule.mission.arrival_s is not None:
        speed = f"a cruise speed of {schedule.cruise_tas_kt:.1f} kt true"
        yield f"the route is on time, and is checked, only at {speed}"
    if _remark(schedule).encode() not in rendered.data:
        yield NO_PLACE_FOR_REMARK


def _remark(schedule: Schedule) -> str:
    return NO_WEATHER if is_ignored(schedule.mission.members[0].frames) else ""


def flight_data(
    path: FlownPath, performance: TurnPerformance, altitude_ft: float | None, about: FlightData
) -> FlightData:
    return replace(
        about,
        tas_kt=performance.tas_kt,
        cas_kt=None if altitude_ft is None else cas_from_tas_kt(performance.tas_kt, altitude_ft),
        bank_deg=performance.bank_used_deg,
        turn_radius_m=performance.radius_m,
        times_s=path.times_s,
    )


def is_coarse(chosen: Format) -> bool:
    """Whether the format rounds positions by far more than the buffer that every plan keeps."""
    return chosen.steps <= TENTHS_OF_MINUTES


def lattice_about(position: Position, steps: int, reach: int) -> list[Position]:
    """The points that a format can hold, `reach` to each side, nearest first."""
    # The poles themselves are left out, so the rows about one begin a step before it.
    south = min(math.floor(position.lat_deg * steps), 90 * steps - 1)
    west = math.floor(position.lon_deg * steps)
    rows, cols = (range(first - reach + 1, first + reach + 1) for first in (south, west))
    points = [
        Position(row / steps, wrap_deg(col / steps))
        for row, col in product(rows, cols)
        if abs(row) < 90 * steps
    ]
    return sorted(points, key=lambda point: geodesic(position, point).length_m)


class FileChecker:
    """Renders flights in formats, and checks them as they are read back.

    The guide gives the times at which a route's ends are passed.
    """

    def __init__(self, request: FlightRequest, assessor: Assessor, guide: Trajectory) -> None:
        self._request, self._assessor, self._guide = request, assessor, guide

    @cached_property
    def costs(self) -> LinkCosts:
        assessor = self._assessor
        return LinkCosts(
            assessor.environment, assessor.layers, self._guide, assessor.schedule.mission
        )

    def findings(self, flight: Flight, formats: Sequence[Format]) -> list[Finding]:
        """The findings in the first format that has any."""
        verdicts = (self.write(flight, chosen)[1] for chosen in formats)
        return next(filter(None, verdicts), [])

    def write(
        self, flight: Flight, chosen: Format, callsign: str = "FMS1"
    ) -> tuple[Written, list[Finding]]:
        """Render the flight, and return the result with the rules that it breaks as read back."""
        request = self._request
        about = FlightData(
            request.date, callsign, request.aircraft_type, course_deg=request.start.course_deg
        )
        data = flight_data(flight.path, request.performance, request.altitude_ft, about)
        # The request's speed is that of the widest turn, and a file wants that of the cruise.
        schedule = self._assessor.schedule
        cas_kt = None if request.altitude_ft is None else schedule.least_cas_kt
        data = replace(data, times_s=flight.times_s, tas_kt=schedule.cruise_tas_kt, cas_kt=cas_kt)
        data = replace(data, remark=_remark(schedule))
        if chosen.name == "bluesky":
            data = with_expected_path(data, flight.path, schedule)
        arcs = request.rf_arcs and chosen.name == "arinc424"
        fixes, legs = zip(*(with_arcs(flight) if arcs else enumerate(flight.legs)), strict=True)
        rendered = render_plan(chosen, self._with_clear_ends(legs, chosen), data)
        readings = [tuple(rendered.as_read)]
        if is_coarse(chosen) and any(leg.kind for leg in rendered.as_read):
            # A reader may look a published fix up, and so find it where it really is.
            pairs = zip(legs, rendered.as_read, strict=True)
            readings.append(tuple(exact if read.kind else read for exact, read in pairs))
        findings = [
            replace(finding, fix=fixes[finding.fix])
            for reading in readings
            # The limits apply to the legs from fix to fix, and not to the parts that arcs make.
            for finding in self._assessor.findings_as_filed(reading, with_limits=not arcs)
        ]
        return rendered, findings

    def as_read(self, points: Sequence[Leg], chosen: Format) -> list[Position]:
        """Where a coarse format puts each point, the first and last being the route's ends."""
        rendered = render_plan(chosen, self._with_clear_ends(points, chosen), FlightData())
        return [leg.position for leg in rendered.as_read]

    def _with_clear_ends(self, legs: Sequence[Leg], chosen: Format) -> list[Leg]:
        """In a coarse format, move each end to the nearest point that it holds and is clear."""
        moved = list(legs)
        for index in (0, -1) if is_coarse(chosen) else ():
            corners = lattice_about(legs[index].position, chosen.steps, 1)
            clear = corners[int(self.costs.are_free(np.array(corners)).argmax())]
            if clear != corners[0] and not (legs[index].kind and chosen.name == "icao"):
                moved[index] = replace(legs[index], lat_deg=clear.lat_deg, lon_deg=clear.lon_deg)
        return moved
