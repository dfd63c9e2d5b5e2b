"""The paper's experiment: many starts across a metering fix, planned for each number of links."""

from fms_planner.study.design import Study
from fms_planner.study.run import StudyResult, run_study

__all__ = ["Study", "StudyResult", "run_study"]
