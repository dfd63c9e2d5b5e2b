"""What a flight minimises: distance, time or fuel, each counted in metres.

A metre of time or fuel is what it takes to fly one at the request's speed and altitude in calm
air. So weights, prices of turns and cruise levels compare under any objective.
"""

import numpy as np

from fms_planner.aircraft.airspeed import standard_temperature_k
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.mission import Mission
from fms_planner.flight.trajectory import Trajectory
from fms_planner.units import KNOT_M_S, ZERO_C_K

_FUEL_STEPS = 64  # the fewest, so that the mass falls smoothly on a long level leg


def time_price_m_s(mission: Mission) -> float:
    """The metres that a second counts for in a search, or 0 if the objective is distance.

    At one level and speed, the quickest route also burns least, so fuel has the same price.
    """
    return 0 if mission.objective == "distance" else mission.request.performance.tas_kt * KNOT_M_S


def burnt_kg(mission: Mission, trajectory: Trajectory, along_m: Floats) -> Floats:
    """The fuel burnt from the start to each of those distances along the legs."""
    assert mission.fuel is not None
    steps_m = np.union1d(trajectory.along_m, np.linspace(0, trajectory.fixes_m[-1], _FUEL_STEPS))
    feet = trajectory.altitude_ft(steps_m)
    tas_kt = _at_standard_kt(mission, trajectory.tas_kt(steps_m, feet), feet)
    so_far_kg = mission.fuel.burnt_kg(trajectory.time_s(steps_m), tas_kt, feet)
    return np.asarray(np.interp(along_m, steps_m, so_far_kg))


def counted_m(mission: Mission, trajectory: Trajectory, along_m: Floats) -> Floats:
    """The time or the fuel between each two of those distances, counted in metres."""
    steps_s = np.diff(trajectory.time_s(along_m))
    if mission.objective == "time" or mission.fuel is None:
        return np.asarray(time_price_m_s(mission) * steps_s)
    feet = np.full(2, mission.request.altitude_ft or 0.0)
    tas_kt = _at_standard_kt(mission, np.full(2, mission.request.performance.tas_kt), feet)
    usual_kg_s = mission.fuel.burnt_kg(np.arange(2.0), tas_kt, feet)[1]
    time_kg_s = mission.cost_index / 60
    steps_kg = np.diff(burnt_kg(mission, trajectory, along_m)) + time_kg_s * steps_s
    return np.asarray(time_price_m_s(mission) * steps_kg / (usual_kg_s + time_kg_s))


def _at_standard_kt(mission: Mission, tas_kt: Floats, altitudes_ft: Floats) -> Floats:
    """The true airspeeds that give the same Mach numbers at the standard temperature.

    Drag depends on the Mach number and the pressure, and so not on a stated temperature.
    """
    if mission.handling is None or mission.handling.temperature_c is None:
        return tas_kt
    stated_k = mission.handling.temperature_c + ZERO_C_K
    return np.asarray(tas_kt * np.sqrt(standard_temperature_k(altitudes_ft) / stated_k))
