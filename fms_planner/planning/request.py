"""The parts of a planar request. Each checks its own fields when it is made."""

from collections.abc import Callable
from dataclasses import dataclass

from cython_core.engine import LINK_LIMIT
from fms_planner.errors import FieldError, check_count, check_number, check_pair

MAX_CELLS_ACROSS = 16_384


@dataclass(frozen=True)
class Capacity:
    """The largest request that a planner must hold. It sets the size of the workspace.

    Args:
        rows: The most rows of cells in a map, from 1 to 16,384.
        cols: The most columns of cells in a map, from 1 to 16,384.
        links: The most links (straight legs) in a route, from 1 to 32.
    """

    rows: int
    cols: int
    links: int

    def __post_init__(self) -> None:
        check_count("rows", self.rows, 1, MAX_CELLS_ACROSS)
        check_count("cols", self.cols, 1, MAX_CELLS_ACROSS)
        check_count("links", self.links, 1, LINK_LIMIT)


@dataclass(frozen=True)
class Endpoint:
    """A start or a goal at a point, with the cone of courses that the link there must lie in.

    The origin is the map's south-west corner, which is the outer corner of `weights[0, 0]`.

    Args:
        x_m: Metres east of the origin.
        y_m: Metres north of the origin.
        course_deg: The middle of the cone, in degrees clockwise from north. Default: 0.
        tolerance_deg: The degrees by which the link may differ from that course, from 0 (one
            course) to 180 (any). Default: 180.
        min_leg_m: The shortest link at this end in metres, which counts if it is longer than that
            of the `TurnLimits`. Default: 0.
    """

    x_m: float
    y_m: float
    course_deg: float = 0.0
    tolerance_deg: float = 180.0
    min_leg_m: float = 0.0

    def __post_init__(self) -> None:
        check_number("x_m", self.x_m)
        check_number("y_m", self.y_m)
        _check_cone(self)


@dataclass(frozen=True)
class Gate:
    """A start or a goal that may be anywhere on a straight segment.

    Args:
        a_m: One end of the segment, as (x, y) in metres from the map's south-west corner.
        b_m: The other end, as (x, y) in metres.
        course_deg: The course through the gate, in degrees clockwise from north.
        tolerance_deg: The degrees by which the link at the gate may differ from that course, from 0
            to 180. Default: 10.
        min_leg_m: The shortest link at the gate in metres, which counts if it is longer than that
            of the `TurnLimits`. Default: 0.
    """

    a_m: tuple[float, float]
    b_m: tuple[float, float]
    course_deg: float
    tolerance_deg: float = 10.0
    min_leg_m: float = 0.0

    def __post_init__(self) -> None:
        check_pair("a_m", self.a_m)
        check_pair("b_m", self.b_m)
        _check_cone(self)


End = Endpoint | Gate


def _check_cone(end: End) -> None:
    check_number("course_deg", end.course_deg)
    check_number("tolerance_deg", end.tolerance_deg, 0, 180)
    check_number("min_leg_m", end.min_leg_m, 0)


@dataclass(frozen=True)
class TurnLimits:
    """The limits on a route's shape. `TurnPerformance.limits` derives them for an aircraft.

    Args:
        max_turn_deg: The largest turn between two links (the paper's θmax), in degrees above 0 and
            below 180.
        min_leg_m: The shortest link (Lmin), in metres above 0.
        max_links: The most links (K), from 1 to 32. A link is one straight leg.
    """

    max_turn_deg: float
    min_leg_m: float
    max_links: int

    def __post_init__(self) -> None:
        check_number("max_turn_deg", self.max_turn_deg, 0, 180, exclusive=True)
        check_number("min_leg_m", self.min_leg_m, 0, exclusive=True)
        check_count("max_links", self.max_links, 1, LINK_LIMIT)


@dataclass(frozen=True)
class TurnCost:
    """The charge for each turn between two links, which is the sum of four terms.

    Each term is from 0 to 1e100.

    Args:
        fixed_m: Weighted metres for every turn. Default: 0.
        per_deg_m: Weighted metres for each degree of the turn. Default: 0.
        per_deg2_m: Weighted metres for each unit of the square of its degrees. Default: 0.
        of_angle: A function from the turn's angle, 0 to 180 degrees, to weighted metres. Default:
            None, which adds nothing.
    """

    fixed_m: float = 0.0
    per_deg_m: float = 0.0
    per_deg2_m: float = 0.0
    of_angle: Callable[[float], float] | None = None

    def __post_init__(self) -> None:
        for field in ("fixed_m", "per_deg_m", "per_deg2_m"):
            check_number(field, getattr(self, field), 0, 1e100)
        if self.of_angle is not None and not callable(self.of_angle):
            raise FieldError("of_angle", "must be a function of the angle in degrees")

    def of(self, turn_deg: float) -> float:
        """Return the charge for one turn, in weighted metres.

        Args:
            turn_deg: The angle of the turn in degrees, from 0 to 180.
        """
        cost = self.fixed_m + turn_deg * (self.per_deg_m + turn_deg * self.per_deg2_m)
        if self.of_angle is not None:
            cost += check_number(f"of_angle({turn_deg:g})", self.of_angle(turn_deg), 0, 1e100)
        return cost
