"""Figures from ICAO Doc 8168, ICAO Annex 11 and FAA handbooks, in knots and nautical miles."""

import math

import pytest

from fms_planner.aircraft import TurnPerformance
from fms_planner.flight.rules import RULES

NM = 1852
PANS_OPS = RULES["pans-ops"]


@pytest.mark.parametrize(("tas_kt", "miles", "within"), [(750, 22.51, 0.02), (600, 14.45, 0.05)])
def test_the_radii_of_annex_11(tas_kt, miles, within):
    assert TurnPerformance(tas_kt, 20).radius_m / NM == pytest.approx(miles, abs=within)


def test_the_faa_example_of_anticipation():
    tas_kt = math.sqrt(2.5 * 68625.4 * math.tan(math.radians(25)))
    assert round(TurnPerformance(tas_kt, 25).anticipation_m(40) / NM, 1) == 0.9


def test_the_faa_example_of_a_circling_radius():
    assert round(2 * TurnPerformance(146.84, 20, 25).radius_m / NM + 0.5, 2) == 2.86


@pytest.mark.parametrize(
    ("fly_over", "tas_kt", "turn_deg", "bank_deg", "miles"),
    [
        (False, 200, 90, 15, 2.5),
        (False, 240, 70, 20, 1.9),
        (False, 200, 50, 25, 0.9),
        (False, 340, 120, 25, 6.7),
        (True, 220, 90, 15, 9.2),
        (True, 200, 70, 20, 4.9),
        (True, 300, 80, 25, 9.7),
    ],
)
def test_the_stabilization_distances_of_pans_ops(fly_over, tas_kt, turn_deg, bank_deg, miles):
    before_m, after_m = PANS_OPS.rooms_m(TurnPerformance(tas_kt, bank_deg, 50), turn_deg, fly_over)
    assert round(after_m / NM, 1) == miles
    assert before_m == (0 if fly_over else after_m)


def test_pans_ops_takes_a_small_turn_as_one_of_50_degrees_and_caps_the_rate():
    slow = TurnPerformance(120, 25)
    radius_nm = 120 / (20 * math.pi * 3)
    expected_nm = radius_nm * math.tan(math.radians(25)) + 5 * 120 / 3600
    assert PANS_OPS.rooms_m(slow, 10, False)[0] / NM == pytest.approx(expected_nm)


def test_pans_ops_gives_an_arc_the_wind_and_five_more_degrees():
    expected_nm = 250**2 / (68625.4 * math.tan(math.radians(25)))
    assert PANS_OPS.least_arc_m(TurnPerformance(220, 20, 30)) / NM == pytest.approx(
        expected_nm, rel=1e-5
    )


@pytest.mark.parametrize(
    ("phase", "altitude_ft", "bank_deg", "straight_nm"),
    [
        ("", 30_000, 15, 5),
        ("arrival", 9000, 25, 3),
        ("approach", 3000, 25, 1.5),
        ("missed", 3000, 15, 1.5),
        ("departure", 1000, 15, 1.5),
        ("departure", 3000, 20, 1.5),
        ("departure", 3100, 25, 1.5),
    ],
)
def test_the_banks_and_straight_legs_of_pans_ops(phase, altitude_ft, bank_deg, straight_nm):
    assert PANS_OPS.bank_deg(phase, altitude_ft) == bank_deg
    assert PANS_OPS.least_straight_m(phase, 0) == straight_nm * NM


@pytest.mark.parametrize(
    ("tas_kt", "wind_kt", "bank_deg", "calm_nm", "windy_nm", "anticipation_nm"),
    [
        (193.1, 53, 25, 1.165, 1.893, 1.093),
        (232.2, 57, 25, 1.686, 2.614, 1.509),
        (298.9, 67, 25, 2.793, 4.185, 2.416),
        (298.9, 67, 18, 4.008, 6.006, 3.467),
        (375.4, 81, 18, 6.319, 9.341, 5.393),
    ],
)
def test_radii_worked_from_the_faa_formula(
    tas_kt, wind_kt, bank_deg, calm_nm, windy_nm, anticipation_nm
):
    calm, windy = (TurnPerformance(tas_kt, bank_deg, wind) for wind in (0, wind_kt))
    found_m = calm.radius_m, windy.radius_m, windy.anticipation_m(60)
    assert [m / NM for m in found_m] == pytest.approx(
        [calm_nm, windy_nm, anticipation_nm], abs=0.003
    )
