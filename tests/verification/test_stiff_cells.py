"""Merged cells are stable at the full step: on any shape, on thin layers, and across a restart."""

import json
import math

import pytest

from random_walls import faults, random_case, ring_sound, ring_vortex
from runs import drift, error


@pytest.fixture
def walls(source):
    return source / "tests" / "fixtures" / "walls"


@pytest.mark.parametrize("name", ["ellipse", "flat-ellipse", "heptagon", "star", "refused-1",
                                  "refused-2", "layers-5", "layers-1"])
def test_walls_that_once_blew_up_or_were_refused(rodeo, walls, name):
    run = rodeo.run(walls / f"{name}.json", {"time.max_steps": 80})
    assert run.summary["minimum"]["p"] > 0.95
    assert drift(run.summary) <= 1e-12
    assert "shorter" not in run.stderr


# The first seeds, and some whose meshes lose stiff cells; `make check-shapes` runs 2,000.
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 74, 129, 136, 150, 210, 290, 297])
def test_random_shape(rodeo, seed):
    case = random_case(seed, rodeo.folder)
    assert faults(case, rodeo.summary(case)) == []


@pytest.mark.parametrize("first, degree", [(0.1, 4), (0.5, 1), (3, 2), (17, 3)])
def test_thin_layers_are_stable(rodeo, first, degree):
    case = ring_sound(rodeo.folder / "ring.su2", 12, first, degree, 150, outer=0.6 + first / 20)
    assert faults(case, rodeo.summary(case)) == []


@pytest.mark.parametrize("first, degree, more", [
    (0.1, 4, {}), (1.5, 4, {"half": True}), (0.4, 4, {"uneven": 0.4}), (17, 4, {})])
def test_thin_layers_bear_an_impulsive_start(rodeo, first, degree, more):
    case = ring_sound(rodeo.folder / "ring.su2", 20, first, degree, 40, growth=1.15,
                      outer=0.6 + first / 100, **more)
    case["initial"] = {"rho": 1, "u": 0.25, "v": 0.2, "p": 1}
    summary = rodeo.summary(case)
    assert summary["minimum"]["p"] > 0.5
    assert drift(summary) <= 1e-12


def test_thin_layers_follow_the_wall_when_refined_and_keep_the_order(rodeo):
    case = ring_vortex(rodeo.folder / "ring.su2", 16, 1, 3, 0.1)
    coarse, fine = (rodeo.summary(case, {"mesh.refine": level}) for level in (0, 1))
    assert math.log2(error(coarse) / error(fine)) > 3.7
    assert drift(fine) <= 1e-12


def test_cells_depend_on_the_treatment_and_not_on_the_degree(rodeo, walls):
    def cells(**settings):
        return rodeo.check(walls / "layers-5.json", settings, "--json").json["cells"]

    assert cells(degree=0) == cells(degree=5) == 744
    assert cells(treatment="rod-dg") == 768


def test_a_checkpoint_from_before_the_drops_keeps_its_mesh(rodeo, walls):
    """The first release wrote it after 4 steps, and blew up soon after."""
    case, old = walls / "ellipse.json", walls.parent / "checkpoint" / "untrimmed.rodeo"
    assert rodeo.check(case, None, "--json").json["cells"] == 61
    opened = rodeo.summary(case, {"time.max_steps": 4}, "--restart", old)
    assert opened["totals"]["final"]["rho_u"] == pytest.approx(-0.0016108749445731927, rel=1e-12)
    whole = rodeo.run(case, None, "--restart", old)
    assert "times shorter" in whole.stderr
    assert (whole.summary["cells"], whole.summary["time"]) == (63, 2)
    assert drift(whole.summary) <= 1e-12
    part = rodeo.run(case, {"time.max_steps": 20, "output": ["checkpoint"]}, "--restart", old)
    rest = rodeo.summary(case, None, "--restart", part.out / "checkpoint.rodeo")
    assert rest["totals"] == whole.summary["totals"]


@pytest.mark.parametrize("before, after, cells", [("extended", "naive", 61),
                                                  ("naive", "extended", 63)])
def test_a_restart_keeps_its_mesh_under_another_treatment(rodeo, walls, before, after, cells):
    case = json.loads((walls / "ellipse.json").read_text())
    part = rodeo.run(case, {"treatment": before, "time.max_steps": 2, "output": ["checkpoint"]})
    rest = rodeo.summary(case, {"treatment": after, "time.max_steps": 4},
                         "--restart", part.out / "checkpoint.rodeo")
    assert (rest["cells"], rest["steps"]) == (cells, 4)
