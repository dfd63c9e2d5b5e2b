"""From the names in a flight plan to its legs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

from arinc_io.errors import FormatError, listed
from arinc_io.legs import Leg, LegList
from arinc_io.named import Named, parts_of, phrase_of
from arinc_io.navdata.airways import airways_to, points_on, with_airways
from arinc_io.navdata.database import NavData
from arinc_io.navdata.points import NavPoint
from arinc_io.navdata.terminal import with_kinds, with_procedures
from arinc_io.navdata.ways import is_procedure
from arinc_io.wgs84 import Position, geodesic

_SUSPECT_M = 3_000_000  # a point this far from both neighbours is probably the wrong one
_NEAR_M = 300_000
_MOST_WAYS = 200_000  # pairs of candidates for neighbouring names, over the whole route


def resolved(route: LegList, navdata: NavData | None, skip_unknown: bool = False) -> LegList:
    """Give each named point a position, and turn the airways and procedures into legs."""
    names = _Names(navdata or NavData([]))
    route = _with_hidden_fixes(route, names)
    options = _options(route, names)
    unknown = [
        i for i, x in enumerate(route) if x.needs_position and not (x.is_placed or options[i])
    ]
    if unknown and not skip_unknown:
        cure = (
            "not in the navigation data either" if navdata else "give navigation data (--navdata)"
        )
        raise FormatError(f"has no position for {listed(route[i].label for i in unknown)}: {cure}")
    route = _without(_placed(route, options), set(unknown))
    return _expanded(route, navdata) if navdata else route


def _expanded(route: LegList, navdata: NavData) -> LegList:
    """Expand the airways first, while their ends still have the altitudes from the file."""
    route = with_procedures(with_airways(with_kinds(route, navdata), navdata), navdata)
    if route.expansions:  # an airway may begin where a SID ends, or end where a STAR begins
        route = with_airways(route, navdata)
    return replace(route, notes=tuple(dict.fromkeys(route.notes)))


class _Names:
    """What the name of a leg may mean."""

    def __init__(self, navdata: NavData) -> None:
        self.navdata, self._points = navdata, cache(navdata.points)

    def namesakes(self, leg: Leg) -> list[NavPoint]:
        """List the points of that name. An unknown name of four characters may be an airport."""
        region = leg.region.upper()
        points = [x for x in self._points(leg.ident) if not region or x.region in (region, "")]
        same_kind = [point for point in points if point.kind == leg.kind]
        points = same_kind or [point for point in points if not leg.kind or point.kind == "fix"]
        return points or (self.airport(leg) if len(leg.ident) == 4 else [])

    def airport(self, leg: Leg) -> list[NavPoint]:
        airport = self.navdata.airport(leg.ident) if leg.kind in ("", "airport") else None
        return [airport] if airport else []

    def places(self, leg: Leg) -> list[Position]:
        return [leg.position] if leg.is_placed else [x.position for x in self.namesakes(leg)]

    def is_way(self, name: str, before: Leg, after: Leg) -> bool:
        """Whether the data has an airway or a procedure of that name at either point."""
        return any(
            points_on(self.navdata, name, ident) or is_procedure(self.navdata, ident, name)
            for ident in (before.ident, after.ident)
        )


def _options(route: LegList, names: _Names) -> list[list[NavPoint]]:
    """List the candidates for each point with no position. One on its airway outranks the rest."""
    options: list[list[NavPoint]] = []
    for index, leg in enumerate(route):
        if leg.is_placed or not leg.needs_position:
            options.append([])
            continue
        onward = airways_to(route[index + 1]) if index + 1 < len(route) else []
        airways = airways_to(leg)[-1:] + onward[:1]
        on_airways = (points_on(names.navdata, airway, leg.ident) for airway in airways)
        options.append(next((x for x in on_airways if x), []) or names.namesakes(leg))
    return _with_iata_codes(route, options, names)


def _with_iata_codes(
    route: LegList, options: list[list[NavPoint]], names: _Names
) -> list[list[NavPoint]]:
    """Take a name that nothing else explains as an IATA code, but only where an airport fits.

    Most names of three letters are navaids, and many are also the code of some distant airport.
    """
    guesses = [
        [] if known or leg.is_placed or not leg.needs_position else names.airport(leg)
        for leg, known in zip(route, options, strict=True)
    ]
    meanings = [known or guess for known, guess in zip(options, guesses, strict=True)]

    def places(index: int) -> list[Position]:
        return [x.position for x in meanings[index]] or names.places(route[index])

    def makes_sense(index: int, airport: NavPoint) -> bool:
        if route[index].kind == "airport" or len(route) < 2:
            return True
        if 0 < index < len(route) - 1:  # a stop on the way, in a route of nothing but such codes
            return all(guesses) and _is_on_the_way(*map(places, range(index - 1, index + 2)))
        other, between = (index - 1, route[index]) if index else (1, route[1])
        if not all(is_procedure(names.navdata, airport.ident, x) for x in airways_to(between)):
            return False  # no airway begins or ends at an airport
        if "airport" in {route[other].kind, *(point.kind for point in meanings[other])}:
            return True
        apart_m = (geodesic(airport.position, place).length_m for place in places(other))
        return min(apart_m, default=0) < _SUSPECT_M

    return [
        known or [airport for airport in guess if makes_sense(index, airport)]
        for index, (known, guess) in enumerate(zip(options, guesses, strict=True))
    ]


def _placed(route: LegList, options: Sequence[Sequence[NavPoint]]) -> LegList:
    """Place each point, choosing among points of the same name so that the route is shortest."""
    located = [index for index, leg in enumerate(route) if leg.is_placed or options[index]]
    _check_ways([len(options[index]) or 1 for index in located])
    choices = shortest_choice(
        [[point.position for point in options[i]] or [route[i].position] for i in located]
    )
    legs, notes = list(route), list(route.notes)
    for index, choice in zip(located, choices, strict=True):
        if options[index]:
            leg, point = legs[index], options[index][choice]
            legs[index] = point.placing(leg)
            notes += choice_note(options[index], choice)
            if point.kind == "airport":  # simulators know it only by its ICAO code
                legs[index] = replace(legs[index], ident=point.ident)
                if leg.altitude_assumed == "cruise" and index in (0, len(legs) - 1):
                    legs[index] = replace(legs[index], altitude_ft=None, altitude_assumed="")
                notes += filter(None, [iata_note(leg.ident, point)])
    notes += _far_notes([legs[i] for i in located], [bool(options[i]) for i in located])
    return replace(route, legs=tuple(legs), notes=tuple(notes))


def iata_note(code: str, airport: NavPoint) -> str:
    is_iata = len(code) == 3 and code.upper() != airport.ident
    return f"took {code} as the IATA code of {airport.label}" * is_iata


def _with_hidden_fixes(route: LegList, names: _Names) -> LegList:
    """Restore fixes such as AB415 that were read as airways, if the data has one on the way."""
    legs, notes = list(route[:1]), list(route.notes)
    for before, leg in pairwise(route):
        gaps: list[str] = []
        for part in parts_of(leg.unexpanded):
            if point := _hidden_fix(Named.of(part), before, leg, names):
                fix = Leg(point.ident, None, None, "TF", leg.altitude_ft, kind=point.kind)
                assumed = leg.altitude_assumed
                legs.append(replace(fix, unexpanded=phrase_of(gaps), altitude_assumed=assumed))
                notes.append(f"took {fix.ident} as the fix of that name, and not as {part}")
                gaps, leg = [], replace(leg, airway="")
            else:
                gaps.append(part)
        legs.append(replace(leg, unexpanded=phrase_of(gaps)) if leg.unexpanded else leg)
    return replace(route, legs=tuple(legs), notes=tuple(notes))


def _hidden_fix(named: Named | None, before: Leg, after: Leg, names: _Names) -> NavPoint | None:
    if named is None or named.kind not in ("airway", "procedure") or len(named.dotted) > 5:
        return None
    # A name such as Q68 is far likelier to be an airway than the airfield of that code.
    points = [x for x in names.namesakes(Leg(named.name, None, None)) if x.kind != "airport"]
    if not points or names.is_way(named.name, before, after):
        return None
    places = [point.position for point in points]
    return points[0] if _is_on_the_way(names.places(before), places, names.places(after)) else None


def _is_on_the_way(*options: Sequence[Position]) -> bool:
    if not all(options):
        return False
    a, fix, b = (places[i] for places, i in zip(options, shortest_choice(options), strict=True))
    detour_m = geodesic(a, fix).length_m + geodesic(fix, b).length_m
    return detour_m < 2 * geodesic(a, b).length_m + _NEAR_M


def shortest_choice(options: Sequence[Sequence[Position]]) -> list[int]:
    """Choose an index into each list of places, so that the way through them is shortest."""
    if all(len(places) == 1 for places in options):
        return [0] * len(options)
    _check_ways(list(map(len, options)))
    totals_m, origins = [0.0] * len(options[0]), []
    for before, after in pairwise(options):
        best = [
            min((totals_m[i] + geodesic(a, b).length_m, i) for i, a in enumerate(before))
            for b in after
        ]
        totals_m = [total_m for total_m, _ in best]
        origins.append([origin for _, origin in best])
    choices = [totals_m.index(min(totals_m))]
    for origin in reversed(origins):
        choices.append(origin[choices[-1]])
    return choices[::-1]


def _check_ways(counts: Sequence[int]) -> None:
    if sum(a * b for a, b in pairwise(counts)) > _MOST_WAYS:
        raise FormatError("its names have too many namesakes to choose from: give their regions")


def choice_note(points: Sequence[NavPoint], choice: int) -> list[str]:
    if len(points) == 1:
        return []
    return [f"took {points[choice].label}, the nearest of {len(points)} with that name"]


def _far_notes(legs: Sequence[Leg], looked_up: Sequence[bool]) -> list[str]:
    spans_m = [geodesic(a.position, b.position).length_m for a, b in pairwise(legs)]
    return [
        f"{leg.ident} is {nearest_m / 1000:,.0f} km from the rest: it may be a namesake"
        for index, leg in enumerate(legs)
        if looked_up[index]
        and (leg.kind != "airport" or 0 < index < len(legs) - 1)
        and (nearest_m := min(spans_m[max(index - 1, 0) : index + 1], default=0)) > _SUSPECT_M
    ]


def _without(route: LegList, unknown: set[int]) -> LegList:
    """Leave out the unknown points, and name each in the `unexpanded` text of the next leg."""
    legs: list[Leg] = []
    skipped: list[str] = []
    for index, leg in enumerate(route):
        if index in unknown:
            skipped += [leg.unexpanded, f"unknown point {leg.label}"]
            continue
        if skipped:
            gap = phrase_of([*skipped, leg.unexpanded])
            terminator = leg.path_terminator if legs else "IF"
            leg, skipped = replace(leg, unexpanded=gap, airway="", path_terminator=terminator), []
        legs.append(leg)
    after = phrase_of([*skipped, route.unexpanded_after])
    return replace(
        route,
        legs=tuple(legs),
        unexpanded_after=after,
        departure_runway="" if 0 in unknown else route.departure_runway,
        arrival_runway="" if len(route) - 1 in unknown else route.arrival_runway,
    )
