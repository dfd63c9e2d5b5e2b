"""Reads a file of areas, whose format is recognised by its content."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from arinc_io import FormatError, NavData, openair
from arinc_io.errors import listed, within
from arinc_io.files import MIB, PathLike, decode_text, read_bytes
from arinc_io.navdata.airspace import Airspace, Level
from arinc_io.navdata.index import Index, is_arinc424
from arinc_io.values import is_json
from fms_planner.airspace import geojson
from fms_planner.airspace.outlines import outline_deg, surround_deg
from fms_planner.airspace.raw import RawArea, limit_ft
from fms_planner.airspace.rings import Tangles, check_holes, meets_itself
from fms_planner.airspace.zones import Zone
from fms_planner.errors import FieldError, InputError, as_input_errors, check_number
from fms_planner.weather.readers.limits import unwrapped

MAX_FILE_BYTES = 64 * MIB
MAX_VERTICES = 2_000_000
_GROUND = Level(0, above_ground=True)


@dataclass(frozen=True)
class Areas:
    """What `read_areas` found in a file.

    Attributes:
        zones: The areas, as forbidden zones.
        warnings: A sentence for each thing that had to be repaired, enlarged or left out. Show
            these to the user, since an area that is left out is not avoided.
    """

    zones: tuple[Zone, ...]
    warnings: tuple[str, ...]


def read_areas(path: PathLike, *, ground_ft: float | None = None) -> Areas:
    """Read TFRs, SIGMETs or other airspace as forbidden zones.

    Args:
        path: A GeoJSON, OpenAir or ARINC 424 file, or the JSON of openAIP or of the Aviation
            Weather Center. It may be compressed with gzip or bzip2, and may hold 64 MiB.
        ground_ft: The elevation of the highest terrain, from -1,500 to 30,000 feet. It is added to
            a ceiling that is given above the ground. Default: None, which takes such a ceiling as
            unlimited.

    Returns:
        A record of the `zones`, and of `warnings` about what was repaired, enlarged or left out.

    Raises:
        InputError: The file cannot be read, or is in none of those formats.
    """
    if ground_ft is not None:
        check_number("ground_ft", ground_ft, -1500, 30_000)
    warnings: list[str] = []
    with as_input_errors():
        data = read_bytes(path, MAX_FILE_BYTES)
        with within(path):
            zones = tuple(_zones(_raw_areas(_text(data), ground_ft, warnings), warnings))
            if not zones:
                warnings.append("it holds no area")
    return Areas(zones, tuple(warnings))


def _text(data: bytes) -> str:
    try:
        return decode_text(unwrapped(data, MAX_FILE_BYTES))
    except InputError as error:
        raise FormatError(str(error)) from error


def _raw_areas(text: str, ground_ft: float | None, warnings: list[str]) -> Iterable[RawArea]:
    if is_json(text):
        return geojson.areas_in(text, ground_ft, warnings)
    if is_arinc424(text):
        # A sector from the ground to the ground marks a hole in another. Ignoring it is cautious.
        sectors = [s for s in NavData([Index(text, "")]).airspace() if s.ceiling != _GROUND]
        if broken := [sector.name for sector in sectors if not sector.closed]:
            warnings.append(f"these sectors lack records, and are enlarged: {listed(broken)}")
    elif openair.recognises(text):
        sectors, faults = openair.parse(text)
        warnings += faults
    else:
        raise FormatError("is not GeoJSON, OpenAir or ARINC 424" if text.strip() else "is empty")
    return filter(None, (_raw_area(sector, ground_ft, warnings) for sector in sectors))


def _raw_area(sector: Airspace, ground_ft: float | None, warnings: list[str]) -> RawArea | None:
    place = f"{sector.place} ({sector.name})"
    floor_ft = limit_ft(sector.floor, "floor_ft", ground_ft)
    ceiling_ft = limit_ft(sector.ceiling, "ceiling_ft", ground_ft)
    if floor_ft is not None and ceiling_ft is not None and floor_ft > ceiling_ft:
        floor_ft = ceiling_ft = None
        warnings.append(f"{place}: its floor is above its ceiling, so both are ignored")
    fields = {"category": sector.category, "floor_ft": floor_ft, "ceiling_ft": ceiling_ft}
    times = {"valid_from": sector.valid_from, "valid_until": sector.valid_until}
    with within(place):
        ring = outline_deg(sector.edges) if sector.closed else surround_deg(sector.edges)
    if ring is None:
        warnings.append(f"{place}: is only a point, and is NOT avoided")
        return None
    has_arcs = any(edge.centre for edge in sector.edges)
    return RawArea(sector.name, sector.place, [ring], {**fields, **times}, has_arcs)


def _zones(areas: Iterable[RawArea], warnings: list[str]) -> Iterator[Zone]:
    repaired: list[str] = []
    vertices, tangles = 0, Tangles()
    for count, area in enumerate(areas, 1):
        openair.check_area_count(count)
        vertices += sum(map(len, area.rings))
        if vertices > MAX_VERTICES:
            raise FormatError(f"has over {MAX_VERTICES:,} corners, which is the limit")
        with within(area.place):
            if not area.rings:
                raise FormatError("a polygon needs a ring")
            tangles.add(area)
            check_holes(area)
        shell, *holes = area.rings
        if meets_itself(area):
            repaired.append(area.name)
        try:
            yield Zone(shell, holes=holes, name=area.name, repair=True, **area.fields)  # type: ignore[arg-type]
        except FieldError as error:
            raise FormatError(f"{area.place} ({area.name}): {error}") from error
    if repaired:
        warnings.append(
            f"these rings touch or cross themselves, and are filled: {listed(repaired)}"
        )
