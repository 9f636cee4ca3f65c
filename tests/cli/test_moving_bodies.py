"""Bodies that move, as a user meets them."""

import math
import re

import pytest
from plugin_kit import SOURCE, compile_plugin, variant, verdicts
from results import rows
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

REST = {"rho": 1.4, "u": 0, "v": 0, "p": 1}
SWING = {"plugin": "prescribed", "x": "0.2*(1 - cos(2*t))", "angle": "40*t^2"}
FREE = {"plugin": "free", "density": 3, "velocity": {"x": 0.5, "angle": 30}}


def case(motion=SWING, **more):
    body = {"condition": "slip-wall", "embedded": True, "motion": motion,
            "shape": {"ellipse": {"radii": [0.3, 0.22]}}}
    return {"mesh": {"box": {"min": [-1, -1], "max": [1, 1], "cells": [14, 14]}}, "degree": 2,
            "initial": REST, "boundaries": {"*": {"condition": "slip-wall"}, "egg": body},
            "time": {"end": 0.6}, **more}


def points(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return vtk_to_numpy(reader.GetOutput().GetPoints().GetData()).T


def state(summary):
    return [summary[key] for key in ("steps", "cells", "cuts", "totals", "bodies", "minimum")]


def test_the_summary_and_the_series_follow_the_formulas(rodeo):
    done = rodeo.run(case(output=[{"plugin": "motion", "every": 0.2}]))
    egg, series = done.summary["bodies"]["egg"], rows(done.out / "motion.csv")
    assert [egg[key] for key in ("x", "y", "angle", "u", "v", "omega")] == pytest.approx(
        [0.2 * (1 - math.cos(1.2)), 0, 14.4, 0.4 * math.sin(1.2), 0, 48], abs=1e-8)
    assert len(series) == 4 and series[-1] == {"time": 0.6, **egg}
    assert egg["work"] < 0 and egg["impulse_x"] < 0 and "egg: x 0.1275" in done.stdout + done.stderr


@pytest.mark.slow
def test_the_force_adds_up_to_the_impulse(rodeo):
    done = rodeo.run(case(output=[{"plugin": "forces", "boundary": "egg", "every_steps": 1}]),
                     {"mesh.refine": 1})
    series = rows(done.out / "forces.csv")
    impulse = sum((b["time"] - a["time"]) * (a["fx"] + b["fx"]) / 2
                  for a, b in zip(series, series[1:]))
    assert impulse == pytest.approx(done.summary["bodies"]["egg"]["impulse_x"], rel=0.02)
    x = [row["x"] for row in rows(done.out / "surface.csv")]
    assert (min(x) + max(x)) / 2 == pytest.approx(done.summary["bodies"]["egg"]["x"], abs=1e-3)


def test_probes_ride_on_a_body_or_wait_for_it_to_pass(rodeo):
    slide = {"plugin": "prescribed", "x": "0.2*(1 - cos(2*t))"}
    out = rodeo.run(case(slide, output=[
        {"plugin": "probes", "points": [[0.3, 0]], "body": "egg", "every": 0.3},
        {"plugin": "probes", "points": [[-0.22, 0], [0.38, 0]], "every": 0.6}])).out
    nose = rows(out / "probes.csv")[-1]
    assert nose["x"] == pytest.approx(0.3 + 0.2 * (1 - math.cos(1.2)))
    assert nose["u"] == pytest.approx(0.4 * math.sin(1.2), abs=0.01)
    assert [(row["time"], row["probe"]) for row in rows(out / "probes-2.csv")] == [(0, 1), (0.6, 0)]


def test_vtu_files_and_pictures_follow_the_body(rodeo):
    slide = {"plugin": "prescribed", "x": "0.4*t"}
    drifting = case(slide, initial={**REST, "u": 0.4}, output=[
        {"plugin": "vtu", "every": 0.6},
        {"plugin": "png", "fields": "u", "width": 200, "every": 0.6, "animation": True}])
    drifting["boundaries"]["left"] = {"condition": "periodic", "with": "right"}
    out = rodeo.run(drifting).out
    for frame, center in enumerate((0, 0.24)):
        x, y, _ = points(out / f"solution-000{frame}.vtu")
        assert 0.99 < min(((x - center) / 0.3) ** 2 + (y / 0.22) ** 2) < 1.5
    assert (out / "u.apng").exists()


def test_two_bodies_have_a_series_each(rodeo):
    two = case(output="motion", time={"end": 0.2})
    two["mesh"]["box"]["cells"] = [20, 20]
    egg = two["boundaries"]["egg"]
    egg["shape"]["translate"] = [0, 0.45]
    two["boundaries"]["ball"] = {**egg, "motion": FREE,
                                 "shape": {"circle": 0.2, "translate": [0, -0.45]}}
    out = rodeo.run(two).out
    assert 0 < rows(out / "motion-ball.csv")[-1]["u"] < 0.5
    assert rows(out / "motion-egg.csv")[-1]["angle"] == pytest.approx(1.6)


@pytest.mark.parametrize("motion, more", [
    (SWING, {}), (FREE, {"limiter": "mood", "degree": 1}),
    pytest.param(FREE, {"limiter": "mood", "adapt": {"levels": 1}}, marks=pytest.mark.slow)])
def test_restarts_and_threads_give_the_same_bits(rodeo, motion, more):
    moving = case(motion, output="checkpoint", **more)
    whole = rodeo.summary(moving)
    first = rodeo.run(moving, {"time.max_steps": whole["steps"] // 2})
    assert 0 < first.summary["cuts"] < whole["cuts"]
    assert state(rodeo.summary(moving, None, "--restart", first.out / "checkpoint.rodeo")) == state(
        whole)
    assert state(rodeo.summary(moving, threads=2)) == state(whole)


@pytest.mark.slow
def test_ranks_agree(rodeo):
    alone, shared = (rodeo.summary(case(FREE, limiter="mood"), ranks=n) for n in (None, 3))
    assert shared["bodies"]["egg"] == pytest.approx(alone["bodies"]["egg"], abs=1e-10)


@pytest.mark.slow
def test_the_grading_follows_the_body(rodeo):
    graded = case({"plugin": "prescribed", "x": "0.4*t"}, degree=1, initial={**REST, "u": 0.4},
                  output="vtu", time={"end": 2})
    graded["mesh"] = {"box": {"min": [-1, -1], "max": [2, 1], "cells": [6, 4]},
                      "near_shapes": {"size": 0.05, "growth": 0.5}}
    graded["boundaries"]["left"] = {"condition": "periodic", "with": "right"}
    x, y, _ = points(rodeo.run(graded).out / "solution-0000.vtu")
    assert sum(abs(x - 0.8) < 0.4) > 3 * sum(abs(x + 0.2) < 0.4)


def test_a_start_from_a_steady_checkpoint(rodeo):
    stream = case(degree=1, free_stream={"mach": 0.2}, initial="free_stream",
                  output=["checkpoint", "forces"])
    stream["boundaries"]["*"] = {"condition": "far-field"}
    held = {**stream, "time": {"steady": {"method": "newton"}},
            "boundaries": {**stream["boundaries"], "egg": dict(stream["boundaries"]["egg"])}}
    del held["boundaries"]["egg"]["motion"]
    steady = rodeo.run(held, code=None)
    moved = rodeo.summary(stream, {"initial": {"checkpoint": steady.out / "checkpoint.rodeo"},
                                   "time.end": 0.01})
    assert moved["minimum"]["p"] == pytest.approx(
        min(row["p"] for row in rows(steady.out / "surface.csv")), abs=0.03)
    assert moved["minimum"]["p"] < 0.98


def test_a_gap_that_closes_stops_the_run_with_a_checkpoint(rodeo):
    crash = case({"plugin": "prescribed", "x": "0.3*t"}, degree=1, limiter="mood", time={"end": 3})
    done = rodeo.run(crash, code=1)
    assert done.summary["status"] == "failed" and (done.out / "checkpoint.rodeo").exists()
    when, x, y = map(float, re.search(r"at time ([\d.]+) .*no model of contact.*\((\S+), (\S+)\)",
                                      done.stderr).groups())
    assert 1 < when < 0.7 / 0.3 and x > 0.6 and abs(y) < 0.3


@pytest.mark.parametrize("settings, words", [
    ({"treatment": "rod-ader-dg"}, ['"rod-ader-dg" cannot serve "egg"']),
    ({"treatment": "naive"}, ['"naive" cannot serve "egg"']),
    ({"time": {"steady": {}}}, ["boundaries.egg.motion", "steady"]),
    ({"boundaries.left": {"condition": "slip-wall", "motion": SWING}},
     ['"left" is part of the mesh']),
    ({"boundaries.egg.condition": "outflow"}, ["only a wall can move"]),
    ({"boundaries.egg.motion.x": "y"}, ["boundaries.egg.motion.x"]),
    ({"boundaries.egg.motion.x": "1/t"}, ["boundaries.egg.motion"]),
    ({"boundaries.egg.motion": "free"}, ["mass, or its density"]),
    ({"boundaries.egg.motion": {**FREE, "mass": 1}}, ["not both"]),
    ({"boundaries.egg.motion": {**FREE, "axes": ["x"]}}, ["velocity.angle"]),
    ({"axisymmetric": True, "mesh.box.min": [-1, 0]}, ["only along the axis"])])
def test_what_cannot_move_is_refused(rodeo, settings, words):
    message = rodeo.refusal(case(), settings)
    assert all(word in message for word in words)


def test_a_path_that_jumps_ends_the_run(rodeo):
    done = rodeo.run(case({"plugin": "prescribed", "x": "t > 0.1 ? 0.2 : 0"}), code=1)
    assert re.search(r"jumps at time 0\.(1|09999)", done.stderr)


def test_a_released_flux_plugin_serves(rodeo):
    frozen = SOURCE / "tests/abi/v1"
    compile_plugin(frozen / "flux.c", rodeo.folder / "v1-flux.so", include=frozen)
    old = rodeo.summary(case(flux="v1-flux", plugin_path="."))
    assert old["bodies"]["egg"] == pytest.approx(rodeo.summary(case())["bodies"]["egg"], abs=1e-6)


@pytest.mark.parametrize("edits, failing", [
    ({"state->position[d] + way": "state->position[d] + (elapsed > 0.3) + way"}, "path"),
    ({"const double before = state->own[SPEED],": "static double last; last += push;\n"
      "const double before = state->own[SPEED] + 1e-6 * last,"}, "memory"),
    ({"= 1 / ((const": "= 0.1 / ((const"}, "coupling"),
    ({"(before + after) / 2;": "(before + after);"}, "coupling")])
def test_plugin_check_finds_a_faulty_motion(rodeo, edits, failing):
    plugin = variant(rodeo.folder, "motion", edits)
    found = verdicts(rodeo("plugin", "check", plugin, code=1).stdout)
    assert found["loading"] and not found[failing]
