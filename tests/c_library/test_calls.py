"""The C library's arguments, its order of calls, and its bounds."""

import functools
import math
import re
from ctypes import addressof, byref, c_size_t, c_void_p, create_string_buffer, memmove
from itertools import pairwise

import numpy as np
import pytest

from tests.c_library.binding import (
    EFFORTS,
    FMS,
    HEADER,
    Planner,
    Point,
    Route,
    Verdict,
    fixes_of,
    frame_of,
    library,
    preset,
)
from tests.c_library.cases import seeded_case

# Each range is the header's.
RANGES = {
    "frame.rows": (1, 128),
    "frame.cols": (1, 128),
    "frame.cell_m": (10, 50_000),
    "frame.corner.x_m": (-1e7, 1e7),
    "frame.corner.y_m": (-1e7, 1e7),
    "frame.time_s": (-1e10, 1e10),
    "frame.drift_east_m_s": (-100, 100),
    "frame.drift_north_m_s": (-100, 100),
    "policy.weight.2": (0.001, 1e9),
    "policy.margin_m.7": (0, 100_000),
    "policy.margin_growth_m_s": (0, 50),
    "flight.aircraft.tas_m_s": (5, 800),
    "flight.aircraft.bank_rad": (0.017, 1.4),
    "flight.aircraft.turn_rate_rad_s": (0.001, 1.1),
    "flight.aircraft.roll_in_s": (0, 60),
    "flight.aircraft.max_wind_m_s": (0, 160),
    "flight.start.at.x_m": (-1e7, 1e7),
    "flight.start.has_course": (0, 1),
    "flight.start.course_rad": (-7, 7),
    "flight.start.tolerance_rad": (0, 3.1416),
    "flight.goal.at.y_m": (-1e7, 1e7),
    "flight.goal.has_course": (0, 1),
    "flight.goal.course_rad": (-7, 7),
    "flight.goal.tolerance_rad": (0, 3.1416),
    "flight.time_s": (0, 6 * 3600),
    "flight.wind_east_m_s": (-90, 90),
    "flight.wind_north_m_s": (-90, 90),
    "flight.max_turn_rad": (0.017, 3.12),
    "flight.min_leg_m": (0, 1e7),
    "flight.max_legs": (1, 8),
}


def calm_case():
    case = seeded_case(1)._replace(frame=frame_of(np.eye(128) * 3))
    flight = case.flight
    flight.time_s = flight.wind_east_m_s = flight.wind_north_m_s = flight.aircraft.max_wind_m_s = 0
    flight.start.at, flight.goal.at = (20_000, 5000), (120_000, 30_000)
    flight.start.has_course = flight.goal.has_course = 1
    flight.aircraft.tas_m_s = 100
    return case


def attempt(path, value):
    """The status of the call that takes the field, and the planner."""
    case, planner, (*owners, name) = calm_case(), Planner(), path.split(".")
    owner = functools.reduce(getattr, owners, case)
    owner.__setitem__(int(name), value) if name.isdigit() else setattr(owner, name, value)
    status = planner.load(case.frame, case.policy)
    if status >= 0 and owners[0] == "flight":
        status = planner.begin(case.flight)
        assert status or planner.step() >= 0
    return status, planner


@pytest.mark.parametrize("path", RANGES)
def test_a_field_is_taken_within_its_range_and_named_beyond_it(path):
    low, high = RANGES[path]
    assert [attempt(path, value)[0] for value in (low, high)] == [FMS.OK] * 2
    beyond = [low - 1, high + 1]
    if not re.search("rows|cols|has_course|max_legs", path):
        beyond = [low - 1e-6 * (abs(low) or 1), high * (1 + 1e-6), math.nan, -math.inf]
    for value in beyond:
        status, planner = attempt(path, value)
        assert status == FMS.ERROR_ARGUMENT
        words = re.sub(r"\.([xy]_m|\d)$", "", path).split(".")
        assert planner.last_error.startswith(words[0])
        assert all(word in planner.last_error for word in words)


