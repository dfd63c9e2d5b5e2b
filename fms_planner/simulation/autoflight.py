"""The aircraft under its autopilot: it follows a move over the ground, in height and in speed."""

import copy
from dataclasses import replace

import numpy as np

from arinc_io import Leg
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

    @property
    def ahead(self) -> list[Leg]:
        return self.guidance.legs[self.guidance.active :]

    @property
    def to_go_m(self) -> float:
        """To the end of the move, along its legs."""
        leg_m, *later_m = self._legs_m[self.guidance.active :]
        return max(min(self.guidance.to_go_m, leg_m), 0) + sum(later_m)

    def fly_a_second(self, time_s: float, gust_m_s: tuple[float, float]) -> float:
        """Gives the greatest bank in it."""
        aircraft, peak_deg, limit_deg = self.aircraft, 0.0, self._follow_profile()
        self.feel_air(time_s, gust_m_s)
        for _ in range(_SUBSTEPS):
            bank_deg = self.guidance.bank_deg(aircraft, limit_deg)
            aircraft.advance(1 / _SUBSTEPS, bank_deg, self._simulation.roll_rate_deg_s)
            peak_deg = max(peak_deg, abs(aircraft.bank_deg))
        return peak_deg

    def foreseen(self, time_s: int, seconds: int, gust_m_s: tuple[float, float]) -> "Autoflight":
        """A copy that has flown on, with the gust as it is felt now."""
        other = copy.copy(self)
        other.aircraft, other.guidance = replace(self.aircraft), copy.copy(self.guidance)
        for second in range(seconds):
            other.fly_a_second(time_s + second, gust_m_s)
        return other

    def feel_air(self, time_s: float, gust_m_s: tuple[float, float]) -> None:
        """Take the wind with its gusts, and the airspeed, for where the aircraft is."""
        aircraft, air = self.aircraft, self._simulation.mission.air
        breeze = air.at(np.array([aircraft.position]), aircraft.altitude_ft, time_s)
        east_m_s, north_m_s, tas_factor = np.ravel(breeze).tolist()
        aircraft.wind_m_s = east_m_s + gust_m_s[0], north_m_s + gust_m_s[1]
        tas_kt = float(self.move.schedule.tas_kt(aircraft.altitude_ft))
        aircraft.tas_m_s = tas_factor * tas_kt * KNOT_M_S

    def _follow_profile(self) -> float:
        """Climb or descend for a second, and give the limit on bank."""
        aircraft, schedule = self.aircraft, self.move.schedule
        mission, wanted_ft = schedule.mission, float(schedule.altitude_ft(1e9, self.to_go_m))
        miles = aircraft.ground_speed_m_s / NAUTICAL_MILE_M
        change_ft = max(wanted_ft - aircraft.altitude_ft, -mission.descent_ft_per_nm * miles)
        aircraft.altitude_ft += min(change_ft, mission.climb_ft_per_nm * miles)
        tas_kt = float(schedule.tas_kt(aircraft.altitude_ft))
        return replace(schedule.usual_at(aircraft.altitude_ft), tas_kt=tas_kt).bank_used_deg
