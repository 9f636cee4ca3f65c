"""The limiter and the fluxes on small meshes. `make shocks` has the long runs."""

import numpy as np
import pytest

import forward_step
import shocks

slow = pytest.mark.slow


def final_state(rodeo, case, settings, **options):
    """The summary of a run and the flow at a grid of points."""
    points = [[x, y] for x in np.linspace(-0.4, 0.7, 9) for y in np.linspace(-0.5, 0.45, 9)]
    result = rodeo.run(case, {"output": shocks.final_probes(points), **settings}, **options)
    assert result.summary["troubled"]["most"] > 0
    return result.summary, shocks.probes(result)[1][-1]


def test_the_exact_solver_gives_the_known_middle_states():
    assert shocks.TUBES["sod"].p == pytest.approx(0.30313, rel=1e-5)
    assert shocks.TUBES["blast"].u == pytest.approx(19.5975, rel=1e-5)


@pytest.mark.parametrize("name, flux, degree", [
    ("sod", "rusanov", 1), ("sod", "hll", 1), ("sod", "hllc", 1), ("sod", "roe", 1),
    pytest.param("lax", "hllc", 3, marks=slow)])
def test_plateaus_match_the_exact_solution(rodeo, name, flux, degree):
    _, *profile = shocks.run_tube(rodeo, name, 60, {"flux": flux, "degree": degree})
    assert shocks.plateau_error(name, *profile) < 0.02


@pytest.mark.parametrize("flux", ["hllc", "roe"])
def test_a_near_vacuum_stays_positive_and_converges(rodeo, flux):
    errors = []
    for cells in (20, 40):
        summary, _, computed, exact = shocks.run_tube(rodeo, "double-rarefaction", cells,
                                                      {"flux": flux, "degree": 1})
        assert min(summary["minimum"].values()) > 0
        errors.append(shocks.density_error(computed, exact))
    assert errors[1] < 0.75 * errors[0]


def test_a_moving_contact_is_steepened_within_its_range(rodeo):
    state = {"rho": "x < 0.2 + t ? 1 : 0.4", "u": 1, "v": 0, "p": 0.5}
    case = {"mesh": shocks.tube_mesh(20), "degree": 2, "flux": "rusanov", "initial": state,
            "exact": state, "output": [], "time.end": 0.6,
            "boundaries": {"*": {"condition": "dirichlet", "state": "exact"}}}
    steep, plain = (rodeo.summary("sod", {**case, "limiter": {"plugin": "mood", **options}})
                    for options in ({}, {"steepening": 1}))
    assert steep["errors"]["rho"] < 0.85 * plain["errors"]["rho"]
    assert steep["minimum"]["rho"] > 0.39


@pytest.mark.parametrize("flux, sharp", [("hll", False), ("hllc", True), ("roe", True)])
def test_a_contact_at_rest_is_kept_by_the_fluxes_that_resolve_it(rodeo, flux, sharp):
    state = {"rho": "x < 0.5 ? 1 : 0.1", "u": 0, "v": 0, "p": 1}
    summary = rodeo.summary("sod", {"mesh": shocks.tube_mesh(10), "degree": 1, "flux": flux,
                                    "initial": state, "exact": state, "output": [],
                                    "boundaries": {"*": {"condition": "slip-wall"}}})
    assert (summary["errors"]["rho"] < 1e-12) == sharp


@pytest.mark.parametrize("flux, ratio", [("rusanov", 1000), ("hll", 1000), ("hllc", 10)])
def test_a_moving_contact_does_not_empty_its_light_side(rodeo, flux, ratio):
    summary = rodeo.summary({
        "mesh": {"box": {"min": [-1, -1], "max": [1, 1], "cells": [10, 10]}},
        "degree": 2, "limiter": "mood", "flux": flux, "time": {"end": 1},
        "initial": {"rho": f"x^2 + y^2 < 0.2 ? {ratio} : 1", "u": 1, "v": 0.3, "p": 1},
        "boundaries": {"left": {"condition": "periodic", "with": "right"},
                       "top": {"condition": "periodic", "with": "bottom"}}})
    assert summary["minimum"]["rho"] > 0.98


