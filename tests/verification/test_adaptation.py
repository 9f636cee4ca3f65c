"""Meshes that follow the flow: what they keep, and where their cells go."""

import math

import pytest
from adaptive import WALLS, blast_in_a_flower, shaken_case
from runs import changed, drift, error, shipped

SQUARE = {"box": {"min": [-1, -1], "max": [1, 1], "cells": [6, 6]}}
SWEEP = {"levels": 2, "every_steps": 1, "indicator": "3*sin(2*x + y + 40*t) - 2"}
CIRCLE = {"circle": {"center": [0.05, 0.02], "radius": 0.45}}


def levels_at(rodeo, case, points, settings=None):
    """The summary, and the level of the cells at the points when the run ends."""
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
    done = rodeo.run({**case, "output": [{"plugin": "vtu", "linear": True, "subdivisions": 1}]},
                     settings)
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(done.out / "solution-0000.vtu"))
    reader.Update()
    grid = reader.GetOutput()
    centers = [[sum(grid.GetCell(i).GetPoints().GetPoint(k)[d] for k in range(3)) / 3
                for d in range(2)] for i in range(grid.GetNumberOfCells())]
    nearest = [min(range(len(centers)), key=lambda i: math.dist(centers[i], point))
               for point in points]
    return done.summary, [grid.GetCellData().GetArray("level").GetValue(i) for i in nearest]


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(s, marks=pytest.mark.slow) for s in (2, 3))])
def test_random_adaptations_keep_the_totals(rodeo, seed):
    summary = rodeo.summary(shaken_case(seed, rodeo.folder, steps=4))
    assert summary["adapt"]["cycles"] == 3 and summary["adapt"]["refused"] == 0
    assert drift(summary) < 1e-13
    assert summary["minimum"]["p"] > 0


@pytest.mark.slow
def test_200_adaptations_in_a_closed_shape(rodeo):
    case = changed(blast_in_a_flower(), time={"end": 100, "max_steps": 215, "stepping": "global"},
                   mesh__near_shapes={"size": 1},
                   adapt={**SWEEP, "levels": 1, "indicator": "3*sin(2*x + y + 150*t) - 2"})
    summary = rodeo.summary(case)
    assert summary["adapt"]["cycles"] >= 200 and summary["troubled"]["most"] > 20
    assert drift(summary) < 1e-12


@pytest.mark.parametrize("treatment", ["extended", "rod-ader-dg", "naive"])
def test_a_uniform_flow_stays_uniform(rodeo, treatment):
    flow = {"condition": "dirichlet", "state": "exact"}
    summary = rodeo.summary({
        "mesh": SQUARE, "degree": 2, "treatment": treatment, "adapt": SWEEP,
        "exact": {"rho": 1.3, "u": 0.4, "v": -0.2, "p": 0.9}, "initial": "exact",
        "boundaries": {"body": {**flow, "embedded": True, "shape": CIRCLE}, "*": flow},
        "time": {"end": 1, "max_steps": 5}})
    assert summary["adapt"]["cycles"] == 4
    assert max(summary["errors"].values()) < 1e-12


def test_a_polynomial_is_carried_exactly(rodeo):
    """A density that the cells can hold, at rest, round a body. The totals' correction is all that
    changes it, by what the curves miss of the circle's area."""
    summary = rodeo.summary({
        "mesh": SQUARE, "degree": 3, "flux": "roe", "adapt": SWEEP, "initial": "exact",
        "exact": {"rho": "2 + 0.3*x^3 - 0.4*x*y + 0.2*y^2", "u": 0, "v": 0, "p": 1},
        "boundaries": {"body": {"condition": "slip-wall", "embedded": True, "shape": CIRCLE},
                       **WALLS},
        "time": {"end": 1, "max_steps": 5}})
    assert summary["adapt"]["cycles"] == 4 and error(summary) < 1e-8


def test_hoops_keep_their_totals(rodeo):
    summary = rodeo.summary({
        "mesh": {"box": {"min": [-1, 0], "max": [1, 1], "cells": [8, 4]}}, "degree": 1,
        "axisymmetric": True, "limiter": "mood", "adapt": SWEEP, "boundaries": WALLS,
        "initial": {"rho": 1, "u": 0, "v": 0, "p": "x^2 + y^2 < 0.2 ? 10 : 1"},
        "time": {"end": 1, "max_steps": 6}})
    assert summary["adapt"]["cycles"] == 5 and summary["troubled"]["last"] > 0
    assert drift(summary) < 1e-13


def test_a_vacuum_stays_positive(rodeo):
    summary = rodeo.summary({
        "mesh": {"box": {"min": [-1, 0], "max": [1, 0.2], "cells": [10, 1]}}, "degree": 2,
        "limiter": "mood", "adapt": {**SWEEP, "indicator": "3*sin(9*x + 900*t) - 1"},
        "initial": {"rho": 1, "u": "x < 0 ? -4 : 4", "v": 0, "p": 0.4},
        "boundaries": {"left": {"condition": "outflow"}, "right": {"condition": "outflow"},
                       **WALLS},
        "time": {"end": 0.1}})
    assert summary["adapt"]["cycles"] > 10 and 0 < summary["minimum"]["rho"] < 0.02


