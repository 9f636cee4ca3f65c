"""Mesh and point files, through the program. tests/unit has each form and each fault."""

import gzip
import json
import os
import shutil
import signal
import time

import pytest

FLOW = {"rho": 1, "u": 0.3, "v": 0.2, "p": 1}
STREAM = {"condition": "dirichlet", "state": "exact"}
needs_gmsh = pytest.mark.skipif(not shutil.which("gmsh"), reason="gmsh is not installed")

# Area, and edges by boundary; "*" takes those that have no group.
PUBLIC = {
    "inc-cylinder.msh": (687.221176731, {"wall": 28, "inlet": 52, "outlet": 19}),
    "euler-vortex.msh": (400, {f"periodic_{n}_{side}": 20 for n in "01" for side in "lr"}),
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


def uniform_flow(path, names=("*",)):
    return {"mesh": {"file": str(path)}, "degree": 2, "exact": FLOW, "initial": "exact",
            "boundaries": dict.fromkeys(names, STREAM), "time": {"end": 1, "max_steps": 5}}


def faces(rodeo, case):
    return {entry["name"]: entry["faces"]
            for entry in rodeo.check(case, None, "--json").json["boundaries"]}


@pytest.fixture
def meshes(source):
    return source / "tests" / "fixtures" / "meshes"


@pytest.mark.parametrize("name", PUBLIC)
def test_public_mesh_holds_a_uniform_flow(rodeo, public, name):
    area, edges = PUBLIC[name]
    case = uniform_flow(public / name, edges)
    assert faces(rodeo, case) == edges
    summary = rodeo.summary(case)
    assert summary["area"] == pytest.approx(area, rel=1e-11)
    assert summary["steps"] == 5
    assert max(summary["errors"].values()) < 1e-12


@pytest.mark.parametrize("name, area", [("rae2822.dat", 0.07784),
                                        ("lednicer_nasasc2-0714-il.dat", 0.09324)])
def test_public_airfoil_is_a_shape(rodeo, public, name, area):
    wall = {"condition": "slip-wall", "embedded": True,
            "shape": {"points": {"file": str(public / name)}}}
    case = uniform_flow("") | {"boundaries": {"airfoil": wall, "*": STREAM}}
    case["mesh"] = {"box": {"min": [-0.5, -0.5], "max": [1.5, 0.5], "cells": [16, 8]},
                    "near_shapes": {"size": 0.02}}
    mass = rodeo.summary(case, {"time.max_steps": 1})["totals"]["initial"]["rho"]
    assert 2 - mass == pytest.approx(area, rel=5e-3)


def test_groups_are_addressed_by_name_and_number(rodeo, meshes):
    case = uniform_flow(meshes / "partitioned-41-binary.msh", ["inlet", "side walls", "14"])
    assert faces(rodeo, case) == {"inlet": 2, "side walls": 8, "14": 2}


def test_higher_order_cells_get_a_note(rodeo, meshes):
    note = "only the corners"
    assert note in rodeo.check(uniform_flow(meshes / "quadratic-quads-41.msh")).stderr
    assert note not in rodeo.check(uniform_flow(meshes / "plain-41.msh")).stderr


def test_content_tells_the_format(rodeo, meshes, tmp_path):
    path = tmp_path / "maillage d'été.dat"
    path.write_bytes(gzip.compress((meshes / "channel.su2").read_text().encode("utf-16")))
    assert rodeo.summary(uniform_flow(path))["area"] == 2


@pytest.mark.parametrize("gigabytes, words", [(3, "is not a mesh"), (9, "larger than the limit")])
def test_huge_file_is_refused_unread(rodeo, tmp_path, gigabytes, words):
    path = tmp_path / "huge.msh"
    path.touch()
    os.truncate(path, gigabytes << 30)
    assert words in rodeo.refusal(uniform_flow(path))


def test_pipe_is_refused(rodeo, tmp_path):
    os.mkfifo(tmp_path / "pipe.msh")
    assert "not a regular file" in rodeo.refusal(uniform_flow(tmp_path / "pipe.msh"))


@pytest.fixture
def scratch(tmp_path):
    """A folder for temporary files, which must be empty again afterwards."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    yield {"TMPDIR": folder}
    assert not list(folder.glob("rodeo-*"))


@needs_gmsh
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_geo_name_stays_a_path(rodeo, meshes, tmp_path, scratch, encoding):
    name = "-version $(touch made); a.geo"
    (tmp_path / name).write_text((meshes / "channel.geo").read_text(), encoding=encoding)
    (tmp_path / "case.json").write_text(json.dumps(uniform_flow(name, ["inlet", "*"])))
    summary = rodeo("run", "case.json", "--json", env=scratch).json
    assert summary["area"] == pytest.approx(2, rel=1e-12)
    assert not (tmp_path / "made").exists()


@needs_gmsh
@pytest.mark.slow
@pytest.mark.parametrize("text, words", [
    ("Point(1) = {0, 0, 0};\nLine(1) = ;\n", "line 2"),
    ('Include "absent.geo";\n', "absent.geo"),
    ("", "nothing to mesh"),
    ('SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};\n', "planar"),
    ('SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 2}; Disk(2) = {1, 1, 0, 0.3};\n',
     "overlaps"),
])
def test_bad_geo_is_refused(rodeo, tmp_path, scratch, text, words):
    (tmp_path / "bad.geo").write_text(text)
    assert words in rodeo.refusal(uniform_flow(tmp_path / "bad.geo"), env=scratch)


def test_geo_without_gmsh_names_the_remedy(rodeo, meshes, scratch):
    env = scratch | {"PATH": scratch["TMPDIR"]}
    assert "install gmsh" in rodeo.refusal(uniform_flow(meshes / "channel.geo"), env=env)


@needs_gmsh
def test_signal_ends_gmsh_too(rodeo, tmp_path, scratch):
    (tmp_path / "slow.geo").write_text("Sleep 100;\n")
    with rodeo.start("run", rodeo.case_path(uniform_flow("slow.geo")), env=scratch) as process:
        while process.poll() is None and not list(scratch["TMPDIR"].glob("*/log")):
            time.sleep(0.01)
        process.send_signal(signal.SIGTERM)
        assert "interrupted while gmsh" in process.communicate(timeout=30)[1]
