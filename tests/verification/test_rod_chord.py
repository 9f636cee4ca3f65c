"""rod-chord, the constraints, and the totals of the true fluid. `make check-rod` has more."""

import math

import flows
import pytest
from flows import on_grid
from rod_study import vessel
from runs import changed, drift, error, order

slow = pytest.mark.slow
WITHOUT = {"plugin": "rod-chord", "constraints": []}


def constrained(plugin, *constraints, **options):
    return {"plugin": plugin, "constraints": list(constraints), **options}


@pytest.mark.parametrize("name, grids, degree, least", [
    ("ellipse-wall-embedded", (12, 24), 1, 2), ("manufactured-embedded", (10, 20), 1, 1.8),
    pytest.param("ellipse-wall-embedded", (12, 24), 3, 4, marks=slow),
    pytest.param("ellipse-wall-embedded", (12, 24), 4, 4.8, marks=slow),
    pytest.param("manufactured-embedded", (20, 35), 3, 4, marks=slow),
    pytest.param("supersonic-vortex-embedded", (24, 48), 3, 3.7, marks=slow)])
def test_one_chord_an_arc_keeps_the_order(rodeo, name, grids, degree, least):
    """With more, even a ghost state that ignored the slivers would come near."""
    treatment = {"plugin": "rod-chord", "chords": 1}
    runs = [rodeo.summary(on_grid(name, grid, degree, treatment)) for grid in grids]
    assert order(*runs) > least
    assert error(runs[1]) < 1.1 * error(rodeo.summary(on_grid(name, grids[1], degree)))


@slow
@pytest.mark.parametrize("seed, degree", [(0, 4), (1, 3), (2, 3), (3, 2)])
def test_sound_lasts_in_a_random_vessel(rodeo, seed, degree):
    summary = rodeo.summary(vessel(seed, 10, degree), {"time.end": 20})
    assert summary["minimum"]["p"] > 0.92 and drift(summary) < 1e-13


@pytest.mark.parametrize("flux", ["rusanov", "hll", "hllc", "roe"])
def test_mass_is_kept_under_any_flux_and_only_when_asked(rodeo, flux):
    case = changed(vessel(1, 10, 2), flux=flux, time__end=0.5)
    assert drift(rodeo.summary(case)) < 1e-14
    assert drift(rodeo.summary(case, {"treatment": WITHOUT})) > 1e-9


@pytest.mark.parametrize("limiter", ["mood", "artificial-viscosity"])
def test_mass_is_kept_in_a_blast_on_an_adapting_mesh(rodeo, limiter):
    blast = {"rho": 1, "u": 0, "v": 0, "p": "(x - 0.6)^2 + y^2 < 0.1 ? 1000 : 1"}
    summary = rodeo.summary(changed(vessel(3, 10, 2), limiter=limiter, initial=blast,
                                    adapt={"levels": 2, "every_steps": 8}, time__end=0.01))
    assert summary["troubled"]["most"] > 0 and summary["adapt"]["cycles"] > 1
    assert drift(summary) < 1e-13


@pytest.mark.parametrize("plugin", ["rod-dg", "rod-ader-dg"])
def test_conformal_rod_keeps_mass_too(rodeo, plugin):
    case = changed(flows.conformal_pulse(2, plugin), time__end=1)
    assert drift(rodeo.summary(case)) > 1e-7
    assert drift(rodeo.summary(case, {"treatment": constrained(plugin, "mass")})) < 1e-14
    embedded = flows.closed_pulse("flower", 2, 0, constrained(plugin, "mass"))
    assert "cannot be kept at the embedded wall" in rodeo.refusal(embedded)


@slow
@pytest.mark.parametrize("constraint", ["mass", "positivity", "entropy"])
@pytest.mark.parametrize("wall, flow", [("normal", "ellipse-wall"), ("mixed", "supersonic-vortex")])
def test_a_constraint_keeps_the_order_of_conformal_rod(rodeo, constraint, wall, flow):
    treatment = constrained("rod-ader-dg", constraint, wall=wall)
    assert order(*(rodeo.summary(on_grid(flow, level, 3, treatment)) for level in (1, 2))) > 3.8


@pytest.mark.parametrize("degree", [1, 2, pytest.param(3, marks=slow)])
def test_positivity_bears_a_wave(rodeo, degree):
    case = changed(flows.conformal_pulse(degree, "rod-ader-dg", level=1), time__end=1,
                   define__bump="1 + exp(-((x - 0.4)^2 + y^2)/0.1)")
    assert "blew up" in rodeo.run(case, code=1).stderr
    summary = rodeo.summary(case, {"treatment": constrained("rod-ader-dg", "positivity")})
    assert summary["status"] == "finished" and summary["minimum"]["p"] > 0.5


@pytest.mark.parametrize("axisymmetric", [False, True])
@pytest.mark.parametrize("treatment", [*flows.TREATMENTS, WITHOUT], ids=str)
def test_the_totals_are_those_of_the_true_fluid(rodeo, treatment, axisymmetric):
    """A linear density in an ellipse, whose centre is at y = 1.1."""
    shape = {"ellipse": {"center": [0.03, 1.1], "radii": [1, 0.8]}}
    summary = rodeo.summary({
        "mesh": {"box": {"min": [-1.1, 0], "max": [1.1, 2], "cells": [9, 9]}}, "degree": 3,
        "treatment": treatment, "axisymmetric": axisymmetric, "time": {"end": 1e-6},
        "initial": {"rho": "2 + x", "u": 0, "v": 0, "p": 1},
        "boundaries": {"rim": {"condition": "slip-wall", "shape": shape, "embedded": True,
                               "fluid": "inside"}}})
    mass = 2.03 * math.pi * 0.8 * (2 * math.pi * 1.1 if axisymmetric else 1)
    assert summary["totals"]["initial"]["rho"] == pytest.approx(mass, rel=1e-7)


def test_the_released_two_name_rod_chord(rodeo):
    for plugin in "rod-dg", "rod-ader-dg":
        assert '"rod-chord"' in rodeo.check(flows.closed_pulse("flower", 3, 0, plugin)).stderr
