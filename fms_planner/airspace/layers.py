"""Grid layers on the earth."""

from numpy.typing import ArrayLike

from arinc_io.files import PathLike, read_bytes
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import as_input_errors
from fms_planner.planning.layers import GridLayer
from fms_planner.weather.frames import placed_grid
from fms_planner.weather.readers.grids import read_placed_array
from fms_planner.weather.readers.libraries import named
from fms_planner.weather.readers.limits import MAX_BYTES
from fms_planner.weather.resample import Resampler


class Layer:
    """A grid of extra costs on the earth, such as those of turbulence or noise.

    Each metre flown in a cell costs `weight * values[row, col]` more. Nothing is added beyond the
    grid. The cells are squares on the WGS-84 azimuthal equidistant plane about `centre`.

    Args:
        values: A 2-D array of numbers from 0, with row 0 in the south and column 0 in the west.
            Infinity blocks a cell, and NaN is refused.
        centre: The latitude and longitude of the middle of the grid, in degrees.
        cell_m: The side of a cell, from 10 to 100,000 metres.
        weight: The factor on every value, from 0. Infinity blocks each cell whose value is above 0.
            Default: 1.
    """

    def __init__(
        self, values: ArrayLike, centre: tuple[float, float], cell_m: float, weight: float = 1.0
    ) -> None:
        self._weights = GridLayer(values, weight).weighted()
        self._frame = placed_grid(self._weights.shape, centre, cell_m)

    def on(self, area: Area) -> Floats:
        """Resample the layer to a planning grid, where each cell takes the highest that touches it.

        Args:
            area: The planning area.
        """
        resampler = Resampler(self._frame, area)
        return resampler.highest(self._weights[resampler.window])


def read_layer(path: PathLike, weight: float = 1.0) -> Layer:
    """Read a `Layer` from a NumPy `.npz` file.

    Args:
        path: The file. It holds the 2-D array `values`, the middle of the grid in degrees as `lat0`
            and `lon0`, and the side of a cell in kilometres as `cell_km`.
        weight: The factor on every value, from 0. Default: 1.

    Raises:
        InputError: The file cannot be read, or lacks one of those arrays.
    """
    with as_input_errors():
        data = read_bytes(path, MAX_BYTES)
    with named(path):
        return Layer(*read_placed_array(data, "values"), weight)
