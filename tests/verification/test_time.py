"""What depends on time: the links' rule at high degrees, and expressions with kept parts."""

import pytest

from results import stored_cells
from runs import changed

# A gas whose density is linear in space sways to and fro, so the whole error is that of time.
SWAYING = {
    "mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": 2}},
    "define": {"d": "1 + 0.3*(x - 0.05*sin(20*t)) + 0.2*(y - 0.025*sin(20*t))",
               "w": "cos(20*t)", "a": "-20*sin(20*t)"},
    "exact": {"rho": "d", "u": "w", "v": "w/2", "p": 1},
    "initial": "exact",
    "source": [0, "d*a", "d*a/2", "1.25*d*a*w"],
    "boundaries": {"*": {"condition": "dirichlet", "state": "exact"}},
    "predictor": "picard",  # its own error is small enough to show that of the links
    "time": {"end": 0.1},
}
GRADED = {"mesh.size": "0.1 + x", "time.stepping": "local"}


@pytest.mark.parametrize("degree, refine", [(4, 1), (5, 0)])
def test_two_flux_times_and_a_tail_have_the_full_order(rodeo, degree, refine):
    coarse, fine = (rodeo.summary(SWAYING, {"degree": degree, "mesh.refine": n})["errors"]["rho_u"]
                    for n in (refine, refine + 1))
    assert coarse / fine > 2 ** (degree + 0.7)


def test_the_tail_crosses_from_cluster_to_cluster(rodeo):
    summary = rodeo.summary(SWAYING, {"degree": 5, **GRADED})
    assert summary["clusters"] >= 3
    assert summary["errors"]["rho_u"] < 2e-11


@pytest.mark.parametrize("degree", [4, 5])
@pytest.mark.parametrize("rho, speed, size", [(1, 1, 1), (1e-30, 1e12, 1e20), (1e25, 1e-9, 1e-8)])
def test_a_uniform_flow_stays_uniform_in_any_units(rodeo, degree, rho, speed, size):
    summary = rodeo.summary({
        "mesh": {"box": {"min": [0, 0], "max": [3 * size, size], "cells": [3, 5]}},
        "exact": {"rho": rho, "u": 0.7 * speed, "v": -0.4 * speed, "p": rho * speed ** 2},
        "initial": "exact", "degree": degree, "time": {"end": 0.3 * size / speed},
        "boundaries": SWAYING["boundaries"]})
    assert summary["errors"]["rho"] < 1e-12 * rho * size
    assert summary["errors"]["rho_E"] < 1e-12 * rho * size * speed ** 2


def with_bumps(bump, **settings):
    """Every kind of expression in time, each with a part `bump` that is worth keeping."""
    return changed(
        SWAYING, degree=2, predictor="series", mesh__box__cells=12, time__end=0.02,
        define__bump=bump, exact__p="1 + 0.1*bump*sin(9*t)", output=["checkpoint"],
        sources=[{"plugin": "gravity", "g": ["bump*cos(t)", "sin(t)"]},
                 {"plugin": "sponge", "state": "exact", "strength": "2 + bump"}], **settings)


@pytest.mark.parametrize("heat", ["bump*cos(30*t)", "rho*bump*cos(30*t)"])
def test_kept_parts_change_no_bit(rodeo, heat):
    """With a term in t, nothing of the bump can be kept."""
    kept, fresh = (rodeo.run(with_bumps(f"exp(-3*({x} - y)^2)", source=[0, 0, 0, heat]),
                             threads=threads, env={"OMP_WAIT_POLICY": "passive"})
                   for x, threads in (("x", 3), ("x + 0*t", 1)))
    assert stored_cells(kept.out) == stored_cells(fresh.out)
    cold = rodeo.summary(with_bumps("exp(-3*(x - y)^2)", source=[0, 0, 0, 0]))
    assert kept.summary["totals"]["final"]["rho_E"] > cold["totals"]["final"]["rho_E"] + 5e-3
