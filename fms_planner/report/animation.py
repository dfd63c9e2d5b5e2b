"""A simulated flight as a GIF: the true weather, the active route and the track so far."""

import io

import numpy as np
from PIL import Image

from fms_planner.flight.drawing import DrawnHazards
from fms_planner.report.chart import draw_weather, frame_view, new_figure, to_km
from fms_planner.report.text import clock
from fms_planner.simulation import Simulation, SimulationResult
from fms_planner.simulation.world import World

_FRAMES = 36
_FRAME_MS = 200


def animation_bytes(simulation: Simulation, result: SimulationResult) -> bytes:
    world, figure = World(simulation), new_figure(6.5, 6.5)
    axes, images = figure.add_subplot(), []
    track_km = to_km(world.area, result.track[:, 1:3])
    cycles = [event for event in result.events if event["event"] == "cycle"]
    for second in np.unique(np.linspace(0, len(result.track) - 1, _FRAMES).astype(int)):
        axes.clear()
        draw_weather(axes, DrawnHazards(world.environment_at(second)))
        past = [cycle for cycle in cycles if cycle["t_s"] <= second]
        for route in [cycle["route"] for cycle in past if cycle["route"]][-1:]:
            axes.plot(*to_km(world.area, route), "^--", color="black", lw=0.8, ms=4, mfc="white")
        axes.plot(*track_km[:, : second + 1], color="#0b3d91", linewidth=2.2)
        axes.plot(*track_km[:, second], "o", color="#0b3d91", markersize=8)
        frame_view(axes, world.area, track_km)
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
