"""A scenario for the BlueSky air traffic simulator, as its version 1.1.1 flies one."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from arinc_io.coordinates import decimal
from arinc_io.errors import FormatError
from arinc_io.legs import Leg, LegList
from arinc_io.plans.flight_data import FlightData
from arinc_io.plans.steering import Guide, SteeredTurn, Steering
from arinc_io.wgs84 import NAUTICAL_MILE_M, Position, geodesic, travel, wrap_deg

SLIGHT_TURN_DEG = 5.0  # a fly-by up to this needs no guide point
_SPHERE_M = 6_371_000.0  # the radius of BlueSky's earth
_LONGEST_STRAIGHT_M = 300_000.0  # over which a great circle keeps within 10 m of a geodesic
_NO_RADIUS_M = 1.0  # BlueSky takes a radius of 0 as none given
# BlueSky holds a type that it does not know to a 747's least speed, and all of its aeroplanes are
# nearly as fast. This helicopter flies at any speed up to that one.
_SLOW_TYPE, _SLOW_KT = "EC35", 139.8


class _Waypoint(NamedTuple):
    position: Position
    mode: tuple[str, ...]  # the settings under which it is added
    altitude_ft: float | None = None


def render(route: LegList, flight: FlightData) -> str:
    """Write points by position alone, so that no name can become a command or be looked up."""
    start, call, steering = route[0], flight.callsign, flight.steering or Steering()
    if flight.cas_kt is None or start.altitude_ft is None:
        raise FormatError("a BlueSky scenario needs a speed and an altitude: give an aircraft")
    is_slow = max(flight.cas_kt, flight.tas_kt or 0) <= _SLOW_KT
    state = f"{_heading_deg(route, flight):.2f},{start.altitude_ft:.0f},{flight.cas_kt:.2f}"
    kind = _SLOW_TYPE if is_slow else flight.aircraft_type
    commands = [f"CRE {call},{kind},{_place(start.position)},{state}"]
    if flight.bank_deg is not None:
        commands.append(f"BANK {call},{flight.bank_deg:.2f}")
    for (lat_deg, lon_deg), from_deg, speed_kt in steering.winds:
        commands.append(f"WIND {lat_deg:.4f},{lon_deg:.4f},{from_deg:.2f},{speed_kt:.2f}")
    commands += [f"ADDWPT {call},{words}" for words in _route_words(route, flight)]
    # SPD takes the speed from VNAV, which on turning at the first waypoint would select the true
    # airspeed as a calibrated one, and keep it.
    commands += [f"LNAV {call},ON", f"VNAV {call},ON", f"SPD {call},{flight.cas_kt:.2f}"]
    lines = [f"# {flight.remark}"] * bool(flight.remark)
    lines += [f"00:00:00.00>{command}" for command in commands]
    lines += [f"# {kind} stands in for {flight.aircraft_type}, to fly this slowly."] * is_slow
    return "".join(f"{line}\n" for line in lines)


def line_on_sphere(first: Position, last: Position) -> tuple[float, float]:
    """The metres and the course, as BlueSky has them, between two points near each other."""
    squeeze = math.cos(math.radians(first.lat_deg + last.lat_deg) / 2)
    north_deg, east_deg = last.lat_deg - first.lat_deg, wrap_deg(last.lon_deg - first.lon_deg)
    length_m = _SPHERE_M * math.radians(math.hypot(north_deg, east_deg * squeeze))
    return length_m, math.degrees(math.atan2(east_deg * squeeze, north_deg))


def _place(position: Position) -> str:
    return ",".join(map(decimal, position))


def _heading_deg(route: LegList, flight: FlightData) -> float:
    if flight.steering and flight.steering.heading_deg is not None:
        return flight.steering.heading_deg
    if flight.course_deg is not None:
        return flight.course_deg
    return geodesic(route[0].position, route[1].position).initial_course_deg


def _route_words(route: LegList, flight: FlightData) -> Iterator[str]:
    mode: tuple[str, ...] = ("FLYBY",)
    for waypoint in _waypoints(route, flight):
        if waypoint.mode != mode:
            yield from (mode := waypoint.mode)
        altitude = "" if waypoint.altitude_ft is None else f",{waypoint.altitude_ft:.0f}"
        yield _place(waypoint.position) + altitude


def _waypoints(route: LegList, flight: FlightData) -> Iterator[_Waypoint]:
    """The fixes after the first, with guide points on the path that is to be flown.

    BlueSky anticipates no turn at its first waypoint, so one goes just ahead of that turn. It
    sizes each later turn from its bearing on leaving the waypoint before, which on a short leg is
    far from the leg's course, so one goes where each turn ends.
    """
    turns = _turns(route, flight)
    for index, (before, leg) in enumerate(pairwise(route)):
        entry, turn = turns[index : index + 2]
        yield from _guides(entry)
        on_leg = entry.guides[-1].position if entry.guides else before.position
        straight = _along_straight(on_leg, leg.position)
        if not (index or entry.guides or straight) and (len(route) > 2 or turn.guides):
            straight = _ahead_of_turn(before.position, leg.position, turn.lead_m)
        yield from (_Waypoint(point, ("FLYOVER",)) for point in straight)
        yield _Waypoint(leg.position, _fix_mode(leg, turn, flight), leg.altitude_ft)
    yield from _guides(turns[-1])


def _turns(route: LegList, flight: FlightData) -> list[SteeredTurn]:
    """Return a turn for each fix. Any that the steering does not give is a circle in calm air."""
    corners = zip(route, route[1:], route[2:], strict=False)
    circles = [_circle(*corner, flight.turn_radius_m or 0) for corner in corners]
    given = flight.steering.turns if flight.steering else ()
    return [*given, *[SteeredTurn(), *circles, SteeredTurn()][len(given) :]]


def _circle(before: Leg, leg: Leg, after: Leg, radius_m: float) -> SteeredTurn:
    inbound, onward = (
        geodesic(before.position, leg.position),
        geodesic(leg.position, after.position),
    )
    turn_deg = abs(wrap_deg(onward.initial_course_deg - inbound.final_course_deg))
    along_m = radius_m * math.tan(math.radians(turn_deg) / 2)
    if turn_deg > SLIGHT_TURN_DEG and not leg.fly_over and 0 < along_m < onward.length_m:
        end = travel(leg.position, onward.initial_course_deg, along_m)
        return SteeredTurn((Guide(end),), along_m)
    return SteeredTurn((), along_m)


def _guides(turn: SteeredTurn) -> list[_Waypoint]:
    """Make waypoints of a turn's guide points. BlueSky takes its bank from the waypoint ahead."""
    return [
        _Waypoint(position, ("FLYOVER",) if bank_deg is None else _sized(_NO_RADIUS_M, bank_deg))
        for position, bank_deg in turn.guides
    ]


