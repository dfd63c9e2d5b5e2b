"""How a result shows itself: as a table, as a chart, and in a notebook.

The drawing belongs to `fms_planner.report`, which stands above the results. This is the one place
that calls upwards, and it loads that package only when a result is first shown.
"""

from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar

from arinc_io.files import PathLike
from fms_planner.errors import InputError

Shown = TypeVar("Shown", bound="Displayable")


class Displayable:
    """The methods that plans, reroutes, checks and simulation results share."""

    __slots__ = ("_context",)

    def leg_table(self) -> list[dict[str, Any]]:
        """The legs as rows, which `pandas.DataFrame` and `csv.DictWriter` take as they are.

        Returns:
            One dict for each leg, all with the same keys, whose names end in their units. A figure
            that is not known is None. The list is empty if there is no route.
        """
        rows: list[dict[str, Any]] = _report("tables").leg_table(self)
        return rows

    def write_chart(self, path: PathLike) -> None:
        """Draw the result in a file, as `--plot` does. This needs the `plot` extra.

        Args:
            path: The file to write. A name that ends in `.html` gives an interactive chart, and
                one that ends in `.png`, `.svg` or `.pdf` gives a picture.
        """
        _report("showing").write_chart(self, path)

    def _repr_html_(self) -> str:
        html: str = _report("showing").notebook_html(self)
        return html

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """A notebook stores this text beside the chart. The whole `repr` would run to pages."""
        return {"text/plain": f"<{type(self).__name__}: {_report('showing').headline(self)}>"}

    def __getstate__(self) -> dict[str, Any]:
        """The context holds the weather, which is too large to send back from every worker."""
        return vars(self)


def with_context(result: Shown, context: object) -> Shown:
    """Note what the result was computed from, so that its chart can show the same hazards.

    The context is in a slot and is no field, so `vars`, `asdict` and `pickle` leave it out.
    """
    object.__setattr__(result, "_context", context)
    return result


def context_of(result: Displayable) -> Any:
    """What `with_context` noted. A chart without its hazards would read as a clear sky."""
    if (context := getattr(result, "_context", None)) is None:
        raise InputError(
            "this result is a copy or a part of another, and does not keep the hazards that its "
            "chart needs: draw the result that check_route, reroute or simulate returned"
        )
    return context


def _report(module: str) -> ModuleType:
    return import_module(f"fms_planner.report.{module}")
