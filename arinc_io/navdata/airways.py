"""Airways as legs: the fixes between where a route joins one and where it leaves."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, count, pairwise

from arinc_io.errors import listed
from arinc_io.legs import ENDS_AT_FIX, Leg, LegList, check_count
from arinc_io.named import Named, parts_of
from arinc_io.navdata.database import NavData
from arinc_io.navdata.points import NavPoint, is_at
from arinc_io.navdata.source import Segment
from arinc_io.wgs84 import geodesic

_Airway = tuple[str, Sequence[Segment]]
_Step = tuple[str, NavPoint]  # an airway, and the fix to which it leads


def airways_to(leg: Leg) -> list[str]:
    """Return the airways that lead to the leg one after another, or none if anything else does."""
    parts = [Named.of(part) for part in parts_of(leg.unexpanded)]
    names = [part.name for part in parts if part and part.kind == "airway"]
    if not parts and leg.airway and leg.path_terminator == "TF":
        return [leg.airway]
    return names if len(names) == len(parts) else []


def points_on(navdata: NavData, airway: str, ident: str) -> list[NavPoint]:
    ends = (
        end for segment in navdata.airway_segments(airway) for end in (segment.start, segment.end)
    )
    return list(dict.fromkeys(point for point in ends if point.ident == ident.upper()))


def with_airways(route: LegList, navdata: NavData) -> LegList:
    """Expand the airways into legs. One that cannot be followed stays, and a note says why."""
    legs, notes = list(route[:1]), list(route.notes)
    for before, leg in pairwise(route):
        airways = [(name, navdata.airway_segments(name)) for name in airways_to(leg)]
        if airways and before.path_terminator in ENDS_AT_FIX:
            legs += _followed(airways, before, leg, notes)
        else:
            legs.append(leg)
        check_count(len(legs))
    return replace(route, legs=tuple(legs), notes=tuple(notes))


def _followed(airways: Sequence[_Airway], entry: Leg, leaving: Leg, notes: list[str]) -> list[Leg]:
    """Return the legs along the airways, and add any notes.

    A file that lists every fix needs no data, so it gets a note only if it conflicts with the data.
    """
    steps = _shortest_way(airways, entry, leaving)
    if steps[1:] and not leaving.unexpanded:
        idents = listed(point.ident for _, point in steps[:-1])
        notes.append(f"added {idents}, which {leaving.airway} passes before {leaving.label}")
    if steps:
        return list(_legs_along(steps, entry, leaving))
    if leaving.unexpanded:
        notes.append(_why_not(airways, entry, leaving))
    elif _is_on(airways[0], entry) or _is_on(airways[0], leaving):
        # If the leg kept the name, a file that holds only the airway's ends would lose the fix.
        notes.append(f"{_why_not(airways, entry, leaving)}, so that leg is taken as direct")
        return [replace(leaving, airway="")]
    return [leaving]


def _is_at(point: NavPoint, leg: Leg) -> bool:
    return is_at(leg, point.ident, point.position)


def _is_on(airway: _Airway, leg: Leg) -> bool:
    return any(_is_at(x.start, leg) or _is_at(x.end, leg) for x in airway[1])


def _shortest_way(airways: Sequence[_Airway], entry: Leg, leaving: Leg) -> list[_Step]:
    """Dijkstra's search, over at least one segment of each airway in turn. Empty if it fails.

    A stage is the index of the airway being flown, and -1 before the first segment.
    """
    onward: dict[tuple[int, NavPoint], list[NavPoint]] = defaultdict(list)
    for stage, (_, segments) in enumerate(airways):
        for segment in segments:
            onward[stage, segment.start].append(segment.end)
    order = count()  # breaks ties, so that points are never compared
    starts = [point for stage, point in onward if stage == 0 and _is_at(point, entry)]
    queue: list[tuple[float, int, int, NavPoint, list[_Step]]]
    queue, seen = [(0.0, next(order), -1, point, []) for point in starts], set()
    while queue:
        flown_m, _, stage, point, steps = heapq.heappop(queue)
        if stage == len(airways) - 1 and _is_at(point, leaving):
            return steps
        if (stage, point) in seen:
            continue
        seen.add((stage, point))
        behind = steps[-2][1] if steps[1:] else None
        for then in (stage, stage + 1):
            for end in onward.get((then, point), ()):
                if end == behind or (len(steps) == 1 and end in starts):  # no turning back
                    continue
                total_m = flown_m + geodesic(point.position, end.position).length_m
                way = [*steps, (airways[then][0], end)]
                heapq.heappush(queue, (total_m, next(order), then, end, way))
    return []


def _legs_along(steps: Sequence[_Step], entry: Leg, leaving: Leg) -> Iterable[Leg]:
    positions = [entry.position, *(point.position for _, point in steps)]
    flown_m = list(accumulate(geodesic(a, b).length_m for a, b in pairwise(positions)))
    for (airway, point), along_m in zip(steps[:-1], flown_m, strict=False):
        altitude_ft, assumed = _altitude(entry, leaving, along_m / max(flown_m[-1], 1))
        leg = Leg(point.ident, None, None, "TF", altitude_ft, altitude_assumed=assumed)
        yield point.placing(replace(leg, airway=airway))
    airway, point = steps[-1]
    kind, region = leaving.kind or point.kind, leaving.region or point.region
    yield replace(leaving, airway=airway, unexpanded="", kind=kind, region=region)


def _altitude(entry: Leg, leaving: Leg, share: float) -> tuple[float | None, str]:
    """Return the altitude at a share of the way.

    A cruising level holds, and others change evenly.
    """
    cruising = leaving if leaving.altitude_ft is not None and not leaving.phase else entry
    if cruising.altitude_assumed == "cruise":
        return cruising.altitude_ft, "cruise"
    if entry.altitude_ft is None or leaving.altitude_ft is None:
        return None, ""
    climb_ft = leaving.altitude_ft - entry.altitude_ft
    return round(entry.altitude_ft + share * climb_ft), leaving.altitude_assumed


def _why_not(airways: Sequence[_Airway], entry: Leg, leaving: Leg) -> str:
    for name, segments in airways:
        if not segments:
            return f"the navigation data has no airway {name}"
    for leg, airway in ((entry, airways[0]), (leaving, airways[-1])):
        if not _is_on(airway, leg):
            return f"{leg.label} is not on {airway[0]} in the navigation data"
    names, span = " and ".join(name for name, _ in airways), f"{entry.label} to {leaving.label}"
    two_way = [(name, [*xs, *(Segment(x.end, x.start) for x in xs)]) for name, xs in airways]
    if _shortest_way(two_way, entry, leaving):
        return f"{names} from {span} is against a one-way segment"
    return f"the navigation data has no unbroken way along {names} from {span}"
