"""The C library through ctypes, with the header's structs written out again."""

import functools
import os
import re
import subprocess
import tempfile
from ctypes import (
    CDLL,
    Structure,
    byref,
    c_char_p,
    c_double,
    c_int32,
    c_int64,
    c_size_t,
    c_void_p,
    create_string_buffer,
)
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import fms_planner

HEADER = Path(fms_planner.get_include(), "fms_planner.h")
ARCHIVE = Path(fms_planner.get_library_dir(), "libfms_planner.a")
SOURCE = ARCHIVE.with_name("fms_planner.c")
CC = os.environ.get("CC", "cc")


def constants():
    """The header's enumerators, without their FMS_."""
    text, values = re.sub(r"/\*.*?\*/", "", HEADER.read_text(), flags=re.DOTALL), {}
    for body in re.findall(r"enum \{(.*?)\}", text, re.DOTALL):
        value = -1
        for name, given in re.findall(r"FMS_(\w+)(?: = (-?\d+))?", body):
            values[name] = value = int(given) if given else value + 1
    return SimpleNamespace(**values)


FMS = constants()
EFFORTS = {
    name: getattr(FMS, f"EFFORT_{name.upper()}") for name in ("small", "fast", "normal", "thorough")
}


def struct(**fields):
    return type("Struct", (Structure,), {"_fields_": list(fields.items())})


def doubles(names):
    return dict.fromkeys(names.split(), c_double)


Capacity = struct(**dict.fromkeys(("rows", "cols", "legs", "blocks", "effort"), c_int32))
Point = struct(**doubles("x_m y_m"))
Frame = struct(
    levels=c_void_p,
    rows=c_int32,
    cols=c_int32,
    cell_m=c_double,
    corner=Point,
    **doubles("time_s drift_east_m_s drift_north_m_s"),
)
Policy = struct(weight=c_double * 8, margin_m=c_double * 8, margin_growth_m_s=c_double)
Aircraft = struct(**doubles("tas_m_s bank_rad turn_rate_rad_s roll_in_s max_wind_m_s"))
End = struct(at=Point, has_course=c_int32, **doubles("course_rad tolerance_rad"))
Flight = struct(
    aircraft=Aircraft,
    start=End,
    goal=End,
    **doubles("time_s wind_east_m_s wind_north_m_s max_turn_rad min_leg_m"),
    max_legs=c_int32,
)
Leg = struct(**doubles("course_rad length_m turn_rad anticipation_m time_s"))
Route = struct(
    leg_count=c_int32, fixes=Point * 33, legs=Leg * 32, **doubles("cost_m clearance_m radius_m")
)
Finding = struct(rule=c_int32, fix=c_int32, **doubles("required actual"))
Verdict = struct(turns=Finding, clearance=Finding, cost_m=c_double)


@functools.cache
def library():
    """The installed archive, linked as a shared library."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["ar", "x", ARCHIVE], cwd=folder, check=True)
        words = [CC, "-shared", "fms_planner.o", "-lm", "-o", "fms.so"]
        subprocess.run(words, cwd=folder, check=True)
        loaded = CDLL(str(Path(folder, "fms.so")))
    loaded.fms_message.restype = loaded.fms_last_error.restype = c_char_p
    loaded.fms_worst_case_work.restype = loaded.fms_work.restype = c_int64
    loaded.fms_workspace_size.restype = c_size_t
    loaded.fms_default_policy.restype, loaded.fms_default_flight.restype = Policy, Flight
    return loaded


def preset(effort="small", **changes):
    """The header's small preset, at that effort."""
    (words,) = re.findall(
        r"#define FMS_SMALL_PRESET \{(.*), FMS_EFFORT_SMALL\}", HEADER.read_text()
    )
    capacity = Capacity(*map(int, words.split(",")), EFFORTS[effort])
    for name, value in changes.items():
        setattr(capacity, name, value)
    return capacity


def frame_of(levels, cell_m=1000, corner=(0, 0), time_s=0, drift_m_s=(0, 0)):
    grid = np.ascontiguousarray(levels, np.uint8)
    frame = Frame(grid.ctypes.data, *grid.shape, cell_m, corner, time_s, *drift_m_s)
    frame.grid = grid
    return frame


def fixes_of(route):
    return np.array([(fix.x_m, fix.y_m) for fix in route.fixes[: route.leg_count + 1]])


class Planner:
    """Each method gives the call's status first. The workspace begins full of `filling`."""

    def __init__(self, capacity=None, filling=b"\xa5", offset=0):
        self.capacity = capacity or preset()
        self.size = library().fms_workspace_size(byref(self.capacity))
        self.memory = create_string_buffer(filling * (offset + self.size + 64))
        self.handle = c_void_p()
        words = byref(self.memory, offset), c_size_t(self.size), byref(self.capacity)
        assert library().fms_setup(byref(self.handle), *words) == FMS.OK

    @property
    def last_error(self):
        return library().fms_last_error(self.handle).decode()

    @property
    def work(self):
        return library().fms_work(self.handle)

    def load(self, frame, policy=None):
        policy = policy or library().fms_default_policy()
        return library().fms_load_weather(self.handle, byref(frame), byref(policy))

    def begin(self, flight):
        return library().fms_begin(self.handle, byref(flight))

    def step(self, budget=2**63 - 1):
        return library().fms_step(self.handle, c_int64(budget))

    def route(self, max_legs=32):
        route = Route()
        return library().fms_get_route(self.handle, max_legs, byref(route)), route

    def check(self, flight, fixes):
        points, verdict = (Point * len(fixes))(*map(tuple, fixes)), Verdict()
        words = byref(flight), points, len(fixes) - 1, byref(verdict)
        return library().fms_check_route(self.handle, *words), verdict

    def plan(self, case):
        assert self.load(case.frame, case.policy) >= 0, self.last_error
        assert self.begin(case.flight) == FMS.OK, self.last_error
        self.step()
        return self.route()
