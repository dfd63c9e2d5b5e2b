"""What the methods of `fms_planner.display` do. Only drawing needs the plot extra."""

from collections.abc import Sequence
from html import escape

from arinc_io.files import PathLike, as_path, write_files
from arinc_io.legs import one_line
from fms_planner.conformance import RouteCheck
from fms_planner.errors import InputError, as_input_errors
from fms_planner.flight import FlightPlan
from fms_planner.report import NOTICE
from fms_planner.report.picture import check_chart_path, check_plot_extra
from fms_planner.report.reroutes import Outcome, reroute_headline
from fms_planner.report.simulation_text import simulation_headline
from fms_planner.report.tables import Result, as_text, leg_table, name_of
from fms_planner.report.text import plan_headline
from fms_planner.reroute import Reroute

_FRAME_STYLE = "width: 100%; height: 760px; border: 1px solid #ccc"


def write_chart(result: Result, path: PathLike) -> None:
    with as_input_errors():
        target = as_path(path)
        check_chart_path(target)
        from fms_planner.report.charts.files import chart_bytes, scene_of

        write_files({target: chart_bytes([scene_of(result)], target)})


def notebook_html(result: Result) -> str:
    """The interactive chart in a frame of its own, and a plain table for viewers that block it."""
    title, legs = _text(headline(result)), _table(as_text(leg_table(result)))
    try:
        check_plot_extra()
        from fms_planner.report.charts.files import scene_of
        from fms_planner.report.charts.page import page_text

        # In ASCII, the page's scripts keep their hashes whatever encoding a viewer assumes.
        page = escape(page_text([scene_of(result)])).encode("ascii", "xmlcharrefreplace").decode()
    except InputError as error:
        body = f"<p><b>{title}</b></p>{legs}<p>There is no chart: {_text(str(error))}.</p>"
    else:
        frame = f'<iframe title="Chart" sandbox="allow-scripts" style="{_FRAME_STYLE}"'
        body = f'{frame} srcdoc="{page}"></iframe>'
        body += f"<details><summary>{title}</summary>{legs}</details>"
    # The two classes stop a notebook from reading dollar signs in names as formulas.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}<p><small>{NOTICE}</small></p></div>'


def headline(result: Result) -> str:
    if isinstance(result, FlightPlan):
        return plan_headline(result)
    if isinstance(result, Reroute):
        return reroute_headline(Outcome(name_of(result), result))
    if isinstance(result, RouteCheck):
        return f"{name_of(result)}: {result.verdict}"
    return simulation_headline(result)


def _table(rows: Sequence[dict[str, str]]) -> str:
    lines = [("th", rows[0]), *(("td", row.values()) for row in rows)] if rows else []
    cells = ("".join(f"<{tag}>{_text(x)}</{tag}>" for x in texts) for tag, texts in lines)
    return f"<table>{''.join(f'<tr>{each}</tr>' for each in cells)}</table>"


def _text(words: str) -> str:
    return escape(one_line(words))
