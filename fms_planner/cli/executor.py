"""The flags that say where a batch runs."""

from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

import click

from fms_planner.errors import InputError, missing_extra

workers_flag = click.option(
    "--workers", type=click.IntRange(1), help="Local processes. [default: one a core]"
)
dask_flag = click.option(
    "--dask", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."
)


@contextmanager
def executor_for(workers: int | None, address: str | None) -> Iterator[Executor]:
    if address is None:
        with ProcessPoolExecutor(workers) as pool:
            yield pool
        return
    if workers:
        raise InputError("--workers and --dask exclude each other")
    try:
        from distributed import Client
    except ImportError as error:
        raise missing_extra("dask", "running on a Dask cluster") from error
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"--dask: cannot reach a scheduler at {address}: {error}") from error
    with client:
        yield client.get_executor(pure=False)
