"""Writes fly-by turns as arcs that are fixed to the ground, in the sequence TF, RF, TF."""

import math
from dataclasses import replace
from itertools import pairwise

from arinc_io import Leg
from arinc_io.plans.names import fresh_names
from arinc_io.wgs84 import geodesic, travel
from fms_planner.flight.result import Flight

# Rounding the ends of a shorter arc would change its direction too much.
_SHORTEST_ARC_M = 50.0
_RADIUS_SPARE_M = 1.0  # so that no rounding makes an arc tighter than the aircraft can fly


def with_arcs(flight: Flight) -> list[tuple[int, Leg]]:
    """The flight's legs with its turns as RF legs, each with the number of its original fix."""
    taken = {leg.ident for leg in flight.legs}
    entries, exits, centres = (fresh_names(taken, stem) for stem in ("ENT", "EXT", "CTR"))
    legs = [(0, flight.legs[0])]
    for before, after in pairwise(flight.path.legs):
        turn = before.exit
        previous, leg, following = flight.legs[turn.fix - 1 : turn.fix + 2]
        if turn.curve.length_m < _SHORTEST_ARC_M:
            legs.append((turn.fix, leg))
            continue
        radius_m = turn.performance.radius_m + _RADIUS_SPARE_M
        along_m = radius_m * math.tan(math.radians(abs(turn.angle_deg)) / 2)
        entry = travel(turn.position, before.track.final_course_deg, -along_m)
        leaving = travel(turn.position, after.course_deg, along_m)
        inward_deg = geodesic(entry, turn.position).initial_course_deg
        centre = travel(entry, inward_deg + math.copysign(90, turn.angle_deg), radius_m)
        entry_ft = _towards_ft(leg, previous, along_m / before.length_m)
        arc = replace(
            Leg(next(exits), *leaving, "RF", _towards_ft(leg, following, along_m / after.length_m)),
            turn="R" if turn.angle_deg > 0 else "L",
            centre_ident=next(centres),
            centre_lat_deg=centre.lat_deg,
            centre_lon_deg=centre.lon_deg,
            radius_m=radius_m,
        )
        legs += [(turn.fix, Leg(next(entries), *entry, "TF", entry_ft)), (turn.fix, arc)]
    return [*legs, (flight.links, flight.legs[-1])]


def _towards_ft(fix: Leg, other: Leg, share: float) -> float | None:
    """The altitude that share of the way from one fix to another.

    A climb must go on through a turn. If the arc were level, the rest would be too steep.
    """
    if fix.altitude_ft is None or other.altitude_ft is None:
        return fix.altitude_ft
    return fix.altitude_ft + round(share * (other.altitude_ft - fix.altitude_ft))
