"""Where the rows and columns of a weather product lie on the earth."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fms_planner.earth.geodesy import Floats, Position, from_local, from_polar, to_local, to_polar
from fms_planner.errors import check_number, check_pair


class Frame(Protocol):
    """Places the bins of a product on the earth.

    Bin [i, j] lies between `row_edges[i : i + 2]` and `col_edges[j : j + 2]`. Both arrays ascend.
    """

    @property
    def row_edges(self) -> Floats: ...

    @property
    def col_edges(self) -> Floats: ...

    @property
    def bulge_m(self) -> float:
        """How far the side of a bin may stray from the straight line between its corners."""

    def to_earth(self, row: Floats, col: Floats) -> tuple[Floats, Floats]:
        """Convert coordinates in the units of the edges to latitudes and longitudes."""

    def from_earth(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats]: ...


@dataclass(frozen=True, eq=False)
class GridFrame:
    """Rows are metres north and columns metres east, on a centre's azimuthal equidistant plane."""

    centre: Position
    row_edges: Floats
    col_edges: Floats

    @classmethod
    def centred(cls, centre: Position, rows: int, cols: int, cell_m: float) -> "GridFrame":
        north_m, east_m = ((np.arange(count + 1) - count / 2) * cell_m for count in (rows, cols))
        return cls(centre, north_m, east_m)

    @property
    def bulge_m(self) -> float:
        # No side bends more sharply than the earth does.
        return float(np.diff(self.row_edges).max()) ** 2 / (8 * 6_335_000)

    def to_earth(self, row: Floats, col: Floats) -> tuple[Floats, Floats]:
        return from_local(self.centre, col, row)

    def from_earth(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats]:
        east_m, north_m = to_local(self.centre, lat_deg, lon_deg)
        return north_m, east_m


@dataclass(frozen=True, eq=False)
class RadialFrame:
    """Rows are degrees of azimuth, once round from any start. Columns are metres from the radar."""

    centre: Position
    row_edges: Floats
    col_edges: Floats

    @property
    def bulge_m(self) -> float:
        half_width_rad = np.radians(np.diff(self.row_edges).max()) / 2
        return float(self.col_edges[-1] * (1 - np.cos(half_width_rad)))

    def to_earth(self, row: Floats, col: Floats) -> tuple[Floats, Floats]:
        return from_polar(self.centre, row, col)

    def from_earth(self, lat_deg: Floats, lon_deg: Floats) -> tuple[Floats, Floats]:
        azimuth_deg, range_m = to_polar(self.centre, lat_deg, lon_deg)
        return self.row_edges[0] + (azimuth_deg - self.row_edges[0]) % 360, range_m


def checked_position(field: str, position: object) -> Position:
    lat_deg, lon_deg = check_pair(field, position)
    return Position(
        check_number(f"the {field}'s latitude", lat_deg, -90, 90),
        check_number(f"the {field}'s longitude", lon_deg, -180, 360),
    )


def placed_grid(shape: tuple[int, ...], centre: tuple[float, float], cell_m: float) -> GridFrame:
    """Check the centre and the cell size of a user's grid, and return its frame."""
    middle = checked_position("centre", centre)
    cell_m = check_number("the cell size in metres", cell_m, 10, 100_000)
    return GridFrame.centred(middle, shape[0], shape[1], cell_m)