def test_the_shear_layer_of_a_mach_80_jet_is_not_emptied(rodeo):
    still = {"rho": 0.5, "u": 0, "v": 0, "p": 0.4127}
    jet = {**still, "rho": "abs(y) < 0.05 ? 5 : 0.5", "u": "abs(y) < 0.05 ? 30 : 0"}
    summary = rodeo.summary({
        "mesh": {"box": {"min": [0, -0.25], "max": [0.75, 0.25], "cells": [12, 8]}},
        "gamma": 5 / 3, "degree": 2, "limiter": "mood", "initial": still,
        "time": {"end": 0.025, "max_steps": 400},
        "boundaries": {"left": {"condition": "dirichlet", "state": jet},
                       "*": {"condition": "outflow"}}})
    assert summary["status"] == "finished"
    assert summary["minimum"]["rho"] > 0.01


def test_roe_opens_an_expansion_shock(rodeo):
    """A standing shock of Mach 2, with its sides swapped, is steady without an entropy fix."""
    state = {"rho": "x < 0.5 ? 1.4*8/3 : 1.4", "u": "x < 0.5 ? 0.75 : 2", "v": 0,
             "p": "x < 0.5 ? 4.5 : 1"}
    summary = rodeo.summary("sod", {
        "mesh": shocks.tube_mesh(40), "degree": 0, "flux": "roe", "limiter": "none",
        "initial": state, "exact": state, "output": [],
        "boundaries": {"*": {"condition": "dirichlet", "state": "exact"}}})
    assert summary["errors"]["rho"] > 0.01


def test_units_do_not_matter(rodeo):
    plain, scaled = shocks.sod_in_two_units(rodeo, 20, 2)
    assert scaled == pytest.approx(plain, abs=1e-8)


@pytest.mark.parametrize("shape", [None, shocks.ELLIPSE, shocks.ARROW],
                         ids=["box", "ellipse", "polygon"])
@pytest.mark.parametrize("degree, flux", [(0, "hll"), (1, "roe"), (2, "hllc"),
                                          pytest.param(4, "rusanov", marks=slow)])
def test_a_strong_explosion_keeps_mass_and_energy(rodeo, shape, degree, flux):
    summary = rodeo.summary(shocks.explosion(shape, 12, 1e5), {"degree": degree, "flux": flux})
    assert summary["troubled"]["most"] > 0
    assert min(summary["minimum"].values()) > 0
    assert shocks.drift(summary) < 1e-11


def graded_explosion():
    """The blast runs over a small cylinder."""
    case = shocks.explosion(cells=6)
    case["mesh"]["near_shapes"] = {"size": 0.06}
    case["boundaries"]["body"] = {"condition": "slip-wall", "embedded": True,
                                  "shape": {"circle": {"center": [-0.3, 0.6], "radius": 0.12}}}
    case["time"]["end"] = 0.06
    return case


def test_local_steps_keep_mass_and_energy(rodeo):
    local, _ = final_state(rodeo, graded_explosion(), {"time.stepping": "local"})
    assert local["steps"] < 0.75 * rodeo.summary(graded_explosion())["steps"]
    assert shocks.drift(local) < 1e-11


@slow
@pytest.mark.parametrize("stepping", ["global", "local"])
@pytest.mark.parametrize("share", [{"threads": 2}, {"ranks": 2}, {"ranks": 3}], ids=str)
def test_threads_and_ranks_change_nothing(rodeo, stepping, share):
    alone, expected = final_state(rodeo, graded_explosion(), {"time.stepping": stepping})
    shared, found = final_state(rodeo, graded_explosion(), {"time.stepping": stepping}, **share)
    assert shared["troubled"] == alone["troubled"]
    assert np.array_equal(found, expected)


