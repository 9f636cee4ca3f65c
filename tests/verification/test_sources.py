"""Sources that depend on the state: gravity, sponges and expressions."""

import numpy as np
import pytest
from runs import changed, drift, order, read_rows

WALL = {"condition": "slip-wall"}
# An isothermal atmosphere in a drum, under gravity at an odd angle.
ATMOSPHERE = {
    "mesh": {"box": {"min": [-1.1, -1.1], "max": [1.1, 1.1], "cells": 10}},
    "define": {"gx": 0.6, "gy": -1.3, "level": "exp(gx*x + gy*y)"},
    "sources": [{"plugin": "gravity", "g": ["gx", "gy"]}],
    "exact": {"rho": "level", "u": 0, "v": 0, "p": "level"},
    "initial": "exact",
    "boundaries": {"drum": {**WALL, "shape": {"circle": {"radius": 1}}, "embedded": True,
                            "fluid": "inside"}},
    "time": {"end": 0.3},
}
# A density wave falls freely, while a drag that goes with the square of its speed slows it down.
FALLING = {
    "mesh": {"box": {"min": [0, 0], "max": [2, 2], "cells": 6}},
    "define": {"speed": "tanh(2*t)", "way": "log(cosh(2*t))/2"},
    "source": [0, "2*rho*(1 - u^2)", 0, "2*rho*u*(1 - u^2)"],
    "exact": {"rho": "1 + 0.2*sin(pi*(x - way + y))", "u": "speed", "v": 0, "p": 1},
    "initial": "exact",
    "boundaries": {"left": {"condition": "periodic", "with": "right"},
                   "bottom": {"condition": "periodic", "with": "top"}},
    "time": {"end": 0.4},
}


def two_meshes(rodeo, case, **settings):
    return [rodeo.summary(changed(case, mesh__refine=refine, **settings)) for refine in (0, 1)]


@pytest.mark.parametrize("degree", [1, 2, 3, pytest.param(4, marks=pytest.mark.slow)])
@pytest.mark.slow
def test_a_gas_at_rest_under_gravity_converges_in_an_embedded_circle(rodeo, degree):
    coarse, fine = two_meshes(rodeo, ATMOSPHERE, degree=degree, mesh__box__cells=20,
                              time__end=0.15)
    assert order(coarse, fine) > degree + 0.7
    assert drift(fine, ["rho"]) < 1e-13


@pytest.mark.parametrize("degree, predictor", [(2, "series"), (3, "picard"), (4, "series")])
def test_a_nonlinear_source_keeps_the_order_in_time(rodeo, degree, predictor):
    uniform = changed(FALLING, exact__rho=1, mesh__box__cells=2, degree=degree, predictor=predictor)
    coarse, fine = two_meshes(rodeo, uniform)
    assert coarse["errors"]["rho_u"] / fine["errors"]["rho_u"] > 2 ** (degree + 0.7)


@pytest.mark.slow
def test_a_nonlinear_source_keeps_the_order_in_space(rodeo):
    assert order(*two_meshes(rodeo, FALLING, degree=3, flux="hllc")) > 3.7


def test_a_definition_hides_the_state(rodeo):
    case = changed(FALLING, degree=1, define__u=0, exact__u="2*t", exact__rho=1,
                   source=[0, "2*rho*(1 - u^2)", 0, "4*t"])
    assert rodeo.summary(case)["totals"]["final"]["rho_u"] == pytest.approx(4 * 0.8, rel=1e-3)


def test_troubled_cells_feel_gravity(rodeo):
    """Two gases in free fall, with a contact between them, all reach the speed g t."""
    case = changed(FALLING, degree=2, limiter="mood", source=[0, 0, 0, 0],
                   sources=[{"plugin": "gravity", "g": [0.5, 1]}],
                   initial={"rho": "abs(x - 1) < 0.45 ? 4 : 1", "u": 0, "v": 0, "p": 1})
    summary = rodeo.summary(case)
    initial, final = summary["totals"]["initial"], summary["totals"]["final"]
    assert summary["troubled"]["most"] > 10
    assert final["rho_v"] == pytest.approx(0.4 * initial["rho"], rel=1e-4)
    assert final["rho_E"] - initial["rho_E"] == pytest.approx(0.1 * initial["rho"], rel=2e-3)


@pytest.mark.parametrize("time", [{"end": 0.05}, {"end": 0.05, "stepping": "local"},
                                  {"steady": {"tolerance": 1e-4}}])
