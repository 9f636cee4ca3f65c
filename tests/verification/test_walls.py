"""Walls at full order, without leaks, on any mesh."""

import pytest

import flows
from flows import NORMAL_WALL, on_grid
from runs import VARIABLES, drift, error, order


@pytest.mark.slow
@pytest.mark.parametrize("treatment", ["extended", NORMAL_WALL], ids=str)
def test_ellipse_wall(rodeo, treatment):
    runs = [rodeo.summary(on_grid("ellipse-wall", level, 3, treatment)) for level in (1, 2)]
    assert error(runs[1]) <= 1e-7
    assert order(*runs) >= 3.7


@pytest.mark.slow
@pytest.mark.parametrize("name, grid, degree, limit", [
    ("ellipse-wall-embedded", 48, 3, 2e-7),
    ("supersonic-vortex", 2, 2, 8e-5),
    ("supersonic-vortex-embedded", 48, 3, 1.5e-5),
    ("manufactured-embedded", 35, 3, 4e-8),
])
def test_extended_error(rodeo, name, grid, degree, limit):
    assert error(rodeo.summary(on_grid(name, grid, degree))) <= limit


@pytest.mark.parametrize("vessel, degree, seed", [
    ("notched", 2, 0),
    *(pytest.param(*run, marks=pytest.mark.slow) for run in [
        ("flower", 2, 1), ("flower", 3, None), ("flower", 4, 2), ("circle", 3, None),
        ("square", 2, None), ("diamond", 3, None), ("notched", 3, None), ("notched", 4, 3)]),
])
def test_closed_pulse_keeps_mass_and_energy(rodeo, vessel, degree, seed):
    summary = rodeo.summary(flows.closed_pulse(vessel, degree, seed))
    assert summary["time"] == 10
    assert summary["minimum"]["p"] > 0.9
    assert drift(summary) <= 1e-12


@pytest.mark.parametrize("degree", range(5))
def test_uniform_flow_along_a_straight_wall(rodeo, degree):
    summary = rodeo.summary(flows.straight_wall(degree, 23.7))
    assert max(error(summary, name) for name in VARIABLES) <= 1e-12


@pytest.mark.parametrize("case, treatment, degree, warns", [
    ("ellipse-wall-embedded", "rod-ader-dg", 1, True),
    ("ellipse-wall-embedded", "sbm", 1, True),
    ("ellipse-wall-embedded", "extended", 5, False),
    ("manufactured-embedded", "rod-dg", 3, True),
    ("manufactured-embedded", "rod-dg", 2, False),
    ("manufactured-embedded", {"plugin": "rod-dg", "stencil": "neighbours"}, 3, False),
    ("ellipse-wall", "sbm", 3, True),
    ("ellipse-wall", {"plugin": "rod-ader-dg", "norm": "taylor"}, 2, True),
    ("ellipse-wall", "rod-ader-dg", 3, False),
])
def test_unstable_combinations_get_a_warning(rodeo, case, treatment, degree, warns):
    messages = rodeo.check(case, {"treatment": treatment, "degree": degree}).stderr
    assert ("is unstable" in messages) == warns