@pytest.mark.parametrize("isa", ["portable", None])
def test_a_cut_cell_starts_from_the_data(rodeo, isa):
    state = {"rho": "x < 0.537 ? 1 : 0.125", "u": 0, "v": 0, "p": "x < 0.537 ? 1 : 0.1"}
    summary = rodeo.summary("sod", {"mesh": shocks.tube_mesh(10), "initial": state, "output": [],
                                    "time.max_steps": 5}, env={"RODEO_ISA": isa})
    assert summary["troubled"]["most"] >= 6
    assert summary["minimum"]["rho"] > 0.124
    assert summary["totals"]["initial"]["rho"] == pytest.approx(0.3 * 0.594875, rel=1e-3)


def test_subcells_take_the_source(rodeo):
    summary = rodeo.summary(shocks.explosion(shocks.ELLIPSE, 12), {"degree": 1,
                                                                   "source": [1, 0, 0, 0]})
    gain = summary["totals"]["final"]["rho"] - summary["totals"]["initial"]["rho"]
    assert gain == pytest.approx(np.pi * 1.1 * 0.85 * summary["time"], rel=1e-4)


@pytest.mark.slow
def test_a_smooth_vortex_is_left_alone(rodeo):
    settings = {"time.end": 0.1, "time.cfl": 0.45}
    limited = rodeo.summary("periodic-vortex", {**settings, "limiter": "mood"})
    assert limited["troubled"]["most"] == 0
    assert limited["errors"] == rodeo.summary("periodic-vortex", settings)["errors"]


@slow
def test_a_ramp_gives_the_oblique_shock(rodeo):
    assert shocks.ramp_error(rodeo, {"mesh.box.cells": [30, 20]}) < 0.01


@slow
@pytest.mark.parametrize("flux", ["hllc", "roe"])
def test_a_strong_shock_grows_no_carbuncle(rodeo, flux):
    _, *profile = shocks.run_tube(rodeo, "blast", 150, {"flux": flux, "degree": 1})
    assert shocks.plateau_error("blast", *profile) < 0.03


@slow
def test_a_standing_shock_sheds_no_noise(rodeo):
    errors = shocks.coarse_bow_shock(rodeo, shocks.BOW_MESHES[0], {"flux": "hllc"})
    assert abs(errors).max() < 0.01


@pytest.mark.parametrize("flux, direction, degree, mach", [
    ("rusanov", "right", 1, 3), pytest.param("rusanov", "down", 1, 3, marks=slow),
    pytest.param("hllc", "left", 2, 3, marks=slow), pytest.param("roe", "up", 1, 6, marks=slow)])
def test_a_shock_sheds_no_vortex_where_it_meets_a_wall(rodeo, flux, direction, degree, mach):
    """A stream along the front gives backflow and too low a pressure in the corner; with the
    diagonals the other way, a jet and too high a one."""
    velocity, pressure = forward_step.foot(rodeo, direction, {"flux": flux, "degree": degree}, mach)
    assert velocity > -0.05
    assert abs(pressure) < 0.025


@slow
def test_a_troubled_wall_cell_holds_the_stagnation_pressure(rodeo):
    """So low a threshold keeps the cells at the wall troubled; this mesh gives them deep strips."""
    errors = shocks.coarse_bow_shock(rodeo, shocks.BOW_MESHES[4], {
        "time.end": 3, "limiter": {"plugin": "mood", "shock": 0.001}})
    assert abs(errors.mean()) < 0.02


@pytest.mark.slow
def test_a_smooth_vortex_is_not_taken_for_a_shock(rodeo):
    """At degree 1 its pressure jumps between subcells as in a weak shock."""
    free, limited = (rodeo.summary("periodic-vortex", {"degree": 1, "limiter": limiter})
                     for limiter in ("none", "mood"))
    assert limited["errors"]["rho"] < 1.1 * free["errors"]["rho"]


@pytest.mark.parametrize("treatment", ["extended", "naive", "rod-ader-dg", "rod-dg", "sbm"])
def test_every_treatment_survives_an_impulsive_start(rodeo, treatment):
    summary = rodeo.summary("bow-shock-embedded", {
        "mesh.box.cells": [21, 30], "degree": 1, "treatment": treatment, "time.end": 0.2,
        "output": []})
    assert summary["troubled"]["most"] > 0
    assert min(summary["minimum"].values()) > 0
