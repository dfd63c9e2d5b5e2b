"""Time the rerouting of 1,000 filed flights over the national MRMS mosaic, on one core.

Run from the root of the repository as: python -m benchmarks.fleet [EFFORT]

The time is given as a ratio to that of rasterio decoding the same file in the same process. It
needs the `radar` extra, and the mosaic in the folder FMS_PLANNER_DATA, which is not in the
repository. The figures are in docs/rerouting.md.
"""

import random
import statistics
import sys
import time
from collections import Counter

import airportsdata
import rasterio

from arinc_io import Leg, LegList
from arinc_io.wgs84 import geodesic, travel
from benchmarks.suite import MOSAIC
from fms_planner.conformance import Criteria
from fms_planner.reroute import Rerouter, RerouteRequest
from fms_planner.weather import read_weather

AIRPORTS = """ATL LAX ORD DFW DEN JFK SFO SEA LAS EWR BOS MSP DTW PHL SLC IAD MDW STL PDX MCI SMF
CLE MKE BOI GEG BIL OMA FSD"""  # most are in the north, where that day's storms are
FLIGHTS = 1000
TARGET = 10


def filed_flight(dice, airports):
    """Between two large airports, with a fix every 80 to 250 km and up to 15 km off the line."""
    ends = dice.sample(airports, 2)
    first, last = (Leg(x["icao"], x["lat"], x["lon"], kind="airport") for x in ends)
    line, feet = geodesic(first.position, last.position), dice.randrange(28_000, 40_000, 1000)
    legs, along_m = [first], dice.uniform(80e3, 250e3)
    while along_m < line.length_m - 80e3:
        on_line = travel(first.position, line.initial_course_deg, along_m)
        place = travel(on_line, dice.uniform(0, 360), dice.uniform(0, 15e3))
        legs.append(Leg(f"FIX{len(legs):02}", *(round(x, 6) for x in place), "TF", feet))
        along_m += dice.uniform(80e3, 250e3)
    return LegList((*legs, last), cruise_altitude_ft=feet)


def fleet(count, seed=0):
    dice, known = random.Random(seed), airportsdata.load("IATA")
    return [filed_flight(dice, [known[code] for code in AIRPORTS.split()]) for _ in range(count)]


def decoding_s():
    began = time.perf_counter()
    with rasterio.open(MOSAIC) as dataset:
        dataset.read(1)
    return time.perf_counter() - began


def main():
    effort = sys.argv[1] if sys.argv[1:] else "normal"
    plans, weather, yardsticks_s = fleet(FLIGHTS), read_weather(MOSAIC), [decoding_s()]
    began = time.perf_counter()
    request = RerouteRequest(Criteria(aircraft="b738", weather=weather), effort=effort)
    results = Rerouter(request).reroute_all(plans)
    spent_s = time.perf_counter() - began
    ratio = spent_s / statistics.median([*yardsticks_s, decoding_s(), decoding_s()])
    options = [x.best for x in results if x.status == "rerouted"]
    links = Counter(len(each.points) + 1 for x in options for each in x.deviations)
    extras_km = sorted(x.extra_m / 1000 for x in options)
    print(dict(Counter(x.status for x in results)))
    print(f"deviations by legs: {dict(sorted(links.items()))}")
    print(f"extra km: median {statistics.median(extras_km):.0f}, most {extras_km[-1]:.0f}")
    print(f"{spent_s:.1f} s, {ratio:.1f} times the decoding")
    if 3 * sum(bool(x.conflicts) for x in results) < FLIGHTS:
        raise SystemExit("fewer than a third are in conflict")
    if ratio >= TARGET:
        raise SystemExit(f"over the target of {TARGET}")


if __name__ == "__main__":
    main()
