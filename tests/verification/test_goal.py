"""Adaptation to a goal. `make check-estimates` has the larger flows."""

import pytest
from goal_flows import Mapped, bend, body, turning_cylinder
from results import sums

NACA = {"naca": "2412"}


def small(goal="cl", tolerance=0.1, **changes):
    """An airfoil on some 400 cells."""
    case = body(NACA, 0.3, 2, goal, tolerance, radius=4)
    case["mesh"]["near_shapes"] = {"size": 0.1, "growth": 1.5}
    return {**case, "degree": 1, **changes}


def assert_honest(summary, name, exact):
    assert summary["status"] == "converged"
    estimate = summary["adapt"]["estimate"][name]
    assert abs(summary["forces"][name] - exact) <= estimate
    assert estimate <= summary["case"]["adapt"]["tolerance"]
    assert abs(summary["adapt"]["goal"][name] - summary["forces"][name]) < estimate / 50


def test_the_force_on_a_bend_is_within_its_estimate(rodeo):
    case, exact = bend(2e-3)
    done = rodeo.run(case, {"degree": 1, "limiter": "none", "mesh.box.cells": 20})
    assert_honest(done.summary, "fx", exact)
    assert done.summary["adapt"]["cycles"] > 0
    assert "Goal      fx -0.71" in done.stdout and " +- " in done.stdout


@pytest.mark.slow
def test_the_torque_on_a_turning_cylinder_is_within_its_estimate(rodeo):
    case, exact = turning_cylinder(5e-3)
    case["mesh"]["near_shapes"] = {"size": 1}
    assert_honest(rodeo.summary(case), "cm", exact)


@pytest.mark.slow
def test_a_joukowski_airfoil_has_its_lift_and_moment(rodeo):
    foil = Mapped(-0.15 + 0.05j)
    case = body(foil.curve(), 0.05, 3, ["cl", "cm"], 0.1, radius=8, length=4)
    summary = rodeo.summary(case, {"mesh.near_shapes": {"size": 0.3, "growth": 1.5}})
    for name in ("cl", "cm"):
        assert_honest(summary, name, foil.exact(0.05, 3)[name])


@pytest.mark.slow
@pytest.mark.parametrize("limit, remedy", [({"adapt.max_cells": 500}, "raise adapt.max_cells"),
                                           ({"adapt.levels": 0}, "adapt.levels")])
def test_a_run_that_lacks_cells_has_not_converged(rodeo, limit, remedy):
    done = rodeo.run(small(tolerance=1e-5), limit)
    summary = done.summary
    assert summary["status"] == "inaccurate" and summary["adapt"]["most_cells"] <= 500
    assert summary["adapt"]["estimate"]["cl"] > 1e-5
    assert remedy in summary["message"] and summary["message"] in done.stderr


def test_a_run_that_stops_early_has_no_estimate(rodeo):
    done = rodeo.run(small(), {"time.max_steps": 1})
    assert done.summary["status"] == "step-limit"
    assert done.summary["adapt"]["estimate"] == {"cl": None} and "no estimate" in done.stdout


@pytest.mark.slow
def test_restarts_threads_and_ranks_change_nothing(rodeo):
    case = small(["cl", "cd"], {"cl": 0.03, "cd": 0.01}, output="checkpoint")
    case["adapt"]["max_cells"] = 600
    whole = rodeo.summary(case)
    assert whole["adapt"]["cycles"] > 0
    part = rodeo.run(case, {"time.max_steps": whole["steps"] - 1})
    rest = rodeo.summary(case, None, "--restart", part.out / "checkpoint.rodeo", threads=2)
    assert (rest["forces"], rest["adapt"]) == (whole["forces"], whole["adapt"])
    shared = rodeo.summary(case, ranks=2)
    assert shared["cells"] == whole["cells"]
    assert sums(shared) == pytest.approx(sums(whole), abs=1e-6)
    assert shared["adapt"]["estimate"] == pytest.approx(whole["adapt"]["estimate"], rel=1e-2)


@pytest.mark.slow
def test_a_near_far_field_is_named_as_left_out(rodeo):
    settings = {"adapt.levels": 0, "adapt.tolerance": 0.01}
    assert "far field" not in rodeo.run(small(), settings).stderr
    plain = rodeo.run(small(), {**settings, "boundaries.*.vortex": False})
    assert 'leaves out the far field' in plain.stderr and '"vortex": true' in plain.stderr


@pytest.mark.parametrize("settings, words", [
    ({"adapt.goal": "lift"}, 'no output has a figure "lift"'),
    ({"adapt.goal": []}, "adapt.goal"),
    ({"adapt.goal": ["cl", "cl"]}, "twice"),
    ({"adapt.goal": None, "time": {"steady": True}, "mesh.box.cells": 4}, 'needs a "goal"'),
    ({"adapt.tolerance": None}, "adapt.tolerance"),
    ({"adapt.tolerance": 0}, "adapt.tolerance"),
    ({"adapt.tolerance": {"cl": 1, "cd": 1}}, "cd"),
    ({"time.end": 1}, "needs a steady run"),
    ({"degree": 5}, "4 at most"),
    ({"limiter": "mood"}, "artificial-viscosity")])
def test_a_bad_goal_is_refused(rodeo, settings, words):
    assert words in rodeo.refusal(small(), settings)
