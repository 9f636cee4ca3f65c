"""Viscous axisymmetric flow."""

import math

import pytest
from round_flows import SPHERE_DRAG, pipe, round_sines, sphere
from runs import VARIABLES, changed, drift

SUTHERLAND = {"mu": 0.02, "sutherland": {"T0": 0.3, "S": 0.2}}


@pytest.mark.slow
@pytest.mark.parametrize("degree, cells, settings", [
    (1, 8, {}), (2, 5, {}), (3, 4, {}), (2, 5, {"predictor": "picard"})])
def test_the_order_holds_up_to_the_axis(rodeo, degree, cells, settings):
    coarse, fine = (rodeo.summary(round_sines(degree, n, SUTHERLAND), settings)["errors"]
                    for n in (cells, 2 * cells))
    assert min(math.log2(coarse[name] / fine[name]) for name in VARIABLES) > degree + 0.75


def test_a_pipe_has_poiseuilles_flow(rodeo):
    case, flow = pipe()
    summary = rodeo.summary(case)
    assert summary["status"] == "converged"
    assert summary["flows"]["right"]["mass_flow"] == pytest.approx(flow, rel=1e-3)


@pytest.mark.slow
def test_a_sphere_has_its_drag(rodeo):
    summary = rodeo.summary(sphere())
    assert summary["status"] == "converged"
    assert summary["forces"]["cd"] == pytest.approx(SPHERE_DRAG, rel=0.01)


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5])
def test_friction_alone_is_stable_on_the_axis(rodeo, degree):
    """Noise on flat cells, whose step it sets. The axis is one whatever its condition says."""
    noise = "0.01*sin(971*x + 1733*y)"
    case = {"mesh": {"box": {"min": [0, 0], "max": [1, 0.2], "cells": 2}}, "degree": degree,
            "axisymmetric": True, "viscosity": {"mu": 0.1, "prandtl": 1.05},
            "initial": {"rho": 1, "u": noise, "v": noise, "p": 1},
            "boundaries": {"*": {"condition": "no-slip-wall"}},
            "time": {"end": 9, "max_steps": 400}}
    summary = rodeo.summary(case)
    assert summary["minimum"]["p"] > 0.98 and drift(summary) < 1e-12
    with_axis = rodeo.summary(changed(case, boundaries__bottom={"condition": "symmetry"}))
    assert with_axis["totals"]["final"] == pytest.approx(summary["totals"]["final"], abs=1e-12)
