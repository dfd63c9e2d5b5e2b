"""A clearance to be read aloud: headings and distances, then direct."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from arinc_io.coordinates import decimal
from arinc_io.legs import Leg, LegList
from arinc_io.magnetic import variation_deg
from arinc_io.plans.flight_data import FlightData
from arinc_io.plans.names import is_published
from arinc_io.wgs84 import NAUTICAL_MILE_M, Position, geodesic, midpoint, travel, wrap_deg

ROUNDING_M = 600.0  # half a degree over 70 km
_MOST_STRAY_M = NAUTICAL_MILE_M / 10  # the most that a steady heading may stray from its leg
_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "niner")


@dataclass(frozen=True)
class _Step:
    leg: Leg  # at the place to which the words lead
    words: str
    is_direct: bool


def render(route: LegList, flight: FlightData) -> str:
    """Weather is given as the reason unless there is a remark, which may say otherwise."""
    steps = list(_steps(route, flight))
    reason = "" if flight.remark else "for weather, "
    lines = [f"{flight.callsign}, {reason}from {route[0].label}:"]
    lines += [f"  {'then ' * bool(count)}{step.words}," for count, step in enumerate(steps)]
    lines[-1] = lines[-1][:-1] + "."
    lines += ["", f"Headings are magnetic as of {flight.date:%Y-%m-%d}, and for still air."]
    lines.append("Distances run between the turn points, and each turn begins ahead of its point.")
    named = [x.leg for x in steps[:-1] if x.is_direct and not is_published(x.leg)]
    for leg in (route[0], *named, route[-1]):
        lines.append(f"{leg.label} is at {','.join(map(decimal, leg.position))}.")
    if flight.remark:
        lines.append(f"Remark: {flight.remark}")
    return "\n".join([*lines, ""])


def as_flown(route: LegList, flight: FlightData) -> LegList:
    """Return the route that the spoken whole degrees and tenths of a mile would lead along."""
    return LegList((route[0], *(step.leg for step in _steps(route, flight))))


def suits_a_heading(start: Position, end: Position, date: datetime.date) -> bool:
    """Whether one heading keeps near a geodesic, along which the magnetic course changes."""
    line = geodesic(start, end)
    first_deg, last_deg = (variation_deg(each, date) or 0 for each in (start, end))
    change_deg = wrap_deg(line.convergence_deg - last_deg + first_deg)
    return line.length_m * math.radians(abs(change_deg)) / 8 <= _MOST_STRAY_M


def _steps(route: LegList, flight: FlightData) -> Iterator[_Step]:
    """Each heading is aimed from where the last one ended, so that errors do not add up."""
    here, course_deg, altitude_ft = route[0].position, flight.course_deg, route[0].altitude_ft
    for count, leg in enumerate(route[1:], 2):
        line = geodesic(here, leg.position)
        is_direct = is_published(leg) or count == len(route)
        is_direct = is_direct or not suits_a_heading(here, leg.position, flight.date)
        if is_direct:
            words = f"direct {leg.label}"
        else:
            heading, leg = _heading(here, leg, flight)
            turn_deg = 0 if course_deg is None else wrap_deg(line.initial_course_deg - course_deg)
            verb = "fly" if abs(turn_deg) < 1 else "turn right" if turn_deg > 0 else "turn left"
            words = f"{verb} {heading}"
        if leg.altitude_ft is not None and leg.altitude_ft != altitude_ft:
            altitude_ft = leg.altitude_ft
            words += f", reaching {round(altitude_ft / 100) * 100:,} feet"
        yield _Step(leg, words, is_direct)
        here, course_deg = leg.position, line.final_course_deg


def _heading(here: Position, leg: Leg, flight: FlightData) -> tuple[str, Leg]:
    """A steady heading best matches a geodesic at the course and variation of its middle."""
    line, middle = geodesic(here, leg.position), midpoint(here, leg.position)
    east_deg = variation_deg(middle, flight.date)
    exact_deg = geodesic(here, middle).final_course_deg - (east_deg or 0)
    tenths = round(line.length_m / NAUTICAL_MILE_M * 10)
    course_deg = line.initial_course_deg + round(exact_deg) - exact_deg
    lat_deg, lon_deg = travel(here, course_deg, tenths * NAUTICAL_MILE_M / 10)
    heading = _digits_in_words(f"{round(exact_deg) % 360 or 360:03}") + " true" * (east_deg is None)
    distance = _digits_in_words(f"{tenths / 10:.1f}".removesuffix(".0"))
    return f"heading {heading} for {distance} miles", replace(leg, lat_deg=lat_deg, lon_deg=lon_deg)


def _digits_in_words(number: str) -> str:
    return " ".join("point" if sign == "." else _DIGITS[int(sign)] for sign in number)
