"""The services for loads on the boundary, and declared goals, as a stranger's plugin meets them."""

import pytest
from pytest import approx

from conftest import SOURCE
from plugin_kit import compile_plugin

# Gas that runs into the floor, where the flux's pressure is thus above its own.
STREAM = {"rho": 1, "u": 0.3, "v": -0.1, "p": "1 + 0.2*x"}
FLOOR = {
    "mesh": {"box": {"min": [0, 0], "max": [2, 1], "cells": [6, 3]}},
    "degree": 2, "flux": "rusanov", "initial": STREAM,
    "boundaries": {"bottom": {"condition": "slip-wall"},
                   "*": {"condition": "far-field", "state": STREAM}},
    "time": {"end": 1e-9},
    "plugin_path": ["."], "output": ["loads", "forces", "flows"],
}


def build(rodeo, *flags):
    compile_plugin(SOURCE / "tests" / "fixtures" / "loads.c", rodeo.folder / "loads.so", *flags)


def test_without_a_goal_forces_are_of_the_gas_pressure(rodeo):
    build(rodeo)
    summary = rodeo.summary(FLOOR)
    loads = summary["loads"]
    assert loads["gas"] == approx(-2.4, abs=1e-7)
    assert loads["flux"] < loads["gas"] - 0.2
    assert summary["forces"]["fy"] == loads["gas"]
    assert loads["by_points"] == approx(loads["gas"], abs=1e-14)


def test_with_a_goal_they_are_of_the_flux_pressure(rodeo):
    build(rodeo)
    summary = rodeo.summary(FLOOR, {"time": {"max_steps": 1},
                                    "adapt": {"goal": "fy", "tolerance": 1}})
    loads = summary["loads"]
    assert abs(loads["flux"] - loads["gas"]) > 1e-7
    assert summary["forces"]["fy"] == loads["flux"]
    assert summary["adapt"]["goal"]["fy"] == approx(loads["flux"], abs=1e-14)
    assert loads["by_points"] == approx(loads["flux"], abs=1e-14)


def test_friction_and_heat(rodeo):
    build(rodeo)
    state = {"rho": 1, "u": "0.3*y", "v": 0, "p": "1 + 0.2*y"}
    loads = rodeo.summary(FLOOR, {
        "viscosity": {"mu": 0.01, "prandtl": 0.7}, "initial": state, "boundaries.*.state": state,
        "boundaries.bottom": {"condition": "no-slip-wall", "temperature": 1}})["loads"]
    assert loads["friction_x"] == approx(2 * 0.01 * 0.3, rel=1e-6)
    assert loads["heat"] == approx(-2 * 0.01 * 3.5 / 0.7 * 0.2, rel=1e-6)
    assert loads["by_points"] == approx(loads["gas"] + loads["friction_y"], abs=1e-14)


@pytest.mark.slow
def test_ranks_give_the_same_bits(rodeo):
    build(rodeo)
    settings = {"time.end": 0.05}
    one, three = rodeo.summary(FLOOR, settings), rodeo.summary(FLOOR, settings, ranks=3)
    for name in FLOOR["output"]:
        assert one[name] == three[name]


@pytest.mark.parametrize("misuse, words", [
    ("bottom=-1", "a boundary or a pressure that does not exist"),
    ("bottom=output->mesh->boundaries", "a boundary or a pressure that does not exist"),
    ("query.pressure=2", "a boundary or a pressure that does not exist"),
    ("query.size=0", "rodeo_load_query lacks a size"),
    ("load.size=0", "rodeo_wall_load lacks a size")])
def test_a_bad_request_fails_the_run(rodeo, misuse, words):
    build(rodeo, f"-DMISUSE={misuse}")
    assert words in rodeo.run(FLOOR, code=1).stderr


@pytest.mark.parametrize("axisymmetric, words", [
    (False, 'to adapt to; choose from "hinge", "cl", "cd", "cm", "fx", "fy"'),
    (True, 'in an axisymmetric flow; choose from "hinge", "cd", "fx"')])
def test_an_unknown_goal_is_answered_with_the_declared_ones(rodeo, axisymmetric, words):
    build(rodeo)
    message = rodeo.refusal(FLOOR, {"time": None, "axisymmetric": axisymmetric,
                                    "adapt": {"goal": "lift", "tolerance": 1}})
    assert words + ', "flows.BOUNDARY.mass_flow"' in message
