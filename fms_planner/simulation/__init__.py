"""An aircraft that flies its plan through changing weather, and replans as it goes."""

from fms_planner.simulation.design import Simulation
from fms_planner.simulation.simulator import Simulator, simulate, simulate_all
from fms_planner.simulation.summary import SimulationResult

__all__ = ["Simulation", "SimulationResult", "Simulator", "simulate", "simulate_all"]
