"""What a navigation log adds to a flight's legs, and the wind and the fuel model behind it."""

import datetime
from typing import Any, NamedTuple

import numpy as np

from arinc_io.magnetic import variation_deg
from fms_planner.flight.air import Air
from fms_planner.flight.mission import Mission
from fms_planner.flight.result import Flight, TimedFlight
from fms_planner.weather.forecast import Drift


class Entry(NamedTuple):
    """Courses and headings are those at the beginning of the leg. None means unknown."""

    magnetic_course_deg: float | None
    true_heading_deg: float | None
    magnetic_heading_deg: float | None
    ground_speed_kt: float | None
    fuel_kg: float | None


def entries_of(flight: Flight, date: datetime.date) -> list[Entry]:
    """Give an entry for each leg. Near a magnetic pole it has no magnetic course or heading."""
    entries, blanks = [], [None] * flight.links
    measures = flight.headings_deg, flight.ground_speeds_kt, np.diff(flight.fuels_kg).tolist()
    for leg, heading_deg, *more in zip(
        flight.path.legs, *(each or blanks for each in measures), strict=True
    ):
        east_deg = variation_deg(leg.track.start, date)
        course_deg, magnetic_deg = (
            None if x is None or east_deg is None else (x - east_deg) % 360
            for x in (leg.course_deg, heading_deg)
        )
        entries.append(Entry(course_deg, heading_deg, magnetic_deg, *more))
    return entries


def mission_of(flight: Flight | None) -> Mission | None:
    return flight.schedule.mission if isinstance(flight, TimedFlight) else None


def fuel_model_name(flight: Flight) -> str | None:
    mission = mission_of(flight)
    return mission.fuel.name if mission and mission.fuel else None


def wind_rows(air: Air) -> list[tuple[str, str]]:
    wind = air.wind
    if air.is_calm and air.margin_kt is None:
        return []
    label = (
        f"from {wind.from_deg:03.0f} at {wind.speed_kt:g} kt"
        if isinstance(wind, Drift)
        else wind.label + ", held steady" * (not wind.times[1:])
    )
    margin = "" if air.margin_kt is None else f"; turns allow for {air.margin_kt:g} kt more"
    return [("Wind", label + margin), *(("Note", note) for note in air.notes)]


def wind_record(air: Air) -> dict[str, Any] | None:
    if air.is_calm and air.margin_kt is None:
        return None
    field, uniform = air.field, air.wind if isinstance(air.wind, Drift) else None
    return {
        "source": field and field.label,
        "from_deg": uniform and uniform.from_deg,
        "speed_kt": uniform and uniform.speed_kt,
        "margin_kt": air.margin_kt,
        "notes": air.notes,
    }
