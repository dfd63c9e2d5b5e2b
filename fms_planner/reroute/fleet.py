"""Runs many tasks that share one large object, on any executor."""

import hashlib
import pickle
import threading
import zlib
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

from fms_planner.executors import run_tasks

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

_ITEMS_A_TASK = 25
_kept = threading.local()


def map_shared(
    function: Callable[[Shared, Item], Result],
    shared: Shared,
    items: Sequence[Item],
    executor: Executor,
    progress: Callable[[int], object] | None,
) -> list[Result]:
    """Return `function(shared, item)` for each item, in order.

    Every task carries the shared object as a pickle. A worker unpickles it only once, so that the
    object's caches last from one task to the next.
    """
    packed = zlib.compress(pickle.dumps(shared), 1)
    batches = (items[at : at + _ITEMS_A_TASK] for at in range(0, len(items), _ITEMS_A_TASK))
    tasks = [(function, packed, batch) for batch in batches]
    results = run_tasks(_run, tasks, executor, (lambda x: progress(len(x))) if progress else None)
    return [result for batch in results for result in batch]


def _run(
    function: Callable[[Any, Item], Result], packed: bytes, items: Sequence[Item]
) -> list[Result]:
    digest = hashlib.sha256(packed).digest()
    if getattr(_kept, "digest", None) != digest:
        _kept.shared, _kept.digest = pickle.loads(zlib.decompress(packed)), digest
    return [function(_kept.shared, item) for item in items]
