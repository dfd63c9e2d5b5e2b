"""What the onboard planner decides in a cycle, and the words for it."""

from dataclasses import dataclass

from fms_planner.simulation.cycle import Cycle, Move

UNCHECKED = ("way_out", "press_on")


@dataclass(frozen=True, eq=False)
class Decision:
    """The outcome of a cycle. `move` is flown from then on, and `is_new` unless it already is."""

    action: str
    reason: str
    move: Move
    is_new: bool = True
    is_waiting: bool = False  # whether the move counts against the time allowed for waiting

    @property
    def is_checked(self) -> bool:
        return self.action not in UNCHECKED

    @property
    def is_settled(self) -> bool:
        """Whether only a new picture of the weather could change the decision."""
        is_passing = self.is_waiting or self.action == "leave" or not self.is_checked
        return not is_passing and self.move.destination is not None and self.move.is_clear


def kept(rest: Move) -> Decision:
    return Decision("keep", f"the active route is {how_clear(rest)}", rest, is_new=False)


def escaping(action: str, reason: str, escape: Move, cycle: Cycle, may_wait: bool) -> Decision:
    is_flown = cycle.active is not None and escape.legs is cycle.active.legs
    return Decision(action, reason, escape, not is_flown, may_wait)


def how_clear(move: Move) -> str:
    return "clear" if move.is_clear else f"clear for {move.conflict_s // 60:.0f} min"
