"""The settings of the search: where it looks, how hard, and what it counts as cost."""

from dataclasses import fields
from typing import Any

from fms_planner.cli.help import Topic
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.values import BOX, CHOICE, LAYER, NUMBER, WHOLE
from fms_planner.errors import InputError
from fms_planner.flight import FlightRequest
from fms_planner.planning.method import ActionGrid
from fms_planner.planning.request import TurnCost

SEARCH_SETTINGS = (
    Setting(
        "layer",
        Topic.AIRSPACE,
        LAYER,
        "An .npz grid of extra cost for each metre flown, such as for noise. A weight multiplies "
        "its values.",
        many=True,
    ),
    Setting(
        "effort",
        Topic.SEARCH,
        CHOICE,
        "How hard to search: fast, normal, thorough, or small for the least memory.",
        default=FlightRequest.effort,
    ),
    Setting(
        "area",
        Topic.SEARCH,
        BOX,
        "The box to search in: south, west, north and east in degrees.",
        default="both ends, with room for detours",
    ),
    Setting(
        "cell_m",
        Topic.SEARCH,
        NUMBER,
        "The size in metres of the cells that steer the search.",
        default="chosen to suit the area",
    ),
    Setting(
        "turn_cost_m",
        Topic.SEARCH,
        NUMBER,
        "The cost of each turn, as metres of flight in clear air.",
        default=TurnCost.fixed_m,
    ),
    Setting(
        "turn_cost_per_deg_m",
        Topic.SEARCH,
        NUMBER,
        "The cost of each degree of a turn, as metres of flight in clear air.",
        default=TurnCost.per_deg_m,
    ),
    Setting(
        "turn_cost_per_deg2_m",
        Topic.SEARCH,
        NUMBER,
        "The cost of a turn for each degree squared, as metres of flight in clear air.",
        default=TurnCost.per_deg2_m,
    ),
    Setting(
        "block_from_weight",
        Topic.SEARCH,
        NUMBER,
        "Forbid every cell and zone whose weight is this or more.",
        default="only a weight of inf forbids",
    ),
    Setting(
        "link_cost",
        Topic.PAPER,
        CHOICE,
        "How a leg is priced: exact integrates the weights along it, and scan takes the mean of "
        "the cells that it crosses, as in the paper.",
        default=FlightRequest.link_cost,
    ),
    Setting(
        "method",
        Topic.PAPER,
        CHOICE,
        "Which search to use: lines, or action-grid for the paper's own.",
        default="lines",
    ),
    Setting(
        "node_spacing_cells",
        Topic.PAPER,
        NUMBER,
        "The distance between the nodes of --method action-grid, in cells.",
        default=ActionGrid.node_spacing_cells,
    ),
    Setting(
        "heading_cones",
        Topic.PAPER,
        WHOLE,
        "How many ranges of heading --method action-grid tells apart at a node (the paper's H).",
        default=ActionGrid.heading_cones,
    ),
    Setting(
        "turn_choices",
        Topic.PAPER,
        WHOLE,
        "The odd number of turn angles that --method action-grid tries at a node (the paper's m).",
        default=ActionGrid.turn_choices,
    ),
    Setting(
        "length_choices",
        Topic.PAPER,
        WHOLE,
        "How many leg lengths --method action-grid tries at a node (the paper's l).",
        default=ActionGrid.length_choices,
    ),
    Setting(
        "length_step_m",
        Topic.PAPER,
        NUMBER,
        "The step between the leg lengths that --method action-grid tries, in metres.",
        default="the distance between nodes",
    ),
)
_TURN_COST_KEYS = {
    "fixed_m": "turn_cost_m",
    "per_deg_m": "turn_cost_per_deg_m",
    "per_deg2_m": "turn_cost_per_deg2_m",
}


def search_from(settings: Settings) -> dict[str, Any]:
    """The arguments that a `FlightRequest` and a `RerouteRequest` both take for the search."""
    return {
        "method": _method_from(settings),
        "layers": settings.get("layer", ()),
        "turn_cost": _turn_cost_from(settings),
        **settings.given("area", "cell_m", "effort", "link_cost", "block_from_weight"),
    }


def _method_from(settings: Settings) -> str | ActionGrid:
    method: str = settings.get("method", "lines")
    details = settings.given(*(field.name for field in fields(ActionGrid)))
    if details and method != "action-grid":
        raise InputError(f"{settings.name(next(iter(details)))} needs --method action-grid")
    return ActionGrid(**details) if details else method


def _turn_cost_from(settings: Settings) -> TurnCost | None:
    terms = settings.renamed(_TURN_COST_KEYS)
    with settings.blamed(**_TURN_COST_KEYS):
        return TurnCost(**terms) if terms else None
