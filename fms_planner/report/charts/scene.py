"""What a chart shows, apart from how it is drawn. The picture and the page both start from this."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from arinc_io import Leg
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.drawing import DrawnHazards
from fms_planner.report.charts.view import View
from fms_planner.report.text import weather_rows
from fms_planner.weather.field import Weather

Figures = Mapping[str, str]  # the text of each, by its heading
Span = tuple[float, float]  # in seconds after the start

ALWAYS = (-math.inf, math.inf)
ROUTE_COLOUR, FAULT_COLOUR = "#0b3d91", "#d01c1c"


@dataclass(frozen=True)
class Style:
    """Shapes with the same `label` share an entry in the legend, and a switch on the page."""

    label: str
    colour: str
    width_pt: float = 1.5
    dashes: tuple[float, ...] = ()  # on and off, in line widths
    marker: str = ""  # for points: "triangle", "dot", "ring", "square" or "airport"
    fill: float = 0.0  # for areas: the opacity inside
    hatch: str = ""  # in pictures only


FIX = Style("Fixes", "#000000", 5, marker="triangle")
END = Style("Start and goal", "#000000", 6, marker="dot")
AIRCRAFT = Style("Aircraft", "#e0218a", 9, marker="dot")
AIRPORT = Style("Airports", "#55657a", 5, marker="airport")


def option_style(number: int, is_chosen: bool) -> Style:
    colours = "#00838f", "#b3479b", "#8d6e00", "#5c6bc0", "#6d4c41"
    colour = ROUTE_COLOUR if is_chosen else colours[(number - 1) % len(colours)]
    return Style(f"Option {number}", colour, 2.2 if is_chosen else 1.4)


@dataclass(frozen=True, eq=False)
class Shape:
    """A line, an area with its holes, or a point, as its style has it."""

    style: Style
    parts_deg: Sequence[Floats]  # each has (n, 2) latitudes and longitudes
    name: str = ""  # heads the figures; a point has it written beside it
    figures: Figures = field(default_factory=dict)  # the page shows them on hover
    route: int | None = None  # the index of the route that it belongs to, if to only one
    span_s: Span = ALWAYS  # when it applies

    def is_due(self, time_s: float) -> bool:
        return self.span_s[0] <= time_s <= self.span_s[1]


def point(style: Style, position_deg: ArrayLike, name: str | None = None) -> Shape:
    return Shape(style, [np.reshape(position_deg, (1, 2)).astype(float)], name or "")


def fixes_of(legs: Sequence[Leg]) -> list[Shape]:
    """Each fix once, however many legs name it."""
    named = dict.fromkeys((leg.ident, leg.position) for leg in legs if leg.is_placed)
    return [point(FIX, position, ident) for ident, position in named]


@dataclass(frozen=True, eq=False)
class Route:
    """One column of the page's summary, with the table of legs that goes with it."""

    name: str
    colour: str
    figures: Figures
    legs: Sequence[Figures]
    position_at: Callable[[float], ArrayLike] | None = None  # seconds after the start


class Moment(NamedTuple):
    """Hazards at `time_s`. If that is None, each is taken when their route passes it.

    What lies wholly below `low_ft`, the lowest altitude of the flight, blocks nothing.
    """

    hazards: DrawnHazards
    low_ft: float
    time_s: float | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    """`hazards_at(None)` gives the overview, which is what a picture shows."""

    title: str
    view: View
    shapes: Sequence[Shape]  # from the bottom up
    routes: Sequence[Route] = ()
    chosen: int = 0  # among the routes
    remarks: Sequence[str] = ()  # the details, for which only the page has room
    sources: Sequence[Weather] = ()
    notes: Sequence[str] = ()  # what a reader must know so as not to misread the chart
    hazards_at: Callable[[float | None], Moment] | None = None
    weather_moves: bool = False
    duration_s: float = 0.0  # of the time slider; zero if nothing changes with time
    overview: str = ""  # says which time the overview shows, if anything moves
    overview_s: float | None = None  # that time, if it is one time
    close_up: tuple[str, Floats] | None = None  # a title, and the points to frame

    @property
    def captions(self) -> list[str]:
        """The lines that stand under the title."""
        if not self.sources:
            return ["No weather was given.", *self.notes]
        return [*(text for key, text in weather_rows(self.sources) if key != "Note"), *self.notes]

    @property
    def route_deg(self) -> Floats:
        """The points of all the shapes that are no areas."""
        parts = [part for x in self.shapes if not x.style.fill for part in x.parts_deg]
        return np.vstack(parts)


def surroundings(view: View) -> View:
    """What a page can be panned over. Screens are wide, so a tall view gains more at its sides."""
    return (view.squared() if view.height_m > view.width_m else view).widened(0.35 * view.size_m)
