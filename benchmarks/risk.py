"""Fit the model of graded risk to some radar series, and test the shipped model on every series.

Run from the root of the repository as: python -m benchmarks.risk FIT.npz,FIT.npz [TEST.npz ...]

It needs the `motion` extra. The series behind the figures in docs/missions.md are not in the
repository.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import ndimage, optimize

from arinc_io.wgs84 import travel
from fms_planner.mission import Forecast
from fms_planner.weather import read_series, risk
from fms_planner.weather.outlook import outlook_of

AGES_MINUTES = np.arange(1, 30, 2)
SAMPLES = 4000  # places for each picture and age
STORM_DBZ = 41
FINE = 4  # distances are measured on cells this many times finer, and so to a storm's edge


def samples_of(path, every=1):
    """Rows of the age, the distance from the forecast storms, and whether a storm was there.

    The forecast is one frame, carried on by the motion up to it. The truth is the nearest frame.
    """
    frames, rng, rows = read_series(path), np.random.default_rng(0), []
    grid, minutes = frames[0].frame, np.array([frame.minutes for frame in frames])
    cell_m, size = np.diff(grid.row_edges)[0], np.array(frames[0].values.shape)[:, None]
    ends = [travel(grid.centre, deg, grid.row_edges[-1] / 2) for deg in (225, 45)]
    for frame in frames[2:-1:every]:
        motion = outlook_of(Forecast(frames, "estimate"), frame.minutes, ends).motion
        is_clear = np.kron(~(frame.values >= STORM_DBZ), np.ones((FINE, FINE)))
        apart_m = np.maximum(ndimage.distance_transform_edt(is_clear) - 0.5, 0) * cell_m / FINE
        for age in AGES_MINUTES[frame.minutes + AGES_MINUTES <= minutes[-1]]:
            truth = frames[np.abs(minutes - frame.minutes - age - 1e-6).argmin()]
            here = rng.uniform(0, size, (2, SAMPLES))
            before = here - np.array(motion.velocity_m_s)[::-1, None] * 60 * age / cell_m
            known = ((before >= 0) & (before < size)).all(axis=0)
            is_storm = truth.values[tuple(here[:, known].astype(int))] >= STORM_DBZ
            distances_m = apart_m[tuple((before[:, known] * FINE).astype(int))]
            rows.append(np.column_stack([np.full(known.sum(), 60 * age), distances_m, is_storm]))
    return np.vstack(rows)


def fitted_scale(series):
    """The likeliest exponential fall outside the storms. Each series counts alike."""

    def misfit(guess):
        edge, scale_m, growth_m_s = np.exp(guess)
        total = 0
        for age_s, apart_m, is_storm in (rows[rows[:, 1] > 0].T for rows in series):
            chances = edge * np.exp(-apart_m / (scale_m + growth_m_s * age_s)) + 1e-4
            total -= np.log(np.where(is_storm, chances, np.maximum(1 - chances, 1e-9))).mean()
        return total

    return np.exp(optimize.minimize(misfit, np.log([0.3, 1000, 2]), method="Nelder-Mead").x[1:])


def frequencies(rows, scale_m, growth_m_s):
    """Of storms in each ring and beyond the last; and the share of the samples in each."""
    age_s, apart_m, is_storm = rows.T
    edges = [ring.scales for ring in risk.RINGS]
    numbers = np.searchsorted(edges, apart_m / (scale_m + growth_m_s * age_s))
    counts = np.bincount(numbers, minlength=len(edges) + 1)
    return np.bincount(numbers, is_storm, len(counts)) / counts, counts / counts.sum()


def line(name, chances, *more):
    print(f"{name:34}", *(f"{chance:7.2%}" for chance in chances), *more)


def main(to_fit, *to_test):
    series = {Path(path).stem: samples_of(path) for path in (*to_fit.split(","), *to_test)}
    fitted = list(series.values())[: len(to_fit.split(","))]
    scale = fitted_scale(fitted)
    print(f"The fitted scale is {scale[0]:.0f} m and {scale[1]:.2f} m/s")
    print(f"{'scales':34}", *(f"{ring.scales:7}" for ring in risk.RINGS), " beyond")
    line("fitted", np.mean([frequencies(rows, *scale)[0] for rows in fitted], axis=0))
    shipped = [*(ring.chance for ring in risk.RINGS), 0]
    line("shipped", shipped)
    for name, rows in series.items():
        real, shares = frequencies(rows, risk.SCALE_M, risk.SCALE_GROWTH_M_S)
        line(name, real, f" predicted over real: {shares @ shipped / (shares @ real):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
