"""An area as a file gives it, before it is checked and made a Zone."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from arinc_io import FormatError
from arinc_io.navdata.airspace import Level
from fms_planner.earth.geodesy import Floats

MAX_CORNERS = 200_000  # in one area, after its arcs and long sides are cut up


@dataclass(frozen=True, eq=False)
class RawArea:
    name: str
    place: str  # where the file has it, for messages
    rings: list[Floats]  # the outline, then any holes
    fields: dict[str, Any]  # keywords for Zone
    has_arcs: bool = False


def check_corners(count: int) -> None:
    if count > MAX_CORNERS:
        raise FormatError(f"has over {MAX_CORNERS:,} corners, which is the limit for one area")


def limited(pieces: Iterable[Floats]) -> list[Floats]:
    """Collect the rings or sides of one area, and stop as soon as they have too many corners."""
    found, count = [], 0
    for piece in pieces:
        found.append(piece)
        count += len(piece)
        check_corners(count)
    return found


def limit_ft(level: Level | None, field: str, ground_ft: float | None) -> float | None:
    """Convert a floor or a ceiling to feet above sea level, or to None for no limit.

    The terrain is not known, so a height above it is taken in the way that makes the area larger.
    """
    if level is None or not level.above_ground:
        return level.altitude_ft if level else None
    if field == "floor_ft":
        return level.altitude_ft or None  # as if the ground were at sea level
    return None if ground_ft is None else level.altitude_ft + ground_ft
