"""Arithmetic on one-dimensional arrays of samples."""

import numpy as np
from numpy.typing import NDArray


def midway(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """The mean of each pair of neighbouring values."""
    return np.asarray((values[:-1] + values[1:]) / 2)


# NumPy's own forms of the next four take several times as long over the short rows of a route.


def steps(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """As np.diff."""
    return values[1:] - values[:-1]


def evenly(first: float, last: float, count: int) -> NDArray[np.float64]:
    """As np.linspace, for two values or more."""
    values = np.arange(count, dtype=np.float64) * ((last - first) / (count - 1)) + first
    values[-1] = last
    return values


def merged(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    """As np.union1d: the distinct values of both arrays, in rising order."""
    values = np.concatenate([a, b])
    values.sort()
    return np.concatenate([values[:1], values[1:][values[1:] != values[:-1]]])


def paired(first: NDArray[np.float64], second: NDArray[np.float64]) -> NDArray[np.float64]:
    """As np.stack along a new last axis."""
    pairs = np.empty((*first.shape, 2))
    pairs[..., 0], pairs[..., 1] = first, second
    return pairs
