"""A checkpoint holds its mesh: a restart needs no mesher, and knows what the case asked for."""

import shutil
import struct
import zlib

import pytest
from plugin_kit import compile_plugin, edited
from results import PULSE, WALL, rows, stored_cells

STEPS = {"time.max_steps": 8}
BODY = {**WALL, "embedded": True,
        "shape": {"polar": {"center": [0.52, 0.49], "radius": "r + 0.01*sin(3*theta)"}}}
CUT = {**PULSE, "degree": 1, "mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": 8}},
       "define": {"half": 0.08, "r": "2*half"}, "boundaries": {"*": WALL, "body": BODY},
       "output": ["checkpoint"]}
ADAPT = {"adapt": {"levels": 1, "every_steps": 2}}
TRIANGLE = """
#include <rodeo/shape.h>
static rodeo_status draw(void *self, rodeo_drawing *drawing) {
    const double corner[][2] = {{0.3, 0.3}, {0.7, 0.35}, {0.5, TOP}};
    for (int i = 0; i < 3; i++)
        drawing->line(drawing, corner[i], corner[(i + 1) % 3]);
    drawing->end_loop(drawing, RODEO_CLOSED);
    return RODEO_OK;
}
static const rodeo_shape_ops ops = {sizeof ops, draw};
static const rodeo_option options[] = {OPTIONS {0}};
const rodeo_plugin rodeo_plugin_entry = {RODEO_PLUGIN_HEAD, .kind = RODEO_SHAPE, .name = "triangle",
    .version = "1", .summary = "A triangle", .options = options, .ops = &ops};
"""


def saved(rodeo, case, settings=None, **options):
    return rodeo.run(case, {"time.max_steps": 3, **(settings or {})},
                     **options).out / "checkpoint.rodeo"


def resumed(rodeo, case, checkpoint, settings=None, **options):
    return rodeo.run(case, {**STEPS, **(settings or {})}, "--restart", checkpoint, **options)


def install_triangle(rodeo, top, options=""):
    code = rodeo.folder / "triangle.c"
    code.write_text(edited(TRIANGLE, {"TOP": top, "OPTIONS": options}))
    compile_plugin(code, rodeo.folder / "triangle.so")


def with_state(checkpoint, name, edit):
    """Edits one state, and leaves the checksums right."""
    data, at = checkpoint.read_bytes(), 12
    head = struct.pack("<I", len(name)) + name
    while True:
        packed, = struct.unpack_from("<I", data, at + 24)
        content = zlib.decompress(data[at + 28:at + 28 + packed])
        if content.startswith(head):
            break
        at += 32 + packed
    content = head + edit(content[len(head):])
    body = zlib.compress(content)
    new = data[at:at + 20] + struct.pack("<II", len(content), len(body)) + body
    copy = checkpoint.with_name("edited.rodeo")
    copy.write_bytes(data[:at] + new + struct.pack("<I", zlib.crc32(new)) + data[at + 32 + packed:])
    return copy


@pytest.mark.parametrize("more", [{}, ADAPT], ids=["fixed", "adaptive"])
def test_a_restart_outlives_its_shape_plugin(rodeo, more):
    case = {**CUT, **more, "plugin_path": [str(rodeo.folder)],
            "boundaries": {"*": WALL, "body": {**BODY, "shape": {"triangle": {}}}}}
    install_triangle(rodeo, "0.7")
    unbroken, checkpoint = rodeo.run(case, STEPS), saved(rodeo, case)
    install_triangle(rodeo, "0.8", '{.name = "later", .type = RODEO_NUMBER, .fallback = "2"},')
    assert stored_cells(rodeo.run(case, STEPS).out) != stored_cells(unbroken.out)
    assert stored_cells(resumed(rodeo, case, checkpoint).out) == stored_cells(unbroken.out)


