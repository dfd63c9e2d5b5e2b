"""Measure the C library's code, stack and workspace on each processor, and each effort's needs.

Run from the root of the repository as: python -m benchmarks.c_library [FLIGHTS]

It fails unless every processor gives the same bits as Python on that many seeded flights. It needs
the `test` extra, and the cross-compilers and emulators that .ci/run installs. The figures are in
docs/c-library.md.
"""

import sys
import tempfile
from ctypes import byref

from tests.c_library.binding import EFFORTS, library, preset
from tests.c_library.cases import seeded_case
from tests.c_library.reference import assert_same_as_python
from tests.c_library.targets import TARGETS, greatest_stack_bytes


def measure_targets(cases):
    texts = set()
    for name, target in TARGETS.items():
        with tempfile.TemporaryDirectory() as folder:
            target.compile(folder)
            target.link_replay(folder)
            text, figures = target.replay(folder, preset(), cases)
            texts.add(text)
            print(
                f"{name:9} {target.flags.split()[0]}  code {target.section_bytes(folder)[0]:7,}  "
                f"stack {greatest_stack_bytes(folder):6,}  workspace {figures['workspace']:,}  "
                f"calls {' '.join(target.needed_names(folder))}"
            )
    (text,) = texts
    routes = assert_same_as_python(text, cases, "small")
    print(f"{len(cases)} flights, {routes} routes: the same bits on each processor and in Python")


if __name__ == "__main__":
    for effort in EFFORTS:
        capacity = byref(preset(effort))
        print(
            f"{effort:9} workspace {library().fms_workspace_size(capacity) / 2**20:5.2f} MiB  "
            f"worst-case work {library().fms_worst_case_work(capacity):,}"
        )
    measure_targets(
        [seeded_case(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 100)]
    )
