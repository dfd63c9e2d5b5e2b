"""A weather product as text and as JSON."""

import numpy as np

from fms_planner.weather.field import Weather
from fms_planner.weather.summary import Summary


def weather_record(weather: Weather, summary: Summary) -> dict[str, object]:
    peak = summary.peak
    sides = ("south", "west", "north", "east")
    return {
        "source": weather.source,
        "time": weather.time and f"{weather.time:%Y-%m-%dT%H:%M:%SZ}",
        "quantity": weather.quantity,
        "rows": weather.values.shape[0],
        "cols": weather.values.shape[1],
        "extent": {s: round(deg, 4) for s, deg in zip(sides, summary.extent_deg, strict=True)},
        "known_share": summary.known_share,
        "echo_share": summary.echo_share,
        "topped_bins": _topped_bins(weather),
        "max": peak and peak.value,
        "max_unit": peak and peak.unit,
        "max_lat": peak and round(peak.position.lat_deg, 5),
        "max_lon": peak and round(peak.position.lon_deg, 5),
        "max_note": peak and peak.note,
        "notes": list(weather.notes),
    }


def weather_text(weather: Weather, summary: Summary) -> str:
    south, west, north, east = summary.extent_deg
    rows, cols = weather.values.shape
    unknown = "none" if summary.known_share == 1 else _percent(1 - summary.known_share)
    lines = {
        "Product": f"{weather.source} ({weather.quantity})",
        "Time": f"{weather.time:%Y-%m-%d %H:%M:%S} UTC" if weather.time else "not stated",
        "Extent": f"latitude {south:.2f} to {north:.2f}, longitude {west:.2f} to {east:.2f}",
        "Coverage": f"{rows} x {cols} bins: {_percent(summary.echo_share)} echo, "
        f"{_percent(summary.known_share - summary.echo_share)} no echo, {unknown} unknown",
        "Maximum": _peak_text(summary),
    }
    if topped := _topped_bins(weather):
        lines["Topped"] = f"{topped:,} bins reach higher than the radar looked"
    rows_of_text = [*lines.items(), *(("Note", note) for note in weather.notes)]
    return "\n".join(f"{name:9} {text}" for name, text in rows_of_text)


def _percent(share: float) -> str:
    return "under 0.1%" if 1e-12 < share < 0.001 else f"{abs(share):.1%}"


def _topped_bins(weather: Weather) -> int:
    return int(np.count_nonzero(weather.values == np.inf))


def _peak_text(summary: Summary) -> str:
    peak = summary.peak
    if peak is None:
        return "none"
    amount = f"{peak.value:g} {peak.unit}".strip()
    note = f" ({peak.note})" if peak.note else ""
    return f"{amount} at {peak.position.lat_deg:.4f},{peak.position.lon_deg:.4f}{note}"
