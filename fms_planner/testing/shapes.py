"""Routes laid out by lengths and turns."""

from collections.abc import Sequence

from arinc_io import Leg
from arinc_io.wgs84 import Position, geodesic, travel


def walked(
    start: Position, course_deg: float, lengths_m: Sequence[float], turns_deg: Sequence[float]
) -> list[Leg]:
    """Lay out legs of those lengths, with one turn between each two. Right turns are positive."""
    legs = [Leg("P0", *start, "IF")]
    for length_m, turn_deg in zip(lengths_m, [*turns_deg, 0], strict=True):
        here = legs[-1].position
        legs.append(Leg(f"P{len(legs)}", *travel(here, course_deg, length_m)))
        course_deg = geodesic(here, legs[-1].position).final_course_deg + turn_deg
    return legs
