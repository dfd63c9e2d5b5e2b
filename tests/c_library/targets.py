"""Building the library's source for each processor, measuring it, and running it there."""

import functools
import re
import shutil
import subprocess
from ctypes import sizeof
from pathlib import Path
from typing import NamedTuple

from tests.c_library.binding import HEADER, SOURCE, Frame

HERE = Path(__file__).parent
STRICT = ("-Wall", "-Wextra", "-Werror", "-Wno-maybe-uninitialized")
QEMU_M7 = "qemu-system-arm -M mps2-an500 -nic none -display none -semihosting -kernel"


class Target(NamedTuple):
    """GNU C, which fuses multiplications and additions unless the source forbids it."""

    prefix: str
    flags: str
    linking: str
    runner: str

    @property
    def missing_tools(self):
        return [x for x in (f"{self.prefix}gcc", *self.runner.split()[:1]) if not shutil.which(x)]

    def gcc(self, folder, *words):
        flags = "-fno-math-errno", *self.flags.split(), *STRICT, f"-I{HEADER.parent}"
        subprocess.run([f"{self.prefix}gcc", *flags, *words], cwd=folder, check=True)

    def compile(self, folder):
        """Leaves fms_planner.o, and its graph of calls."""
        self.gcc(folder, "-fcallgraph-info=su", "-c", SOURCE)

    def link_replay(self, folder, library="fms_planner.o", *flags):
        linking = [word.format(HERE) for word in self.linking.split()]
        self.gcc(folder, *flags, HERE / "replay.c", library, *linking, "-lm", "-o", "replay")

    def replay(self, folder, capacity, cases):
        """What the program prints, and the figures that it tells on the side."""
        parts = [bytes(capacity)]
        for frame, policy, flight in cases:
            parts += [bytes(frame)[Frame.rows.offset : sizeof(Frame)], frame.grid.tobytes()]
            parts += [bytes(policy), bytes(flight)]
        Path(folder, "flights").write_bytes(b"".join(parts))
        words = [*self.runner.split(), "./replay"]
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        figures = re.findall(r"^(\w+) (\d+)$", done.stderr, re.MULTILINE)
        return done.stdout, {name: int(value) for name, value in figures}

    def tool(self, folder, name, *flags):
        words = [self.prefix + name, *flags, "fms_planner.o"]
        return subprocess.check_output(words, cwd=folder, text=True)

    def needed_names(self, folder):
        return self.tool(folder, "nm", "--undefined-only").split()[1::2]

    def section_bytes(self, folder):
        """Of code with its constants, of data, and of data that begins as zeros."""
        return [int(word) for word in self.tool(folder, "size").splitlines()[1].split()[:3]]


TARGETS = {
    "native": Target("", "-O2", "", ""),
    "aarch64": Target("aarch64-linux-gnu-", "-O2", "-static", "qemu-aarch64"),
    "cortex-m7": Target(
        "arm-none-eabi-",
        "-Os -mcpu=cortex-m7 -mthumb -mfloat-abi=hard -mfpu=fpv5-d16",
        "{0}/cortex_m7.c -T{0}/cortex_m7.ld --specs=rdimon.specs -nostartfiles -Wl,--gc-sections",
        QEMU_M7,
    ),
}

_KERNELS = "least_of|lower_priced|transpose|sweep|meet|measure_links|weigh_links|chain_links"


def greatest_stack_bytes(folder):
    """Over every chain of calls in GCC's graph. Recursion, or a frame of no fixed size, fails.

    A call through a pointer may reach any kernel. The frames of libc are not counted.
    """
    graph = Path(folder, "fms_planner.ci").read_text()
    frames = re.findall(r'title: "([^"]*)" label: "[^"]*\\n(\d+) bytes \(([^)]*)\)', graph)
    assert {kind for _, _, kind in frames} <= {"static", "dynamic,bounded"}
    sizes = {name: int(size) for name, size, _ in frames}
    callees = {"__indirect_call": {x for x in sizes if re.search(f"library_({_KERNELS})$", x)}}
    assert len(callees["__indirect_call"]) == _KERNELS.count("|") + 1
    for caller, callee in re.findall(r'sourcename: "([^"]*)" targetname: "([^"]*)"', graph):
        callees.setdefault(caller, set()).add(callee)

    @functools.cache
    def depth(name):
        return sizes.get(name, 0) + max(map(depth, callees.get(name, ())), default=0)

    return max(map(depth, sizes))
