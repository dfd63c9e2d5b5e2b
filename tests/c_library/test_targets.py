"""The C program against Python, and against itself on other processors."""

import functools
import os
import re
import sys

import pytest

from tests.c_library.binding import ARCHIVE, EFFORTS, preset
from tests.c_library.cases import seeded_case
from tests.c_library.reference import assert_same_as_python
from tests.c_library.targets import TARGETS, greatest_stack_bytes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs GNU tools for ELF files")

# Copying, and arithmetic whose result IEEE 754 fixes. The last are the ARM compiler's own.
ALLOWED = r"mem(cpy|set|move)|sqrt|floor|ceil|fabs|__aeabi_(u?ldivmod|u?l2[df]|[df]2u?lz)"


def cases_for(effort):
    return [seeded_case(seed) for seed in range(24 if effort == "small" else 4)]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """What the program prints at an effort, when it is linked with the installed library."""
    folder = tmp_path_factory.mktemp("installed")
    TARGETS["native"].link_replay(folder, ARCHIVE, f"-DWORKSPACE_BYTES={128 << 20}")
    return functools.cache(
        lambda effort: TARGETS["native"].replay(folder, preset(effort), cases_for(effort))[0]
    )


@pytest.fixture(scope="module", params=TARGETS)
def built(request, tmp_path_factory):
    """A target, and the folder in which the library's source is compiled for it."""
    target, folder = TARGETS[request.param], tmp_path_factory.mktemp(request.param)
    if not os.environ.get("FMS_PLANNER_ALL_TARGETS"):
        if request.param != "native":
            pytest.skip("emulation is slow; set FMS_PLANNER_ALL_TARGETS")
        if target.missing_tools:
            pytest.skip(f"needs {' and '.join(target.missing_tools)}")
    target.compile(folder)
    return target, folder


@pytest.mark.parametrize("effort", EFFORTS)
def test_the_c_program_gives_the_bits_that_python_does(installed, effort):
    cases = cases_for(effort)
    assert assert_same_as_python(installed(effort), cases, effort) > len(cases)


def test_every_processor_gives_the_same_bits_within_the_preset(built, installed):
    target, folder = built
    target.link_replay(folder)
    text, figures = target.replay(folder, preset(), cases_for("small"))
    assert text == installed("small")
    assert 2**19 < figures["workspace"] <= 2**20
    if "stack" in figures:  # as measured there, with the frames of main and of libc
        assert figures["stack"] == pytest.approx(greatest_stack_bytes(folder), abs=1024)


def test_it_needs_only_exact_parts_of_libc_and_has_no_state_of_its_own(built):
    target, folder = built
    needed = target.needed_names(folder)
    assert "memset" in needed
    assert [name for name in needed if not re.fullmatch(ALLOWED, name)] == []
    assert target.section_bytes(folder)[1:] == [0, 0]
    assert ".init_array" not in target.tool(folder, "objdump", "--section-headers")


def test_the_stack_has_a_bound(built):
    assert 4096 < greatest_stack_bytes(built[1]) <= 16 * 1024
