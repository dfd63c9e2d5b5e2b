"""Routes on the earth, planned round the weather and checked as the aircraft will fly them."""

from fms_planner.flight.files import write_flight
from fms_planner.flight.pathmap import FlightMap
from fms_planner.flight.planner import plan_flight
from fms_planner.flight.request import Fix, FlightRequest
from fms_planner.flight.result import Flight, FlightPlan

__all__ = [
    "Fix",
    "Flight",
    "FlightMap",
    "FlightPlan",
    "FlightRequest",
    "plan_flight",
    "write_flight",
]
