"""Finding the library and building with it, as a user does."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.c_library.binding import ARCHIVE, CC, HEADER, SOURCE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs GNU tools for ELF files")

ALONE = {"PATH": os.defpath}  # with no fms-planner command


def shell(command, **options):
    return subprocess.run(command, shell=True, capture_output=True, text=True, **options)


def test_the_example_builds_with_make_and_runs_without_python(run):
    assert run("example", "my demo").exit_code == 0
    built = shell("make -C 'my demo/embedding'", env=ALONE)
    assert (built.returncode, built.stderr) == (0, "")
    printed = shell("'my demo/embedding/onboard'", env={}, check=True).stdout
    first, second = re.findall(
        r"^\d legs in (\d+) cycles, at a cost of (\d+) m", printed, re.MULTILINE
    )
    assert "not clear near fix" in printed
    assert int(first[0]) > 1
    assert 110_000 < int(first[1]) < int(second[1]) < 135_000
    assert "python" not in shell("ldd 'my demo/embedding/onboard'", check=True).stdout


def test_the_example_builds_with_a_package_in_an_awkward_folder(run, tmp_path, monkeypatch):
    core = tmp_path / "it's $5 #1"
    for folder in (HEADER.parent, ARCHIVE.parent):
        shutil.copytree(folder, core / folder.name)
    monkeypatch.setattr("fms_planner.c_library._CORE", core)
    run("example", "demo")
    built = shell("make -C demo/embedding", env=ALONE)
    assert (built.returncode, "$5 #1" in built.stdout) == (0, True)


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_the_header_is_strict_c_and_cpp_and_the_command_gives_the_flags(run):
    Path("a.c").write_text(
        '#include "fms_planner.h"\n'
        "int main(void) {\n"
        "    fms_capacity capacity = FMS_SMALL_PRESET;\n"
        "    size_t size = fms_workspace_size(&capacity);\n"
        "    return fms_version() != FMS_VERSION || !size || size > FMS_SMALL_PRESET_BYTES;\n"
        "}\n"
    )
    flags = run("library", "--cflags", "--libs").stdout.strip()
    for compiler in (f"{CC} -std=c99 a.c", "c++ -std=c++11 -x c++ a.c"):
        built = shell(f"{compiler} -pedantic -Wall -Wextra -Werror {flags} && ./a.out")
        assert (built.returncode, built.stderr) == (0, "")
    assert run("library", "--source").stdout.strip().strip("'") == str(SOURCE)
    assert len(run("library").stdout.splitlines()) == 3


def test_the_library_has_the_headers_functions_and_no_other_name():
    declared = re.findall(r"^\w[\w *]*?(fms_\w+)\(", HEADER.read_text(), re.MULTILINE)
    listing = subprocess.check_output(["nm", "--extern-only", "--defined-only", ARCHIVE], text=True)
    assert sorted(re.findall(r"^\w+ \w (\w+)", listing, re.MULTILINE)) == sorted(declared) != []


@pytest.mark.parametrize(
    "flag", ["-ffast-math", "-ffinite-math-only", "-funsafe-math-optimizations", "-mfpmath=387"]
)
def test_the_source_refuses_arithmetic_that_would_change_its_answers(flag):
    if not shutil.which("gcc") or ("387" in flag and os.uname().machine != "x86_64"):
        pytest.skip("needs a GCC that has the flag")
    built = subprocess.run(["gcc", flag, f"-I{HEADER.parent}", "-E", SOURCE], capture_output=True)
    assert built.returncode
    assert b"fms-planner needs" in built.stderr