def test_fields_that_do_not_go_together_are_refused():
    assert "whose weight is finite" in attempt("policy.weight.3", 13)[1].last_error
    case, planner = calm_case(), Planner()
    planner.load(case.frame)
    case.flight.start.tolerance_rad = 1.6
    assert planner.begin(case.flight) == FMS.OK
    for case.flight.wind_east_m_s, case.flight.aircraft.max_wind_m_s in ((1, 0), (0, 1)):
        assert planner.begin(case.flight) == FMS.ERROR_ARGUMENT
        assert planner.last_error.endswith("pi / 2 in a wind")


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("rows", 1, 4096), ("cols", 1, 4096), ("legs", 1, 32), ("blocks", 1, 10**6), ("effort", 0, 3)],
)
def test_a_capacity_has_its_ranges(name, low, high):
    handle, memory = c_void_p(1), create_string_buffer(8)
    for value in (low - 1, low, high, high + 1):
        changed, is_valid = preset(), low <= value <= high
        setattr(changed, name, value)
        capacity = byref(changed)
        assert (library().fms_workspace_size(capacity) > 0) == is_valid
        assert (library().fms_worst_case_work(capacity) > 0) == is_valid
        status = library().fms_setup(byref(handle), memory, c_size_t(8), capacity)
        assert (status, handle.value) == (
            FMS.ERROR_WORKSPACE if is_valid else FMS.ERROR_CAPACITY,
            None,
        )


def test_the_largest_capacity_fits_a_32_bit_size():
    capacity = preset("thorough", rows=4096, cols=4096, legs=32, blocks=10**6)
    assert 2**28 < library().fms_workspace_size(byref(capacity)) < 2**31


def test_a_null_pointer_is_an_error_wherever_it_stands():
    case, planner, fms = calm_case(), Planner(), library()
    planner.plan(case)
    handle, flight, fixes = planner.handle, byref(case.flight), (Point * 2)((0, 0), (9, 9))
    calls = [
        (fms.fms_load_weather, handle, byref(case.frame), byref(case.policy)),
        (fms.fms_begin, handle, flight),
        (fms.fms_step, handle, c_size_t(0)),
        (fms.fms_get_route, handle, 8, byref(Route())),
        (fms.fms_check_route, handle, flight, fixes, 1, byref(Verdict())),
    ]
    for function, *words in calls:
        for i in (i for i, word in enumerate(words) if not isinstance(word, int | c_size_t)):
            status = function(*words[:i], None, *words[i + 1 :])
            assert status == (FMS.ERROR_ARGUMENT if i else FMS.ERROR_PLANNER)
            assert i == 0 or planner.last_error.endswith("must not be null")
    case.frame.levels = None
    assert planner.load(case.frame) == FMS.ERROR_ARGUMENT
    size, capacity = c_size_t(planner.size), byref(planner.capacity)
    assert fms.fms_setup(None, planner.memory, size, capacity) == FMS.ERROR_ARGUMENT
    assert fms.fms_setup(byref(c_void_p()), None, size, capacity) == FMS.ERROR_WORKSPACE
    assert fms.fms_setup(byref(c_void_p()), planner.memory, size, None) == FMS.ERROR_CAPACITY
    assert (fms.fms_work(None), fms.fms_workspace_size(None)) == (0, 0)
    assert fms.fms_last_error(None) == fms.fms_message(FMS.ERROR_PLANNER)


def test_a_workspace_that_is_a_byte_short_or_has_moved_is_refused():
    planner, other = Planner(), Planner()
    words = other.memory, c_size_t(other.size - 1), byref(other.capacity)
    assert library().fms_setup(byref(c_void_p()), *words) == FMS.ERROR_WORKSPACE
    memmove(other.handle, planner.handle, planner.size - 64)
    assert other.load(calm_case().frame) == FMS.ERROR_PLANNER


def test_calls_out_of_order_are_errors():
    case, planner = calm_case(), Planner()
    assert (planner.last_error, planner.work) == ("", 0)
    assert planner.begin(case.flight) == FMS.ERROR_NO_WEATHER
    assert planner.check(case.flight, [(0, 0), (9, 9)])[0] == FMS.ERROR_NO_WEATHER
    assert "fms_load_weather" in planner.last_error
    for _ in range(2):  # a new frame ends the search, whose routes may not clear it
        assert planner.load(case.frame) == FMS.OK
        stale = Route(leg_count=3)
        assert library().fms_get_route(planner.handle, 8, byref(stale)) == FMS.ERROR_NO_SEARCH
        assert (planner.step(), stale.leg_count, planner.work) == (FMS.ERROR_NO_SEARCH, 0, 0)
        assert planner.plan(case)[0] == FMS.OK


