"""HDF5, which holds either ODIM or NetCDF-4."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fms_planner.errors import InputError
from fms_planner.weather.field import Weather
from fms_planner.weather.readers.libraries import radar_library, unknown_format
from fms_planner.weather.readers.netcdf import read_netcdf
from fms_planner.weather.readers.odim import read_odim
from fms_planner.weather.readers.options import Options


def is_hdf5(data: bytes) -> bool:
    return data.startswith(b"\x89HDF\r\n\x1a\n")


def read_hdf5(data: bytes, path: Path, options: Options) -> list[Weather]:
    with _opened(data) as file:
        if "what" in file and "object" in file["what"].attrs:
            return [read_odim(file, options)]
        # NetCDF-4 keeps each dimension as a scale.
        if not any("CLASS" in item.attrs for item in file.values() if item is not None):
            raise unknown_format("HDF5, but neither ODIM nor NetCDF")
    return read_netcdf(data, path, options)


def check_hdf5(data: bytes) -> None:
    with _opened(data):
        pass


@contextmanager
def _opened(data: bytes) -> Iterator[Any]:
    h5py = radar_library("h5py", "HDF5")
    with h5py.File(io.BytesIO(data), "r") as file:
        _check_self_contained(file, h5py)
        yield file


def _check_self_contained(file: Any, h5py: Any) -> None:
    def if_elsewhere(name: str, link: Any) -> str | None:
        if isinstance(link, h5py.HardLink):
            item = file[name]
            return (
                name
                if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)
                else None
            )
        return name if isinstance(link, h5py.ExternalLink) else None

    if name := file.visititems_links(if_elsewhere):
        raise InputError(f"keeps {name} in another file, and only the file given is read")
