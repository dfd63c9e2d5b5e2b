"""A 200 km plan from the national MRMS mosaic, as ratios to rasterio decoding the same file.

Each side is a fresh process, timed from start to exit; memory is its peak resident set.
"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

REAL = Path(os.environ.get("FMS_PLANNER_DATA", Path(__file__).parents[2] / "shared" / "data"))
MOSAIC = REAL / "weather/mrms/MRMS_MergedReflectivityQCComposite_00.50_20220704-110040.grib2"
ROUTE = "--from 42.1,-95.5 --to 42.1,-93.08 --aircraft b738 --altitude-ft 10000"
ROUNDS = 7
TARGET = 1.5

DECODE = "import sys, rasterio; rasterio.open(sys.argv[1]).read(1)"
PLAN = "from fms_planner.cli import main; main()"


def cost(*arguments: str) -> tuple[float, int]:
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", *arguments], stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(arguments)}")
    return time.perf_counter() - began, usage.ru_maxrss


def main() -> None:
    pairs = [
        (cost(DECODE, str(MOSAIC)), cost(PLAN, "plan", "--weather", str(MOSAIC), *ROUTE.split()))
        for _ in range(ROUNDS)
    ]
    met = True
    for index, name in enumerate(("time", "memory")):
        ratios = [plan[index] / decode[index] for decode, plan in pairs]
        median = statistics.median(ratios)
        print(f"{name:7} {median:.2f} (from {min(ratios):.2f} to {max(ratios):.2f})")
        met &= median <= TARGET
    if not met:
        raise SystemExit(f"over the target of {TARGET}")


if __name__ == "__main__":
    main()
