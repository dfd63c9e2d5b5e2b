"""Grid layers on the earth."""

from numpy.typing import ArrayLike

from arinc_io import FormatError
from arinc_io.files import PathLike, read_bytes
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import InputError
from fms_planner.planning.layers import GridLayer
from fms_planner.weather.frames import placed_grid
from fms_planner.weather.readers.grids import read_placed_array
from fms_planner.weather.readers.limits import MAX_BYTES
from fms_planner.weather.resample import Resampler


class Layer:
    """Adds ``weight * values[row, col]``, placed as for `weather_from_grid`; nothing beyond it."""

    def __init__(
        self, values: ArrayLike, centre: tuple[float, float], cell_m: float, weight: float = 1.0
    ) -> None:
        self._weights = GridLayer(values, weight).weighted()
        self._frame = placed_grid(self._weights.shape, centre, cell_m)

    def on(self, area: Area) -> Floats:
        """Each cell takes the highest value that touches it."""
        resampler = Resampler(self._frame, area)
        return resampler.highest(self._weights[resampler.window])


def read_layer(path: PathLike, weight: float = 1.0) -> Layer:
    """An .npz with the arrays `values`, `lat0`, `lon0` and `cell_km`."""
    try:
        values, centre, cell_m = read_placed_array(read_bytes(path, MAX_BYTES), "values")
        return Layer(values, centre, cell_m, weight)
    except FormatError as error:
        raise InputError(str(error)) from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
