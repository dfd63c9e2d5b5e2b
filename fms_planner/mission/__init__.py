"""Planning in time and altitude: moving storms, echo tops, arrival times and ensembles."""

from fms_planner.flight.mission import Mission
from fms_planner.flight.planner import FlightInProgress, FlightPlanner, plan_mission
from fms_planner.flight.result import MissionPlan
from fms_planner.weather.forecast import Drift, Forecast

__all__ = [
    "Drift",
    "FlightInProgress",
    "FlightPlanner",
    "Forecast",
    "Mission",
    "MissionPlan",
    "plan_mission",
]
