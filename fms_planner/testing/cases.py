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
    """A route just inside or just outside one rule, with the verdict that it must get.

    Attributes:
        name: A name that is unique among the cases, such as `"max-turn-outside"`.
        rule: The rule that the case tests. A failing case breaks this rule and no other.
        verdict: Either `"pass"` or `"fail"`.
        share: How far the route is from the boundary, usually as a share of the rule's limit. It is
            0.001 unless the rounding of the format needs more.
        legs: The route.
        criteria: The criteria under which the route gets that verdict. They set only this rule's
            limit, and so differ from those given to `boundary_cases`.
        format: The name of the format whose rounding the case allows for.
    """

    name: str
    rule: str
    verdict: str
    share: float
    legs: LegList
    criteria: Criteria
    format: str

    def write(self, path: PathLike) -> None:
        """Write the route in the case's own `format`, whatever the suffix of the file.

        Args:
            path: The file to write.
        """
        with as_input_errors():
            write_plan(path, self.legs, format=self.format, flight=_flight(self.criteria))


def boundary_cases(
    criteria: Criteria, *, format: str = "csv", origin: tuple[float, float] = (35.0, -97.0)
) -> list[BoundaryCase]:
    """Make a passing and a failing route for each rule, as near to its boundary as possible.

    Each case keeps its verdict after it is written in `format` and read back.

    Args:
        criteria: The aircraft and the limits. The rules on turning and on clearance always get
            cases, and a limit such as `max_turn_deg` gets them if it is set. The weather and the
            zones are not used, since a case of clearance brings its own zone.
        format: The name of the flight-plan format that the cases will be written in. A format that
            cannot hold arcs gets no cases for arcs or fly-over points. Default: `"csv"`.
        origin: The latitude and longitude near which the routes lie, in degrees. Default: (35,
            -97).

    Raises:
        InputError: The format rounds too coarsely for one of the cases.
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
    """Find the route nearest to the boundary that gets the verdict, as built and as read back.

    Each family computes its own boundary. The checker only shows how far rounding has moved it.
    """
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
