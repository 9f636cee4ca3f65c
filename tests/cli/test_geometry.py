"""Other people's meshes and airfoils, and flows along embedded walls."""

import math

import pytest

STREAM = {"rho": 1, "u": 0.4, "v": 0.3, "p": 1}
OPEN = {"condition": "dirichlet", "state": "exact"}

# Each file's area, and the edges of its boundaries, as its SOURCES.md gives them.
MESHES = {
    "inc-cylinder.msh": (687.221176731, {"wall": 28, "inlet": 52, "outlet": 19}),
    "euler-vortex.msh": (400, {f"periodic_{i}_{side}": 20 for i in "01" for side in "lr"}),
    "squareCylinder2D.msh": (1803, {"Wall": 8, "Inflow": 52, "Outflow": 37}),
    "square_periodic_bin.msh": (100, {"1": 5, "2": 13, "3": 5, "4": 13}),
    "periodicity_mesh_v4.msh": (4, {"1": 16, "2": 16, "3": 16, "4": 16}),
    "mixedtriquad.msh": (0.386444076504, {"boundary": 22}),
    "tagged_gmsh4.msh": (0.55, {"test": 8, "*": 20}),
    "cylinder_stokes.msh": (48.4504709374, {"*": 47}),
    "mesh_NACA0012_inv.su2": (1253.25049999, {"airfoil": 200, "farfield": 50}),
    "mesh_wedge_inv_FFD.su2": (1.41183650965,
                               {"inlet": 49, "lower": 74, "outlet": 49, "upper": 74}),
}


def stream(mesh, boundaries, state=None):
    return {"mesh": mesh, "degree": 2, "exact": state or STREAM, "initial": "exact",
            "boundaries": boundaries, "time": {"end": 100, "max_steps": 10}}


def box(cells, **more):
    return {"box": {"min": [-2, -2], "max": [2, 2], "cells": [cells, cells]}, **more}


def body(shape, **more):
    return {"condition": "slip-wall", "embedded": True, "shape": shape, **more}


def assert_uniform(summary):
    """The root-mean-square change of every variable is round-off."""
    assert max(summary["errors"].values()) < 1e-12 * math.sqrt(summary["area"])


@pytest.mark.parametrize("name", MESHES)
def test_public_mesh_loads_and_holds_a_uniform_flow(rodeo, public, name):
    area, edges = MESHES[name]
    case = stream({"file": str(public / name)}, {boundary: OPEN for boundary in edges})
    report = rodeo.check(case, None, "--json").json
    assert report["area"] == pytest.approx(area, rel=1e-11)
    assert {key: value["faces"] for key, value in report["boundaries"].items()} == edges
    assert_uniform(rodeo.summary(case))


@pytest.mark.parametrize("name, pairs", [
    ("euler-vortex.msh", {"periodic_0_l": "periodic_0_r", "periodic_1_r": "periodic_1_l"}),
    ("square_periodic_bin.msh", {"1": "3", "4": "2"}),
])
def test_public_mesh_is_periodic(rodeo, public, name, pairs):
    boundaries = {key: {"condition": "periodic", "with": other} for key, other in pairs.items()}
    assert_uniform(rodeo.summary(stream({"file": str(public / name)}, boundaries)))


def test_an_edge_in_two_groups_takes_one_entry(rodeo, public):
    case = stream({"file": str(public / "tagged_gmsh4.msh")},
                  {"tagged": OPEN, "test": OPEN, "*": OPEN})
    assert "also taken by boundaries.tagged" in rodeo.refusal(case)


@pytest.mark.parametrize("name, boundary, shape, area", [
    ("inc-cylinder.msh", "wall", {"circle": {"radius": 0.5}}, 688 - math.pi / 4),
    ("squareCylinder2D.msh", "Wall", {"implicit": "max(abs(x), abs(y)) - 0.5"}, 1803),
    ("mesh_NACA0012_inv.su2", "airfoil", {"naca": "0012"}, None),
])
def test_public_mesh_follows_its_shape(rodeo, public, name, boundary, shape, area):
    case = stream({"file": str(public / name)}, {boundary: {**OPEN, "shape": shape}, "*": OPEN})
    assert_uniform(rodeo.summary(case))
    # The totals see the wall through polynomials, which need this degree to follow it closely.
    summary = rodeo.summary(case, {"degree": 4, "time.max_steps": 1})
    assert not area or summary["totals"]["initial"]["rho"] == pytest.approx(area, rel=1e-9)


@pytest.mark.parametrize("name, polygon_area", [
    ("rae2822.dat", 0.077843031886), ("lednicer_nasasc2-0714-il.dat", 0.0932402)])
def test_public_airfoil_is_a_shape(rodeo, public, name, polygon_area):
    foil = {**body({"points": {"file": str(public / name)}}), **OPEN}
    summary = rodeo.summary(stream(box(8, near_shapes={"size": 0.02}), {"foil": foil, "*": OPEN}))
    assert_uniform(summary)
    assert 16 - summary["totals"]["initial"]["rho"] == pytest.approx(polygon_area, rel=2e-3)


@pytest.mark.parametrize("shape", [
    {"implicit": "y - 0.75*x - 0.113"},
    {"curve": {"x": "4*s", "y": "3*s - 0.5", "range": [-1, 1]}},
    {"polygon": {"points": [[-4, -3], [4, 3], [4, -3]]}},
])
def test_uniform_flow_runs_along_a_straight_wall(rodeo, shape):
    assert_uniform(rodeo.summary(stream(box(13), {"wall": body(shape), "*": OPEN})))


def circle_points(count, turn):
    return [(math.cos(turn * i / count), math.sin(turn * i / count)) for i in range(count + 1)]


@pytest.mark.parametrize("points, shift, area", [
    (circle_points(40, 2 * math.pi), [0, 0], math.pi),
    (circle_points(40, -2 * math.pi)[:-1], [0, 0], math.pi),
    (circle_points(40, math.pi), [0, -2], math.pi / 2),
    (circle_points(40, math.pi) + [(0, 0), (1, 0)], [0, 0], math.pi / 2),
])
def test_a_spline_finds_its_ends_and_corners(rodeo, tmp_path, points, shift, area):
    (tmp_path / "points.txt").write_text("".join(f"{x:.15f} {y:.15f}\n" for x, y in points))
    wall = body({"points": {"file": "points.txt"}}, translate=shift)
    summary = rodeo.summary(stream(box(20), {"wall": wall, "*": OPEN}), {"time.max_steps": 1})
    assert 16 - summary["totals"]["initial"]["rho"] == pytest.approx(area, rel=2e-5)


def test_grading_reaches_the_size_that_is_asked_for(rodeo):
    case = stream(box(4, near_shapes={"size": 0.01}),
                  {"wall": body({"circle": {"radius": 0.5}}), "*": OPEN})
    wall = rodeo.check(case, None, "--json").json["boundaries"]["wall"]
    assert 0.007 < wall["length"] / wall["faces"] < 0.015
