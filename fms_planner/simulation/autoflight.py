"""The autopilot, which makes the aircraft follow a move in track, altitude and speed."""

import copy
from dataclasses import replace

import numpy as np

from arinc_io import Leg
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.flight.tracks import Track, tracks_of
from fms_planner.simulation.aircraft import Aircraft, Guidance
from fms_planner.simulation.cycle import Move
from fms_planner.simulation.design import Simulation
from fms_planner.units import KNOT_M_S, NAUTICAL_MILE_M

_SUBSTEPS = 2


class Autoflight:
    def __init__(self, simulation: Simulation, aircraft: Aircraft, move: Move) -> None:
        self._simulation, self.aircraft, self.move = simulation, aircraft, move
        self.guidance = Guidance(move.legs, simulation.roll_rate_deg_s)
        self._legs_m = [x.length_m if isinstance(x, Track) else 0 for x in tracks_of(move.legs)]
        self._performances: dict[float, TurnPerformance] = {}

    @property
    def ahead(self) -> list[Leg]:
        return self.guidance.legs[self.guidance.active :]

    @property
    def to_go_m(self) -> float:
        """The distance to the end of the move, along its legs."""
        leg_m, *later_m = self._legs_m[self.guidance.active :]
        return max(min(self.guidance.to_go_m, leg_m), 0) + sum(later_m)

    def fly_a_second(self, time_s: float, gust_m_s: tuple[float, float]) -> float:
        """Fly for one second, and return the steepest bank in it."""
        aircraft, peak_deg, limit_deg = self.aircraft, 0.0, self._follow_profile()
        self.feel_air(time_s, gust_m_s)
        for _ in range(_SUBSTEPS):
            bank_deg = self.guidance.bank_deg(aircraft, limit_deg)
            aircraft.advance(1 / _SUBSTEPS, bank_deg, self._simulation.roll_rate_deg_s)
            peak_deg = max(peak_deg, abs(aircraft.bank_deg))
        return peak_deg

    def foreseen(self, time_s: int, seconds: int, gust_m_s: tuple[float, float]) -> "Autoflight":
        """Return a copy that has flown on for that many seconds, with the gust held steady."""
        other = copy.copy(self)
        other.aircraft, other.guidance = replace(self.aircraft), copy.copy(self.guidance)
        for second in range(seconds):
            other.fly_a_second(time_s + second, gust_m_s)
        return other

    def feel_air(self, time_s: float, gust_m_s: tuple[float, float]) -> None:
        """Set the aircraft's wind, with the gust, and its true airspeed for where it is."""
        aircraft, air = self.aircraft, self._simulation.mission.air
        breeze = air.at(np.array([aircraft.position]), aircraft.altitude_ft, time_s)
        east_m_s, north_m_s, tas_factor = np.ravel(breeze).tolist()
        aircraft.wind_m_s = east_m_s + gust_m_s[0], north_m_s + gust_m_s[1]
        aircraft.tas_m_s = tas_factor * self._performance().tas_kt * KNOT_M_S

    def _follow_profile(self) -> float:
        """Climb or descend for a second, and return the limit on bank at the new altitude."""
        aircraft, schedule = self.aircraft, self.move.schedule
        mission, wanted_ft = schedule.mission, float(schedule.altitude_ft(1e9, self.to_go_m))
        miles = aircraft.ground_speed_m_s / NAUTICAL_MILE_M
        change_ft = max(wanted_ft - aircraft.altitude_ft, -mission.descent_ft_per_nm * miles)
        aircraft.altitude_ft += min(change_ft, mission.climb_ft_per_nm * miles)
        return self._performance().bank_used_deg

    def _performance(self) -> TurnPerformance:
        """Return the scheduled performance at the present altitude, which seldom changes."""
        schedule, feet = self.move.schedule, self.aircraft.altitude_ft
        if feet not in self._performances:
            tas_kt = float(schedule.tas_kt(feet))
            self._performances = {feet: replace(schedule.usual_at(feet), tas_kt=tas_kt)}
        return self._performances[feet]
