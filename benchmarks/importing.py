"""Compare the time to import the package with the time to import NumPy alone.

Run from the root of the repository as: python benchmarks/importing.py
"""

import statistics
import subprocess
import sys

SCRIPT = "import time; began = time.perf_counter(); import {}; print(time.perf_counter() - began)"


def seconds(module):
    return float(subprocess.check_output([sys.executable, "-c", SCRIPT.format(module)]))


if __name__ == "__main__":
    ratios = [seconds("fms_planner") / seconds("numpy") for _ in range(21)]
    print(f"import fms_planner takes {statistics.median(ratios):.2f} times import numpy")
