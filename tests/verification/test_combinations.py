"""Features in combination. `make check-combinations` and `make check-memory` have more."""

import combinations
import memory_caps
import pytest
from random_cases import Trial
from results import rows
from runs import drift

pytestmark = pytest.mark.slow

# Rest at degree 0 on the axis, limiters on rings after a transfer, guarded blasts, and
# conduction in cold subcells at a wall.
FOUND_FAULTS = [201, 284, 415, 1172, 1850, 2688, 11348, 30176, 30912, 31822]
# The trial step of the first adaptation, subcells at degree 0, and a guard that must follow the
# wall.
FOUND_IN_MOTION = [4, 57, 84, 50011]


@pytest.mark.parametrize("seed, motion", [*((seed, seed % 2) for seed in range(16)),
                                          *((seed, 0) for seed in FOUND_FAULTS),
                                          *((seed, 1) for seed in FOUND_IN_MOTION)])
def test_a_random_case_keeps_its_invariants(rodeo, seed, motion):
    combinations.check(rodeo.program, seed, rodeo.folder, combinations.can_launch(rodeo.program),
                       motion=motion)


@pytest.mark.parametrize("seed", [11075, 11751])
def test_a_blast_converges_on_the_axis_under_artificial_viscosity(rodeo, seed):
    summary = rodeo.summary(Trial(seed, motion=0).case, {"time.max_steps": 90})
    assert summary["status"] == "step-limit" and drift(summary) < 1e-12


@pytest.mark.parametrize("name", ["axis-blast", "adaptive-blast"])
def test_a_blast_of_1000_finishes(rodeo, faulty, name):
    summary = rodeo.summary(faulty(name))
    assert summary["status"] == "finished" and drift(summary) < 1e-12


def test_a_sphere_under_mood_has_no_jet_on_its_axis(rodeo, faulty):
    """A cylinder's plane of symmetry is 1.6% off on the same cells."""
    nose = min(rows(rodeo.run(faulty("sphere")).out / "surface.csv"), key=lambda row: row["y"])
    assert nose["p"] == pytest.approx(82.87, rel=0.025)


def test_sutherlands_law_keeps_its_ratio_under_a_reynolds_number(rodeo, faulty):
    wall = rows(rodeo.run(faulty("sutherland")).out / "surface.csv")[0]
    assert (wall["tau_x"], wall["heat_flux"]) == pytest.approx((0.009406, 0.06297), rel=1e-3)


def test_a_goal_that_the_memory_holds_back_does_not_blame_the_flow(rodeo):
    assert memory_caps.fault(rodeo.program, memory_caps.CASES["a goal"], 290, threads=2) is None


@pytest.mark.parametrize("name", memory_caps.CASES)
@pytest.mark.parametrize("megabytes", [130, 290])
def test_a_run_finishes_or_says_that_memory_ran_out(rodeo, name, megabytes):
    assert memory_caps.fault(rodeo.program, memory_caps.CASES[name], megabytes) is None
