"""Loading the radar libraries, and keeping their faults and their noise from the user."""

import importlib
import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from typing import Any

from fms_planner.errors import InputError, missing_extra
from fms_planner.weather.readers.limits import check_bins


def radar_library(module: str, kind: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise missing_extra("radar", f"reading {kind}") from error


def unknown_format(what: str = "") -> InputError:
    return InputError(
        f"is {f'{what}, and so ' * bool(what)}not in a format that can be read: NEXRAD Level II or "
        "III, GRIB2, ODIM HDF5, NetCDF, GeoTIFF, palette PNG, .npz, .npy, or CSV with numbers only"
    )


@contextmanager
def named(name: object) -> Iterator[None]:
    """Put a name, such as that of a file, in front of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


class _Listener(logging.Handler):
    lost_data = False

    def emit(self, record: logging.LogRecord) -> None:
        # GDAL only warns of a TIFF tag that is cut off, though it may be the code for no data.
        self.lost_data |= "IO error" in record.getMessage()


@contextmanager
def decoding(kind: str) -> Iterator[None]:
    """Turn any failure of a library into one InputError, and keep it from printing anything."""
    logger, listener = logging.getLogger("rasterio"), _Listener()
    damaged = InputError(f"is truncated or damaged, and cannot be read as {kind}")
    logger.addHandler(listener)
    try:
        with warnings.catch_warnings(), redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            yield
    except InputError:
        if not listener.lost_data:
            raise
    except MemoryError as error:
        raise InputError(f"needs more memory than there is, or is damaged {kind}") from error
    except Exception as error:  # the libraries let whatever a damaged file causes escape
        raise damaged from error
    finally:
        logger.removeHandler(listener)
    if listener.lost_data:
        raise damaged


@contextmanager
def gdal_dataset(data: bytes, driver: str, kind: str, **settings: object) -> Iterator[Any]:
    """Open bytes with one GDAL driver, alone in a folder in memory, so it sees no other file."""
    rasterio = radar_library("rasterio", kind)
    with (
        rasterio.Env(
            GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR",
            GDAL_PAM_ENABLED="NO",
            GDAL_PNG_WHOLE_IMAGE_OPTIM="NO",  # which reads a truncated image without complaint
            GRIB_NORMALIZE_UNITS="NO",
            **settings,
        ),
        rasterio.MemoryFile(data) as file,
        file.open(driver=driver) as dataset,
    ):
        check_bins((dataset.height, dataset.width))
        yield dataset
