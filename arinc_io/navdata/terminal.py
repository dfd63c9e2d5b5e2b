"""The SID, the STAR and the approach that a flight plan names, put into its route as legs."""

from collections.abc import Sequence
from dataclasses import replace

from arinc_io.legs import ENDS_AT_FIX, Expansion, Joint, Leg, LegList
from arinc_io.named import Named, named_as, parts_of, phrase_of
from arinc_io.navdata.database import NavData
from arinc_io.navdata.points import is_at
from arinc_io.navdata.procedures import joined, merged
from arinc_io.navdata.ways import NotExpandableError, Way, has_transition, is_procedure, way_through

_HOLDS = ("HA", "HF", "HM")


def with_kinds(route: LegList, navdata: NavData) -> LegList:
    """Use the data to tell which names are SIDs, STARs and approaches.

    A route string does not say, and a name such as IGN1 looks like an airway.
    """
    if len(route) < 2:
        return route

    def told(leg: Leg, at: int, kind: str, airport: Leg) -> Leg:
        parts = parts_of(leg.unexpanded)
        named = Named.of(parts[at]) if -len(parts) <= at < len(parts) else None
        if not named or named.kind not in ("airway", "procedure") or airport.kind != "airport":
            return leg
        if not is_procedure(navdata, airport.ident, named.name, kind):
            return leg
        parts[at] = str(replace(named, kind=kind))
        return replace(leg, unexpanded=phrase_of(parts), airway="")

    legs = list(route)
    legs[1] = told(legs[1], 0, "SID", legs[0])
    airport = told(legs.pop(), -1, "approach", route[-1])
    approach = named_as("approach", parts_of(airport.unexpanded)[-1:])
    if approach and airport.unexpanded == f"approach {approach.name}":
        # In "CAMRN4 DPK I22L KJFK" the fix after the STAR names the approach's transition.
        fix = told(legs[-1], -1, "STAR", airport)
        follows_star = legs[1:] and named_as("STAR", parts_of(fix.unexpanded)[-1:])
        if follows_star and has_transition(navdata, airport.ident.upper(), approach, fix.ident):
            parts = fix.unexpanded, replace(approach, transition=legs.pop().ident)
            airport = replace(airport, unexpanded=phrase_of(parts))
    return replace(route, legs=(*legs, told(airport, -2 if approach else -1, "STAR", airport)))


def with_procedures(route: LegList, navdata: NavData) -> LegList:
    """Expand the procedures into legs. One that cannot be flown stays, and a note says why."""
    if len(route) < 2:
        return route
    finder = _Finder(navdata)
    route = _with_arrival(_with_departure(route, finder), finder)
    phrases = [*(leg.unexpanded for leg in route), route.unexpanded_after]
    left = [x for phrase in phrases for x in map(Named.of, parts_of(phrase)) if x]
    reasons = [finder.why_not(named) for named in left if named.kind != "airway"]
    return replace(route, notes=(*route.notes, *reasons))


class _Finder:
    """Finds the way through each procedure, and remembers why it found none."""

    def __init__(self, navdata: NavData) -> None:
        self.navdata = navdata
        self._reasons: dict[Named, str] = {}

    def way(self, airport: Leg, named: Named | None, runway: str, fix: Leg | None) -> Way | None:
        if named is None or airport.kind != "airport":
            return None
        ident = fix.ident.upper() if fix and _ends_at_fix(fix) else ""
        try:
            return way_through(self.navdata, airport.ident.upper(), named, runway, ident)
        except NotExpandableError as reason:
            self._reasons[named] = str(reason)
            return None

    def why_not(self, named: Named) -> str:
        if named.kind == "procedure":
            return f"the navigation data has no {named} at an airport next to it in the route"
        return self._reasons.get(named, f"{named} is not next to its airport in the route")


def _with_departure(route: LegList, finder: _Finder) -> LegList:
    """Expand the SID, up to the route's next fix if it passes there, and else to its end."""
    airport, onward, *rest = route
    parts = parts_of(onward.unexpanded)
    sid, gaps = named_as("SID", parts[:1]), parts[1:]
    way = finder.way(airport, sid, route.departure_runway, None if gaps else onward)
    if way is None:
        return route
    legs = [replace(way.legs[0], unexpanded=way.gap), *way.legs[1:]]
    if way.runway and (takeoff := finder.navdata.takeoff(airport.ident.upper(), way.runway)):
        legs = joined([takeoff], legs)
    onward = replace(onward, unexpanded=phrase_of(gaps))
    if not gaps[1:] and (airway := named_as("airway", gaps)):
        onward = replace(onward, airway=airway.name)
    passes = [at for at, leg in enumerate(legs) if _ends_at_fix(leg) and _is_same(leg, onward)]
    if passes and not gaps:  # the last one, since a SID may come back over its fix
        legs = [*legs[: passes[-1]], merged(legs[passes[-1]], onward)]
        joint: Joint | None = Joint(legs[-1], replace(onward, airway=""))
    else:
        rest.insert(0, onward)
        joint = Joint(legs[-1], _bare(legs[-1])) if _ends_at_fix(legs[-1]) else None
    own = tuple(legs[:-1] if joint else legs)
    expansion = Expansion(airport.ident, way.runway, (way.named,), str(way.named), own, joint)
    return replace(
        route, legs=(airport, *legs, *rest), departure_runway=way.runway, expansions=(expansion,)
    )


