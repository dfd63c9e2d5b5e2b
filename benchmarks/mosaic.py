"""Where the benchmarks find the real data, and the national MRMS mosaic in it."""

import os
from pathlib import Path

REAL = Path(os.environ.get("FMS_PLANNER_DATA", Path(__file__).parents[2] / "shared" / "data"))
MOSAIC = REAL / "weather/mrms/MRMS_MergedReflectivityQCComposite_00.50_20220704-110040.grib2"
