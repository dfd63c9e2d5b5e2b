"""An area as a file gives it, before it is checked and made a Zone."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from arinc_io import FormatError
from arinc_io.navdata.airspace import Level
from fms_planner.earth.geodesy import Floats

MAX_CORNERS = 200_000  # of one area, with its arcs and long sides cut up


@dataclass(frozen=True, eq=False)
class Found:
    name: str
    place: str
    rings: list[Floats]  # the outline, then any holes
    fields: dict[str, Any]  # of Zone
    has_arcs: bool = False


def check_corners(count: int) -> None:
    if count > MAX_CORNERS:
        raise FormatError(f"has over {MAX_CORNERS:,} corners, which is the limit for one area")


def limited(pieces: Iterable[Floats]) -> list[Floats]:
    """The rings or sides of one area, made no further than the limit."""
    found, count = [], 0
    for piece in pieces:
        found.append(piece)
        count += len(piece)
        check_corners(count)
    return found


def limit_ft(level: Level | None, field: str, ground_ft: float | None) -> float | None:
    """Above sea level. Terrain is not known, so a height above it is taken at its worst."""
    if level is None or not level.above_ground:
        return level.altitude_ft if level else None
    if field == "floor_ft":
        return level.altitude_ft or None  # as if the ground were at sea level
    return None if ground_ft is None else level.altitude_ft + ground_ft
