"""Conversions to SI."""

from arinc_io.wgs84 import FOOT_M as FOOT_M
from arinc_io.wgs84 import NAUTICAL_MILE_M as NAUTICAL_MILE_M

KNOT_M_S = NAUTICAL_MILE_M / 3600
GRAVITY_M_S2 = 9.80665
ZERO_C_K = 273.15
