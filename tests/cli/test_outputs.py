"""The bundled output plugins, against flows whose values are known."""

import math

import numpy
import pytest
from PIL import Image
from results import PULSE, SHOCK, WALL, frames, rows
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

RADIUS = 0.4
# A gas at rest with a linear pressure, which every degree from 1 holds exactly.
SLOPE = {
    "mesh": {"box": {"min": [-1, -1], "max": [1, 1], "cells": [13, 13]}},
    "degree": 2,
    "initial": {"rho": "2 + 0.5*x", "u": 0, "v": 0, "p": "3 + 0.5*x - y"},
    "boundaries": {"*": WALL, "disc": {
        **WALL, "embedded": True, "shape": {"circle": {"center": [0, 0], "radius": RADIUS}}}},
    "time": {"end": 1e-13},
}


def grid(path):
    reader = (vtkXMLPUnstructuredGridReader if path.suffix == ".pvtu"
              else vtkXMLUnstructuredGridReader)()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def inside_cells(cells, at):
    """VTK's own position and density at one parametric point of each cell."""
    density = vtk_to_numpy(cells.GetPointData().GetArray("density"))
    for index in range(cells.GetNumberOfCells()):
        cell = cells.GetCell(index)
        place, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
        cell.EvaluateLocation(reference(0), [*at, 0], place, weights)
        yield place[:2], sum(w * density[cell.GetPointId(k)] for k, w in enumerate(weights))


def assert_vtk_sees_the_solution(rodeo, case, name="solution-0000.vtu", **options):
    cells = grid(rodeo.run(case, {"output": ["vtu"]}, **options).out / name)
    points, expected = zip(*inside_cells(cells, (0.23, 0.31)))
    probes = {"plugin": "probes", "points": points, "every_steps": 1000}
    found = rows(rodeo.run(case, {"output": [probes]}).out / "probes.csv")[-len(points):]
    assert [row["rho"] for row in found] == pytest.approx(expected, abs=1e-12)
    return cells


@pytest.mark.parametrize("degree", range(6))
def test_vtk_interpolates_the_solvers_polynomial(rodeo, degree):
    case = {**PULSE, "degree": degree, "time": {"end": 0.02},
            "initial": {**PULSE["initial"], "rho": "2 + sin(7*x)*cos(9*y)"}}
    cells = assert_vtk_sees_the_solution(rodeo, case)
    assert [cells.GetCellType(index) for index in range(cells.GetNumberOfCells())] == [69] * 40


def test_vtu_shows_subcells(rodeo):
    data = assert_vtk_sees_the_solution(rodeo, SHOCK).GetCellData()
    troubled = rodeo.summary(SHOCK)["troubled"]["last"]
    assert vtk_to_numpy(data.GetArray("troubled")).sum() == 25 * troubled > 0


@pytest.mark.slow
def test_vtu_in_pieces(rodeo):
    cells = assert_vtk_sees_the_solution(rodeo, SHOCK, "solution-0000.pvtu", ranks=3)
    assert set(vtk_to_numpy(cells.GetCellData().GetArray("cell"))) == set(range(96))


def test_linear_cells_tile_the_mesh(rodeo):
    vtu = {"plugin": "vtu", "linear": True, "subdivisions": 16, "fields": ["pressure", "entropy"]}
    run = rodeo.run(SLOPE, {"output": [vtu]})
    cells = grid(run.out / frames(run.out / "solution.pvd")[0][1])
    x, y, _ = vtk_to_numpy(cells.GetPoints().GetData()).T
    a, b, c = vtk_to_numpy(cells.GetCells().GetConnectivityArray()).reshape(-1, 3).T
    areas = ((x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a])) / 2
    assert areas.min() > 0 and areas.sum() == pytest.approx(run.summary["area"])
    entropy = vtk_to_numpy(cells.GetPointData().GetArray("entropy"))
    assert numpy.allclose(entropy, (3 + 0.5 * x - y) / (2 + 0.5 * x) ** 1.4, atol=1e-9)


def test_history_ends_as_the_summary_does(rodeo):
    run = rodeo.run(PULSE, {"exact": PULSE["initial"], "output": ["history"]})
    first, *_, last = rows(run.out / "history.csv")
    assert (last["time"], last["step"], last["degree"]) == (0.3, run.summary["steps"], 2)
    for name, error in run.summary["errors"].items():
        assert last[f"error_{name}"] == error
        assert first[f"total_{name}"] == run.summary["totals"]["initial"][name]
        assert last[f"total_{name}"] == run.summary["totals"]["final"][name]


def test_probes_reach_the_true_wall_and_no_further(rodeo):
    points = [[r * math.cos(k), r * math.sin(k)] for k in range(6) for r in (RADIUS, 0.41, 0.9)]
    out = rodeo.run(SLOPE, {"output": [{"plugin": "probes", "points": points}]}).out
    for row, (x, y) in zip(rows(out / "probes.csv"), 2 * points, strict=True):
        assert (row["x"], row["y"], row["p"]) == pytest.approx((x, y, 3 + 0.5 * x - y))
    probes = {"plugin": "probes", "points": [[1, 1], [0.39, 0]]}
    message = rodeo.refusal(SLOPE, {"output": [probes]})
    assert "points.1" in message and "(0.39, 0) is outside the fluid" in message


