"""Planning in time and altitude: moving storms, echo tops, arrival times and ensembles."""

from fms_planner.mission.planner import MissionPlan, plan_mission
from fms_planner.mission.request import Drift, Forecast, Mission

__all__ = ["Drift", "Forecast", "Mission", "MissionPlan", "plan_mission"]
