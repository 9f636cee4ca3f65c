"""The scheme's own promises: instruction sets, threads, sources, local steps and steady runs."""

import pytest

import flows
from results import rows, stored_cells
from runs import VARIABLES, drift, order

SMALL_VORTEX = {"mesh.box.cells": [16, 16], "time.end": 0.5}

# A density wave at rest whose amplitude changes: all of its motion comes from the source.
BREATHING = {
    "mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": [4, 4]}},
    "degree": 3,
    "exact": {"rho": "1 + 0.2*sin(2*pi*x)*sin(5*t + 1)", "u": 0, "v": 0, "p": "1 + 0.3*sin(3*t)"},
    "initial": "exact",
    "source": ["sin(2*pi*x)*cos(5*t + 1)", 0, 0, "0.9*cos(3*t)/(gamma - 1)"],
    "boundaries": {"left": {"condition": "periodic", "with": "right"},
                   "bottom": {"condition": "periodic", "with": "top"}},
    "time": {"end": 0.3},
    "flux": "hllc",
}


@pytest.mark.parametrize("degree", range(6))
def test_instruction_sets_agree(rodeo, degree):
    settings = {"degree": degree, "time.max_steps": 10}
    portable = rodeo.summary("ellipse-wall-embedded", settings, env={"RODEO_ISA": "portable"})
    assert portable["isa"] == "portable"
    for isa in ("avx2", "avx512"):
        result = rodeo.run("ellipse-wall-embedded", settings, env={"RODEO_ISA": isa}, code=None)
        if result.code == 2 and "this processor" in result.stderr:
            continue
        assert result.summary["isa"] == isa
        assert result.summary["errors"] == pytest.approx(portable["errors"], rel=0, abs=1e-12)


@pytest.mark.parametrize("case, settings", [
    ("periodic-vortex", SMALL_VORTEX),
    ("ellipse-wall-embedded", {"mesh.refine": 2, "time.end": 0.01}),
    ("manufactured", {"mesh.refine": 2, "time": {"steady": {"start_degree": 3}, "max_steps": 45}}),
    ("graded-vortex", {"mesh.refine": 0, "degree": 2, "time.max_steps": 2}),
])
def test_threads_do_not_change_a_bit(rodeo, case, settings):
    settings = {**settings, "output": ["checkpoint"]}
    one, three = (rodeo.run(case, settings, threads=n, env={"OMP_WAIT_POLICY": "passive"})
                  for n in (1, 3))
    assert three.summary["threads"] == 3
    assert stored_cells(one.out) == stored_cells(three.out)
    for key in ("errors", "totals", "minimum", "time"):
        assert one.summary[key] == three.summary[key]


@pytest.mark.parametrize("predictor", ["series", "picard"])
@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_sources_that_depend_on_time_keep_the_order(rodeo, degree, predictor):
    runs = [rodeo.summary(BREATHING, {"degree": degree, "predictor": predictor, "mesh.refine": n})
            for n in (0, 1)]
    assert order(*runs) > degree + 0.7


@pytest.mark.slow
def test_local_steps_keep_error_order_and_totals(rodeo):
    def run(stepping, refine):
        return rodeo.summary("graded-vortex", {"time.stepping": stepping, "mesh.refine": refine,
                                               "time.end": 0.1})

    coarse, fine = run("local", 0), run("local", 1)
    assert coarse["clusters"] >= 5
    assert coarse["errors"]["rho"] == pytest.approx(run("global", 0)["errors"]["rho"], rel=0.2)
    assert order(coarse, fine) > 3.5
    assert max(drift(coarse, VARIABLES), drift(fine, VARIABLES)) < 1e-12


@pytest.mark.parametrize("treatment", [
    "extended", "naive", "sbm", "rod-dg", "rod-ader-dg",
    {"plugin": "rod-ader-dg", "stencil": "neighbours"}])
def test_local_steps_work_with_every_treatment(rodeo, treatment):
    """A vortex in the flower, whose cells are graded towards a post close to the rim."""
    case = flows.crossing_vortex(0, 2, treatment)
    case["boundaries"]["post"] = {
        "condition": "dirichlet", "state": "exact", "embedded": True, "treatment": "extended",
        "shape": {"circle": {"center": [0.6, 0.3], "radius": 0.1}}}
    case["mesh"]["near_shapes"] = {"size": 0.06, "growth": 1}
    case["time"]["end"] = 0.1
    local = rodeo.summary(case, {"time.stepping": "local"})
    assert local["clusters"] >= 3
    assert local["errors"]["rho"] == pytest.approx(rodeo.summary(case)["errors"]["rho"], rel=0.2)


def test_local_steps_lose_nothing_at_embedded_walls(rodeo):
    summary = rodeo.summary("closed-pulse", {"mesh.near_shapes": {"size": 0.08, "growth": 1},
                                             "degree": 2, "time.end": 1, "time.stepping": "local"})
    assert summary["clusters"] >= 2
    assert drift(summary) < 1e-12