@pytest.mark.parametrize("treatment", ["extended", "naive"])
def test_forces_are_buoyancy_on_the_true_shape(rodeo, treatment):
    forces = {"plugin": "forces", "boundary": "disc", "center": [1, 0],
              "reference": {"rho": 2, "u": 3, "v": 4, "p": 3, "length": 0.5}}
    out = rodeo.run(SLOPE, {"treatment": treatment, "output": [forces, "forces"]}).out
    area, unit = math.pi * RADIUS**2, 25 * 0.5
    assert rows(out / "forces.csv")[0] == pytest.approx(
        {"time": 0, "fx": -0.5 * area, "fy": area, "cl": area / unit, "cd": 0.5 * area / unit,
         "cm": area / (unit * 0.5)}, abs=1e-9)
    assert rows(out / "forces-2.csv")[0]["fy"] == pytest.approx(area - 4)
    surface = rows(out / "surface.csv")
    assert sum(row["ds"] for row in surface) == pytest.approx(2 * math.pi * RADIUS)
    turns = numpy.diff(numpy.unwrap([math.atan2(row["y"], row["x"]) for row in surface]))
    assert -0.3 < turns.min() and turns.max() < 0
    for row in surface:
        assert row["cp"] == pytest.approx((0.5 * row["x"] - row["y"]) / 25, abs=1e-9)


@pytest.mark.parametrize("name, written", [('a, "b"', 'a, "b"'), ("=1+1", "'=1+1")])
def test_a_boundarys_name_stays_text(rodeo, name, written):
    case = {**SLOPE, "boundaries": {"*": WALL, name: SLOPE["boundaries"]["disc"]},
            "output": [{"plugin": "forces", "boundary": name}]}
    assert {row["boundary"] for row in rows(rodeo.run(case).out / "surface.csv")} == {written}


def pixels(path):
    return numpy.asarray(Image.open(path).convert("RGB")).astype(int)


def test_png_fills_the_gap_up_to_the_true_shape(rodeo):
    png = {"plugin": "png", "width": 500, "contours": 0, "shape": False, "colors": "gray",
           "range": [1.5, 2.5]}
    picture = pixels(rodeo.run(SLOPE, {"output": [png]}).out / "density-0000.png")
    body = (picture == (204, 204, 207)).all(axis=2)
    body_rows, body_columns = numpy.nonzero(body)
    radius = math.sqrt(body.sum() / math.pi)
    row, column = body_rows.mean(), body_columns.mean()
    assert numpy.hypot(body_rows - row, body_columns - column).max() < radius + 0.5
    for x in (-0.95, -0.42, 0.42, 0.95):
        gray = picture[round(row), round(column + x * radius / RADIUS), 0]
        assert gray == pytest.approx(32 + 210 * (x + 1) / 2, abs=1.5)


FIELDS = ["density", "pressure", "mach", "entropy", "schlieren", "troubled", "speed", "u", "v",
          "temperature", "vorticity", "error"]
PICTURES = {"exact": SHOCK["initial"],
            "output": [{"plugin": "png", "fields": FIELDS, "width": 300, "mesh": True}]}


def test_every_field_has_its_own_picture(rodeo):
    out = rodeo.run(SHOCK, PICTURES).out
    pictures = {name: pixels(out / f"{name}-0000.png") for name in FIELDS}
    assert len({picture[30:120].tobytes() for picture in pictures.values()}) == len(FIELDS)
    assert (pictures["troubled"][30:120] == (0xd6, 0x3a, 0x2f)).all(axis=2).any()


@pytest.mark.slow
def test_pictures_do_not_depend_on_ranks(rodeo):
    alone, shared = rodeo.run(SHOCK, PICTURES).out, rodeo.run(SHOCK, PICTURES, ranks=3).out
    for name in FIELDS:
        assert (pixels(alone / f"{name}-0000.png") == pixels(shared / f"{name}-0000.png")).all()


@pytest.mark.parametrize("output, words", [
    ({"plugin": "png", "range": [2, 1]}, "low below high"),
    ({"plugin": "png", "window": {"min": [5, 5], "max": [6, 6]}}, "none of the fluid"),
    ({"plugin": "png", "fields": "error"}, '"exact"'),
    ({"plugin": "vtu", "subdivisions": 3}, '"linear": true'),
    ({"plugin": "vtu", "every": 1e-30}, "every"),
    ({"plugin": "forces", "boundary": "disk"}, '"disc"'),
    ({"plugin": "forces", "reference": {"u": 0}}, "no direction"),
])
def test_bad_options(rodeo, output, words):
    assert words in rodeo.refusal(SLOPE, {"output": [output]})
