"""The procedures and runways at a route's ends, as a file names them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from arinc_io.legs import Leg, LegList
from arinc_io.named import Named, parts_of
from arinc_io.plans.names import is_published


@dataclass(frozen=True)
class Procedures:
    departure_runway: str = ""
    sid: Named | None = None
    star: Named | None = None
    approach: Named | None = None
    arrival_runway: str = ""


def procedures_in(
    route: LegList,
    spelled: Callable[[Named], Named | None],
    is_named: Callable[[Leg], bool] = is_published,
) -> Procedures:
    """Find the procedures next to an airport. `spelled` gives a name as the format has it."""

    def found(parts: list[str], kind: str) -> Named | None:
        named = Named.of(parts[0]) if parts else None
        # A route string does not say what a procedure is, but its end of the route does.
        if named and named.kind == "procedure" and kind != "approach" and len(route) > 2:
            named = replace(named, kind=kind)
        return spelled(named) if named and named.kind == kind else None

    ends = Procedures()
    if route[0].kind == "airport" and is_named(route[0]):
        ends = Procedures(route.departure_runway, found(parts_of(route[1].unexpanded), "SID"))
    if route[-1].kind == "airport" and is_named(route[-1]):
        parts = parts_of(route[-1].unexpanded)
        star = found(parts[-1:], "STAR") or found(parts[-2:-1] * _ends_in_approach(parts), "STAR")
        approach = found(parts[-1:], "approach")
        runway = (approach and approach.runway) or route.arrival_runway
        ends = replace(ends, star=star, approach=approach, arrival_runway=runway)
    return ends


def _ends_in_approach(parts: list[str]) -> bool:
    return any(part.startswith("approach ") for part in parts[-1:])


def coded_procedures(route: LegList) -> Procedures:
    """Find the procedures, for a format that knows an approach only by its ARINC 424 name."""
    return procedures_in(route, lambda named: named.coded)


def listed_airways(route: LegList, named: Procedures) -> list[str]:
    """Return each leg's airway, for a format that lists every fix. One may follow the SID."""
    gaps = [parts_of(leg.unexpanded) for leg in route]
    gaps[1] = gaps[1][bool(named.sid) :]
    return ["" if parts else leg.airway for leg, parts in zip(route, gaps, strict=True)]
