"""Compare the time and memory of a whole `plan` command with those of only reading its radar file.

Run from the root of the repository as: python -m benchmarks.command

Each side is a fresh process, timed from start to exit. Memory is its peak resident set. The first
pair of runs is not counted, since it compiles the bytecode, which an installation has already done.

It needs the `radar` extra, and two real files in the folder FMS_PLANNER_DATA, which are not in the
repository. The figures are in docs/performance.md.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.suite import MOSAIC, REAL

FLIGHT = "--aircraft b738 --altitude-ft 10000"
ROUNDS = 9


class Case(NamedTuple):
    title: str
    file: Path
    route: str
    reading: str
    target: float  # for both ratios


CASES = (
    Case(
        "Level III, against MetPy",
        REAL / "weather/nexrad_l3/KOUN_SDUS54_N0QTLX_201305202016",
        "--from 34.6,-98.3 --to 35.9,-96.3",
        "import sys, metpy.io; metpy.io.Level3File(sys.argv[1])",
        0.6,
    ),
    Case(
        "MRMS mosaic, against rasterio",
        MOSAIC,
        "--from 42.1,-95.5 --to 42.1,-93.08",
        "import sys, rasterio; rasterio.open(sys.argv[1]).read(1)",
        1.0,
    ),
)


def cost(*arguments: str) -> tuple[float, float]:
    """Seconds and MiB."""
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(arguments)}")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def meets_target(case: Case) -> bool:
    file = str(case.file)
    plan = ["-m", "fms_planner", "plan", "--weather", file, *f"{case.route} {FLIGHT}".split()]
    pairs = [(cost(*plan), cost("-c", case.reading, file)) for _ in range(1 + ROUNDS)][1:]
    print(case.title)
    medians = []
    for index, (name, unit) in enumerate((("time", "s"), ("memory", "MiB"))):
        ours, theirs = ([pair[side][index] for pair in pairs] for side in (0, 1))
        ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
        medians.append(statistics.median(ratios))
        print(
            f"  {name:7}{medians[-1]:.2f} (from {min(ratios):.2f} to {max(ratios):.2f}): "
            f"{statistics.median(ours):.3g} against {statistics.median(theirs):.3g} {unit}"
        )
    return max(medians) <= case.target


def main() -> None:
    with tempfile.TemporaryDirectory() as bytecode:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = bytecode
        missed = [case.title for case in CASES if not meets_target(case)]
    if missed:
        raise SystemExit(f"over the target: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