def test_files_may_move_or_go(rodeo, source):
    mesh = shutil.copy(source / "cases" / "meshes" / "ellipse.msh", rodeo.folder)
    points = rodeo.folder / "body.dat"
    points.write_text("0.3 0\n0 0.2\n-0.3 0\n0 -0.2\n")
    case = {**CUT, "mesh": {"file": str(mesh)}, "boundaries": {
        "*": WALL, "body": {**BODY, "shape": {"polygon": {"file": str(points)}}}}}
    unbroken, checkpoint = stored_cells(rodeo.run(case, STEPS).out), saved(rodeo, case)
    moved = shutil.move(mesh, rodeo.folder / "moved.msh")
    assert stored_cells(resumed(rodeo, case, checkpoint, {"mesh.file": moved}).out) == unbroken
    other = {"mesh.file": source / "cases" / "meshes" / "flower.msh"}
    message = rodeo.refusal(case, other, "--restart", checkpoint)
    assert "another mesh" in message and "mesh.file: was" in message
    points.write_text("0.3 0\n0 0.45\n-0.5 0\n0 -0.4\n")
    assert "another mesh" in rodeo.refusal(case, {"mesh.file": moved}, "--restart", checkpoint)
    points.unlink()
    later = resumed(rodeo, case, checkpoint, {"time.max_steps": 5}).out / "checkpoint.rodeo"
    assert stored_cells(resumed(rodeo, case, later).out) == unbroken
    assert "absent.msh" in rodeo.refusal(case, {"mesh.file": "absent.msh"}, "--restart", later)


@pytest.mark.parametrize("more", [{}, ADAPT], ids=["fixed", "adaptive"])
def test_files_may_be_saved_again(rodeo, source, more):
    mesh, points = rodeo.folder / "ellipse.msh", rodeo.folder / "body.dat"
    shutil.copy(source / "cases" / "meshes" / mesh.name, mesh)
    points.write_text("0.3 0\n0 0.2\n-0.3 0\n0 -0.2\n")
    case = {**CUT, **more, "mesh": {"file": str(mesh)}, "boundaries": {
        "*": WALL, "body": {**BODY, "shape": {"polygon": {"file": str(points)}}}}}
    unbroken, checkpoint = stored_cells(rodeo.run(case, STEPS).out), saved(rodeo, case)
    assert "built anew" not in resumed(rodeo, case, checkpoint).stderr
    for file in (points, mesh):
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
        done = resumed(rodeo, case, checkpoint)
        assert "built anew" in done.stderr and stored_cells(done.out) == unbroken


@pytest.fixture(name="checkpoint", scope="module")
def checkpoint_of_cut(module_rodeo):
    return saved(module_rodeo, CUT)


@pytest.mark.parametrize("settings, key", [
    ({"mesh.box.cells": [8, 9]}, "mesh.box.cells"),
    ({"mesh.refine": 1}, "mesh.refine"),
    ({"mesh.near_shapes": "auto"}, "mesh.near_shapes"),
    ({"mesh.size": "0.05 + x"}, "mesh.size"),
    ({"define.half": 0.14}, "define.half"),
    ({"boundaries.body.shape.polar.center": [0.4, 0.49]}, "body.shape.polar.center"),
    ({"boundaries.body.fluid": "inside", "define.half": 0.2}, "body.fluid"),
    ({"boundaries.body": None}, "boundaries.body"),
])
def test_another_mesh_or_shape_is_refused_by_its_key(rodeo, checkpoint, settings, key):
    message = rodeo.refusal(CUT, settings, "--restart", checkpoint)
    assert "another mesh" in message and key in message


@pytest.mark.parametrize("settings", [
    {"define.half": 0.080001}, {"boundaries.body.shape.polar.center": [0.52, 0.490001]},
    {"boundaries.body.rotate": 1e-4}])
def test_a_nudged_shape_is_drawn_anew(rodeo, checkpoint, settings):
    kept, nudged = resumed(rodeo, CUT, checkpoint), resumed(rodeo, CUT, checkpoint, settings)
    assert "built anew" in nudged.stderr and nudged.summary["cells"] == kept.summary["cells"]
    assert stored_cells(nudged.out) != stored_cells(kept.out)


@pytest.mark.parametrize("changes", [
    {"boundaries": {"rock": BODY, "*": WALL}},
    {"boundaries": {"*": WALL, "left": WALL, "body": BODY}},
    {"boundaries": {"*": WALL, "body": {**BODY, "scale": "3 - 2", "shape": {"polar": {
        "radius": "r+0.01 * sin(3*theta)", "center": ["0.5 + 0.02", 0.49]}}}},
     "define": {"r": 0.16}},
], ids=["renamed", "split", "respelt"])
@pytest.mark.parametrize("more", [{}, ADAPT], ids=["fixed", "adaptive"])
def test_the_same_mesh_in_other_words(rodeo, changes, more):
    case = {**CUT, **more}
    done = resumed(rodeo, {**case, **changes}, saved(rodeo, case))
    assert stored_cells(done.out) == stored_cells(rodeo.run(case, STEPS).out)


