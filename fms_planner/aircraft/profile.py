"""Aircraft profiles: the shipped ones, and the user's own."""

import os
import re
from dataclasses import MISSING, dataclass, fields
from pathlib import Path

from arinc_io.files import PathLike
from fms_planner.aircraft.airspeed import (
    HIGHEST_FT,
    check_altitude_ft,
    mach_from_cas,
    tas_from_cas_kt,
    tas_from_mach_kt,
)
from fms_planner.aircraft.turns import DEFAULT_MAX_TURN_DEG, TurnPerformance
from fms_planner.errors import FieldError, InputError, check_number, check_type
from fms_planner.tomlfile import read_table

_SHIPPED = Path(__file__).with_name("profiles")
_DESIGNATOR = re.compile("[A-Z][A-Z0-9]{1,3}")
LOW_ALTITUDE_FT = 10_000


@dataclass(frozen=True)
class Aircraft:
    """An aircraft's profile, which holds its speed schedule and how it turns.

    The fields are also the keys of a profile's TOML file. Each calibrated airspeed is from 10 to
    660 knots, and each Mach number is above 0 and below 1.

    Args:
        name: The name to show.
        cas_kt: The usual calibrated airspeed, in knots.
        bank_deg: The bank angle in turns, in degrees from 1 to 80.
        altitude_ft: The altitude to use when none is given, in feet from -2,000 to the ceiling.
        low_cas_kt: The calibrated airspeed below 10,000 ft, in knots. Default: None, which takes
            `cas_kt`.
        mach: The Mach number, which is flown wherever it is slower than the calibrated airspeed.
            Default: None.
        ceiling_ft: The highest altitude allowed, in feet from 0 to 65,000. Default: 65,000.
        turn_rate_deg_s: A cap on the rate of turn, in degrees per second from 0.1 to 60. Default:
            None, which sets no cap.
        roll_in_s: The time to reach the bank, in seconds from 0 to 60. Default: 0.
        max_turn_deg: The largest turn between two legs, in degrees from 1 to 179. The
            commands and `Rerouter` use it, but `TurnPerformance.limits` does not. Default: 30.
        leg_floor_m: The shortest leg that suits the crew's workload, in metres from 0 to 1e6. It
            applies where `max_turn_deg` does. Default: 0.
        note: A remark to show after the name. Default: "".
        designator: The ICAO type designator, for a simulator and for OpenAP. Default: "B738".
        approach_cas_kt: The most that a check assumes on an approach, a missed approach or the
            first climb after takeoff, in knots calibrated. Default: None, which sets no such cap.
        final_cas_kt: The most that a check assumes from the final approach fix and at takeoff, in
            knots calibrated. Default: None, which sets no such cap.
        min_cas_kt: The least calibrated airspeed for meeting an arrival time, in knots. Default:
            None, which allows nothing below the usual speed.
        max_cas_kt: The greatest calibrated airspeed for meeting an arrival time, in knots. Default:
            None, which takes `cas_kt`.
        max_mach: The greatest Mach number for meeting an arrival time. Default: None, which takes
            `mach`.
        initial_climb_ft_per_nm: The climb gradient on predicted legs, in feet per nautical mile
            from 10 to 3,000. Default: None, for which a check takes 300.
        fuel_flow_kg_h: The fuel flow in cruise, in kilograms per hour above 0 and below 100,000.
            Default: None, so that fuel is counted only if the mission gives a mass.
    """

    name: str
    cas_kt: float
    bank_deg: float
    altitude_ft: float
    low_cas_kt: float | None = None
    mach: float | None = None
    ceiling_ft: float = HIGHEST_FT
    turn_rate_deg_s: float | None = None
    roll_in_s: float = 0.0
    max_turn_deg: float = DEFAULT_MAX_TURN_DEG
    leg_floor_m: float = 0.0
    note: str = ""
    designator: str = "B738"
    approach_cas_kt: float | None = None
    final_cas_kt: float | None = None
    min_cas_kt: float | None = None
    max_cas_kt: float | None = None
    max_mach: float | None = None
    initial_climb_ft_per_nm: float | None = None
    fuel_flow_kg_h: float | None = None

    def __post_init__(self) -> None:
        check_type("name", self.name, str)
        check_type("note", self.note, str)
        if not isinstance(self.designator, str) or not _DESIGNATOR.fullmatch(self.designator):
            raise FieldError(
                "designator", f"must be an ICAO type such as B738, not {self.designator!r}"
            )
        check_number("cas_kt", self.cas_kt, 10, 660)
        check_number("ceiling_ft", self.ceiling_ft, 0, HIGHEST_FT)
        check_number("max_turn_deg", self.max_turn_deg, 1, 179)
        check_number("leg_floor_m", self.leg_floor_m, 0, 1e6)
        if self.initial_climb_ft_per_nm is not None:
            check_number("initial_climb_ft_per_nm", self.initial_climb_ft_per_nm, 10, 3000)
        if self.fuel_flow_kg_h is not None:
            check_number("fuel_flow_kg_h", self.fuel_flow_kg_h, 0, 100_000, exclusive=True)
        for name, value in vars(self).items():
            if name.endswith("_cas_kt") and value is not None:
                check_number(name, value, 10, 660)
            elif name.endswith("mach") and value is not None:
                check_number(name, value, 0, 1, exclusive=True)
        self.performance()

    @property
    def label(self) -> str:
        """The name, with the note after it in brackets."""
        return f"{self.name} ({self.note})" if self.note else self.name

    def performance(
        self, altitude_ft: float | None = None, temperature_c: float | None = None
    ) -> TurnPerformance:
        """Return how the aircraft turns at its scheduled speed for an altitude.

        The turns allow for ICAO's standard wind, which is 47 kt and 2 kt for each 1,000 ft.

        Args:
            altitude_ft: The pressure altitude in feet, from -2,000 to the ceiling. Default: None,
                which takes the profile's.
            temperature_c: The outside air temperature in degrees Celsius, from -100 to 60. Default:
                None, which takes the standard atmosphere's.
        """
        altitude_ft = check_altitude_ft(self.altitude_ft if altitude_ft is None else altitude_ft)
        if altitude_ft > self.ceiling_ft:
            complaint = f"must be at most {self.ceiling_ft:g}, the ceiling of {self.name}"
            raise FieldError("altitude_ft", f"{complaint}, not {altitude_ft:g}")
        return TurnPerformance(
            tas_kt=self._tas_kt(altitude_ft, temperature_c),
            bank_deg=self.bank_deg,
            wind_kt=2 * max(altitude_ft, 0) / 1000 + 47,
            turn_rate_deg_s=self.turn_rate_deg_s,
            roll_in_s=self.roll_in_s,
        )

    def _tas_kt(self, altitude_ft: float, temperature_c: float | None) -> float:
        cas_kt = self.cas_kt
        if self.low_cas_kt is not None and altitude_ft < LOW_ALTITUDE_FT:
            cas_kt = self.low_cas_kt
        if self.mach is not None and mach_from_cas(cas_kt, altitude_ft) > self.mach:
            return tas_from_mach_kt(self.mach, altitude_ft, temperature_c)
        return tas_from_cas_kt(cas_kt, altitude_ft, temperature_c)


