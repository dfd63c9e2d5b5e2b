"""From an aircraft's speed and bank to the limits on its route."""

from fms_planner.aircraft.airspeed import tas_from_cas_kt, tas_from_mach_kt
from fms_planner.aircraft.handling import Handling
from fms_planner.aircraft.profile import Aircraft, load_aircraft
from fms_planner.aircraft.turns import TurnPerformance

__all__ = [
    "Aircraft",
    "Handling",
    "TurnPerformance",
    "load_aircraft",
    "tas_from_cas_kt",
    "tas_from_mach_kt",
]
