"""The keys, outputs and refusals of viscous flow."""

import numpy
import pytest
from plugin_kit import variant
from results import frames
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

STREAM = {
    "mesh": {"box": {"min": [-2, -2], "max": [2, 2], "cells": 10}},
    "degree": 2,
    "free_stream": {"mach": 0.25, "alpha": 30, "length": 2, "reynolds": 10},
    "boundaries": {"body": {"condition": "no-slip-wall", "shape": {"circle": {"radius": 1}},
                            "embedded": True},
                   "*": {"condition": "far-field"}},
    "time": {"end": 0.02},
    "output": "forces",
}
WARM = {"boundaries.body.temperature": 0.9}


@pytest.mark.parametrize("by_reynolds, by_mu", [
    ({}, {"viscosity.mu": 0.07}),
    ({**WARM, "viscosity.sutherland": {"T0": 3, "S": 0.3}},
     {**WARM, "viscosity": {"mu": 0.07, "sutherland": {"T0": "1/1.4", "S": "0.1/1.4"}}}),
    (WARM, {"viscosity.mu": 0.07, "gas_constant": 9, "boundaries.body.temperature": 0.1}),
])
def test_a_reynolds_number_is_the_free_streams(rodeo, by_reynolds, by_mu):
    first = rodeo.summary(STREAM, by_reynolds)
    second = rodeo.summary(STREAM, {**by_mu, "free_stream.reynolds": None})
    assert first["forces"]["cd"] > first["forces"]["cd_friction"] > 0
    assert first["forces"]["cd"] == pytest.approx(second["forces"]["cd"], rel=1e-10)
    assert rodeo.summary(first["case"])["forces"] == first["forces"]


@pytest.mark.parametrize("left, right", [
    ({"condition": "far-field"}, {"condition": "far-field"}),
    ({"condition": "dirichlet", "state": "free_stream"}, {"condition": "outflow"}),
    ({"condition": "inflow", "mass_flow": 1.4, "T0": "1.0125/1.4", "direction": 0},
     {"condition": "outflow", "p": 1}),
])
def test_every_condition_keeps_a_uniform_stream(rodeo, left, right):
    boundaries = {"left": left, "right": right, "top": {"condition": "slip-wall"},
                  "bottom": {"condition": "no-slip-wall", "velocity": [0.25, 7]}}
    summary = rodeo.summary({**STREAM, "boundaries": boundaries, "exact": {
        "rho": 1.4, "u": 0.25, "v": 0, "p": 1}}, {"free_stream.alpha": 0})
    assert max(summary["errors"].values()) < 1e-12


def test_vtu_has_temperature_and_vorticity(rodeo):
    done = rodeo.run(STREAM, {
        "gas_constant": 4, "initial": {"rho": 2, "u": "-0.1*y", "v": "0.2*x", "p": "4 + x"},
        "time.end": 1e-6,
        "output": {"plugin": "vtu", "every": 1, "fields": ["temperature", "vorticity"]}})
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(done.out / frames(done.out / "solution.pvd")[0][1]))
    reader.Update()
    x = vtk_to_numpy(reader.GetOutput().GetPoints().GetData())[:, 0]
    data = reader.GetOutput().GetPointData()
    assert numpy.allclose(vtk_to_numpy(data.GetArray("temperature")), (4 + x) / 8)
    assert numpy.allclose(vtk_to_numpy(data.GetArray("vorticity")), 0.3)


def test_a_thin_layer_is_warned_of_and_auto_holds_it(rodeo):
    thin = {"free_stream.reynolds": 3000}
    assert "viscous layer" not in rodeo.check(STREAM).stderr
    assert "boundaries.body: its cells are" in rodeo.check(STREAM, thin).stderr
    graded = [rodeo.check(STREAM, {**settings, "mesh.near_shapes": "auto"}, "--json")
              for settings in ({}, thin)]
    assert "viscous layer" not in graded[1].stderr
    assert graded[1].json["cells"] > 2 * graded[0].json["cells"]


@pytest.mark.parametrize("settings, words", [
    ({"free_stream.reynolds": None}, "nothing makes an inviscid gas stick"),
    ({"free_stream.reynolds": 0}, "free_stream.reynolds"),
    ({"free_stream.reynolds": None, "viscosity": {}}, "viscosity.mu"),
    ({"free_stream.mach": 0}, "needs a stream that moves"),
    ({"viscosity.mu": 1}, "keep one"),
    ({"viscosity.prandtl": -1}, "viscosity.prandtl"),
    ({"viscosity.sutherland": {"T0": 1}}, "viscosity.sutherland.S"),
    ({"gas_constant": 0}, "gas_constant"),
    ({"degree": 0}, "a degree of 1 or more"),
    ({**WARM, "boundaries.body.heat_flux": 1}, "not both"),
    ({"boundaries.body.temperature": -1}, "boundaries.body.temperature"),
    ({"boundaries.body.velocity": [1]}, "a list of two"),
])
def test_bad_viscous_input_is_refused(rodeo, settings, words):
    assert words in rodeo.refusal(STREAM, settings)


@pytest.mark.parametrize("kind, key", [("boundary", "treatment"),
                                       ("condition", "boundaries.body.condition")])
def test_a_plugin_without_a_viscous_part_is_refused_by_name(rodeo, kind, key):
    variant(rodeo.folder, kind, name="old")
    message = rodeo.refusal(STREAM, {key: "old", "plugin_path": "."})
    assert '"old"' in message and "cannot serve a viscous flow" in message
