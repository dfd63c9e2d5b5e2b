"""What a file does not hold of a route, found by comparing the two."""

from collections.abc import Iterator
from dataclasses import replace

from arinc_io.errors import listed
from arinc_io.legs import Leg, LegList
from arinc_io.named import Named, parts_of, phrase_of
from arinc_io.plans import tcp
from arinc_io.wgs84 import geodesic

_WORTH_TELLING_M = 1.0
_DETAILS = {
    "altitudes": ("altitude_ft",),
    "altitude constraints": ("min_altitude_ft", "max_altitude_ft"),
    "speed constraints": ("min_speed_kt", "max_speed_kt"),
    "fly-over marks": ("fly_over",),
    "turn directions": ("turn",),
    "airway names": ("airway",),
    "RNP values": ("rnp_m",),
    "vertical angles": ("vertical_angle_deg",),
}


def losses(route: LegList, as_read: LegList) -> list[str]:
    pairs = list(zip(route, as_read, strict=True))
    notes = _gaps(route, as_read) + _movement(route, as_read)
    renamed = [f"{a.ident} as {b.ident}" for a, b in pairs if a.ident and a.ident != b.ident]
    if renamed:
        notes.append(f"these names are not kept: {listed(renamed)}")
    if by_name := [a.ident for a, b in pairs if a.is_placed and not b.is_placed]:
        notes.append(
            f"these go by name alone, so a reader needs navigation data: {listed(by_name)}"
        )
    for what, names in _DETAILS.items():
        if lost := [a.label for a, b in pairs if any(_is_lost(a, b, name) for name in names)]:
            notes.append(f"{what} are not kept at {listed(lost)}")
    return notes + _flight_losses(route, as_read) + _runway_losses(route, as_read)


def _flight_losses(route: LegList, as_read: LegList) -> list[str]:
    notes, cruise_ft = [], route.cruise_altitude_ft
    held_ft = [as_read.cruise_altitude_ft, *(leg.altitude_ft for leg in as_read)]
    if cruise_ft and not any(feet and abs(feet - cruise_ft) < 1 for feet in held_ft):
        notes.append(f"the cruising altitude of {cruise_ft:,.0f} ft is not kept")
    if route.flight_rules == "VFR" != as_read.flight_rules:
        notes.append("that the flight is VFR is not kept")
    return notes


def _runway_losses(route: LegList, as_read: LegList) -> list[str]:
    """A runway is also kept by a leg at its threshold."""
    thresholds = {leg.ident for leg in as_read}
    return [
        f"the {end} runway {runway} is not kept"
        for end, runway, kept in (
            ("departure", route.departure_runway, as_read.departure_runway),
            ("arrival", route.arrival_runway, as_read.arrival_runway),
        )
        if runway not in ("", kept) and f"RW{runway}" not in thresholds
    ]


def write_only_losses(name: str, route: LegList, as_flown: LegList) -> list[str]:
    notes = _gaps(route, None) + _movement(route, as_flown)
    if name == "tcp" and (beyond := route[tcp.MOST_POINTS + 1 :]):
        names = listed(leg.label for leg in beyond)
        notes.append(f"only the next {tcp.MOST_POINTS} points are held, and not {names}")
    unheld = [what for what in _DETAILS if what != "altitudes"]
    for what in unheld:
        if what == "fly-over marks" and name not in ("clearance", "kml"):
            continue
        if lost := [leg.label for leg in route if any(getattr(leg, n) for n in _DETAILS[what])]:
            notes.append(f"{what} are not kept at {listed(lost)}")
    held = LegList(as_flown.legs)
    return notes + _flight_losses(route, held) * (name == "kml") + _runway_losses(route, held)


def _is_lost(leg: Leg, as_read: Leg, name: str) -> bool:
    was, now = getattr(leg, name), getattr(as_read, name)
    if isinstance(was, str | bool) or now is None:
        return bool(was) and was != now
    return was is not None and abs(was - now) > 0.5


def _gaps(route: LegList, as_read: LegList | None) -> list[str]:
    held = [leg.unexpanded for leg in as_read] if as_read else [""] * len(route)
    lost = [
        f"{phrase} to {leg.label}"
        for leg, kept in zip(route, held, strict=True)
        if leg.unexpanded != kept and (phrase := phrase_of(_lost_parts(leg.unexpanded, kept)))
    ]
    lost += route.unexpanded[-1:] * bool(route.unexpanded_after)
    return [f"straight legs stand for what is not expanded: {'; '.join(lost)}"] * bool(lost)


def _lost_parts(unexpanded: str, kept: str) -> Iterator[str]:
    held = {_spelling(named) for named in map(Named.of, parts_of(kept)) if named}
    for part in parts_of(unexpanded):
        named = Named.of(part)
        if named is None or _spelling(named) not in held:
            is_named = named and _spelling(replace(named, transition="")) in held
            yield f"the transition of {part}" if is_named else part


def _spelling(named: Named) -> str:
    """Return a name without its kind, which some formats do not state, for comparison."""
    return (named.coded or named).dotted.replace("-", "")


def _movement(route: LegList, as_read: LegList) -> list[str]:
    pairs = ((a, b) for a, b in zip(route, as_read, strict=True) if b.is_placed)
    moves = ((geodesic(a.position, b.position).length_m, a.label) for a, b in pairs)
    most_m, label = max(moves, default=(0, ""))
    return [f"rounding moves points by up to {most_m:,.0f} m ({label})"] * (
        most_m > _WORTH_TELLING_M
    )
