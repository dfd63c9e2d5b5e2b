"""Reads a flight plan, whose format is recognised by its content."""

from dataclasses import replace

from arinc_io.errors import FormatError, listed, shown, within
from arinc_io.files import MIB, PathLike, read_text
from arinc_io.legs import LegList
from arinc_io.navdata.database import NavData
from arinc_io.navdata.resolve import resolved
from arinc_io.plans.formats import FORMATS

MAX_FILE_BYTES = 8 * MIB


def routes_in(path: PathLike) -> list[LegList]:
    """The routes as the file has them: a point may be only a name."""
    text = read_text(path, MAX_FILE_BYTES)
    with within(path):
        if not text.strip():
            raise FormatError("is empty")
        found = next((each for each in FORMATS if each.recognises(text)), None)
        known = ", ".join(each.name for each in FORMATS if each.parse)
        if found is None:
            raise FormatError(f"is not a flight plan in any format that can be read: {known}")
        if found.parse is None:
            raise FormatError(f"is {found.name}, which is only written; these are read: {known}")
        if routes := found.parse(text):
            return routes
        raise FormatError(f"is in the {found.name} format, but holds no route")


def completed(route: LegList, navdata: NavData | None, skip_unknown: bool) -> LegList:
    if navdata is not None and not isinstance(navdata, NavData):
        raise FormatError(f"navdata must come from read_navdata, not be {shown(navdata)}")
    route = resolved(route, navdata, skip_unknown)
    if len(route) < 2:
        raise FormatError(f"a flight plan needs at least two points, and this has {len(route)}")
    return route


def read_plans(
    path: PathLike, navdata: NavData | None = None, *, skip_unknown: bool = False
) -> list[LegList]:
    """Read every route in a flight-plan file.

    The format is recognised by the content of the file, whatever its name.

    Args:
        path: The file, of at most 8 MiB.
        navdata: Navigation data from `read_navdata`. It places the points that the file only names,
            and turns airways and procedures into legs. An airport that it lacks is looked up in a
            built-in list of the world's. Default: None, which uses that list alone.
        skip_unknown: Whether to leave out a point that cannot be placed, and to name it in the
            `unexpanded` text of the next leg. Default: False, which makes it an error.

    Returns:
        The routes in the order of the file. Each has two points or more.

    Raises:
        FormatError: The file cannot be read, is in no known format, or names an unknown point.
    """
    routes = routes_in(path)
    with within(path):
        return [completed(route, navdata, skip_unknown) for route in routes]


def read_plan(
    path: PathLike,
    navdata: NavData | None = None,
    *,
    route: int | str | None = None,
    skip_unknown: bool = False,
) -> LegList:
    """Read one route from a flight-plan file.

    The format is recognised by the content of the file, whatever its name.

    Args:
        path: The file, of at most 8 MiB.
        navdata: Navigation data from `read_navdata`, which is used as by `read_plans`.
            Default: None, which can place airports but no other point that is only named.
        route: The name of the route, or its number counted from 1. Default: None, which takes the
            first and adds a note if there are others.
        skip_unknown: Whether to leave out a point that cannot be placed, and to name it in the
            `unexpanded` text of the next leg. Default: False, which makes it an error.

    Returns:
        The route, which has two points or more.

    Raises:
        FormatError: The file cannot be read, has no such route, or names an unknown point.
    """
    routes = routes_in(path)
    names = [each.name or str(number) for number, each in enumerate(routes, 1)]
    with within(path):
        if route is None:
            note = f"took the first of its {len(routes)} routes ({listed(names)})"
            chosen = replace(routes[0], notes=(note,) * bool(routes[1:]) + routes[0].notes)
        else:
            numbered = {str(number): each for number, each in enumerate(routes, 1)}
            known = numbered | {each.name.upper(): each for each in reversed(routes)}
            if str(route).upper() not in known:
                raise FormatError(f"has no route {shown(route)}, only {listed(names)}")
            chosen = known[str(route).upper()]
        return completed(chosen, navdata, skip_unknown)
