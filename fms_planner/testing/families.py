"""For each rule, routes that lie a given share beyond its boundary."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from arinc_io import Leg
from arinc_io.plans.formats import Format
from arinc_io.wgs84 import Position, geodesic, tangent_deg, travel
from fms_planner.airspace.zones import Zone
from fms_planner.conformance.checker import check_route
from fms_planner.conformance.criteria import Criteria
from fms_planner.flight.check import ON_ARC_M, TANGENT_DEG
from fms_planner.flight.path import SHARPEST_FLY_BY_DEG
from fms_planner.flight.rules import RULES
from fms_planner.testing.shapes import walked

# Builds a route and its criteria, given how far it is to break its rule as a share of the limit.
# A negative share keeps the rule.
Family = Callable[[float], tuple[list[Leg], Criteria]]

_COURSE_DEG = 70.0


class Families:
    """Builds a family of routes for each rule.

    Each family sets only its own rule's limit and flies at one speed, so that it breaks no other
    rule.
    """

    def __init__(self, criteria: Criteria, origin: Position) -> None:
        self._given, self._origin, self._rules = criteria, origin, RULES[criteria.rules]
        straight = check_route(
            walked(origin, 0, [1e5], []), replace(criteria, weather=None, zones=())
        )
        flying = self._flying = straight.path.legs[0].exit.performance
        altitude_ft = criteria.usual_altitude_ft
        self._base = Criteria(rules=criteria.rules, altitude_ft=altitude_ft, **vars(flying))
        self._long_m = max(12 * flying.radius_m + 4 * flying.roll_in_m, 40_000)

    def held_by(self, chosen: Format) -> Iterator[tuple[str, str, Family]]:
        """Yield the name, the rule and the family of each case that the format can hold."""
        given = self._given
        yield "fly-by", "leg-holds-turns", self._fly_by
        yield "course-reversal", "course-reversal", self._reversal
        yield "leg-clearance", "leg-clearance", self._leg_clearance
        yield "turn-clearance", "turn-clearance", self._turn_clearance
        optional: list[tuple[object, str, Family]] = [
            (given.max_turn_deg, "max-turn", self._max_turn),
            (given.min_leg_m, "min-leg", self._min_leg),
            (given.max_links, "max-links", self._max_links),
            (given.from_course_deg is not None, "start-cone", self._start_cone),
            (given.to_course_deg is not None, "goal-cone", self._goal_cone),
            (self._rules.least_straight_m("", 0), "straight-leg", self._straight),
        ]
        if "RF" in chosen.leg_types:
            yield "fly-over", "leg-holds-turns", self._fly_over
            optional += [
                (True, "arc-radius", self._arc_radius),
                (True, "arc-tangent", self._arc_tangent),
                (True, "arc-centre", self._arc_centre),
            ]
        yield from ((rule, rule, family) for wanted, rule, family in optional if wanted)

    def _walk(self, lengths_m: list[float], *turns_deg: float) -> list[Leg]:
        return walked(self._origin, _COURSE_DEG, lengths_m, turns_deg)

    def _fly_by(self, share: float) -> tuple[list[Leg], Criteria]:
        needed_m = sum(self._rules.rooms_m(self._flying, 100, fly_over=False))
        return self._walk(
            [self._long_m, needed_m * (1 - share), self._long_m], 100, -100
        ), self._base

    def _fly_over(self, share: float) -> tuple[list[Leg], Criteria]:
        needed_m = self._rules.rooms_m(self._flying, 90, fly_over=True)[1]
        needed_m += self._rules.rooms_m(self._flying, 60, fly_over=False)[0]
        legs = self._walk([self._long_m, needed_m * (1 - share), self._long_m], 90, -60)
        return [legs[0], replace(legs[1], fly_over=True), *legs[2:]], self._base

    def _reversal(self, share: float) -> tuple[list[Leg], Criteria]:
        length_m = 1.1 * self._rules.rooms_m(self._flying, SHARPEST_FLY_BY_DEG, False)[0] + 2e5
        return self._walk([length_m, length_m], SHARPEST_FLY_BY_DEG + share), self._base

    def _max_turn(self, share: float) -> tuple[list[Leg], Criteria]:
        limit_deg = self._given.max_turn_deg or 0
        turn_deg = min(limit_deg * (1 + share), 178)
        length_m = self._long_m + self._flying.room_m(turn_deg)
        return self._walk([length_m] * 2, turn_deg), replace(self._base, max_turn_deg=limit_deg)

    def _min_leg(self, share: float) -> tuple[list[Leg], Criteria]:
        limit_m = self._given.min_leg_m or 0
        # PANS-OPS has a least length of its own, which would hide this one.
        return self._walk([limit_m * (1 - share)]), replace(
            self._base, min_leg_m=limit_m, rules="physics"
        )

    def _max_links(self, share: float) -> tuple[list[Leg], Criteria]:
        limit = self._given.max_links or 1
        links = limit + (share > 0)
        turns_deg = [20 * (-1) ** count for count in range(links - 1)]
        return self._walk([self._long_m] * links, *turns_deg), replace(self._base, max_links=limit)

    def _start_cone(self, share: float) -> tuple[list[Leg], Criteria]:
        course_deg, tolerance_deg = self._given.from_course_deg or 0, self._given.from_tolerance_deg
        legs = walked(self._origin, course_deg + tolerance_deg * (1 + share), [self._long_m], [])
        return legs, replace(
            self._base, from_course_deg=course_deg, from_tolerance_deg=tolerance_deg
        )

    def _goal_cone(self, share: float) -> tuple[list[Leg], Criteria]:
        course_deg, tolerance_deg = self._given.to_course_deg or 0, self._given.to_tolerance_deg
        start = travel(self._origin, course_deg + tolerance_deg * (1 + share), -self._long_m)
        legs = [Leg("P0", *start, "IF"), Leg("P1", *self._origin)]
        return legs, replace(self._base, to_course_deg=course_deg, to_tolerance_deg=tolerance_deg)

    def _straight(self, share: float) -> tuple[list[Leg], Criteria]:
        return self._walk([self._rules.least_straight_m("", 0) * (1 - share)]), self._base

    def _leg_clearance(self, share: float) -> tuple[list[Leg], Criteria]:
        """A zone's tip reaches across the leg by that share of 5 km."""
        legs = self._walk([self._long_m])
        middle = travel(self._origin, _COURSE_DEG, self._long_m / 2)
        side_deg = geodesic(self._origin, middle).final_course_deg + 90
        return legs, self._with_wedge(travel(middle, side_deg, -5000 * share), side_deg)

    def _turn_clearance(self, share: float) -> tuple[list[Leg], Criteria]:
        """A zone's tip reaches across the arc by that share of the distance from arc to fix."""
        legs = self._walk([self._long_m] * 2, 120)
        inward_deg = geodesic(self._origin, legs[1].position).final_course_deg + 150
        # At a turn of 120 degrees the arc passes one radius inside its fix.
        tip = travel(legs[1].position, inward_deg, self._flying.radius_m * (1 - share))
        return legs, self._with_wedge(tip, inward_deg)

    def _with_wedge(self, tip: Position, away_deg: float) -> Criteria:
        corners = [tip, *(travel(tip, away_deg + side_deg, 8000) for side_deg in (-3, 3))]
        return replace(self._base, zones=[Zone(corners)])

    def _arc(
        self, radii: float, kink_deg: float = 0, off_m: float = 0
    ) -> tuple[list[Leg], Criteria]:
        """A quarter circle between two long legs, which may begin off the circle or end askew."""
        radius_m = radii * self._rules.least_arc_m(self._flying)
        centre = self._origin
        entry, leaving = travel(centre, 270, radius_m + off_m), travel(centre, 0, radius_m)
        first = travel(entry, tangent_deg(centre, entry, "R"), -self._long_m)
        last = travel(leaving, tangent_deg(centre, leaving, "R") + kink_deg, self._long_m)
        arc = Leg("P2", *leaving, "RF", turn="R", centre_ident="C", radius_m=radius_m)
        arc = replace(arc, centre_lat_deg=centre.lat_deg, centre_lon_deg=centre.lon_deg)
        return [Leg("P0", *first, "IF"), Leg("P1", *entry), arc, Leg("P3", *last)], self._base

    def _arc_radius(self, share: float) -> tuple[list[Leg], Criteria]:
        return self._arc(1 - share)

    def _arc_tangent(self, share: float) -> tuple[list[Leg], Criteria]:
        return self._arc(2, kink_deg=TANGENT_DEG * (1 + share))

    def _arc_centre(self, share: float) -> tuple[list[Leg], Criteria]:
        return self._arc(2, off_m=ON_ARC_M * (1 + share))
