"""A simulated flight as a GIF: the true weather, the active route and the track so far.

A star marks the goal, and a square each alternate.
"""

import io

import numpy as np
from PIL import Image

from fms_planner.flight.drawing import DrawnHazards
from fms_planner.report.chart import draw_weather, frame_view, new_figure, to_km
from fms_planner.report.text import clock
from fms_planner.simulation import Simulation, SimulationResult
from fms_planner.simulation.world import World

_FRAMES = 36
_HOLD_FRAME_S = 30
_FRAME_MS = 200


def _frames(result: SimulationResult) -> int:
    """More for a flight that holds, whose turns would else be lost between two frames."""
    return _FRAMES + min(result.hold_seconds // _HOLD_FRAME_S, _FRAMES)


def animation_bytes(simulation: Simulation, result: SimulationResult) -> bytes:
    world, figure = World(simulation), new_figure(6.5, 6.5)
    axes, images = figure.add_subplot(), []
    request = simulation.mission.request
    # A flight that could not set out has one frame, of its start.
    track_km = to_km(
        world.area, result.track[:, 1:3] if result.time_s else np.array([request.start.position])
    )
    places = [request.goal, *simulation.alternates]
    places_km = to_km(world.area, np.array([place.position for place in places]))
    cycles = [event for event in result.events if event["event"] == "cycle"]
    for second in np.unique(np.linspace(0, track_km.shape[1] - 1, _frames(result)).astype(int)):
        axes.clear()
        draw_weather(axes, DrawnHazards(world.environment_at(second)))
        past = [cycle for cycle in cycles if cycle["t_s"] <= second]
        for route in [cycle["route"] for cycle in past if cycle["route"]][-1:]:
            axes.plot(*to_km(world.area, route), "^--", color="black", lw=0.8, ms=3, mfc="white")
        axes.plot(*places_km[:, 0], "*", color="black", ms=12, mfc="white")
        axes.plot(*places_km[:, 1:], "s", color="black", ms=7, mfc="white")
        axes.plot(*track_km[:, : second + 1], color="#0b3d91", linewidth=2.2)
        axes.plot(*track_km[:, second], "o", color="#0b3d91", markersize=8)
        frame_view(axes, world.area, np.hstack([track_km, places_km[:, :1]]))
        axes.set(
            xlabel="km east", ylabel="km north", title=f"{clock(second)}  {past[-1]['action']}"
        )
        frame = io.BytesIO()
        figure.savefig(frame, format="png", dpi=90)
        figure.set_layout_engine("none")  # so that the frames do not shift
        images.append(Image.open(frame).convert("RGB"))
    buffer = io.BytesIO()
    images[0].save(
        buffer, "GIF", save_all=True, append_images=images[1:], duration=_FRAME_MS, loop=0
    )
    return buffer.getvalue()
