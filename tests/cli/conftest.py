from dataclasses import replace
from functools import cache

import pytest

from fms_planner.weather import synthetic_storms

_storms = cache(synthetic_storms)


@pytest.fixture(autouse=True)
def _share_synthetic_storms(monkeypatch):
    """Making storms takes longer than planning round them, and most tests ask for the same ones.

    tests/weather/test_hazards.py holds that a seed repeats. Each caller gets a copy of its own.
    """

    def shared(centre, seed, keep_clear):
        storms = _storms(centre, seed, tuple(keep_clear))
        return replace(storms, values=storms.values.copy())

    monkeypatch.setattr("fms_planner.cli.weather_settings.synthetic_storms", shared)