def test_a_call_that_is_refused_changes_nothing():
    case, planner = seeded_case(3), Planner()
    expected = bytes(Planner().plan(case)[1])
    planner.load(case.frame, case.policy)
    planner.begin(case.flight)
    assert planner.step(2000) == FMS.SEARCHING
    levels = np.full((128, 128), 6)
    levels[-1, -1] = 8
    refused = [
        (lambda: planner.load(frame_of(levels)), "frame.levels must each be from 0 to 6"),
        (lambda: planner.begin(calm_case().flight), "flight.time_s"),
        (lambda: planner.step(-1), "budget"),
        (lambda: planner.route(0)[0], "max_legs"),
        (lambda: planner.check(case.flight, [(0, 0)])[0], "leg_count"),
        (lambda: planner.check(case.flight, [(0, 0)] * 10)[0], "leg_count"),
        (lambda: planner.check(case.flight, [(0, 0), (0, math.nan)])[0], "fixes"),
    ]
    for call, words in refused:
        assert (call(), planner.last_error[: len(words)]) == (FMS.ERROR_ARGUMENT, words)
    assert (planner.step(), bytes(planner.route()[1])) == (FMS.OK, expected)


@pytest.mark.parametrize("seed", range(4))
def test_slices_with_checks_and_readings_between_them_give_the_routes_of_one_call(seed):
    case, whole, planner, granted = seeded_case(seed), Planner(), Planner(), 0
    case.policy.margin_growth_m_s, case.frame.drift_east_m_s = 1.5, 2
    expected, later = whole.plan(case)[1], seeded_case(seed).flight
    later.time_s += 3000
    assert expected.leg_count > 1
    planner.load(case.frame, case.policy)
    planner.begin(case.flight)
    costs_m = []
    while planner.step(333) == FMS.SEARCHING:
        granted += 333
        assert planner.work <= granted
        planner.check(later, fixes_of(expected))
        status, route = planner.route()
        assert status == (FMS.OK if route.leg_count else FMS.SEARCHING)
        costs_m += [route.cost_m] * (status == FMS.OK)
        planner.check(later, fixes_of(expected))
    planner.check(later, fixes_of(expected))
    fewest = min(legs for legs in range(1, 9) if whole.route(legs)[1].leg_count)
    assert bytes(planner.route(fewest)[1]) == bytes(whole.route(fewest)[1])
    assert (bytes(planner.route()[1]), planner.work) == (bytes(expected), whole.work)
    assert costs_m  # routes can be read before the search ends


@pytest.mark.parametrize("seed", range(4))
def test_a_route_has_no_more_legs_than_are_asked_for_or_than_pay(seed):
    case, planner = seeded_case(seed), Planner()
    planner.plan(case)
    routes = {legs: planner.route(legs)[1] for legs in range(1, 9)}
    costs_m = [route.cost_m for legs, route in routes.items() if route.leg_count == legs]
    assert all(route.leg_count <= legs for legs, route in routes.items())
    assert costs_m[-1] == routes[8].cost_m
    assert all(more < 0.999 * fewer for fewer, more in pairwise(costs_m))


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("seed", [0, 5])
def test_the_answer_needs_only_its_own_bytes_and_the_worst_case_work(effort, seed):
    case, planner = seeded_case(seed), Planner(preset(effort), b"\xff", offset=37)
    roomy = Planner(preset(effort, rows=300, cols=200, legs=11, blocks=5000), b"\x00")
    roomy.plan(seeded_case(9))
    expected = bytes(roomy.plan(case)[1])
    planner.load(case.frame, case.policy)
    planner.begin(case.flight)
    case.frame.grid[:], case.flight.aircraft.tas_m_s = 6, 5  # it keeps no pointer to either
    assert planner.step(library().fms_worst_case_work(byref(planner.capacity))) == FMS.OK
    assert bytes(planner.route()[1]) == expected
    assert planner.memory.raw[:37] + planner.memory.raw[37 + planner.size : -1] == b"\xff" * 101
    assert addressof(planner.memory) + 37 <= planner.handle.value


def test_a_huge_budget_may_be_granted_again_and_again():
    case, planner = seeded_case(0), Planner()
    planner.load(case.frame, case.policy)
    planner.begin(case.flight)
    assert [planner.step(budget) for budget in (7, *[2**63 - 1] * 20)] == [FMS.SEARCHING] + [
        FMS.OK
    ] * 20


def test_every_status_has_a_sentence_of_its_own():
    names = re.findall(r"^    FMS_(\w+) = -?\d+", HEADER.read_text(), re.MULTILINE)
    messages = {library().fms_message(value) for value in (*(getattr(FMS, x) for x in names), 99)}
    assert len(messages) == len(names) + 1 > 10
