"""What a steady run calls converged is right: its audit, and the invariants of closed vessels."""

import math

import pytest
from answers import FAMILIES, fault, problem
from results import rows
from runs import drift, run_case


REST = {"rho": 1, "u": 0, "v": 0, "p": 1}
STILL = {"condition": "no-slip-wall"}
# Cells of many sizes, whose own steps would not keep the totals.
VESSEL = {"mesh": {"box": {"min": [0, 0], "max": [1, 0.5], "cells": [2, 1]},
                   "size": "0.1 + 0.4*x"},
          "degree": 2, "flux": "roe", "viscosity": {"mu": 0.02},
          "initial": {"rho": "1 + 0.5*x", "u": "0.3*y", "v": 0, "p": "1 + y"},
          "boundaries": {"*": STILL}, "output": [{"plugin": "probes", "points": [[0.3, 0.2]]}]}


def last_probe(run):
    return rows(run.out / "probes.csv")[-1]


def test_a_closed_vessel_has_the_pressure_of_its_mass(rodeo, steady):
    summary = rodeo.summary(steady("closed-vessel"))
    assert summary["status"] == "converged" and drift(summary, ["rho"]) < 1e-9
    assert abs(summary["forces"]["fx"] - 0.25 / math.log(2)) < summary["adapt"]["estimate"]["fx"]


@pytest.mark.parametrize("method", ["newton", "march"])
def test_an_insulated_vessel_keeps_its_mass_and_energy(rodeo, method):
    run = rodeo.run({**VESSEL, "time": {"steady": {"method": method}}})
    assert run.summary["status"] == "converged" and drift(run.summary) < 1e-8
    # At rest, all of the energy is heat.
    energy = run.summary["totals"]["initial"]["rho_E"]
    assert last_probe(run)["p"] == pytest.approx(0.4 * energy / 0.5, rel=1e-5)


@pytest.mark.parametrize("method", ["newton", "march"])
def test_a_channel_without_friction_keeps_its_momentum(rodeo, method):
    boundaries = {"left": {"condition": "periodic", "with": "right"},
                  "*": {"condition": "slip-wall"}}
    run = rodeo.run({**VESSEL, "boundaries": boundaries, "time": {"steady": {"method": method}}},
                    {"mesh.size": "0.1 + 0.6*y", "initial.rho": 1})
    assert run.summary["status"] == "converged"
    assert last_probe(run)["u"] == pytest.approx(0.3 * 0.25, rel=1e-5)


@pytest.mark.parametrize("method, steps", [("newton", 1), ("march", 25)])
def test_a_restart_holds_the_same_invariants(rodeo, method, steps):
    case = {**VESSEL, "time": {"steady": {"method": method}, "max_steps": 60},
            "output": ["history", "checkpoint"]}
    whole, part = rodeo.run(case), rodeo.run(case, {"time.max_steps": steps})
    assert part.summary["status"] == "step-limit"
    rest = rodeo.summary(case, None, "--restart", part.out / "checkpoint.rodeo")
    assert rest["totals"] == whole.summary["totals"]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["newton", "march"])
def test_ranks_hold_the_same_invariants(rodeo, method):
    case = {**VESSEL, "time": {"steady": {"method": method}, "max_steps": 45}}
    alone, shared = rodeo.run(case), rodeo.run(case, ranks=2)
    assert last_probe(shared) == pytest.approx(last_probe(alone), abs=1e-7 * (method == "newton"))


@pytest.mark.parametrize("heat", [2, 5, 0.2])
def test_a_hot_wall_conducts(rodeo, steady, heat):
    run = rodeo.run(steady("hot-wall"), {"boundaries.left.temperature": heat})
    assert run.summary["status"] == "converged" and abs(run.summary["balance"]["energy"]) < 1e-4
    for probe in rows(run.out / "probes.csv")[-11:]:
        assert math.hypot(probe["u"], probe["v"]) < 1e-4
        assert probe["p"] == pytest.approx((heat - 1) / math.log(heat), rel=1e-4)
        assert probe["p"] / probe["rho"] == pytest.approx(heat + (1 - heat) * probe["x"], rel=1e-3)
    for wall, sign in (("left", 1), ("right", -1)):
        flow = sum(row["heat_flux"] * row["ds"] for row in rows(run.out / "surface.csv")
                   if row["boundary"] == wall)
        assert flow == pytest.approx(sign * (heat - 1) * 1.2153e-3, rel=1e-3)


