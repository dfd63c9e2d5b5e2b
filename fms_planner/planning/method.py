"""The choice of search."""

from dataclasses import dataclass

from cython_core.engine import EFFORTS, FLIGHT_EFFORTS
from fms_planner.errors import FieldError, check_choice, check_count, check_number

METHODS = ("lines", "action-grid")


@dataclass(frozen=True)
class ActionGrid:
    """The settings of the search in Krozel, Lee and Mitchell's paper, to give as a `method`.

    That search tries a fixed set of turns and link lengths from each node of a grid. The defaults
    are those of the paper's experiments.

    Args:
        node_spacing_cells: The distance between nodes in cells, from 0.1 to 1,000. Default: 2.
        heading_cones: The number of ranges of heading that a node tells apart (the paper's H), from
            1 to 360. Default: 24.
        turn_choices: The number of turn angles tried at a node (m), an odd number from 3 to 99.
            Default: 5.
        length_choices: The number of link lengths tried (l), from 1 to 100. Default: 5.
        length_step_m: The step between those lengths (ΔL) in metres, above 0 and below 1e9. The
            paper gives no value. Default: None, which takes the node spacing.
    """

    node_spacing_cells: float = 2.0
    heading_cones: int = 24
    turn_choices: int = 5
    length_choices: int = 5
    length_step_m: float | None = None

    def __post_init__(self) -> None:
        check_number("node_spacing_cells", self.node_spacing_cells, 0.1, 1000)
        check_count("heading_cones", self.heading_cones, 1, 360)
        check_count("length_choices", self.length_choices, 1, 100)
        if check_count("turn_choices", self.turn_choices, 3, 99) % 2 == 0:
            raise FieldError("turn_choices", f"must be odd, not {self.turn_choices}")
        if self.length_step_m is not None:
            check_number("length_step_m", self.length_step_m, 0, 1e9, exclusive=True)


def action_grid_of(method: str | ActionGrid) -> ActionGrid | None:
    """The method's action grid, or None for the default search."""
    if isinstance(method, ActionGrid):
        return method
    return ActionGrid() if check_choice("method", method, METHODS) == "action-grid" else None


def core_effort(
    effort: str, grid: ActionGrid | None, cell_m: float = 1.0, *, flies: bool = False
) -> dict[str, object]:
    """The fields of the core's Effort struct, for a planar search or with `flies` for a flight."""
    settings = (FLIGHT_EFFORTS if flies else EFFORTS)[check_choice("effort", effort, EFFORTS)]
    if grid is None:
        return settings
    step = grid.length_step_m / cell_m if grid.length_step_m else grid.node_spacing_cells
    return settings | {
        "action_grid": {
            "node_spacing": grid.node_spacing_cells,
            "headings": grid.heading_cones,
            "turns": grid.turn_choices,
            "lengths": grid.length_choices,
            "length_step": min(step, 1e6),
        }
    }
