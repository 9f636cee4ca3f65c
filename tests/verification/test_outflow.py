"""An outflow where waves enter that it has no data for."""

import pytest

import shocks
from runs import changed

STILL = {"rho": 1.4, "u": 0, "v": 0, "p": 1}
PULSE = {
    "mesh": {"box": {"min": [-1, -1], "max": [1, 1], "cells": [10, 10]}},
    "degree": 3,
    "define": {"bell": "exp(-15*((x - 0.1)^2 + y^2))"},
    "initial": {"rho": "1.4 + 0.07*bell", "u": 0, "v": 0, "p": "1 + 0.07*bell"},
    "boundaries": {"*": {"condition": "outflow"}},
    "time": {"end": 10},
}
DISC = {"rim": {"condition": "outflow", "embedded": True, "fluid": "inside",
                "shape": {"circle": {"radius": 0.93}}}}


@pytest.mark.parametrize("settings", [
    {}, {"flux": "hllc", "degree": 2}, {"boundaries": DISC},
    {"boundaries": DISC, "treatment": "rod-ader-dg"}], ids=["box", "hllc", "extended", "rod"])
def test_a_pulse_leaves(rodeo, settings):
    """The pressure ends level, though nothing holds it to its first value."""
    points = [[x, y] for x in (-0.6, 0.1, 0.6) for y in (-0.6, 0, 0.6)]
    result = rodeo.run(changed(PULSE, **settings, output=shocks.final_probes(points)))
    pressure = shocks.probes(result)[1][-1][:, 3]
    assert pressure.max() - pressure.min() < 1e-4
    assert pressure.mean() == pytest.approx(1, abs=0.01)
    assert "gas enters" not in result.stderr


def test_a_shock_leaves(rodeo):
    """Of Mach 1.5, with subsonic flow behind it."""
    behind = {"rho": "1.4*54/29", "u": "25/36", "v": 0, "p": "59/24"}
    summary = rodeo.summary({
        "mesh": {"box": {"min": [0, 0], "max": [1, 0.2], "cells": [20, 4]}},
        "degree": 2, "limiter": "mood", "flux": "hllc", "time": {"end": 1}, "exact": behind,
        "initial": {key: f"x < 0.5 ? {behind[key]} : {STILL[key]}" for key in STILL},
        "boundaries": {"left": {"condition": "dirichlet", "state": "exact"},
                       "right": {"condition": "outflow"}, "*": {"condition": "slip-wall"}}})
    assert summary["troubled"]["last"] == 0 < summary["troubled"]["most"]
    assert summary["errors"]["rho"] < 0.02 * 2.6 * summary["area"] ** 0.5


@pytest.mark.parametrize("limiter", ["none", "mood"])
@pytest.mark.slow
def test_gas_may_flow_back_for_a_while_but_is_warned_of(rodeo, limiter):
    result = rodeo.run(changed(PULSE, initial__u=0.5, limiter=limiter, time__end=5,
                               boundaries={"*": {"condition": "outflow", "p": 1}}))
    assert result.summary["minimum"]["rho"] > 1.3
    assert result.stderr.count("boundaries.*: gas enters at (-1, ") == 1


@pytest.mark.slow
@pytest.mark.parametrize("flux", ["hllc", "rusanov"])
def test_a_right_pressure_keeps_the_order(rodeo, faulty, flux):
    coarse, fine = (rodeo.summary(faulty("stratified-outflow"), {
        "flux": flux, "mesh.box.cells": [n, 3 * n], "time.end": 4})["errors"] for n in (3, 6))
    assert coarse["rho_v"] < 1e-5 and all(coarse[name] > 12 * fine[name] for name in fine)


def test_weight_without_a_pressure_draws_a_warning(rodeo, faulty):
    assert "warning" not in rodeo.check(faulty("stratified-outflow")).stderr
    assert "holds nothing" in rodeo.check(faulty("stratified-outflow"),
                                          {"boundaries.top.p": None}).stderr
