"""Seeded flights for the C library."""

import math
from typing import NamedTuple

import numpy as np

from tests.c_library.binding import FMS, End, Flight, Frame, Policy, frame_of, library


class Case(NamedTuple):
    frame: Frame
    policy: Policy
    flight: Flight


def plain_flight(tas_m_s=140):
    flight = library().fms_default_flight()
    flight.start.at, flight.goal.at = (10_000, 64_000), (118_000, 64_000)
    flight.aircraft.tas_m_s = tas_m_s
    return flight


def storm_levels(rng, rows, cols):
    """Round storms, away from the west and east sides."""
    y, x = np.mgrid[:rows, :cols]
    nearness = np.zeros((rows, cols))
    for _ in range(7):
        cx, cy = (0.25 + 0.5 * rng.random()) * cols, rng.random() * rows
        size = (0.5 + rng.random()) * cols / 22
        nearness = np.maximum(nearness, size * size / ((x - cx) ** 2 + (y - cy) ** 2 + 1))
    return np.digitize(nearness, [0.3, 0.6, 1.2, 2, 4, 8])


def seeded_case(seed, levels=None):
    """From west to east. Between them, the seeds use every field."""
    rng = np.random.default_rng(seed)

    def sometimes(value, otherwise=0):
        return value if rng.random() < 0.5 else otherwise

    if levels is None:
        levels = storm_levels(rng, *sometimes(rng.integers(70, 129, 2), (128, 128)))
        levels[rng.integers(0, 60) :, 40:44][:9] = sometimes(FMS.UNKNOWN, 1)
    cell_m, corner = sometimes(rng.uniform(800, 1500), 1000), rng.uniform(-1e6, 1e6, 2)
    drift_m_s, age_s = sometimes(rng.uniform(-9, 9, 2), np.zeros(2)), sometimes(rng.uniform(0, 300))
    frame = frame_of(levels, cell_m, tuple(corner), rng.uniform(0, 2e9), drift_m_s)
    policy = library().fms_default_policy()
    policy.margin_growth_m_s = sometimes(rng.uniform(0, 2))

    def end(share):
        at = np.multiply((share, rng.uniform(0.2, 0.8)), levels.shape[::-1]) * cell_m
        course_rad, tolerance_rad = np.radians([rng.uniform(50, 130), rng.uniform(0, 60)])
        return End(tuple(corner + drift_m_s * age_s + at), sometimes(1), course_rad, tolerance_rad)

    flight = plain_flight(tas_m_s=rng.uniform(100, 170))
    flight.start, flight.goal, flight.time_s = end(0.08), end(0.88), frame.time_s + age_s
    flight.aircraft.bank_rad = math.radians(rng.uniform(20, 30))
    flight.aircraft.turn_rate_rad_s = sometimes(math.radians(rng.uniform(1.5, 3)))
    flight.aircraft.roll_in_s, flight.aircraft.max_wind_m_s = sometimes(5), sometimes(20)
    flight.wind_east_m_s, flight.wind_north_m_s = sometimes(rng.uniform(-20, 20, 2), (0, 0))
    flight.max_turn_rad = math.radians(sometimes(rng.uniform(20, 60), 30))
    flight.min_leg_m, flight.max_legs = sometimes(rng.uniform(0, 9000)), int(rng.integers(4, 9))
    return Case(frame, policy, flight)