def shipped_names() -> list[str]:
    return sorted(path.stem for path in _SHIPPED.glob("*.toml"))


def is_shipped(name: str) -> bool:
    return name.lower() in shipped_names()


def load_aircraft(name_or_path: PathLike) -> Aircraft:
    """Read an aircraft's profile.

    Args:
        name_or_path: The name of a shipped profile ("a320", "b738", "b77w", "c172" or "tbm9"), or
            the path of a TOML file whose keys are `version` and the fields of `Aircraft`.

    Raises:
        InputError: If there is no such profile, or the file cannot be used.
    """
    if not isinstance(name_or_path, os.PathLike):
        check_type("aircraft", name_or_path, str)
    if isinstance(name_or_path, str) and is_shipped(name_or_path):
        path = _SHIPPED / f"{name_or_path.lower()}.toml"
    else:
        path = Path(name_or_path)
        if not path.suffix and not path.exists():
            choices = ", ".join(shipped_names())
            raise FieldError("aircraft", f"must be a file or one of {choices}, not {path.name!r}")
    table = read_table(path, [field.name for field in fields(Aircraft)])
    table.setdefault("name", path.stem)
    for field in fields(Aircraft):
        if field.default is MISSING and field.name not in table:
            raise InputError(f"{path}: lacks the key {field.name}")
    try:
        return Aircraft(**table)
    except FieldError as error:
        raise InputError(f"{path}: {error}") from error
