"""The far field's vortex."""

import pytest
from results import sums


def airfoil(radius, vortex=True, mach=0.5, **changes):
    """Boxes whose sizes differ by a power of 2 have the same cells near the body."""
    return {
        "mesh": {"box": {"min": [-radius, -radius], "max": [radius, radius], "cells": 4},
                 "near_shapes": {"size": 0.06, "growth": 0.7}},
        "degree": 2, "flux": "roe", "free_stream": {"mach": mach, "alpha": 33},
        "boundaries": {
            "wing": {"condition": "slip-wall", "embedded": True,
                     "shape": {"naca": "2412", "rotate": 32}},
            "*": {"condition": "far-field", "vortex": vortex}},
        "time": {"steady": {"tolerance": 1e-4}}, "output": "forces", **changes}


@pytest.mark.slow
def test_a_near_box_with_a_vortex_gives_the_lift_of_a_far_one(rodeo):
    newton = {"time.steady": {"method": "newton", "tolerance": 1e-6}}
    far, near, without = (rodeo.summary(airfoil(*arguments), newton)["forces"]["cl"]
                          for arguments in ((16, True), (4, True), (4, False)))
    assert without < 0.93 * far
    assert near == pytest.approx(far, rel=0.005)


@pytest.mark.parametrize("ranks", [None, pytest.param(2, marks=pytest.mark.slow)])
def test_a_vortex_survives_a_restart_on_any_ranks(rodeo, ranks):
    case = airfoil(2, degree=1, output=["forces", "checkpoint"],
                   time={"steady": {"start_degree": 1}, "max_steps": 40})
    whole = sums(rodeo.summary(case))
    half = rodeo.run(case, {"time.max_steps": 20})
    rest = rodeo.summary(case, None, "--restart", half.out / "checkpoint.rodeo", ranks=ranks)
    assert sums(rest) == (pytest.approx(whole, rel=1e-12) if ranks else whole)
    assert whole != sums(rodeo.summary(case, {"boundaries.*.vortex": False}))


def test_a_supersonic_stream_has_no_vortex(rodeo):
    short = {"degree": 0, "time": {"steady": {}, "max_steps": 20}}
    forces = [sums(rodeo.summary(airfoil(2, vortex, 1.5, **short))) for vortex in (True, False)]
    assert forces[0] == pytest.approx(forces[1], rel=1e-12)


@pytest.mark.parametrize("boundaries, reason", [
    ({"bottom": {"condition": "symmetry"}}, "meets an open boundary"),
    ({"bottom": {"condition": "periodic", "with": "top"}}, "a row of bodies")])
def test_a_vortex_needs_bodies_in_an_open_stream(rodeo, boundaries, reason):
    case = airfoil(2)
    case["boundaries"].update(boundaries)
    message = rodeo.refusal(case)
    assert reason in message and 'leave out "vortex"' in message


def test_a_vortex_does_not_hide_a_wrong_reference(rodeo):
    case = airfoil(2, output={"plugin": "forces", "reference": {"v": 0}})
    assert "differs from the far field" in rodeo.check(case).stderr