def test_a_stiff_sponge_shortens_the_step_and_wins(rodeo, time):
    still = {"rho": 1, "u": 0, "v": 0, "p": 1}
    case = changed(FALLING, degree=2, source=[0, 0, 0, 0], exact=still, time=time,
                   initial={**still, "p": 2, "u": 0.3},
                   sources={"plugin": "sponge", "state": "exact", "strength": "500 + 400*sin(x)"})
    assert max(rodeo.summary(case)["errors"].values()) < 1e-3


def test_a_steady_run_finds_the_atmosphere(rodeo):
    case = changed(ATMOSPHERE, degree=2, initial={"rho": 1, "u": 0, "v": 0, "p": 1},
                   mesh__box={"min": [-0.5, -0.5], "max": [0.5, 0.5], "cells": 4},
                   exact__u="0.3*gy", exact__v="-0.3*gx", time={"steady": {"tolerance": 1e-6}},
                   boundaries={"*": {"condition": "far-field", "state": "exact"}})
    summary = rodeo.summary(case)
    assert summary["status"] == "converged" and summary["errors"]["rho"] < 2e-4


@pytest.mark.slow
def test_a_sponge_keeps_a_pulse_from_coming_back(rodeo):
    still = {"rho": 1, "u": 0, "v": 0, "p": "1/gamma"}
    pulse = "1e-3*exp(-4*((x - 0.5)^2 + y^2))"
    points = [[0.9, 0.9], [-0.9, 0.5], [0, 0.9], [0.9, 0.1]]

    def pressures(reach, **settings):
        box = {"min": [-reach, 0], "max": [reach, reach], "cells": [4 * reach, 2 * reach]}
        case = {"mesh": {"box": box}, "degree": 3, "time": {"end": 8},
                "initial": {**still, "rho": f"1 + {pulse}", "p": f"1/gamma + {pulse}"},
                "boundaries": {"bottom": {"condition": "symmetry"},
                               "*": {"condition": "far-field", "state": still}},
                "output": {"plugin": "probes", "points": points, "every": 0.2}, **settings}
        rows = read_rows(rodeo.run(case).out / "probes.csv")
        return np.array([float(row["p"]) - 1 / 1.4 for row in rows])

    free = pressures(6)
    strength = "0.2*max(hypot(x, y) - 1.5, 0)^2"
    bare = pressures(2)
    sponged = pressures(5, sources={"plugin": "sponge", "state": still, "strength": strength})
    assert abs(sponged - free).max() < 0.02 * abs(free).max() < abs(bare - free).max()


def test_rayleigh_taylor_runs(rodeo):
    summary = rodeo.summary("rayleigh-taylor", {"mesh.box.cells": [3, 12], "output": [],
                                                "time.end": 0.5})
    assert summary["status"] == "finished" and summary["troubled"]["most"] > 0
    assert summary["minimum"]["p"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("settings, cause", [
    ({"source": [0, "sqrt(0.1 - t)", 0, 0]}, "source is not finite"),
    ({"source": [0, "rho*sqrt(0.1 - t)", 0, 0]}, "source is not finite"),
    ({"sources": {"plugin": "gravity", "g": [0, "log(0.1 - t)"]}}, "sources.0.g.1 is nan"),
    ({"boundaries": {"*": {"condition": "outflow", "p": "sqrt(1 - 8*t)"}}}, "boundaries.*.p is"),
])
def test_a_value_that_goes_bad_is_named_as_the_cause(rodeo, settings, cause):
    failure = rodeo.run({**FALLING, "degree": 1, **settings}, code=1).stderr
    assert cause in failure and "and time 0.1" in failure and "cfl" not in failure


@pytest.mark.parametrize("settings, cause", [
    ({"source": [0, "rho*sqrt(1 - x)", 0, 0]}, "source is not finite at ("),
    ({"sources": {"plugin": "sponge", "state": "exact", "strength": "x - 1"}},
     "sources.0.strength is -"),
    ({"sources": {"plugin": "gravity", "g": 9.81}}, "a list of two"),
    ({"sources": "rusanov"}, 'needs the kind "source"'),
    ({"initial": {"rho": 1, "u": 0, "v": 0, "p": "rho"}}, "rho cannot be used"),
])
def test_a_bad_source_is_refused(rodeo, settings, cause):
    assert cause in rodeo.refusal({**FALLING, "degree": 1, **settings})
