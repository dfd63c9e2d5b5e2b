"""Writing a flight plan, and reading it back to see what the format made of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from arinc_io.errors import FormatError, listed, shown, within
from arinc_io.files import PathLike, as_path, write_files
from arinc_io.legs import ENDS_AT_FIX, HAS_NO_FIX, Leg, LegList
from arinc_io.plans.flight_data import FlightData
from arinc_io.plans.folding import folded
from arinc_io.plans.formats import Format, format_for
from arinc_io.plans.losses import losses, write_only_losses


@dataclass(frozen=True)
class Written:
    """A rendered file, with the route that a reader would get and notes on what was lost."""

    data: bytes
    as_read: LegList
    notes: tuple[str, ...]


def write_plan(
    path: PathLike,
    legs: Sequence[Leg],
    *,
    format: str | None = None,
    flight: FlightData | None = None,
) -> tuple[str, ...]:
    """Write legs as a flight-plan file, either completely or not at all.

    Each position is rounded to the nearest that the format can hold, and no turn or hazard is
    checked. For a planned route use `fms_planner.flight.write_flight`, which does check.

    Args:
        path: The file to write.
        legs: The route, of two points or more. Pass the `LegList` itself if you have one, since a
            plain list lacks its runways and the names of its procedures.
        format: The name of a format, such as `"fms"`, `"gpx"` or `"icao"`. docs/flight-plans.md
            lists them. Default: None, which goes by the suffix of `path`.
        flight: The date, the callsign and the speeds, for the formats that state them.
            Default: None, which takes `FlightData()`.

    Returns:
        A sentence for each thing that the format could not hold.

    Raises:
        FormatError: The format cannot express the route, or the file cannot be written.
    """
    chosen = format_for(as_path(path), format)
    with within(path):
        written = render_plan(chosen, legs, FlightData() if flight is None else flight)
    write_files({as_path(path): written.data})
    return written.notes


def render_plan(chosen: Format, legs: Sequence[Leg], flight: FlightData) -> Written:
    if not isinstance(flight, FlightData):
        raise FormatError(f"flight must be a FlightData, not {shown(flight)}")
    given = LegList.of(legs)
    if unplaced := [
        x.label for x in given if not x.is_placed and x.path_terminator not in HAS_NO_FIX
    ]:
        raise FormatError(f"there is no position for {listed(unplaced)}")
    filed = folded(given, chosen.procedures, chosen.is_named)
    route, notes = _within_leg_types(filed, chosen.leg_types)
    if len(route) < 2:
        raise FormatError(f"a flight plan needs at least two points, not {len(route)}")
    route = chosen.spelled(route)
    if flight.times_s is not None and len(flight.times_s) != len(route):
        flight = replace(flight, times_s=None)
    implied = chosen.implied_fixes(route, flight)
    written = tuple(leg for index, leg in enumerate(route) if index not in implied)
    text = chosen.render(replace(route, legs=written), flight)
    notes += _name_notes(given, filed, [route[index] for index in sorted(implied)])
    if chosen.parse:
        (as_read,) = chosen.parse(text)
        as_read = _with_implied(as_read, route, implied)
        notes += losses(route, as_read)
    else:
        as_read = chosen.as_flown(route, flight)
        notes += write_only_losses(chosen.name, route, as_read)
    notes += chosen.cautions(route)
    # Whoever looks a name up finds the published position.
    found = [
        b if b.is_placed else replace(b, lat_deg=a.lat_deg, lon_deg=a.lon_deg)
        for a, b in zip(route, as_read, strict=True)
    ]
    return Written(text.encode(), LegList(tuple(found)), tuple(notes))


def _name_notes(given: LegList, filed: LegList, implied: Sequence[Leg]) -> list[str]:
    """Note which procedures and airways the file only names, and which it has only as legs."""
    by_name = [str(x) for e in given.expansions if e not in filed.expansions for x in e.procedures]
    by_name += [f"airway {leg.airway}" for leg in implied]
    as_legs = [str(named) for expansion in filed.expansions for named in expansion.procedures]
    notes = [f"these are only named, so a reader must expand them: {listed(by_name)}"] * bool(
        by_name
    )
    return notes + [f"these become legs, and lose their names: {listed(as_legs)}"] * bool(as_legs)


def _with_implied(as_read: LegList, route: LegList, implied: set[int]) -> LegList:
    """Restore the fixes that an airway implies, at the level of the fix where it is left."""
    legs = list(as_read)
    for index in sorted(implied):
        fix, leaving = route[index], replace(legs[index], unexpanded="")
        found = Leg(fix.ident, *fix.position, "TF", leaving.altitude_ft, airway=leaving.airway)
        legs[index : index + 1] = replace(found, kind=fix.kind), leaving
    return replace(as_read, legs=tuple(legs))


def _within_leg_types(route: LegList, held: Sequence[str]) -> tuple[LegList, list[str]]:
    """Make each leg that the format cannot hold a straight one, or drop it if it adds no fix."""
    if set(HAS_NO_FIX) <= set(held):
        return route, []
    legs: list[Leg] = []
    straightened, dropped = [], []
    for leg in route:
        kind = leg.path_terminator
        if kind in HAS_NO_FIX or (kind != "TF" and legs and legs[-1].position == leg.position):
            dropped.append(f"{kind} {leg.ident}".strip())
        elif kind == "RF" and kind in held and legs and leg.centre and leg.turn:
            legs.append(leg)
        else:
            if kind not in ("IF", "TF") or (kind not in held and legs):
                straightened.append(f"{kind} {'to' if kind in ENDS_AT_FIX else 'from'} {leg.ident}")
            kind = "TF" if legs and not (kind == "IF" and kind in held) else "IF"
            legs.append(
                replace(leg, path_terminator=kind, centre_lat_deg=None, centre_lon_deg=None)
            )
    notes = [f"these legs are left out: {listed(dropped)}"] * bool(dropped)
    notes += [f"these become straight legs to the fix: {listed(straightened)}"] * bool(straightened)
    return replace(route, legs=tuple(legs)), notes
