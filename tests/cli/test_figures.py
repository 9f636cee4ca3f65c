"""The free stream, and the figures that outputs report."""

import csv
import math

import pytest
from results import WALL, rows, sums

STREAM = {
    "mesh": {"box": {"min": [-1, -1], "max": [1, 1], "cells": [9, 9]}},
    "degree": 1,
    "define": {"angle": 10},
    "free_stream": {"mach": 0.5, "alpha": "3*angle", "rho": 2, "p": 5, "length": 0.6},
    "boundaries": {"*": {"condition": "far-field"},
                   "body": {**WALL, "embedded": True, "shape": {"ellipse": {"radii": [0.3, 0.4]}}}},
    "time": {"end": 0.02},
    "output": ["forces"],
}
SPEED = 0.5 * math.sqrt(1.4 * 5 / 2)
STATE = {"rho": 2, "u": SPEED * math.cos(math.pi / 6), "v": SPEED / 2, "p": 5}
SPELT_OUT = {"free_stream": None, "initial": STATE, "boundaries.*.state": STATE,
             "output.0.reference": {**STATE, "length": 0.6}}
SIDES = ("left", "right", "bottom", "top")
OPEN = {**STREAM, "time": {"end": 0}, "output": ["flows"],
        "boundaries": {side: {"condition": "far-field"} for side in SIDES}}


def test_the_free_stream_is_what_it_stands_for(rodeo):
    expected = rodeo.run(STREAM, SPELT_OUT)
    named = {key: "free_stream" for key in SPELT_OUT if key != "free_stream"}
    for run in rodeo.run(STREAM), rodeo.run(STREAM, named):
        assert sums(run.summary) == pytest.approx(sums(expected.summary), rel=1e-9)
        assert "warning" not in run.stderr + expected.stderr


def test_a_run_from_the_summary_follows_a_new_angle(rodeo):
    turn = {"free_stream.alpha": -4}
    again = rodeo.summary(rodeo.run(STREAM).out / "summary.json", turn)
    assert again["forces"] == rodeo.summary(STREAM, turn)["forces"]


def test_one_value_of_the_free_stream_can_be_set(rodeo):
    totals = rodeo.summary(OPEN, {"initial.rho": "3*free_rho"})["totals"]["initial"]
    assert (totals["rho"], totals["rho_v"]) == pytest.approx((24, 24 * STATE["v"]))


@pytest.mark.parametrize("settings", [{"output.0.reference.v": 0.9},
                                      {**SPELT_OUT, "boundaries.*.state.u": 0.8}])
def test_a_reference_that_is_not_the_far_field_is_warned_of(rodeo, settings):
    assert "differs from the far field" in rodeo.check(STREAM, settings).stderr


@pytest.mark.parametrize("settings, words", [
    ({"free_stream.mach": None}, "free_stream.mach"),
    ({"free_stream.mach": -1}, "0 or more"),
    ({"free_stream.p": "x"}, "free_stream.p"),
    ({"free_stream.aoa": 1}, "free_stream.aoa"),
    ({"define.free_u": 1}, "choose another"),
    ({"free_stream": None, "initial": STATE}, 'no "free_stream"'),
    ({**SPELT_OUT, "output.0.reference": "free_stream"}, 'no "free_stream"'),
    ({"output": {"plugin": "probes"}}, '"line"'),
    ({"output": {"plugin": "probes", "line": {"from": [0, 0], "to": [0.1, 0]}}}, "in the fluid"),
])
def test_refusals(rodeo, settings, words):
    assert words in rodeo.refusal(STREAM, settings)


def test_figures_reach_the_summary_and_the_closing_lines(rodeo):
    run = rodeo.run(STREAM, {"output.1": {"plugin": "forces", "reference": {"length": 1.2}}})
    summary, last = run.summary, rows(run.out / "forces.csv")[-1]
    assert summary["figures"] == ["forces", "forces-2"]
    assert {**sums(summary), "time": 0.02} == last
    assert summary["forces-2"]["cd"] == pytest.approx(last["cd"] / 2)
    assert f"Forces    cl {last['cl']:.6g}, cd {last['cd']:.6g}" in run.stdout


@pytest.mark.parametrize("ladder", [[], ["--refine", "0..1"]])
@pytest.mark.slow
def test_figures_reach_the_comparison(rodeo, ladder):
    out = rodeo.folder / "study"
    table = rodeo("compare", rodeo.case_path(STREAM), "--vary", "free_stream.alpha=5,40", *ladder,
                  "--out", out).stdout
    lift = rodeo.summary(STREAM, {"free_stream.alpha": 5})["forces"]["cl"]
    assert f"{lift:#.6g}" in table
    assert f"{lift:#.6g}" in (out / "report.html").read_text(encoding="utf-8")
    lines = (out / "compare.csv").read_text(encoding="utf-8").splitlines()
    assert float(next(csv.DictReader(lines))["forces.cl"]) == lift


@pytest.mark.parametrize("ranks", [None, pytest.param(2, marks=pytest.mark.slow)])
def test_flows_of_a_uniform_stream(rodeo, ranks):
    run = rodeo.run(OPEN, {"output.0.gas_constant": 2}, ranks=ranks)
    flows = run.summary["flows"]
    for side, speed in zip(SIDES, (-STATE["u"], STATE["u"], -STATE["v"], STATE["v"])):
        assert flows[side] == pytest.approx({
            "mass_flow": 4 * speed, "total_pressure": 5 * 1.05 ** 3.5, "angle": 30,
            "total_temperature": 1.25 * 1.05, "pressure": 5, "mach": 0.5})
        assert rows(run.out / "flows.csv")[-1][f"angle_{side}"] == flows[side]["angle"]


def test_flows_weigh_by_mass_and_by_the_radius(rodeo):
    right = rodeo.summary(OPEN, {
        "axisymmetric": True, "free_stream.alpha": 0, "mesh.box.min": [-1, 0], "degree": 3,
        "boundaries.bottom": WALL, "initial": {"rho": 2, "u": "y", "v": 0, "p": "5 + y"},
    })["flows"]["right"]
    assert (right["mass_flow"], right["pressure"]) == pytest.approx((4 * math.pi / 3, 5 + 2 / 3))
    # p / rho + u^2 / 7, with the weight 3 y^2
    assert right["total_temperature"] == pytest.approx(2.5 + 3 / 8 + 3 / 35)


def test_a_line_of_probes_passes_through_a_body(rodeo):
    probes = {"plugin": "probes", "points": [0.9, 0.9],
              "line": {"from": [-1, 0], "to": [1, 0], "count": 9}}
    found = rows(rodeo.run(STREAM, {"initial.rho": "2 + x", "time.end": 1e-12,
                                    "output": probes}).out / "probes.csv")
    assert [row["probe"] for row in found] == [0, 1, 2, 3, 7, 8, 9]
    assert [row["rho"] for row in found] == pytest.approx([2.9, 1, 1.25, 1.5, 2.5, 2.75, 3])