@pytest.mark.parametrize("heat, guarded", [(2, False), (5, True), (0.2, False)])
def test_a_hot_wall_needs_no_limiter_in_time(rodeo, steady, heat, guarded):
    settings = {"boundaries.left.temperature": heat, "time": {"end": 0.5}, "output.2": "checkpoint"}
    run = rodeo.run(steady("hot-wall"), settings)
    assert run.summary["status"] == "finished" and drift(run.summary, ["rho"]) < 1e-12
    assert ("goes on with the guard" in run.stderr) == guarded
    at_wall = rows(run.out / "probes.csv")[-11]
    assert at_wall["p"] / at_wall["rho"] == pytest.approx(heat, abs=0.05)
    part = rodeo.run(steady("hot-wall"), {**settings, "time.max_steps": 60})
    rest = rodeo.run(steady("hot-wall"), settings, "--restart", part.out / "checkpoint.rodeo")
    assert last_probe(rest) == last_probe(run)


def test_a_shock_is_not_taken_for_a_hot_wall(rodeo, steady):
    run = rodeo.run(steady("hot-wall"), {
        "boundaries.left.temperature": 1, "time": {"end": 0.1},
        "initial": {**REST, "rho": "x < 0.47 ? 1 : 1e-3", "p": "x < 0.47 ? 1 : 1e-3"}}, code=1)
    assert "blew up" in run.stderr and "guard" not in run.stderr


def test_a_cavity_that_heats_for_ever_says_so(rodeo, steady):
    run = rodeo.run(steady("heating-cavity"))
    assert run.summary["status"] == "inaccurate" and run.summary["balance"]["energy"] > 0.99
    assert "no steady state" in run.summary["message"] and run.summary["message"] in run.stderr
    assert drift(run.summary) < 1e-8
    cooled = rodeo.summary(steady("heating-cavity"), {"boundaries.*.temperature": 1 / 1.4})
    assert cooled["status"] == "converged" and abs(cooled["balance"]["energy"]) < 1e-4


@pytest.mark.parametrize("method", ["newton", "march"])
def test_a_violent_start_does_not_make_a_run_look_settled(rodeo, steady, method):
    """The residual has fallen by its tolerance long before the heat gets through."""
    summary = rodeo.summary(steady("hot-wall"), {
        "degree": 1, "mesh.box.cells": [8, 2], "viscosity.mu": 0.003,
        "time.steady": {"method": method, "tolerance": 1e-2}})
    assert summary["status"] == "converged" and abs(summary["balance"]["energy"]) <= 1e-2
    assert summary["residual"]["drop"] < 1e-3


def test_a_good_start_is_kept(rodeo, steady):
    summary = rodeo.summary(steady("ringleb"))
    assert summary["status"] == "converged" and summary["errors"]["rho"] < 6.6e-4
    assert summary["audit"]["pressure_jump"] < 0.02
    assert abs(summary["audit"]["total_pressure_gain"]) < 1e-3


def test_a_shock_without_a_limiter_fails_the_audit(rodeo, steady):
    summary = rodeo.summary(steady("ringleb"), {"time.steady.start_degree": 0})
    assert summary["status"] == "inaccurate" and summary["audit"]["pressure_jump"] > 0.1
    assert "no limiter" in summary["message"]


def test_a_gain_of_total_pressure_fails_the_audit(rodeo):
    """Both ends of a pipe are given a state, and the flux takes the leaving gas's pressure from the
    one that no adiabatic flow could reach."""
    case = {"mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": [1, 1]}}, "degree": 0,
            "initial": {**REST, "u": 0.5}, "time": {"steady": {"method": "newton"}},
            "boundaries": {"left": {"condition": "dirichlet", "state": {**REST, "u": 0.5}},
                           "right": {"condition": "dirichlet",
                                     "state": {**REST, "rho": 2, "u": 0.25}},
                           "*": {"condition": "slip-wall"}}}
    summary = rodeo.summary(case)
    assert summary["status"] == "inaccurate" and "more total pressure" in summary["message"]
    assert summary["audit"]["total_pressure_gain"] > 0.01


@pytest.mark.slow
def test_gas_that_turns_back_before_a_nose_fails_the_audit(rodeo, steady):
    """A march has no shock stress, so its bow shock leaves streaks."""
    summary = rodeo.summary(steady("bow-shock"),
                            {"time.steady.method": "march", "time.max_steps": 20000})
    assert summary["status"] == "inaccurate" and "runs upstream" in summary["message"]
    assert summary["audit"]["reverse_flow"] > 0.05


STRONG_FAN = 452  # whose error the residual alone puts ten times too low


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(len(FAMILIES) - 1), STRONG_FAN])
def test_a_random_problem_has_its_exact_answer(rodeo, seed):
    """`make check-answers` has hundreds."""
    _, case, right, size = problem(seed)
    summary = run_case(rodeo.program, case)
    assert summary["status"] == "converged" and not fault(summary, right, size)
