"""The world's airports by code, from the airportsdata package."""

from functools import cache
from typing import TYPE_CHECKING

from arinc_io.navdata.points import NavPoint
from arinc_io.wgs84 import Position

if TYPE_CHECKING:
    from airportsdata import Airport


def listed_airport(code: str) -> NavPoint | None:
    """Look up an airport by its ICAO or IATA code. The point has the ICAO code if there is one."""
    airport = _by_code().get(code) if len(code) in (3, 4) else None
    if airport is None:
        return None
    # The package makes up a code with an underscore for an airport that has only IATA's.
    ident, position = airport["icao"].removeprefix("_"), Position(airport["lat"], airport["lon"])
    return NavPoint(ident, position, "airport", name=airport["name"])


@cache
def _by_code() -> dict[str, "Airport"]:
    import airportsdata  # its table takes a moment to load, and most runs need none of it

    airports = airportsdata.load("ICAO")
    return {each["iata"]: each for each in airports.values()} | airports
