"""Runs the samples on a page of the manual as a reader would, and compares what they print.

- A `python` or `sh` block is a sample. The samples of a page run in order, in one folder that
  starts with only `examples/` in it, and its Python blocks share their variables.
- A `text` block must follow, after at most one paragraph, with what the sample prints. In it `...`
  matches anything, and all runs of white space are alike.
- A command must exit with 0, unless its line ends in a comment such as `# exits 1`.
- A block is written to a file, and not run, if the paragraph before it ends like this:
  "Save this as `name`:". A later sample must use that file.
- Commands that install, build the manual, or run the project's own tests or benchmarks are not run.
- A picture `images/name.png` in a tutorial is the file `name.png` that its samples write.

To remake those pictures, run: python -m tests.samples
"""

import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from click.testing import CliRunner
from PIL import Image

from fms_planner.cli import main
from tests.conftest import ROOT

# The real files that stand in for those which the manual names, under the folder of real data.
STAND_INS = {
    "FAACIFP18": "navdata/cifp_kjfk_and_friends.txt",
    "KOUN_SDUS54_N0QTLX_201305202016": "weather/nexrad_l3/KOUN_SDUS54_N0QTLX_201305202016",
    "gfs.grib2": "weather/model/gfs.t12z.pgrbf120.2p5deg.grib2",
    "mosaic.grib2": "weather/mrms/MRMS_MergedReflectivityQCComposite_00.50_20220704-110040.grib2",
    "n0q_201308160300.png": "weather/iem/n0q_201308160300.png",
}
NOT_RUN = re.compile(
    r"-m venv |\bpip install |bin/activate$|\bsphinx-build |^\.venv/bin/pytest$|(^| )\.ci/"
    r"|\bpytest .*\btests/|-m (tests|benchmarks)\.|\bpython \S*judge/"
)
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Block:
    """A fenced block, the line that it starts on, and the prose since the block before it."""

    language: str
    text: str
    line: int
    prose: str

    @property
    def saved_as(self):
        found = re.search(r"\b[Ss]ave\s[^:`]*\bas\s+`([^`]+)`:$", self.prose)
        return found and found[1]

    @property
    def is_output(self):
        is_near = "\n\n" not in self.prose and not self.prose.startswith("#")
        return self.language == "text" and is_near and not self.saved_as

    @property
    def is_sample(self):
        runs = self.language == "python" or (self.language == "sh" and bool(commands(self.text)))
        return runs and not self.saved_as


def blocks(page):
    found, end = [], 0
    for fence in FENCE.finditer(page):
        text = re.sub(rf"^{fence[1]}", "", fence[3], flags=re.MULTILINE)
        line = page.count("\n", 0, fence.start()) + 1
        found.append(Block(fence[2], text, line, page[end : fence.start()].strip()))
        end = fence.end()
    return found


def pictures(page):
    is_tutorial = page.startswith("# Tutorial")
    return re.findall(r"\]\(images/([\w-]+\.png)\)", page) if is_tutorial else []


def commands(text):
    """The commands to run, each with the exit code that it should give."""
    found = []
    for line in text.replace("\\\n", " ").splitlines():
        code, comment = re.fullmatch(r"(.*?)((?:^|\s)#.*)?", line).groups("")
        stated = re.search(r"\bexits (\d+)", comment)
        *firsts, last = (part.strip() for part in code.split(" && "))
        found += [*((first, 0) for first in firsts), (last, int(stated[1]) if stated else 0)]
    return [
        (command.removeprefix(".venv/bin/"), exit_code)
        for command, exit_code in found
        if command and not NOT_RUN.search(command)
    ]


def matches(expected, printed):
    def spaced(text):
        return f" {' '.join(text.split())} "

    # The space before `...` is only looked at, so that it may also be the space after it.
    *pieces, last = re.split(r"(?:\.\.\. )*\.\.\.", spaced(expected))
    heads = [re.escape(p.removesuffix(" ")) + "(?= )" * p.endswith(" ") for p in pieces]
    return re.fullmatch(".*?".join([*heads, re.escape(last)]), spaced(printed)) is not None


