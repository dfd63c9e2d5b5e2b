"""The best routes of one, two and three links whose turn points lie on a lattice."""

import functools
import math

import numpy as np

from tests.support.verifier import apart_deg, link_cost


def least_costs(costs, start, goal, limits, points_per_cell=2):
    """{links: least cost in weighted metres}, by trying every choice of turn points."""
    rows, cols = costs.weights.shape
    xs, ys = ((np.arange(n * points_per_cell) + 0.37) / points_per_cell for n in (cols, rows))
    ends = np.array([[start.x_m, start.y_m], [goal.x_m, goal.y_m]]) / costs.cell_m
    points = np.vstack([ends, np.stack(np.meshgrid(xs, ys), -1).reshape(-1, 2)])
    spans = points[None] - points[:, None]
    course = np.degrees(np.arctan2(spans[..., 0], spans[..., 1]))
    long_enough = np.hypot(spans[..., 0], spans[..., 1]) * costs.cell_m >= limits.min_leg_m
    leaves = long_enough[0] & (apart_deg(course[0], start.course_deg) <= start.tolerance_deg)
    arrives = long_enough[:, 1] & (apart_deg(course[:, 1], goal.course_deg) <= goal.tolerance_deg)

    def turns(a, b):
        return apart_deg(a, b) <= limits.max_turn_deg

    @functools.cache
    def cost(i, j):
        return link_cost(costs.weights, points[i], points[j]) * costs.cell_m

    middles = long_enough & leaves[:, None] & arrives
    middles &= turns(course[0][:, None], course) & turns(course, course[:, 1])
    corners = np.flatnonzero(leaves & arrives & turns(course[0], course[:, 1]))
    one = cost(0, 1) if leaves[1] and arrives[0] else math.inf
    two = min([one, *(cost(0, i) + cost(i, 1) for i in corners)])
    three, least_m = two, costs.weights.min() * costs.cell_m * (1 - 1e-9)  # for a cell's length
    for i, j in np.argwhere(middles):
        if cost(0, i) + cost(j, 1) + least_m * math.hypot(*spans[i, j]) < three:
            three = min(three, cost(0, i) + cost(i, j) + cost(j, 1))
    return {1: one, 2: two, 3: three}
