"""Fuel, by a constant fuel flow and by OpenAP."""

import sys
from dataclasses import replace

import pytest
from scipy.integrate import solve_ivp

from fms_planner import InputError
from fms_planner.aircraft import Handling, fuel, load_aircraft
from fms_planner.mission import Drift
from tests.support.reroutes import at
from tests.support.winds import KT, cruise, field, planned

B738 = Handling(aircraft="b738")
LONG = cruise(at(-1000), at(1000), B738.at(34_000).tas_kt)


@pytest.fixture(scope="module")
def flow():
    return pytest.importorskip("openap").FuelFlow("B738").enroute


def test_a_plain_flow_burns_by_the_clock():
    flight = planned(LONG, handling=B738, wind=Drift(90, 80)).best
    assert flight.fuel_kg == pytest.approx(2500 * flight.time_s / 3600)
    assert planned(LONG).best.fuel_kg is None


def test_the_mass_falls_on_the_way(flow):
    flight, tas_kt = planned(LONG, handling=B738, mass_kg=70_000).best, LONG.performance.tas_kt
    masses = solve_ivp(
        lambda _, kg: -flow(kg[0], tas_kt, 34_000), (0, flight.time_s), [70_000.0], rtol=1e-9
    )
    assert flight.fuel_kg == pytest.approx(70_000 - masses.y[0, -1], rel=1e-5)
    assert flight.fuel_kg < 0.98 * flow(70_000, tas_kt, 34_000) * flight.time_s


def test_a_climb_burns_more_and_a_descent_less(flow):
    handling = replace(B738, tas_kt=400)
    request = cruise(at(-50), at(50), 400, 20_000)
    for to_ft in (25_399, 14_601):  # 100 ft for each NM all the way
        slope = {"climb_ft_per_nm": 100, "descent_ft_per_nm": 100, "cruise_levels_ft": [to_ft]}
        flight = planned(request, handling=handling, mass_kg=65_000, **slope).best
        rate_ft_min = 60 * (to_ft - 20_000) / flight.time_s
        middle = flow(65_000 - flight.fuel_kg / 2, 400, (20_000 + to_ft) / 2, rate_ft_min)
        assert flight.fuel_kg == pytest.approx(middle * flight.time_s, rel=0.003)


def test_the_flow_at_one_mach_number_does_not_depend_on_the_temperature(flow):
    flights = [
        planned(LONG, handling=replace(B738, temperature_c=celsius), mass_kg=70_000).best
        for celsius in (None, -30)
    ]
    standard, warm = (flight.fuel_kg / flight.time_s for flight in flights)
    assert flights[1].time_s < 0.96 * flights[0].time_s
    assert warm == pytest.approx(standard, rel=0.003)


def test_the_cost_index_trades_fuel_for_time(flow):
    """The lower level has the tailwind, and the higher the thinner air."""
    winds = field(lambda lat, lon, feet, hour: (20 * (feet < 30_000), 0), feet=(28_000, 36_000))
    fields = {"handling": B738, "wind": winds, "mass_kg": 62_000, "objective": "fuel"}
    plans = [
        planned(LONG, **fields, cruise_levels_ft=(28_000, 36_000), cost_index=index)
        for index in (0, 200)
    ]
    assert [plan.cruise_ft for plan in plans] == [36_000, 28_000]
    assert plans[0].best.fuel_kg < plans[1].best.fuel_kg
    usual_kg_s, best = flow(62_000, LONG.performance.tas_kt, 34_000), plans[1].best
    metres_a_kg = LONG.performance.tas_kt * KT / (usual_kg_s + 200 / 60)
    assert best.cost == pytest.approx(
        metres_a_kg * (best.fuel_kg + 200 * best.time_s / 60), rel=1e-4
    )


def test_a_route_that_burns_more_than_the_aircraft_can_carry_is_not_handed_out(flow):
    plan = planned(LONG, handling=B738, mass_kg=44_000)
    assert plan.best is None
    assert "kg of fuel, and the mass is only 2,600 kg more than that of the empty" in plan.message


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (
            {"objective": "fuel"},
            "objective of fuel needs an aircraft with fuel_flow_kg_h, or a mass",
        ),
        ({"objective": "money"}, "objective must be one of distance, time, fuel"),
        ({"objective": "time", "cost_index": 30}, "cost_index needs the objective fuel"),
        ({"mass_kg": 70_000}, "mass_kg needs an aircraft's profile"),
        ({"mass_kg": 70, "handling": B738}, "above 41,400 and at most 79,000 for OpenAP's B738"),
        ({"mass_kg": 90_000, "handling": B738}, "at most 79,000 for OpenAP's B738, not 90,000"),
        ({"mass_kg": 1000, "handling": Handling(aircraft="c172")}, "OpenAP has none for C172"),
        (
            {"mass_kg": 70_000, "handling": replace(B738, tas_kt=20)},
            "at which OpenAP's B738 can fly",
        ),
    ],
)
def test_mistakes_are_named(flow, fields, words):
    with pytest.raises(InputError, match=words):
        planned(LONG, **fields)


def test_a_flow_must_be_a_positive_number():
    with pytest.raises(InputError, match="fuel_flow_kg_h must be a number above 0"):
        replace(load_aircraft("b738"), fuel_flow_kg_h=0)


def test_without_the_extra_a_mass_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "openap", None)
    fuel._model.cache_clear()
    with pytest.raises(InputError, match=r"pip install 'fms-planner\[fuel\]'"):
        planned(LONG, handling=B738, mass_kg=70_000)