@pytest.mark.slow
def test_a_vortex_takes_its_cells_along(rodeo):
    """It crosses both periodic pairs."""
    wrapped = {"dx": "x - 5 - t + 20*rint((5 + t - x)/20)",
               "dy": "y - 5 - t + 20*rint((5 + t - y)/20)"}
    case = shipped("periodic-vortex")
    case = changed(case, degree=2, time__end=8, define={**case["define"], **wrapped})
    fine = rodeo.summary(changed(case, mesh__box__cells=48))
    summary, levels = levels_at(rodeo, changed(case, mesh__box__cells=12, adapt={"levels": 2}),
                                [(-7, -7), (4, 4), (0, 0)])
    assert levels == [2, 0, 0]
    assert error(summary) < 1.5 * error(fine)
    assert summary["adapt"]["most_cells"] < 0.4 * fine["cells"]
    assert drift(summary) < 1e-13


def tube(**more):
    return {"mesh": {"box": {"min": [0, 0], "max": [1, 0.04], "cells": [25, 1]}}, "degree": 1,
            "limiter": "mood", "adapt": {"levels": 2}, "boundaries": WALLS, "time": {"end": 0.2},
            "initial": {"rho": "x < 0.3 ? 1 : 0.125", "u": 0, "v": 0, "p": "x < 0.3 ? 1 : 0.1"},
            **more}


@pytest.mark.slow
def test_fronts_stay_in_the_finest_cells_in_any_units(rodeo):
    places = [(0.3 + 0.2 * speed, 0.02) for speed in (0.9275, 1.7522, 3.2)]
    plain, levels = levels_at(rodeo, tube(), places)
    assert levels == [2, 2, 0]  # the contact, the shock, and the gas at rest
    # Powers of 2 keep the bits.
    scaled = rodeo.summary(tube(
        initial={"rho": "x < 0.3 ? 1/64 : 0.125/64", "u": 0, "v": 0, "p": "x < 0.3 ? 1024 : 102.4"},
        time={"end": 0.2 / 256}))
    assert scaled["adapt"] == plain["adapt"] and scaled["cells"] == plain["cells"]


def test_the_initial_state_is_resolved(rodeo):
    """The spot is far smaller than a cell, and no quadrature point of one lies in it."""
    summary = rodeo.summary({
        "mesh": SQUARE, "degree": 1, "limiter": "mood", "adapt": {"levels": 5},
        "initial": {"rho": "(x - 0.11)^2 + (y - 0.02)^2 < 0.01^2 ? 101 : 1", "u": 0, "v": 0,
                    "p": 1},
        "boundaries": WALLS, "time": {"end": 0}})
    assert summary["totals"]["initial"]["rho"] - 4 == pytest.approx(math.pi / 100, rel=0.02)
    assert summary["cells"] < 4000


def test_a_front_from_a_boundary_is_foreseen(rodeo):
    case = tube(initial={"rho": 1, "u": -1, "v": 0, "p": 1}, time={"end": 0},
                boundaries={"right": {"condition": "far-field",
                                      "state": {"rho": 1, "u": -1, "v": 0, "p": 1}}, **WALLS})
    assert levels_at(rodeo, case, [(0, 0.02), (0.9, 0.02)])[1] == [2, 0]


def test_max_cells_is_spent_on_the_front(rodeo):
    case = tube(adapt={"levels": 3, "max_cells": 300}, time={"end": 0.03})
    done = rodeo.run(case)
    assert 250 < done.summary["adapt"]["most_cells"] <= 300 and done.summary["adapt"]["rationed"]
    assert done.stderr.count("max_cells") == 1
    near, far = levels_at(rodeo, case, [(0.35, 0.02), (0.9, 0.02)])[1]
    assert near >= 1.5 and far == 0


@pytest.mark.slow
def test_a_steady_run_adapts_when_it_has_settled(rodeo):
    """The bump's drag is all error."""
    case = changed(shipped("bump"), degree=1, mesh__box__cells=[12, 3],
                   mesh__near_shapes={"size": 1}, time__steady__tolerance=1e-4,
                   output=[{"plugin": "forces", "boundary": "bump"}])
    plain, adapted = rodeo.summary(case), rodeo.summary({**case, "adapt": {"levels": 2}})
    assert adapted["status"] == "converged" and adapted["adapt"]["cycles"] >= 2
    assert abs(adapted["forces"]["cd"]) < 0.2 * abs(plain["forces"]["cd"])
    assert adapted["cells"] < 0.6 * 16 * (2 * 12 * 3)


def test_a_local_step_follows_growing_waves(rodeo):
    """The waves of a burst are nearly twice as fast as the sound that set its first step."""
    summary = rodeo.summary(tube(degree=2, adapt={"levels": 3}, time={"end": 1, "max_steps": 1}))
    assert summary["clusters"] == 4 and summary["minimum"]["p"] > 0.099
    assert summary["time"] < 0.7 * 8 * 0.5 * 0.586 * 0.005 / 5 / math.sqrt(1.4)


def test_a_viscous_wall_keeps_the_cells_of_its_layer(rodeo):
    """Or the sound of the start would take them, when cells are short."""
    case = changed(shipped("cylinder-street-adaptive"), degree=1, time={"end": 0},
                   adapt={"levels": 7, "indicator": 0})
    assert levels_at(rodeo, case, [(-0.6, 0), (0, 0.6)])[1] == [7, 7]
