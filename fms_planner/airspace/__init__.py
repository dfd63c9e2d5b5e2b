"""Places to avoid or to stay within, apart from the weather."""

from fms_planner.airspace.files import read_areas
from fms_planner.airspace.layers import Layer, read_layer
from fms_planner.airspace.zones import Zone

__all__ = ["Layer", "Zone", "read_areas", "read_layer"]
