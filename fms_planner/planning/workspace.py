"""The core's engine, guarded against a second thread and against stale handles."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from cython_core.engine import Engine
from fms_planner.errors import FieldError
from fms_planner.planning.problem import Problem, turn_prices

UNLIMITED = 2**62


class StaleError(RuntimeError):
    """A path map or an unfinished plan was used after its planner had begun something else."""


class Workspace:
    """The core's memory, which one plan or path map owns at a time.

    It has `size` bytes. With `may_grow`, a search that needs more gets a larger buffer.
    """

    def __init__(self, size: int, buffer: Any, *, may_grow: bool = False) -> None:
        self._size, self._may_grow = size, may_grow
        self._engine = Engine(
            _bytes_of(np.empty(size, np.uint8) if buffer is None else buffer, size)
        )
        self._lock = threading.RLock()
        self._owner = object()

    def can_hold(self, size: int) -> bool:
        return self._may_grow or size <= self._size

    def holding(self, size: int) -> Engine:
        """The engine, first enlarged to that many bytes if it may grow. Call between searches."""
        if self._may_grow and size > self._size:
            self._size, self._engine = size, Engine(_bytes_of(np.empty(size, np.uint8), size))
        return self._engine

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Hold the lock. A second thread gets an error, and does not wait."""
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("another thread is using this planner; give each thread its own")
        try:
            yield
        finally:
            self._lock.release()

    def claim(self) -> object:
        """Make the last owner stale, and return the new owner's key."""
        with self.alone():
            self._owner = object()
            return self._owner

    def begin(self, problem: Problem, effort: dict[str, object], *, survey: bool = False) -> object:
        """Claim the workspace for a planar search."""
        costs, request = problem.costs, problem.core_request()
        prices, is_scanned = turn_prices(problem.turn_cost, costs.cell_m), costs.link_cost == "scan"
        with self.alone():
            key = self.claim()
            self._engine.begin(
                costs.weights, costs.edges, is_scanned, prices, request, effort, survey
            )
            return key

    @contextmanager
    def engine(self, key: object, user: str, *, in_search: bool = True) -> Iterator[Engine]:
        """Lend the engine to the owner of the key. Raises StaleError if it is no longer theirs.

        With `in_search`, the buffer must also still hold their search, which another planner on the
        same buffer could have overwritten. Between two searches there is nothing to overwrite.
        """
        with self.alone():
            if key is not self._owner or (in_search and not self._engine.holds_its_search):
                raise StaleError(
                    f"this {user} is stale: another search has since used its workspace"
                )
            yield self._engine


def _bytes_of(buffer: Any, size: int) -> memoryview:
    try:
        view = memoryview(buffer).cast("B")
    except (TypeError, ValueError) as error:
        raise FieldError("workspace", "must be a contiguous buffer, such as a bytearray") from error
    if view.readonly or len(view) < size:
        found = "a read-only one" if view.readonly else f"one of {len(view):,}"
        raise FieldError("workspace", f"must be a writable buffer of {size:,} bytes, not {found}")
    return view[:size]
