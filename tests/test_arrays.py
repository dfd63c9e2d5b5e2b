"""The short forms of NumPy's functions give the same bits as those."""

import numpy as np

from fms_planner.arrays import evenly, merged, paired, steps


def test_each_agrees_with_numpy():
    rng = np.random.default_rng(0)
    for count in range(2, 60):
        (first, last), (a, b) = rng.normal(0, 1e5, 2), rng.integers(0, 40, (2, count)) / 7
        assert evenly(first, last, count).tolist() == np.linspace(first, last, count).tolist()
        assert merged(a[2:], b).tolist() == np.union1d(a[2:], b).tolist()
        assert paired(a, b).tolist() == np.column_stack([a, b]).tolist()
        assert steps(a).tolist() == np.diff(a).tolist()
