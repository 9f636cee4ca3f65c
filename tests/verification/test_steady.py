"""How steady runs end. The cases in fixtures/flows once ended wrongly, or never; here they run on
coarse meshes."""

import json
import math

import pytest
from results import WALL, assert_same, results, rows

COARSE_RAMP = {"mesh.box.cells": [12, 8], "degree": 1, "time.end": None, "time.max_steps": 8000}


@pytest.fixture
def flow(source):
    def load(name, **changes):
        path = source / "tests" / "fixtures" / "flows" / f"{name}.json"
        return {**json.loads(path.read_text(encoding="utf-8")), **changes}
    return load


@pytest.mark.slow
def test_a_nozzle_stops_with_its_shock_in_place(rodeo, flow):
    summary = rodeo.summary(flow("nozzle", degree=1, output="flows"),
                            {"mesh.box.cells": [45, 4], "time.max_steps": 12000})
    assert summary["status"] == "converged"
    left, right = summary["flows"]["left"], summary["flows"]["right"]
    choked = 0.1 * 1e5 * math.sqrt(1.4 / (287 * 300)) / 1.2 ** 3
    assert (-left["mass_flow"], right["mass_flow"]) == pytest.approx((choked, choked), rel=0.005)
    assert right["total_temperature"] == pytest.approx(300, rel=1e-3)
    # In one dimension, only a shock that loses this much lets that mass leave at 75 kPa.
    assert right["total_pressure"] == pytest.approx(83000, rel=0.015)


@pytest.mark.slow
def test_a_cascade_turns_the_flow(rodeo, flow):
    summary = rodeo.summary(flow("cascade", output="flows"), {
        "mesh.near_shapes": {"size": 0.03, "growth": 1}, "time.steady.forces": 0.02})
    assert summary["settling"]["rule"] == "forces"
    left, right = summary["flows"]["left"], summary["flows"]["right"]
    assert (left["angle"], right["angle"]) == pytest.approx((40, 23.9), abs=0.5)
    assert right["mass_flow"] == pytest.approx(-left["mass_flow"], rel=1e-3)


@pytest.mark.slow
def test_a_supersonic_airfoil_settles_or_stalls(rodeo, flow):
    summary = rodeo.summary(flow("supersonic-airfoil", degree=1), {
        "mesh": {"box": {"min": [-1.5, -1.5], "max": [1.5, 1.5], "cells": [3, 3]},
                 "near_shapes": {"size": 0.1, "growth": 0.8}},
        "output.png": None, "time.max_steps": 8000})
    assert summary["status"] in ("converged", "stalled")
    assert summary.get("mean", summary)["forces"]["cd"] == pytest.approx(0.1, rel=0.2)


@pytest.mark.slow
def test_a_stalled_run_gives_means_and_spreads_across_a_restart(rodeo):
    settings = {**COARSE_RAMP, "time.steady": {"forces": 1e-12, "window": 100},
                "output": [{"plugin": "forces", "every_steps": 1}, "checkpoint"]}
    whole = rodeo.run("ramp", settings)
    summary = whole.summary
    assert summary["status"] == "stalled" and "warning: the run stalled" in whole.stderr
    assert "(spread " in whole.stdout
    trial = summary["settling"]["steps"]
    drag = [row["cd"] for row in rows(whole.out / "forces.csv")[-trial - 1:-1:10]]
    assert summary["mean"]["forces"]["cd"] == pytest.approx(sum(drag) / len(drag), rel=1e-6)
    assert summary["spread"]["forces"]["cd"] == pytest.approx(max(drag) - min(drag), rel=0.5)

    out = rodeo.run("ramp", {**settings, "time.max_steps": summary["steps"] - 30}).out
    resumed = rodeo.summary("ramp", settings, "--restart", out / "checkpoint.rodeo", out=out)
    for key in "status", "steps", "settling", "forces", "mean", "spread":
        assert resumed[key] == summary[key]
    assert_same(results(out), results(whole.out))


@pytest.mark.slow
def test_a_flow_without_a_body_stops(rodeo):
    """Two streams meet at an angle, and each turns through an oblique shock."""
    meeting = {"rho": 1.4, "u": "2*cos(pi/18)", "v": "-sign(y)*2*sin(pi/18)", "p": 1}
    run = rodeo.run({
        "mesh": {"box": {"min": [0, -0.5], "max": [1, 0.5], "cells": [9, 10]}},
        "degree": 1, "limiter": "mood", "initial": meeting,
        "boundaries": {"left": {"condition": "dirichlet", "state": meeting},
                       "*": {"condition": "far-field", "state": meeting},
                       "right": {"condition": "outflow"}},
        "time": {"steady": {"tolerance": 1e-14, "forces": 1e-3}, "max_steps": 4000},
        "output": {"plugin": "probes", "points": [0.7, 0.02], "every_steps": 4000}})
    assert (run.summary["status"], run.summary["settling"]["rule"]) == ("converged", "forces")
    assert rows(run.out / "probes.csv")[-1]["p"] == pytest.approx(1.7066, rel=0.03)


def test_forces_that_cancel_do_not_hide_a_moving_flow(rodeo):
    """Between flat walls the force is 0 from the start, while the channel is still filling."""
    summary = rodeo.summary({
        "mesh": {"box": {"min": [0, 0], "max": [20, 1], "cells": [20, 1]}},
        "degree": 0, "initial": {"rho": 1.4, "u": 0, "v": 0, "p": 1},
        "boundaries": {"left": {"condition": "inflow", "p0": 1.05 ** 3.5, "T0": 1, "direction": 0},
                       "right": {"condition": "outflow", "p": 1}, "*": WALL},
        "time": {"steady": {"forces": 1e-3, "window": 10}}, "output": "flows"})
    assert summary["status"] == "converged"
    assert summary["flows"]["right"]["mach"] == pytest.approx(0.5, rel=2e-3)


@pytest.mark.parametrize("flux, mach, warned", [
    ("rusanov", 0.01, True), ("hll", 0.01, True), ("hllc", 0.01, False), ("roe", 0.01, False),
    ("rusanov", 0.3, False), ("rusanov", 0, False)])
def test_a_flux_that_smears_a_slow_flow_says_so(rodeo, flow, flux, mach, warned):
    run = rodeo.run(flow("slow-cylinder", flux=flux, degree=1, output=[]), {
        "initial.u": mach, "boundaries.*.state.u": mach, "time.max_steps": 1})
    assert run.stderr.count('"hllc" or "roe"') == warned


def test_sound_is_no_slow_flow(rodeo):
    wave = "1e-3*sin(2*pi*x)"
    run = rodeo.check("periodic-vortex", {
        "mesh.box.cells": [8, 8], "flux": "rusanov",
        "exact": {"rho": f"1.4*(1 + {wave})", "u": wave, "v": 0, "p": f"1 + 1.4*{wave}"}})
    assert "warning" not in run.stderr
