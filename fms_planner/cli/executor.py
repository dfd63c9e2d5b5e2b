"""The flags that say where a batch runs."""

from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

import click

from fms_planner.cli.help import Topic, flag
from fms_planner.errors import InputError, missing_extra

workers_flag = flag(
    "--workers",
    topic=Topic.BATCH,
    type=click.IntRange(1),
    metavar="N",
    help="How many local processes share a batch. Default: one for each core, except that reroute "
    "takes only one for fewer than 50 plans.",
)
dask_flag = flag(
    "--dask",
    topic=Topic.BATCH,
    metavar="ADDRESS",
    help="Run a batch on the Dask cluster whose scheduler has this address. Needs the dask extra.",
)


@contextmanager
def executor_for(workers: int | None, address: str | None) -> Iterator[Executor]:
    """A pool of local processes, or with an address a client of that Dask cluster."""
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
        # Dask would otherwise take tasks with equal arguments for one, and hash them all to see.
        yield client.get_executor(pure=False)
