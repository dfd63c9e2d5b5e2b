"""Magnetic variation from the World Magnetic Model, through pygeomag."""

import datetime
from functools import cache

from pygeomag import GeoMag, decimal_year_from_date

from arinc_io.errors import FormatError
from arinc_io.wgs84 import Position

# A fixed default, so that output does not depend on the day on which it is written.
DEFAULT_DATE = datetime.date(2025, 1, 1)
_YEARS = range(2010, 2030)


def check_date(date: object) -> None:
    if not isinstance(date, datetime.date) or date.year not in _YEARS:
        span = f"{_YEARS[0]} to {_YEARS[-1]}, the years of the magnetic model"
        raise FormatError(f"date must be a day from {span}, not {date}")


def variation_deg(position: Position, date: datetime.date) -> float | None:
    """Return the variation, positive to the east, or None near a magnetic pole."""
    field = _model(date.year).calculate(*position, 0, decimal_year_from_date(date))
    return None if field.in_blackout_zone else float(field.d)


@cache
def _model(year: int) -> GeoMag:
    return GeoMag(base_year=year)
