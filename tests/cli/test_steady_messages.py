"""What a steady run tells its user: of walls, of the model, of memory and of its progress."""

import re
import resource
import signal
import subprocess

import pytest
from results import WALL, sums


BODY = {**WALL, "embedded": True, "shape": {"circle": {"radius": 0.3, "center": [0, 0.1]}}}
TUNNEL = {"mesh": {"box": {"min": [-2, -1], "max": [2, 1], "cells": [20, 10]}}, "degree": 1,
          "free_stream": {"mach": 0.3}, "time": {"end": 0.2},
          "boundaries": {"body": BODY, "top": WALL, "bottom": {"condition": "symmetry"},
                         "*": {"condition": "far-field"}},
          "output": [{"plugin": "forces", "center": [0.25, 0]}]}
ELLIPSE = {"mesh": {"box": {"min": [-4, -4], "max": [4, 4], "cells": 4}, "near_shapes": "auto"},
           "degree": 1, "free_stream": {"mach": 0.3, "alpha": 5}, "time": {"steady": True},
           "boundaries": {"body": {**BODY, "shape": {"ellipse": {"radii": [0.5, 0.2]}}},
                          "*": {"condition": "far-field"}}}


@pytest.mark.slow
def test_a_ground_plane_is_no_part_of_the_lift(rodeo, steady):
    run = rodeo.run(steady("ground-effect"))
    assert run.summary["status"] == "converged" and "warning" not in run.stderr
    assert run.summary["forces"]["cl"] == pytest.approx(1.046, abs=0.002)
    assert run.summary["adapt"]["goal"]["cl"] == pytest.approx(run.summary["forces"]["cl"])
    assert list(run.summary["forces"]["boundaries"]) == ["airfoil"]


def test_forces_list_each_wall_and_warn_of_a_tunnel(rodeo):
    run = rodeo.run(TUNNEL)
    walls = run.summary["forces"]["boundaries"]
    assert list(walls) == ["body", "top"]
    assert sums(run.summary) == pytest.approx(
        {name: walls["body"][name] + walls["top"][name] for name in walls["body"]})
    assert 'mixes the body "body" with "top"' in run.stderr
    assert "on body, top; cm is about (0.25, 0)" in run.stdout and "Forces    top: cl" in run.stdout
    alone = rodeo.run(TUNNEL, {"output.0.boundary": "body"})
    assert sums(alone.summary) == walls["body"] and "mixes" not in alone.stderr
    assert "Forces    body:" not in alone.stdout


def test_a_plane_of_symmetry_counts_if_it_is_named_or_the_only_wall(rodeo):
    named = rodeo.summary(TUNNEL, {"output.0.boundary": ["bottom", "body"]})
    assert set(named["forces"]["boundaries"]) == {"bottom", "body"}
    only = rodeo.summary(TUNNEL, {"boundaries.body": None, "boundaries.top": None})
    assert list(only["forces"]["boundaries"]) == ["bottom"]


def test_a_flight_reynolds_number_draws_a_warning(rodeo, steady):
    small = {"mesh.near_shapes": {"size": 0.05}}
    assert "is turbulent" in rodeo.check(steady("flight-reynolds"), small).stderr
    laminar = {**small, "free_stream.reynolds": 5000}
    assert "turbulent" not in rodeo.check(steady("flight-reynolds"), laminar).stderr


@pytest.mark.parametrize("settings, warns", [
    ({}, True),
    ({"free_stream.alpha": 0}, False),
    ({"free_stream.alpha": 0, "adapt": {"goal": "cl", "tolerance": 0.1}}, True),
    ({"boundaries.body.shape.rotate": 5}, False),
    ({"boundaries.body.shape": {"naca": "2412"}}, False),
    ({"free_stream.reynolds": 50}, False),
    ({"free_stream.mach": 2}, False)])
def test_the_inviscid_lift_of_a_round_body_draws_a_warning(rodeo, settings, warns):
    assert ("has no sharp edge" in rodeo.check(ELLIPSE, settings).stderr) == warns


@pytest.mark.slow
def test_a_near_far_field_says_why_the_drag_creeps(rodeo, steady):
    run = rodeo.run(steady("near-far-field"), {"adapt.levels": 0})
    assert "leaves out the far field" in run.stderr and "creep" in run.stderr


def test_a_goal_without_levels_has_its_first_mesh(rodeo, steady):
    cells = [rodeo.check(steady("no-levels"), {"adapt.levels": levels}, "--json").json["cells"]
             for levels in (0, 2, None)]
    assert cells[0] == cells[1] == cells[2] > 1000


@pytest.mark.slow
@pytest.mark.parametrize("name, settings", [("goal-memory", {"mesh.box.cells": [40, 40]}),
                                            ("open-edge", {})])
def test_a_goal_announces_its_memory(rodeo, steady, name, settings):
    run = rodeo.run(steady(name), settings)
    stated = float(re.findall(r"will need about (\d+) MB", run.stderr)[-1])
    assert stated == pytest.approx(run.summary["memory"]["peak"] / 1e6, rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("kilobytes", [300_000, 340_000])
def test_a_lack_of_memory_is_said_plainly(rodeo, steady, kilobytes):
    done = subprocess.run(
        rodeo.command("run", steady("solver-memory"), "--threads", 1), cwd=rodeo.folder,
        env=rodeo.environment(), capture_output=True, encoding="utf-8", check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1024 * kilobytes,) * 2))
    assert "memory" in done.stderr or "converged" in done.stdout, done.stderr
    assert not re.search("blew up|INFOG", done.stderr)


@pytest.mark.slow
def test_a_signal_breaks_into_a_step_and_changes_nothing(rodeo, steady):
    """It comes when the first mesh is done, so within the next step or its estimate."""
    case, out = steady("ground-effect"), rodeo.folder / "stopped"
    process = rodeo.start("run", case, "--out", out)
    assert any("next mesh" in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    _, messages = process.communicate()
    assert "stopped by signal 2 (Interrupt) after step" in messages and " cells: cl" not in messages
    rest = rodeo.summary(case, None, "--restart", out / "checkpoint.rodeo")
    assert rest["forces"] == rodeo.summary(case)["forces"]


@pytest.mark.parametrize("goal, words", [
    ("flows.exit.mass_flow", '"flows.BOUNDARY.mass_flow"'),
    ("flows.right.speed", '"flows.BOUNDARY.total_pressure"')])
def test_an_unknown_figure_of_flows_is_refused(rodeo, steady, goal, words):
    assert words in rodeo.refusal(steady("round-nozzle"), {"adapt": {"goal": goal, "tolerance": 1}})


def test_a_goal_on_flows_has_the_figures_of_that_output(rodeo, steady):
    goals = ["flows.right.mass_flow", "flows.right.total_pressure"]
    summary = rodeo.summary(steady("round-nozzle"), {
        "output": None, "adapt": {"goal": goals, "tolerance": 1}, "mesh.near_shapes": {"size": 1}})
    assert summary["figures"] == ["flows"] and summary["status"] == "converged"
    for goal in goals:
        assert summary["adapt"]["goal"][goal] == summary["flows"]["right"][goal.split(".")[2]]
        assert 0 < summary["adapt"]["estimate"][goal] < 0.05
