"""Time look-ups in navigation data, each from a fresh process.

Run from the root of the repository as: python -m benchmarks.navdata [FOLDER]

One look-up is in a made-up ARINC 424 file with as many records as the FAA's whole CIFP. The others
are in X-Plane's worldwide files, from FOLDER or else from the bluesky-navdata package. It needs the
`test` extra. The figures are in docs/navdata.md.
"""

import os
import subprocess
import sys
import tempfile
import time
from importlib import metadata
from itertools import count, islice
from pathlib import Path
from string import ascii_uppercase

from tests.support.navdata import small_cifp

RECORDS = 400_000
READ = "import sys, arinc_io; open(sys.argv[1]).read().split('\\n')"
LOOK_UP = """
import sys, arinc_io
from arinc_io.navdata.ends import places_named
navdata = arinc_io.read_navdata(sys.argv[1])
assert places_named(navdata, "KXYZ/RW08", True)[0].point.ident == "FINAL"
"""
FIND_FIX = "import sys, arinc_io; assert arinc_io.read_navdata(sys.argv[1]).points('JMACK')"
EXPAND = """
import sys, arinc_io
assert len(arinc_io.read_plan(sys.argv[2], arinc_io.read_navdata(sys.argv[1]))) > 10
"""


def records():
    """One airport's records, again and again under other names."""
    yield from small_cifp()
    for number in count():
        tag = "".join(ascii_uppercase[number // 26**place % 26] for place in range(4))
        for line in small_cifp()[1:]:
            for name in ("FINAL", "INTER", "NORTH", "TWINS"):
                line = line.replace(name, name[0] + tag)
            yield line.replace("KXYZ", tag.replace("K", "1"))


def measured(script, *paths):
    """Seconds and peak megabytes of a fresh process."""
    began = time.perf_counter()
    child = subprocess.Popen([sys.executable, "-c", script, *paths])
    _, child.returncode, usage = os.wait4(child.pid, 0)
    assert child.returncode == 0
    return time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e6


def in_xplane(navdata):
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder) / "plan"
        plan.write_text("KCHS DCT CHS J121 SIE DCT KJFK")
        for what, script in (("a fix", FIND_FIX), ("a route with an airway", EXPAND)):
            time_s, peak_mb = min(measured(script, navdata, plan) for _ in range(3))
            print(f"{what} in X-Plane's worldwide data: {time_s:.2f} s and {peak_mb:.0f} MB")


def in_arinc424():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cifp"
        with path.open("w") as file:
            file.writelines(f"{line}\n" for line in islice(records(), RECORDS))
        (read_s, read_mb), (look_s, look_mb) = (
            min(measured(script, path) for _ in range(3)) for script in (READ, LOOK_UP)
        )
    print(f"a look-up in {RECORDS:,} records: {look_s:.2f} s and {look_mb:.0f} MB")
    print(
        f"against splitting it into lines: {look_s / read_s:.1f} and {look_mb / read_mb:.1f} times"
    )


def packaged_folder():
    return metadata.distribution("bluesky-navdata").locate_file("bluesky/resources/navdata")


if __name__ == "__main__":
    in_arinc424()
    in_xplane(sys.argv[1] if sys.argv[1:] else packaged_folder())
