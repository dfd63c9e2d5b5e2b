"""A simulated flight as a GIF: the true weather, the active route and the track so far."""

import io

import numpy as np
from PIL import Image

from fms_planner.report.charts.of_simulation import TRACK, simulation_scene
from fms_planner.report.charts.panel import Panel, new_figure
from fms_planner.report.charts.scene import AIRCRAFT, ALWAYS, Shape, point
from fms_planner.report.simulation_text import cycles_of
from fms_planner.report.text import clock
from fms_planner.simulation import Simulation, SimulationResult

_FRAMES = 36
_HOLD_FRAME_S = 30
_FRAME_MS = 200
_SIDE_PX, _DPI = 585, 90


def _frames(result: SimulationResult) -> int:
    """A flight that holds gets more frames, or its turns would be lost between two of them."""
    return _FRAMES + min(result.hold_seconds // _HOLD_FRAME_S, _FRAMES)


def animation_bytes(simulation: Simulation, result: SimulationResult) -> bytes:
    scene, figure = simulation_scene(simulation, result), new_figure(*[_SIDE_PX / _DPI] * 2)
    position_at, hazards_at = scene.routes[0].position_at, scene.hazards_at
    assert position_at is not None
    assert hazards_at is not None
    panel = Panel(figure.add_subplot(), scene.view.squared(), 5)
    steady = [x for x in scene.shapes if x.span_s == ALWAYS and x.style is not TRACK]
    panel.draw(steady)
    panel.draw_airports(scene.route_deg, steady)
    images, cycles = [], cycles_of(result)
    # A flight that could not set out has one frame, of its start.
    last_s = max(len(result.track) - 1, 0)
    for second in np.unique(np.linspace(0, last_s, _frames(result)).astype(int)).tolist():
        due = [x for x in scene.shapes if x.span_s != ALWAYS and x.is_due(second)]
        flown = Shape(TRACK, [result.track[: second + 1, 1:3]])
        passing = [panel.draw_images(panel.paint(hazards_at(second)))]
        passing += panel.draw(
            [*due, flown, point(AIRCRAFT, position_at(second))], is_background=True
        )
        action = [cycle["action"] for cycle in cycles if cycle["t_s"] <= second][-1]
        panel.axes.set_title(f"{clock(second)}  {action}")
        figure.savefig(frame := io.BytesIO(), format="rgba", dpi=_DPI)
        figure.set_layout_engine(None)  # so that the frames do not shift
        image = Image.frombytes("RGBA", (_SIDE_PX, _SIDE_PX), frame.getvalue()).convert("RGB")
        images.append(image.quantize(256, Image.Quantize.FASTOCTREE))
        for artist in passing:
            artist.remove()
    buffer = io.BytesIO()
    images[0].save(
        buffer, "GIF", save_all=True, append_images=images[1:], duration=_FRAME_MS, loop=0
    )
    return buffer.getvalue()
