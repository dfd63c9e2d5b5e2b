"""The result of checking a route."""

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
    """A rule that a route breaks, at a fix or on the leg that ends there.

    Attributes:
        rule: The name of the rule, such as `"leg-holds-turns"`. docs/checking.md lists them.
        fix: The index of the leg in the route. The first fix is 0.
        ident: The name of that fix, or words for it if it has none.
        required: The limit that the rule sets, in `unit`.
        actual: The value that the route has, in `unit`.
        max_tas_kt: The highest true airspeed at which the leg would pass, in knots. None if no
            speed would help.
        min_bank_deg: The least bank at which the leg would pass, in degrees. None if no bank would
            help.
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
        """The unit of `required` and `actual`, which is `"m"`, `"deg"` or `"legs"`."""
        return RULE_TEXTS[self.rule][0]

    @property
    def remedy(self) -> str:
        """What would cure the violation, in words."""
        ways = [f"fly at {self.max_tas_kt:.1f} kt true or less"] if self.max_tas_kt else []
        ways += [f"bank {self.min_bank_deg:.1f} deg or more"] if self.min_bank_deg else []
        return ", or ".join(ways) or "change the route"

    @property
    def message(self) -> str:
        """The rule, what is wrong and the remedy, on one line."""
        digits = 2 if self.unit == "deg" else 0
        required, actual = (f"{x:,.{digits}f} {self.unit}" for x in (self.required, self.actual))
        fault = RULE_TEXTS[self.rule][1].format(at=self.ident, required=required, actual=actual)
        return f"{self.rule}: {fault}; {self.remedy}"


@dataclass(frozen=True, eq=False)
class RouteCheck(Displayable):
    """The result of `check_route`.

    Attributes:
        route: The legs that were checked.
        path: The path that the aircraft flies along them, with its turns.
        findings: A `Violation` for each broken rule, in the order of flight.
        not_checked: Why a leg could not be checked in full, by the leg's index in `route`.
        clearances_m: How far each leg and its turns stay beyond the margin of the nearest hazard,
            in metres, by the leg's index. It is at most 10,000, and 0 or less in a conflict. The
            mapping is empty if no hazards were given.
        notes: Sentences on what was assumed in reading and checking the route.
    """

    route: LegList
    path: FlownPath
    findings: tuple[Violation, ...]
    not_checked: Mapping[int, str]
    clearances_m: Mapping[int, float]
    notes: tuple[str, ...]

    @property
    def verdict(self) -> str:
        """One of `"pass"`, `"incomplete"` and `"fail"`.

        A route fails if it has any finding. Otherwise it is incomplete if it has any `omissions`.
        """
        return "fail" if self.findings else "incomplete" if self.omissions else "pass"

    @property
    def breaks(self) -> list[str]:
        """The names of the predicted legs that go on until the crew or a controller ends them."""
        return [self._name(leg.fix) for leg in self.path.legs if leg.is_open]

    def _name(self, fix: int) -> str:
        leg = self.route[fix]
        return f"leg {fix} ({f'{leg.path_terminator} {leg.ident}'.strip()})"

    @property
    def omissions(self) -> list[str]:
        """A sentence for each part of the route that was not checked."""
        sentences = [f"{self._name(fix)} {why}" for fix, why in self.not_checked.items()]
        if self.route.unexpanded_after:
            sentences.append(f"{self.route.unexpanded_after} at the end is not expanded")
        if not (sentences or self.path.legs):
            sentences.append("the procedure is only a fix, and the rest is up to the controller")
        return sentences
