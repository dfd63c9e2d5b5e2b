"""From legs back to the names of procedures and airways, for the formats that hold only those."""

from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import groupby

from arinc_io.legs import APPROACH_PHASES, Expansion, Joint, Leg, LegList
from arinc_io.named import AIRWAY, phrase_of
from arinc_io.plans.procedures import Procedures
from arinc_io.wgs84 import geodesic, wrap_deg

_TURNING_BACK_DEG = 120.0


def folded(
    route: LegList, procedures: Callable[[LegList], Procedures], is_named: Callable[[Leg], bool]
) -> LegList:
    """Replace the legs of each expanded procedure by its name, where the format can spell it.

    Legs that were changed, or that the format cannot name, stay as legs and stay in `expansions`.
    The arrival goes first, since it was put in last and may share its joint with the departure.
    """
    for expansion in reversed(route.expansions):
        fold = _without_departure if expansion.is_departure else _without_arrival
        legs = fold(route, expansion)
        if legs is None or (expansion.joint and not is_named(expansion.joint.filed)):
            continue
        others = tuple(each for each in route.expansions if each is not expansion)
        shorter = replace(route, legs=legs, expansions=others)
        named = procedures(shorter)
        runway = named.departure_runway if expansion.is_departure else named.arrival_runway
        held = named.sid, named.star, named.approach
        if runway == expansion.runway and all(each in held for each in expansion.procedures):
            route = shorter
    return route


def with_approach_apart(route: LegList) -> LegList:
    """Separate the approach from a STAR that was cut, so that a file can still name it."""
    arrival = next((each for each in route.expansions if len(each.procedures) == 2), None)
    if arrival is None or _without_arrival(route, arrival) is not None:
        return route
    star, approach = arrival.procedures
    first = next((at for at, leg in enumerate(arrival.legs) if leg.phase in APPROACH_PHASES), 0)
    joint = arrival.joint
    if first:
        before = arrival.legs[first - 1]
        joint = None if arrival.legs[first].path_terminator == "IF" else Joint(before, before)
    own = Expansion(
        arrival.airport, arrival.runway, (approach,), str(approach), arrival.legs[first:], joint
    )
    others = (each for each in route.expansions if each is not arrival)
    return replace(route, expansions=(*others, replace(arrival, procedures=(star,)), own))


def _without_departure(route: LegList, expansion: Expansion) -> tuple[Leg, ...] | None:
    end = 1 + len(expansion.legs)
    if not route[end:] or (route[0].ident, route[1:end]) != (expansion.airport, expansion.legs):
        return None
    onward = _as_filed(route[end], expansion.joint)
    if onward is None:
        return None
    onward = replace(onward, unexpanded=phrase_of([expansion.names, onward.unexpanded]))
    return route[0], onward, *route[end + 1 :]


def _without_arrival(route: LegList, expansion: Expansion) -> tuple[Leg, ...] | None:
    start = len(route) - 1 - len(expansion.legs)
    if start < 1 or (route[-1].ident, route[start:-1]) != (expansion.airport, expansion.legs):
        return None
    before = _as_filed(route[start - 1], expansion.joint)
    if before is None:
        return None
    airport = replace(route[-1], path_terminator="TF", unexpanded=expansion.names)
    return *route[: start - 1], before, airport


def _as_filed(leg: Leg, joint: Joint | None) -> Leg | None:
    """Return the joint's fix as it was filed, plus later changes. Return None if it has moved."""
    if joint is None:
        return leg
    changes = {k: value for k, value in vars(leg).items() if value != getattr(joint.flown, k)}
    is_moved = changes.keys() & {"ident", "lat_deg", "lon_deg"}
    return None if is_moved else replace(joint.filed, **changes)


def passed_fixes(
    route: LegList, is_named: Callable[[Leg], bool], needed: Collection[int] = ()
) -> set[int]:
    """Return the indices of the fixes between where an airway is joined and where it is left.

    An airway can be joined and left only at a fix that `is_named`. Fixes that are `needed` stay.
    """
    passed: set[int] = set()
    inner = range(1, len(route) - 1)
    for goes_on, group in groupby(inner, lambda at: at not in needed and _goes_on(route, at)):
        run = list(group)
        named = [at for at in (run[0] - 1, *run, run[-1] + 1) if is_named(route[at])]
        if goes_on and named:
            passed.update(range(named[0] + 1, named[-1]))
    return passed


def _goes_on(route: LegList, index: int) -> bool:
    """Whether the route stays on one airway at that fix, in the same direction."""
    before, fix, after = route[index - 1 : index + 2]
    if fix.airway != after.airway or not AIRWAY.fullmatch(fix.airway):
        return False
    if fix.unexpanded or after.unexpanded or not before.is_placed:
        return False
    inbound_deg = geodesic(before.position, fix.position).final_course_deg
    outbound_deg = geodesic(fix.position, after.position).initial_course_deg
    return abs(wrap_deg(outbound_deg - inbound_deg)) < _TURNING_BACK_DEG
