from types import SimpleNamespace

import pytest

from fms_planner.flight.loop import Loop


@pytest.fixture
def core(monkeypatch):
    """The core's own costs in metres by the number of legs, and what the check then found."""
    admitted, seen = Loop._admitted, SimpleNamespace(costs_m={}, findings=[])

    def watched(self, attempt, engine):
        cell_m = attempt.assessor.environment.area.cell_m
        seen.costs_m |= {len(points) - 1: cost * cell_m for cost, points in engine.result()[2]}
        legal, findings = admitted(self, attempt, engine)
        seen.findings += findings
        return legal, findings

    monkeypatch.setattr(Loop, "_admitted", watched)
    return seen