def _fix_mode(leg: Leg, turn: SteeredTurn, flight: FlightData) -> tuple[str, ...]:
    """Size the turn explicitly if possible, since BlueSky's own fly-by ignores the wind."""
    if turn.radius_m is None or flight.bank_deg is None:
        return ("FLYOVER",) if leg.fly_over else ("FLYBY",)
    return _sized(turn.radius_m, flight.bank_deg)


def _sized(radius_m: float, bank_deg: float) -> tuple[str, ...]:
    """Give both radius and bank. With a radius alone, BlueSky mistakes radians for degrees."""
    return f"TURNRAD,{radius_m / NAUTICAL_MILE_M:.4f}", f"TURNBANK,{bank_deg:.2f}"


def _along_straight(first: Position, last: Position) -> list[Position]:
    """BlueSky's earth is a sphere, so a long leg needs points that keep it to the geodesic."""
    line = geodesic(first, last)
    count = math.ceil(line.length_m / _LONGEST_STRAIGHT_M)
    return [
        travel(first, line.initial_course_deg, line.length_m * x / count) for x in range(1, count)
    ]


def _ahead_of_turn(start: Position, fix: Position, lead_m: float) -> list[Position]:
    line = geodesic(start, fix)
    straight_m = line.length_m - lead_m
    return [travel(start, line.initial_course_deg, 0.9 * straight_m)] if straight_m > 0 else []