def run_command(command):
    """The exit code and the output. A plain `fms-planner` runs in this process, which is quick."""
    program, *words = shlex.split(command)
    if program == "cd":
        os.chdir(*words)
        return 0, ""
    if program == "fms-planner" and not set("|<>;$*") & set(re.sub(r"'[^']*'", "", command)):
        result = CliRunner().invoke(main, words, catch_exceptions=False, prog_name=program)
        return result.exit_code, result.output
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST_")}
    done = subprocess.run(
        ["bash", "-c", command],
        env=inherited | {"PATH": path, "PYTHONUNBUFFERED": "1", "COLUMNS": "100"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    return done.returncode, done.stdout


def run_sample(sample, variables):
    """What the sample prints, and a sentence for each command that gave the wrong exit code."""
    if sample.language == "python":
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(compile("\n" * sample.line + sample.text, "<the page>", "exec"), variables)
        return output.getvalue(), []
    printed, faults = "", []
    for command, expected in commands(sample.text):
        exit_code, output = run_command(command)
        printed += output
        if exit_code != expected:
            faults.append(f"`{command}` exits {exit_code}, not {expected}.")
    return printed, faults


def output_faults(following, printed):
    if following is None or not following.is_output:
        return ["No text block with the output follows the sample."]
    if not re.search(r"\w", following.text):
        return ["The text block after the sample expects nothing."]
    return [] if matches(following.text, printed) else ["The text block is not what is printed."]


def link_stand_ins(data):
    for name, source in STAND_INS.items():
        # An image has its world file beside it.
        for beside in (data / source).parent.glob(f"{Path(source).stem}.wld"):
            Path(name).with_suffix(".wld").symlink_to(beside)
        Path(name).symlink_to(data / source)


def follow(page, data=None):
    """Follow a page in a new folder, under the current one, that stands for the repository.

    Returns a report for each faulty sample, and the lines of the samples that were left out because
    they need the folder of real files, `data`, and it is None.
    """
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "examples", "repository/examples", ignore=skipped)
    os.chdir("repository")
    if data:
        link_stand_ins(data)
    absent = set() if data else set(STAND_INS)
    reports, left_out, variables = [], [], {"__name__": "__main__"}
    found = blocks(page)
    for index, (block, following) in enumerate(zip(found, [*found[1:], None], strict=False)):
        if block.saved_as:
            Path(block.saved_as).write_text(block.text, "utf-8")
            if not any(block.saved_as in later.text for later in found[index + 1 :]):
                reports.append(f"Line {block.line}: nothing uses {block.saved_as}.")
        if not block.is_sample:
            continue
        words = set(re.findall(r"[\w./-]+", block.text))
        if words & absent:
            # The files that it would have written are absent too.
            written = re.findall(r"(?:-o|--output|--log) (\S+)", block.text)
            absent |= {name for name in written if not Path(name).exists()}
            left_out.append(block.line)
            continue
        printed, faults = run_sample(block, variables)
        if faults := faults + output_faults(following, printed):
            reports.append(
                f"Line {block.line}: {' '.join(faults)} It prints:\n```text\n{printed}```"
            )
    unmade = (name for name in pictures(page) if not Path(name).exists())
    return [*reports, *(f"No sample writes the picture {name}." for name in unmade)], left_out


def remake_pictures():
    for path in sorted((ROOT / "docs").glob("*.md")):
        page = path.read_text("utf-8")
        if not (names := pictures(page)):
            continue
        with TemporaryDirectory() as folder:
            os.chdir(folder)
            reports, _ = follow(page)
            if reports:
                sys.exit("\n\n".join([path.name, *reports]))
            for name in names:
                # A chart has few colours, and a palette makes its file far smaller.
                picture = Image.open(name).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
                picture.save(ROOT / "docs" / "images" / name, optimize=True)
            os.chdir(ROOT)


if __name__ == "__main__":
    remake_pictures()
