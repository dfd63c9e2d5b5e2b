"""Finds the hazards on a filed flight plan, and makes the smallest change that clears them."""

from fms_planner.reroute.request import RerouteRequest
from fms_planner.reroute.rerouter import Rerouter
from fms_planner.reroute.result import Conflict, Deviation, Option, Reroute

__all__ = ["Conflict", "Deviation", "Option", "Reroute", "RerouteRequest", "Rerouter"]
