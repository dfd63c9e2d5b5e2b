"""Running many tasks on any executor."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import nullcontext
from typing import Any, TypeVar

Result = TypeVar("Result")


def run_tasks(
    function: Callable[..., Result],
    tasks: Sequence[Sequence[Any]],
    executor: Executor | None,
    on_result: Callable[[Result], object] | None,
) -> list[Result]:
    """Call the function with each task's arguments, and return the results in the tasks' order.

    Without an executor, the tasks run in local processes. `on_result` gets each result as it comes.
    """
    with nullcontext(executor) if executor else ProcessPoolExecutor() as pool:
        futures = [pool.submit(function, *arguments) for arguments in tasks]
        try:
            for future in as_completed(futures):
                result = future.result()
                if on_result:
                    on_result(result)
        finally:
            for future in futures:
                future.cancel()
    return [future.result() for future in futures]
