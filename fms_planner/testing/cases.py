"""Routes just inside and just outside each rule, with the verdict that each must get."""

from dataclasses import dataclass, replace

from arinc_io import FlightData, LegList, write_plan
from arinc_io.files import PathLike
from arinc_io.plans.formats import Format, format_named
from arinc_io.plans.writing import render_plan
from arinc_io.wgs84 import Position
from fms_planner.aircraft.airspeed import cas_from_tas_kt
from fms_planner.conformance.checker import check_route
from fms_planner.conformance.criteria import Criteria
from fms_planner.errors import InputError, as_input_errors, check_pair, check_type
from fms_planner.testing.families import Families, Family

_SHARES = tuple(0.001 * 1.5**step for step in range(17))  # from 0.1 % to 66 %


@dataclass(frozen=True, eq=False)
class BoundaryCase:
    """`legs` get the `verdict` under `criteria`; if that is "fail", then for `rule` alone.

    `share` is how far they are from the boundary, as a share of the limit.
    """

    name: str
    rule: str
    verdict: str
    share: float
    legs: LegList
    criteria: Criteria
    format: str

    def write(self, path: PathLike) -> None:
        """In the format that the case was made for, whatever the suffix."""
        with as_input_errors():
            write_plan(path, self.legs, format=self.format, flight=_flight(self.criteria))


def boundary_cases(
    criteria: Criteria, *, format: str = "csv", origin: tuple[float, float] = (35.0, -97.0)
) -> list[BoundaryCase]:
    """Two cases for each rule that the criteria set, as near to it as the format allows.

    A format that cannot hold fly-over points or arcs gets no cases for their rules.
    """
    check_type("criteria", criteria, Criteria)
    families = Families(criteria, Position(*check_pair("origin", origin)))
    with as_input_errors():
        chosen = format_named(format)
        return [
            _case(name, rule, verdict, family, chosen)
            for name, rule, family in families.held_by(chosen)
            for verdict in ("pass", "fail")
        ]


def _case(name: str, rule: str, verdict: str, family: Family, chosen: Format) -> BoundaryCase:
    """Each family knows its boundary. The checker only tells how far rounding has moved it."""
    for share in _SHARES:
        legs, criteria = family(share if verdict == "fail" else -share)
        route = LegList(tuple(replace(leg, altitude_ft=criteria.altitude_ft) for leg in legs), name)
        readings = route, render_plan(chosen, route, _flight(criteria)).as_read
        checks = [check_route(reading, criteria) for reading in readings]
        if all(
            {f.rule for f in c.findings} == ({rule} if verdict == "fail" else set()) for c in checks
        ):
            side = "outside" if verdict == "fail" else "inside"
            return BoundaryCase(
                f"{name}-{side}", rule, verdict, share, route, criteria, chosen.name
            )
    raise InputError(f"{chosen.name} rounds too coarsely for a case of {name} with this aircraft")


def _flight(criteria: Criteria) -> FlightData:
    performance = criteria.at(criteria.altitude_ft)
    cas_kt = cas_from_tas_kt(performance.tas_kt, criteria.altitude_ft or 0)
    return FlightData(tas_kt=performance.tas_kt, cas_kt=cas_kt, bank_deg=performance.bank_used_deg)