def test_a_periodic_pair_may_become_walls(rodeo):
    pair = {"boundaries.left": {"condition": "periodic", "with": "right"}}
    assert resumed(rodeo, CUT, saved(rodeo, CUT, pair)).summary["steps"] == 8


def test_a_cut_mesh_begins_to_adapt(rodeo, checkpoint):
    summary = resumed(rodeo, {**CUT, **ADAPT}, checkpoint).summary
    assert summary["adapt"]["cycles"] >= 1 and summary["cells"] > 128
    assert summary["totals"]["final"]["rho"] == pytest.approx(summary["totals"]["initial"]["rho"],
                                                              rel=1e-13)


@pytest.mark.slow
def test_an_adapted_mesh_goes_to_other_ranks(rodeo):
    case = {**CUT, **ADAPT, "viscosity": {"mu": 0.01}}
    done = resumed(rodeo, case, saved(rodeo, case, ranks=3), ranks=2)
    assert stored_cells(done.out) == stored_cells(rodeo.run(case, STEPS).out)


def test_a_plugin_that_reads_only_after_its_setup(rodeo, source, checkpoint):
    folder = shutil.copytree(source / "plugins" / "output", rodeo.folder / "output") / "checkpoint"
    code = folder / "checkpoint.c"
    code.write_text(edited(code.read_text(), {
        ".reads_before_setup = 1": ".reads_before_setup = 0",
        "    struct stat status;": "    struct stat status; if (!checkpoint->output) abort();"}))
    compile_plugin(code, rodeo.folder / "checkpoint.so", folder / "reader.c", folder / "writer.c",
                   '-DPACKAGE_VERSION="0"', "-lz")
    own = {"plugin_path": [str(rodeo.folder)]}
    done = resumed(rodeo, CUT, checkpoint, own)
    assert stored_cells(done.out) == stored_cells(rodeo.run(CUT, STEPS).out)
    assert "another mesh" in rodeo.refusal(CUT, {**own, "define.r": 0.28}, "--restart", checkpoint)


@pytest.mark.parametrize("name, edit, words", [
    (b"mesh.0", lambda data: data[:-1], "mesh is damaged"),
    (b"mesh.0", lambda data: data[:8] + b"\xff\xff\xff\x0f" + data[12:], "mesh is damaged"),
    (b"mesh.0", lambda data: b"\3" + data[1:], "version 3"),
    (b"mesh.request", lambda data: data[:-9], "damaged"),
])
def test_a_damaged_mesh_is_refused(rodeo, checkpoint, name, edit, words):
    damaged = with_state(checkpoint, name, edit)
    assert words in rodeo.refusal(CUT, None, "--restart", damaged)
    assert name != b"mesh.0" or words in rodeo.refusal({**CUT,
                                                        "initial": {"checkpoint": str(damaged)}})


@pytest.mark.parametrize("name, cells, pressure, mass", [
    ("packed-fixed", 62, 1.180012335351099, 3.0152670644807946),
    ("packed-adapted", 178, 1.1378932524438126, 3.833814270737963)])
def test_a_packed_mesh_opens_for_ever(rodeo, source, name, cells, pressure, mass):
    """The first has lost its mesh file."""
    case = source / "tests" / "fixtures" / "checkpoint" / f"{name}.json"
    checkpoint = case.with_suffix(".rodeo")
    done = rodeo.run(case, None, "--restart", checkpoint)
    assert done.summary["cells"] == cells
    assert rows(done.out / "probes.csv")[-1]["p"] == pytest.approx(pressure, rel=1e-9)
    later = rodeo.summary(case, {"time.end": done.summary["time"] + 0.03, **ADAPT},
                          "--restart", checkpoint)
    assert later["adapt"]["cycles"] > done.summary.get("adapt", {}).get("cycles", 0)
    elsewhere = rodeo.summary(case, {
        "initial": {"checkpoint": str(checkpoint)}, "adapt": None, "time.end": 0,
        "mesh": {"box": {"min": [-1, -1], "max": [1, 1], "cells": 9}} if "adapted" in name
        else {"file": str(source / "cases" / "meshes" / "ellipse.msh"), "refine": 1}})
    for summary in (later, elsewhere):
        assert summary["totals"]["final"]["rho"] == pytest.approx(mass, rel=1e-12)
