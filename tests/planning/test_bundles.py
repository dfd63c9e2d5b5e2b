"""The 64 links of a step of refinement, weighed together, against each one clipped to the cells."""

import math

import numpy as np
import pytest

from cython_core.pricing import bundle_means
from tests.support.verifier import link_cost

SIZE = 131  # not a whole number of the rows that are summed at once
BLOCKED = 4096 * 1024  # the soft weight of a blocked cell, where the greatest free one is 4,096

# The spread of each end's points in cells, and the way from the tails to the heads.
BUNDLES = {
    "narrow": (0.05, (47, 21)),
    "wide": (3, (-30, -70)),
    "along a row": (1, (110, 0)),
    "along a column": (1, (0.3, -110)),
    "ends among each other": (3, (1, 1)),
    "of no length": (0, (0, 0)),
}


def means_by_clipping(weights, tails, heads):
    def mean(a, b):
        if (length := math.dist(a, b)) == 0:
            return weights[int(a[1]), int(a[0])]
        return link_cost(weights, a, b) / length

    return np.array([[mean(tail, head) for head in heads] for tail in tails])


def ends_of(rng, spread, way):
    middle = SIZE / 2 + rng.uniform(-1, 1, 2)
    return [
        middle + np.multiply(way, x) + rng.uniform(-spread, spread, (8, 2)) for x in (-0.5, 0.5)
    ]


@pytest.mark.parametrize("portable", ["0", "1"])
@pytest.mark.parametrize("kind", BUNDLES)
def test_each_link_has_its_own_integral(kind, portable, monkeypatch):
    monkeypatch.setenv("FMS_PLANNER_PORTABLE", portable)
    rng = np.random.default_rng(len(kind))
    for _ in range(3):
        weights = rng.choice([1, 1, 1, 2.7, 21], (SIZE, SIZE))
        tails, heads = ends_of(rng, *BUNDLES[kind])
        expected = means_by_clipping(weights, tails, heads)
        assert bundle_means(weights, tails, heads) == pytest.approx(expected, rel=1e-4)


def test_links_that_are_level_or_upright_have_theirs():
    weights = np.random.default_rng(0).choice([1.0, 3, 7], (20, 20))
    tails = np.array([(2.5 + x, 4.25 + y) for x in (0, 1, 3, 6) for y in (0, 2)])
    heads = tails + np.array([6, 0])
    expected = means_by_clipping(weights, tails, heads)
    assert bundle_means(weights, tails, heads) == pytest.approx(expected, rel=1e-5)


def test_blocked_cells_beside_a_link_cost_it_no_precision():
    rng = np.random.default_rng(1)
    weights = rng.choice([1, 2.7, 21], (SIZE, SIZE))
    rows, cols = np.indices(weights.shape)
    weights[rows - cols > 3], weights[0, -1] = math.inf, 4096
    tails, heads = ends_of(rng, 0.2, (90, 89))
    tails[7, 1] += 9  # which takes the band of crossings well into the blocked cells
    expected = means_by_clipping(np.minimum(weights, BLOCKED), tails, heads)
    assert expected[:7].max() < 21 < expected[7].min()
    assert bundle_means(weights, tails, heads)[:7] == pytest.approx(expected[:7], rel=2e-5)


@pytest.mark.parametrize("tails", [np.ones((7, 2)), np.full((8, 2), 5.0), np.full((8, 2), np.nan)])
def test_points_must_be_eight_and_on_the_map(tails):
    with pytest.raises(ValueError, match=r"8 points|on the map"):
        bundle_means(np.ones((5, 5)), tails, np.ones((8, 2)))
