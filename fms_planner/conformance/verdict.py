"""What the checker says of a route."""

from collections.abc import Mapping
from dataclasses import dataclass

from arinc_io import LegList
from fms_planner.display import Displayable
from fms_planner.flight.path import FlownPath

VERDICTS = ("fail", "incomplete", "pass")  # the worst first

# For each rule: the unit of its values, and what is wrong.
RULE_TEXTS = {
    "leg-holds-turns": ("m", "the leg to {at} is {actual}, and its turns need {required}"),
    "course-reversal": ("deg", "the course reverses at {at}: no fly-by turns through {actual}"),
    "arc-radius": ("m", "the arc to {at} has a radius of {actual}, and needs {required}"),
    "arc-tangent": ("deg", "the arc at {at} meets its neighbour at {actual}, over {required}"),
    "arc-centre": ("m", "the arc to {at} is {actual} off its circle, over {required}"),
    "straight-leg": ("m", "the leg to {at} is {actual}, and one with no turn needs {required}"),
    "fix-inside-turn": ("m", "{at} is inside a turn of radius {required}, and needs {actual}"),
    "joins-course": ("m", "the leg to {at} can join its course only {actual} beyond its end"),
    "never-meets": ("m", "the aircraft does not come to {at} within {required}"),
    "turn-limit": ("m", "the procedure turn goes {actual} from {at}, over its limit of {required}"),
    "min-leg": ("m", "the leg to {at} is {actual}, under the limit of {required}"),
    "max-turn": ("deg", "the turn at {at} is {actual}, over the limit of {required}"),
    "max-links": ("legs", "the route has {actual}, over the limit of {required}"),
    "start-cone": ("deg", "the first leg is {actual} off the course at {at}, over {required}"),
    "goal-cone": ("deg", "the last leg is {actual} off the course at {at}, over {required}"),
    "leg-clearance": ("m", "the leg to {at} meets a hazard, its margin or unknown weather"),
    "turn-clearance": ("m", "the turn at {at} meets a hazard, its margin or unknown weather"),
}


@dataclass(frozen=True)
class Violation:
    """A broken rule at a fix, or on the leg that ends there. The first fix is 0.

    It would pass at `max_tas_kt` or slower, and at `min_bank_deg` or steeper; None where no speed
    or bank would help.
    """

    rule: str
    fix: int
    ident: str
    required: float
    actual: float
    max_tas_kt: float | None = None
    min_bank_deg: float | None = None

    @property
    def unit(self) -> str:
        return RULE_TEXTS[self.rule][0]

    @property
    def remedy(self) -> str:
        ways = [f"fly at {self.max_tas_kt:.1f} kt true or less"] if self.max_tas_kt else []
        ways += [f"bank {self.min_bank_deg:.1f} deg or more"] if self.min_bank_deg else []
        return ", or ".join(ways) or "change the route"

    @property
    def message(self) -> str:
        digits = 2 if self.unit == "deg" else 0
        required, actual = (f"{x:,.{digits}f} {self.unit}" for x in (self.required, self.actual))
        fault = RULE_TEXTS[self.rule][1].format(at=self.ident, required=required, actual=actual)
        return f"{self.rule}: {fault}; {self.remedy}"


@dataclass(frozen=True, eq=False)
class RouteCheck(Displayable):
    """`not_checked` gives, by the number of its fix, why a leg could not be checked."""

    route: LegList
    path: FlownPath
    findings: tuple[Violation, ...]
    not_checked: Mapping[int, str]
    clearances_m: Mapping[int, float]  # by fix: of each leg with its turns, if there are hazards
    notes: tuple[str, ...]

    @property
    def verdict(self) -> str:
        """A failure is certain, whatever else was not checked."""
        return "fail" if self.findings else "incomplete" if self.omissions else "pass"

    @property
    def breaks(self) -> list[str]:
        """A name for each predicted leg that stays open until the crew or a controller ends it."""
        return [self._name(leg.fix) for leg in self.path.legs if leg.is_open]

    def _name(self, fix: int) -> str:
        leg = self.route[fix]
        return f"leg {fix} ({f'{leg.path_terminator} {leg.ident}'.strip()})"

    @property
    def omissions(self) -> list[str]:
        sentences = [f"{self._name(fix)} {why}" for fix, why in self.not_checked.items()]
        if self.route.unexpanded_after:
            sentences.append(f"{self.route.unexpanded_after} at the end is not expanded")
        if not (sentences or self.path.legs):
            sentences.append("the procedure is only a fix, and the rest is up to the controller")
        return sentences
