"""Shocks under Newton's method, which the shock stress spreads. `make check-blunt-bodies` has more.
"""

import pytest
from gas_dynamics import pitot
from goal_flows import REVERSE_FLOW, blunt_body, nose_errors
from results import rows, sums
from runs import run_case


COARSE = {"mesh.box.cells": [8, 12], "degree": 1}


def converged(run):
    assert run.summary["status"] == "converged" and "gave up" not in run.stderr
    assert max(map(abs, run.summary["balance"].values())) < 1e-6
    return run


def assert_nose(run, mach):
    probes = rows(run.out / "probes.csv")
    assert probes[-1]["p"] == pytest.approx(pitot(mach), rel=0.005)
    assert min(probe["u"] for probe in probes) > REVERSE_FLOW * mach


def test_a_bow_shock_leaves_no_reverse_flow(rodeo, steady):
    assert pitot(6) == pytest.approx(46.815, abs=1e-3)
    run = converged(rodeo.run(steady("bow-shock")))
    assert_nose(run, 6)
    for probe in rows(run.out / "probes.csv"):
        enthalpy = 3.5 * probe["p"] / probe["rho"] + (probe["u"] ** 2 + probe["v"] ** 2) / 2
        assert enthalpy == pytest.approx(2.5 + 18, rel=0.01)


@pytest.mark.slow
def test_a_goal_behind_a_bow_shock_converges(rodeo, steady):
    run = converged(rodeo.run(steady("bow-shock-goal")))
    assert_nose(run, 3)
    assert abs(run.summary["forces"]["cl"]) < 0.005


@pytest.mark.slow
def test_a_sphere_has_the_pitot_pressure(rodeo):
    summary = run_case(rodeo.program, blunt_body(10, "sphere", tolerance=0.01))
    nose, least = nose_errors(summary)
    assert summary["status"] == "converged" and abs(nose) < 0.015 and least > REVERSE_FLOW


def test_a_round_nozzle_balances(rodeo, steady):
    flows = converged(rodeo.run(steady("round-nozzle"))).summary["flows"]
    assert flows["right"]["mass_flow"] == pytest.approx(-flows["left"]["mass_flow"], rel=1e-3)


def test_a_limiter_that_troubles_no_cell_costs_no_step(rodeo, steady):
    limited = converged(rodeo.run(steady("smooth-channel"))).summary
    plain = rodeo.summary(steady("smooth-channel"), {"limiter": "none"})
    assert limited["steps"] == plain["steps"] == 3 and limited["troubled"]["last"] == 0
    assert sums(limited) == pytest.approx(sums(plain), abs=1e-6)


def test_units_do_not_matter(rodeo, steady):
    usual = converged(rodeo.run(steady("bow-shock"), COARSE)).summary
    other = converged(rodeo.run(steady("bow-shock"), {
        **COARSE, "free_stream": {"mach": 6, "rho": 1e-3, "p": 70, "length": 40}, "output.1": None,
        "mesh.box.min": [-48, 0], "mesh.box.max": [0, 72], "boundaries.wall.scale": 40})).summary
    assert other["forces"]["cd"] == pytest.approx(usual["forces"]["cd"], rel=1e-6)


@pytest.mark.slow
def test_restarts_threads_and_ranks_change_nothing(rodeo, steady):
    case, settings = steady("bow-shock"), {"output.1": "checkpoint"}
    whole = rodeo.summary(case, settings)
    part = rodeo.run(case, {**settings, "time.max_steps": whole["steps"] - 1})
    rest = rodeo.summary(case, settings, "--restart", part.out / "checkpoint.rodeo", threads=2)
    assert rest["forces"] == whole["forces"]
    assert sums(rodeo.summary(case, settings, ranks=2)) == pytest.approx(sums(whole), abs=1e-6)
