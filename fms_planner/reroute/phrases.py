"""A request for a route's deviations, as a crew would put it to a controller."""

import math
from collections.abc import Callable, Collection, Sequence

from arinc_io import Leg
from arinc_io.errors import listed
from arinc_io.plans.names import is_published
from arinc_io.wgs84 import NAUTICAL_MILE_M, geodesic
from fms_planner.reroute.result import Conflict, Deviation, Option

_ON_ROUTE_M = 200.0  # a smaller offset to one side is not mentioned


def sentence(option: Option, conflicts: Sequence[Conflict], callsign: str) -> str:
    """Word the request for an option, or return "" if it changes nothing."""
    if not option.deviations:
        return ""
    hazards = dict.fromkeys("weather" if "weather" in x.hazard else x.hazard for x in conflicts)
    reason = f", to avoid {' and '.join(hazards)}" * bool(hazards)
    new = {leg for each in option.deviations for leg in each.new_points}
    parts = "; and ".join(_words(each, option.route, new) for each in option.deviations)
    return f"{callsign} requests{reason}: {parts}; then as filed."


def sides_text(deviation: Deviation, in_words: Callable[[int], str] = "{} NM".format) -> str:
    """Say how far a deviation goes to each side, such as "12 NM left".

    Distances are rounded up, so that a clearance for them covers the whole deviation. `in_words`
    adds the unit to a number of nautical miles.
    """
    offsets_m = {"left": deviation.left_m, "right": deviation.right_m}
    return " and ".join(
        f"{in_words(math.ceil(offset_m / NAUTICAL_MILE_M))} {side}"
        for side, offset_m in offsets_m.items()
        if offset_m >= min(_ON_ROUTE_M, max(offsets_m.values()))
    )


def _words(deviation: Deviation, route: Sequence[Leg], new: Collection[Leg]) -> str:
    """Word one deviation. New points go by distances, since a controller does not know them."""
    leave, rejoin = deviation.leave, deviation.rejoin
    places = [(leg.ident, leg.lat_deg, leg.lon_deg) for leg in route]
    first = places.index((leave.ident, *leave.position))
    start = "from present position" if leave.ident == "PPOS" else f"after {leave.label}"
    if leave in new:
        passed = next(leg for leg in reversed(route[:first]) if leg not in new)
        start = (
            f"{_between(passed, leave)} after {passed.label.replace('PPOS', 'present position')}"
        )
    end = f"direct {rejoin.label}"
    if deviation.rejoins_on_leg:
        onward = next(leg for leg in route[first + 1 :] if leg not in new)
        end = f"back on route {_between(rejoin, onward)} before {onward.label}"
    if deviation.skipped:
        end += f", leaving out {listed(leg.label for leg in deviation.skipped)}"
    if all(map(is_published, deviation.points)):
        return ", ".join([start, *(f"direct {leg.ident}" for leg in deviation.points), end])
    return f"{start}, a deviation of up to {sides_text(deviation, _miles)} of route, {end}"


def _between(first: Leg, second: Leg) -> str:
    return _miles(round(geodesic(first.position, second.position).length_m / NAUTICAL_MILE_M))


def _miles(count: int) -> str:
    return "1 mile" if count == 1 else f"{count} miles"
