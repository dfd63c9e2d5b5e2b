import gc
import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from fms_planner.cli import main

pytest.register_assert_rewrite("tests.support", "tests.c_library")

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("FMS_PLANNER_EXAMPLES", 100)),
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The garbage collector would otherwise scan the imported libraries again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def data():
    """The folder of real radar and flight-plan files, which are not part of the project."""
    folder = Path(os.environ.get("FMS_PLANNER_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no real data in {folder}; set FMS_PLANNER_DATA")
    return folder.resolve()


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
