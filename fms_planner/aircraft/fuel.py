"""How fast an aircraft burns fuel: by OpenAP, or at the plain rate of its profile."""

import importlib.metadata
import math
import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fms_planner.aircraft.profile import Aircraft
from fms_planner.arrays import midway
from fms_planner.errors import FieldError, missing_extra

Floats = NDArray[np.float64]

# Fuel flow depends on the mass, which depends on the fuel burnt. Each pass multiplies the error by
# less than the share of the mass that is burnt.
_MASS_PASSES = 4


@dataclass(frozen=True)
class PlainFlow:
    """A fuel flow that is the same at any mass, speed and altitude."""

    flow_kg_h: float
    most_kg = math.inf

    @property
    def name(self) -> str:
        return f"the profile's constant fuel flow of {self.flow_kg_h:,g} kg/h"

    def burnt_kg(self, times_s: Floats, tas_kt: Floats, altitudes_ft: Floats) -> Floats:
        return np.asarray(self.flow_kg_h / 3600 * times_s)


@dataclass(frozen=True)
class OpenAp:
    """Fuel flow by OpenAP's drag polar and engines for one type. `mass_kg` is the initial mass."""

    designator: str
    mass_kg: float

    def __post_init__(self) -> None:
        empty_kg, greatest_kg = (_model(self.designator).aircraft[x] for x in ("oew", "mtow"))
        if not empty_kg < self.mass_kg <= greatest_kg:
            span = f"above {empty_kg:,.0f} and at most {greatest_kg:,.0f}"
            complaint = f"must be {span} for OpenAP's {self.designator}, not {self.mass_kg:,.0f}"
            raise FieldError("mass_kg", complaint)

    @property
    def name(self) -> str:
        version, engine = importlib.metadata.version("openap"), _model(self.designator).engine_type
        return f"OpenAP {version}, {self.designator} with {engine}, from {self.mass_kg:,.0f} kg"

    @property
    def most_kg(self) -> float:
        """The most fuel that could be on board: all the mass above that of the empty aircraft."""
        return float(self.mass_kg - _model(self.designator).aircraft["oew"])

    def burnt_kg(self, times_s: Floats, tas_kt: Floats, altitudes_ft: Floats) -> Floats:
        """The fuel burnt up to each of the rising times, for speeds at the standard temperature."""
        steps_s, burnt_kg = np.diff(times_s), np.zeros(len(times_s))
        climbs_ft_min = 60 * np.diff(altitudes_ft) / np.maximum(steps_s, 1e-9)
        state = midway(tas_kt), midway(altitudes_ft), climbs_ft_min
        for _ in range(_MASS_PASSES):
            masses_kg = self.mass_kg - np.minimum(midway(burnt_kg), self.most_kg)
            with np.errstate(all="ignore"):
                flows_kg_s = _model(self.designator).enroute(masses_kg, *state)
            burnt_kg = np.append(0, np.cumsum(flows_kg_s * steps_s))
        if not np.isfinite(burnt_kg[-1]):
            complaint = f"needs a speed and an altitude at which OpenAP's {self.designator} can fly"
            raise FieldError("mass_kg", complaint)
        return burnt_kg


FuelModel = PlainFlow | OpenAp


def fuel_model(profile: Aircraft | None, mass_kg: float | None) -> FuelModel | None:
    """Only a given mass selects OpenAP, so that a result does not depend on what is installed."""
    if mass_kg is None:
        return PlainFlow(profile.fuel_flow_kg_h) if profile and profile.fuel_flow_kg_h else None
    if profile is None:
        raise FieldError("mass_kg", "needs an aircraft's profile, whose designator gives the type")
    return OpenAp(profile.designator, mass_kg)


@cache
def _model(designator: str) -> Any:
    with warnings.catch_warnings():  # importing it changes the filters
        try:
            import openap
        except ImportError as error:
            raise missing_extra("fuel", "fuel by the aircraft's mass") from error
        try:
            return openap.FuelFlow(designator)
        except ValueError as error:
            raise FieldError(
                "mass_kg",
                f"needs a drag polar, and OpenAP has none for {designator}: leave it out, "
                "and give fuel_flow_kg_h in the profile",
            ) from error
