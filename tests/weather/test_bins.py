"""The compiled steps from bins to patches, against NumPy."""

import numpy as np
import pytest

from cython_core.bins import merge_bins, place_corners, rank_bins
from fms_planner.weather.patches import blocks_of


def test_a_rank_counts_the_bounds_that_a_value_reaches():
    values = np.random.default_rng(0).integers(0, 60, (40, 70)).astype(np.float32)
    values[::3, ::5], values[1, :2] = np.nan, (np.inf, -np.inf)
    bounds = np.array([18, 30, 41], np.float32)
    for part in (values, values[::-2, 3:40].T, values[:, :0], values[:0]):
        expected = 2 * (part[..., None] >= bounds).sum(axis=-1) + (part >= 40)
        assert rank_bins(part, bounds, 40).tolist() == expected.tolist()


@pytest.mark.parametrize(("kind", "scale"), [(bool, 1), (np.uint8, 100), (np.intp, 70_000)])
@pytest.mark.parametrize("tile", [(1, 16), (5, 5), (16, 3), (40, 40)])
def test_blocks_cover_each_labelled_bin_once_and_keep_to_their_tiles(kind, scale, tile):
    rng = np.random.default_rng(1)
    coarse = rng.choice(3, (12, 11), p=[0.7, 0.2, 0.1]).repeat(2, axis=0).repeat(3, axis=1)
    labels = (scale * coarse).astype(kind)[1:, :-1]
    before, painted = labels.copy(), np.zeros(labels.shape, int)
    for rows, cols, label in zip(*blocks_of(labels, tile), strict=True):
        painted[rows[0] : rows[2], cols[0] : cols[2]] += label
        assert rows[0] // tile[0] == (rows[2] - 1) // tile[0]
        assert cols[0] // tile[1] == (cols[2] - 1) // tile[1]
    assert painted.tolist() == labels.tolist() == before.tolist()


def test_no_bins_give_no_blocks_and_a_tile_needs_some():
    assert merge_bins(np.zeros((3, 0), np.uint8), 2, 2).shape == (0, 5)
    with pytest.raises(ValueError, match="tiles must have bins"):
        merge_bins(np.zeros((3, 3), np.uint8), 2, 0)


def test_corners_are_the_products_of_their_rows_and_columns():
    rng = np.random.default_rng(2)
    by_row, by_col = rng.normal(size=(9, 2, 6)), rng.normal(size=(7, 6))
    rows, cols = (rng.integers(0, count, 50, np.intp) for count in (9, 7))
    expected = np.einsum("nkj,nj->nk", by_row[rows], by_col[cols])
    assert place_corners(by_row, by_col, rows, cols) == pytest.approx(expected)
    for row, col in ((9, 0), (0, 7), (-1, 0), (0, -1)):
        with pytest.raises(IndexError):
            place_corners(by_row, by_col, np.intp([row]), np.intp([col]))
    with pytest.raises(ValueError, match="agree in shape"):
        place_corners(by_row, by_col, rows[1:], cols)
