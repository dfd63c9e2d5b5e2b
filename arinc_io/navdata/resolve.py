"""From names to places: the points of a flight plan, and the ends of a flight."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise

from arinc_io.errors import FormatError, listed
from arinc_io.legs import HAS_NO_FIX, Leg, LegList
from arinc_io.navdata.database import NavData
from arinc_io.navdata.points import NavPoint
from arinc_io.wgs84 import Position, geodesic, tangent_deg

_SUSPECT_M = 3_000_000  # from both its neighbours, a point is more likely a namesake
_NEAR_M = 300_000
_MAY_BE_FIX = re.compile(r"(?:airway|procedure) ([A-Z0-9]{2,5})")
_MOST_WAYS = 200_000  # from each meaning of a name to each meaning of the next
_APPROACH_ORDER = "IRLH"  # ILS, RNAV, localizer, RNP; then any other
_RUNWAY = re.compile(r"(?:RWY?)?(\d{1,2})([LRC]?)")


@dataclass(frozen=True)
class Place:
    """One meaning of a name. The course is true, and onward from the point."""

    point: NavPoint
    course_deg: float | None = None
    note: str = ""


def placed(route: LegList, navdata: NavData | None, skip_unknown: bool = False) -> LegList:
    """The route with a position for each named point. Namesakes go by the shortest route."""
    namesakes = cache(partial(_namesakes, navdata))
    route = _with_hidden_fixes(route, namesakes)
    options = [[] if x.is_placed else namesakes(x.ident, x.kind, x.region) for x in route]
    unknown = [
        index
        for index, leg in enumerate(route)
        if not (leg.is_placed or options[index] or leg.path_terminator in HAS_NO_FIX)
    ]
    if unknown and not skip_unknown:
        names = listed(route[index].label for index in unknown)
        cure = (
            "not in the navigation data either" if navdata else "give navigation data (--navdata)"
        )
        raise FormatError(f"has no position for {names}: {cure}")
    located = [index for index, leg in enumerate(route) if leg.is_placed or options[index]]
    _check_ways([len(options[index]) or 1 for index in located])
    choices = shortest_choice(
        [[point.position for point in options[i]] or [route[i].position] for i in located]
    )
    legs, notes = list(route), list(route.notes)
    for index, choice in zip(located, choices, strict=True):
        if options[index]:
            legs[index] = options[index][choice].placing(legs[index])
            notes += choice_note(options[index], choice)
    notes += _far_notes([legs[i] for i in located], [bool(options[i]) for i in located])
    return _without(replace(route, legs=tuple(legs), notes=tuple(notes)), set(unknown))


def _with_hidden_fixes(route: LegList, namesakes: Callable[..., list[NavPoint]]) -> LegList:
    """A name such as AB415 looks like an airway. It is a fix if the data has one on the way."""

    def places(leg: Leg) -> list[Position]:
        named = [] if leg.is_placed else namesakes(leg.ident, leg.kind, leg.region)
        return [leg.position] if leg.is_placed else [point.position for point in named]

    legs, notes = list(route[:1]), list(route.notes)
    for before, leg in pairwise(route):
        if not leg.unexpanded:
            legs.append(leg)
            continue
        gaps: list[str] = []
        for part in leg.unexpanded.split(", "):
            match = _MAY_BE_FIX.fullmatch(part)
            # Small American airfields have codes such as Q68, and are far likelier to be airways.
            points = (
                [x for x in namesakes(match[1], "", "") if x.kind != "airport"] if match else []
            )
            if _is_on_the_way(places(before), [x.position for x in points], places(leg)):
                fix = Leg(points[0].ident, None, None, "TF", leg.altitude_ft, kind=points[0].kind)
                assumed = leg.altitude_assumed
                legs.append(replace(fix, unexpanded=", ".join(gaps), altitude_assumed=assumed))
                notes.append(f"took {fix.ident} as the fix of that name, and not as {part}")
                gaps, leg = [], replace(leg, airway="")
            else:
                gaps.append(part)
        legs.append(replace(leg, unexpanded=", ".join(gaps)))
    return replace(route, legs=tuple(legs), notes=tuple(notes))


def _is_on_the_way(*options: Sequence[Position]) -> bool:
    if not all(options):
        return False
    a, fix, b = (places[i] for places, i in zip(options, shortest_choice(options), strict=True))
    detour_m = geodesic(a, fix).length_m + geodesic(fix, b).length_m
    return detour_m < 2 * geodesic(a, b).length_m + _NEAR_M


def shortest_choice(options: Sequence[Sequence[Position]]) -> list[int]:
    """An index into each list, such that the way through them is shortest."""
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


def _namesakes(navdata: NavData | None, ident: str, kind: str, region: str) -> list[NavPoint]:
    points = navdata.points(ident) if navdata else []
    points = [point for point in points if not region or point.region in (region.upper(), "")]
    same_kind = [point for point in points if point.kind == kind]
    return same_kind or [point for point in points if not kind or point.kind == "fix"]


def _far_notes(legs: Sequence[Leg], looked_up: Sequence[bool]) -> list[str]:
    spans_m = [geodesic(a.position, b.position).length_m for a, b in pairwise(legs)]
    return [
        f"{leg.ident} is {nearest_m / 1000:,.0f} km from the rest: it may be a namesake"
        for index, leg in enumerate(legs)
        if looked_up[index]
        and (nearest_m := min(spans_m[max(index - 1, 0) : index + 1], default=0)) > _SUSPECT_M
    ]


def _without(route: LegList, unknown: set[int]) -> LegList:
    """Each point left out is named as an unexpanded part of the leg that follows."""
    legs: list[Leg] = []
    skipped: list[str] = []
    for index, leg in enumerate(route):
        if index in unknown:
            skipped += [leg.unexpanded, f"unknown point {leg.label}"]
            continue
        if skipped:
            gap = ", ".join(filter(None, [*skipped, leg.unexpanded]))
            terminator = leg.path_terminator if legs else "IF"
            leg, skipped = replace(leg, unexpanded=gap, airway="", path_terminator=terminator), []
        legs.append(leg)
    after = ", ".join(filter(None, [*skipped, route.unexpanded_after]))
    return replace(route, legs=tuple(legs), unexpanded_after=after)


def places_named(navdata: NavData, name: str, arriving: bool) -> list[Place]:
    """What IDENT, IDENT/REGION, AIRPORT/RUNWAY or AIRPORT/APPROACH may mean."""
    ident, _, detail = name.upper().partition("/")
    points = navdata.points(ident)
    matches = [Place(point) for point in points if detail in ("", point.region)]
    if matches:
        return matches
    if runway := _RUNWAY.fullmatch(detail):
        number = f"{int(runway[1]):02}{runway[2]}"
        return [(_final_to if arriving else _threshold)(navdata, ident, number)]
    if detail and navdata.procedure_names(ident):
        return [_final_of(navdata, f"{ident}/{detail}")]
    others = f", only {listed(point.label for point in points)}" if points else ""
    raise FormatError(f"the navigation data has no {name.upper()}{others}")


def _threshold(navdata: NavData, airport: str, number: str) -> Place:
    runway = next((p for p in navdata.points(f"RW{number}", airport=airport) if p.airport), None)
    if runway is None:
        raise FormatError(f"the navigation data has no runway {number} at {airport}")
    fields = (point for point in navdata.points(airport) if point.kind == "airport")
    variation_deg = next((point.variation_deg for point in fields), None)
    if runway.bearing_deg is None or variation_deg is None:
        return Place(runway, note=f"the true bearing of {runway.label} is not in the data")
    return Place(runway, round((runway.bearing_deg + variation_deg) % 360, 1))


def _final_to(navdata: NavData, airport: str, number: str) -> Place:
    # An approach is named by a letter for its kind, the runway, and perhaps a suffix.
    pattern = re.compile(rf"[A-Z]{number}-?[S-Z]?")
    idents = [name.partition("/")[2] for name in navdata.procedure_names(airport)]
    approaches = sorted(
        filter(pattern.fullmatch, idents), key=lambda x: (_APPROACH_ORDER + x).index(x[0])
    )
    if not approaches:
        raise FormatError(
            f"the navigation data has no approach to runway {number} at {airport}: "
            "name its final approach fix, and give the course"
        )
    place = _final_of(navdata, f"{airport}/{approaches[0]}")
    others = f"; the runway also has {listed(approaches[1:])}" if approaches[1:] else ""
    return replace(place, note=place.note + others)


def _final_of(navdata: NavData, procedure: str) -> Place:
    for fix, onward in pairwise(navdata.routes(procedure)[0]):
        if onward.phase != "final":
            continue
        if not fix.is_placed:
            raise FormatError(f"the navigation data lacks {fix.label}, a fix of {procedure}")
        course_deg = _course_deg(fix, onward)
        if course_deg is None:
            raise FormatError(f"the navigation data lacks the final course of {procedure}")
        point = NavPoint(fix.ident, fix.position, fix.kind, fix.region)
        note = f"took {fix.ident}, the final approach fix of {procedure}"
        return Place(point, course_deg, f"{note}, onward {course_deg:05.1f} true")
    raise FormatError(f"{procedure} has no final approach fix, so it is not an approach")


def _course_deg(fix: Leg, onward: Leg) -> float | None:
    if onward.path_terminator == "RF":
        return onward.centre and tangent_deg(onward.centre, fix.position, onward.turn)
    if onward.is_placed:
        return geodesic(fix.position, onward.position).initial_course_deg
    return onward.course_deg