@pytest.mark.slow
def test_a_steady_run_climbs_the_degrees_to_the_steady_state(rodeo):
    marched = rodeo.summary("manufactured", {"treatment": "extended", "time.end": 4})
    result = rodeo.run("manufactured", {
        "treatment": "extended", "initial": {"rho": 1, "u": 1, "v": 1, "p": 1},
        "time": {"steady": {"tolerance": 1e-7}},
        "output": [{"plugin": "history", "every_steps": 20}]})
    assert result.summary["status"] == "converged"
    assert result.summary["errors"]["rho"] == pytest.approx(marched["errors"]["rho"], rel=0.2)
    degrees = [row["degree"] for row in rows(result.out / "history.csv")]
    assert degrees == sorted(degrees) and set(degrees) == {0, 1, 2, 3}


@pytest.mark.slow
@pytest.mark.parametrize("flux", ["rusanov", "roe"])
def test_multigrid_reaches_the_same_steady_state_sooner(rodeo, flux):
    plain, hastened = (rodeo.run("bump", {"degree": 1, "flux": flux, "time": {
        "steady": {"tolerance": 1e-8, "multigrid": multigrid}, "max_steps": 100000}})
        for multigrid in (False, True))
    assert plain.summary["status"] == hastened.summary["status"] == "converged"
    assert hastened.summary["steps"] < plain.summary["steps"] / 4
    assert rows(hastened.out / "forces.csv")[-1]["cl"] == pytest.approx(
        rows(plain.out / "forces.csv")[-1]["cl"], rel=1e-5)


@pytest.mark.slow
def test_multigrid_leaves_no_wave_undamped(rodeo):
    """Roe's flux damps least, and the stagnation points of a coarse mesh are the hardest test."""
    summary = rodeo.summary("cylinder", {"mesh.refine": 0, "flux": "roe", "time.max_steps": 8000})
    assert summary["status"] == "converged"


@pytest.mark.slow
def test_a_residual_that_the_limiter_stalls_gives_way_to_the_forces(rodeo):
    settings = {"mesh.box.cells": [24, 16], "degree": 1, "output.0.every": None,
                "time": {"steady": {"window": 200}, "max_steps": 4000}}
    result = rodeo.run("ramp", settings)
    assert result.summary["status"] == "converged" and result.summary["residual"]["drop"] > 1e-6
    assert rows(result.out / "probes.csv")[-1]["p"] == pytest.approx(1.7066, rel=0.01)
    assert rodeo.summary("ramp", {**settings, "time.steady.forces": 0})["status"] == "step-limit"


def test_a_closed_vessel_starts_at_its_own_degree(rodeo):
    summary = rodeo.summary("ellipse-wall", {"time": {"steady": {}, "max_steps": 200}})
    assert summary["case"]["time"]["steady"]["start_degree"] == 3
    assert summary["errors"]["rho"] < 1e-4


def test_a_flow_that_starts_steady_converges_at_once(rodeo):
    summary = rodeo.summary("periodic-vortex", {
        "mesh.box.cells": [5, 7], "exact": {"rho": 1.3, "u": 0.3, "v": -0.2, "p": 0.9},
        "time": {"steady": {}, "max_steps": 1000}})
    assert summary["status"] == "converged" and summary["steps"] < 100
    assert summary["errors"]["rho"] < 1e-12


def test_a_blow_up_names_step_time_place_and_variable(rodeo):
    result = rodeo.run("periodic-vortex", {**SMALL_VORTEX, "time.end": 50, "time.cfl": 2}, code=1)
    summary = result.summary
    assert summary["status"] == "failed"
    assert f"step {summary['steps'] + 1}, at time {summary['time']:g}: the " in result.stderr
    assert " at (" in result.stderr and ("density" in result.stderr or "pressure" in result.stderr)
    totals = summary["totals"]
    assert totals["final"] == pytest.approx(totals["initial"], rel=1e-12), "the last good state"


STREAM = {"rho": 1.4, "u": 5, "v": 0, "p": 1}


@pytest.mark.parametrize("inlet", [
    {"condition": "dirichlet", "state": STREAM}, {"condition": "far-field", "state": STREAM},
    {"condition": "inflow", "p0": 6 ** 3.5, "T0": 6 / 1.4, "direction": 0, "mach": 5}],
    ids=lambda inlet: inlet["condition"])
def test_the_step_heeds_a_fast_stream_that_enters_gas_at_rest(rodeo, inlet):
    case = {"mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": [6, 6]}}, "degree": 0,
            "initial": {**STREAM, "u": 0}, "time": {"end": 1, "max_steps": 1},
            "boundaries": {"left": inlet, "right": {"condition": "outflow"},
                           "*": {"condition": "slip-wall"}}}
    moving = rodeo.summary(case, {"initial": STREAM})
    assert rodeo.summary(case)["time"] == pytest.approx(moving["time"] / 0.85)
    steady = rodeo.summary(case, {"exact": STREAM, "time": {"steady": {}}})
    assert steady["errors"]["rho"] < 1e-6
    assert steady["residual"]["greatest"] < 100
