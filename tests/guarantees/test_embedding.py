import os
import shutil
import subprocess
import sys

import numpy as np

from fms_planner import Capacity, CostMap, Endpoint, Planner, TurnLimits
from tests.conftest import ROOT


def test_the_example_cimports_the_core_and_plans_as_python_does(tmp_path):
    shutil.copy(ROOT / "examples" / "embedding" / "onboard.pyx", tmp_path)

    def python(*words):
        environment = os.environ | {"PYTHONPATH": str(ROOT), "CFLAGS": "-O0 -g0"}  # quick to build
        return subprocess.check_output([sys.executable, *words], cwd=tmp_path, env=environment)

    python("-m", "Cython.Build.Cythonize", "-i", "onboard.pyx")
    cycles, cost = python("-c", "import onboard; print(*onboard.plan(100))").split()

    weights = np.ones((64, 64))
    weights[24:40, 28:36] = np.inf
    ends = Endpoint(4, 30, 90, 10), Endpoint(60, 30, 90, 10)
    plan = Planner(Capacity(64, 64, 5)).plan(CostMap(weights, 1), *ends, TurnLimits(30, 4, 5))
    assert (int(cycles), float(cost)) == (-(-plan.work // 100), plan.best.cost)