def _with_arrival(route: LegList, finder: _Finder) -> LegList:
    """Expand the STAR and the approach.

    `shared` counts the legs that stay in a file which only names the procedures.
    """
    *legs, airport = route
    gaps = parts_of(airport.unexpanded)
    approach = _taken(gaps, "approach")
    star = _taken(gaps, "STAR")
    runway = (approach and approach.runway) or route.arrival_runway
    arrival = finder.way(airport, star, runway, None if gaps else legs[-1])
    joint, shared = None, len(legs)
    if arrival:
        legs, shared, joint = _entered(legs, arrival.legs, gaps, is_direct=True)
        runway, gaps, names = arrival.runway, parts_of(arrival.gap), [str(arrival.named)]
    else:
        gaps = names = parts_of(phrase_of([*gaps, star]))
    final = finder.way(airport, approach, runway, None if gaps else legs[-1])
    if final:
        if arrival and (end := _hand_over(legs, shared - 1, final.legs)) is not None:
            legs, gaps = legs[: end + 1], []
        # With no transition an approach is joined from radar vectors, which no leg stands for.
        legs, count, met = _entered(legs, final.legs, gaps, is_direct=bool(final.named.transition))
        if met and count == shared:
            joint = Joint(met.flown, (joint or met).filed)
        runway, last = final.runway, replace(airport, path_terminator="IF", unexpanded="")
    elif arrival:
        last = replace(airport, unexpanded=phrase_of([*gaps, approach]))
    else:
        return route
    expanded = tuple(way.named for way in (arrival, final) if way)
    phrase = phrase_of([*names, final.named if final else approach])
    expansion = Expansion(airport.ident, runway, expanded, phrase, tuple(legs[shared:]), joint)
    return replace(
        route,
        legs=(*legs, last),
        notes=(*route.notes, *_runway_notes(route.arrival_runway, runway)),
        arrival_runway=runway,
        expansions=(*route.expansions, expansion),
    )


def _taken(parts: list[str], kind: str) -> Named | None:
    """Removes the last part and returns it, if it is of that kind."""
    if named := named_as(kind, parts[-1:]):
        parts.pop()
    return named


def _runway_notes(stated: str, flown: str) -> list[str]:
    if stated in ("", flown):
        return []
    return [f"took runway {flown}, which its approach is for, and not runway {stated}"]


def _hand_over(legs: Sequence[Leg], first: int, approach: Sequence[Leg]) -> int | None:
    """Return the leg, from `first` on, at which a STAR passes the approach's first fix.

    Return None if it never does, or if it ends at a fix of the approach anyway.
    """
    if _meeting(legs[-1], approach) is not None:
        return None
    passes = (at for at in range(first, len(legs)) if _meeting(legs[at], approach) == 0)
    return next(passes, None)


def _entered(
    before: list[Leg], legs: Sequence[Leg], gaps: Sequence[str], *, is_direct: bool
) -> tuple[list[Leg], int, Joint]:
    """Join a procedure where the route meets it, or else at its first fix.

    Return the route with the procedure, the number of legs up to that fix, and the fix.
    """
    at = None if gaps else _meeting(before[-1], legs)
    if at is None:
        at, filed = 0, replace(_bare(legs[0]), unexpanded=phrase_of(gaps))
        terminator = "TF" if is_direct and _ends_at_fix(before[-1]) else "IF"
        fix = legs[0] if legs[0].path_terminator == "IF" else replace(filed, phase=legs[0].phase)
        flown = replace(fix, path_terminator=terminator, unexpanded=filed.unexpanded)
    else:
        *before, filed = before
        # A file may have rounded the fix, and an arc that begins there needs it exact.
        flown = replace(filed, lat_deg=legs[at].lat_deg, lon_deg=legs[at].lon_deg)
    if _ends_at_fix(legs[at]) and legs[at].path_terminator not in _HOLDS:
        flown, at = merged(flown, legs[at]), at + 1
    return [*before, flown, *legs[at:]], len(before) + 1, Joint(flown, filed)


def _meeting(fix: Leg, legs: Sequence[Leg]) -> int | None:
    """The first leg that ends, begins or holds at the fix where the given leg ends."""
    meetings = (at for at, leg in enumerate(legs) if leg.needs_position and _is_same(leg, fix))
    return next(meetings, None) if _ends_at_fix(fix) else None


def _ends_at_fix(leg: Leg) -> bool:
    return leg.path_terminator in ENDS_AT_FIX


def _is_same(published: Leg, leg: Leg) -> bool:
    return published.is_placed and is_at(leg, published.ident, published.position)


def _bare(leg: Leg) -> Leg:
    """A straight leg to its fix, with nothing else of the procedure."""
    return Leg(leg.ident, leg.lat_deg, leg.lon_deg, kind=leg.kind, region=leg.region)
