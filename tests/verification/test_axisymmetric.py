"""Flow about an axis."""

import math

import pytest
from gas_dynamics import cone, root
from runs import changed, drift, order, read_rows

WALL = {"condition": "slip-wall"}
# Gas expands from a point on the axis at a speed that grows with the distance, while it drifts
# along the axis; the density is carried with it, at a uniform pressure.
EXPANSION = {
    "axisymmetric": True,
    "mesh": {"box": {"min": [-1, 0], "max": [1, 1], "cells": [8, 4]}},
    "define": {"size": "1 + 0.5*t", "z": "(x - 0.3*t)/size", "r": "y/size"},
    "exact": {"rho": "(1 + 0.3*sin(2*z)*cos(2*r))/size^3", "u": "0.3 + 0.5*z", "v": "0.5*r",
              "p": "size^(-3*gamma)"},
    "initial": "exact",
    "flux": "hllc",
    "boundaries": {"bottom": {"condition": "symmetry"},
                   "*": {"condition": "dirichlet", "state": "exact"}},
    "time": {"end": 0.3},
}
VESSEL = {
    "axisymmetric": True,
    "mesh": {"box": {"min": [-1.1, 0], "max": [1.1, 0.9], "cells": [15, 7]}},
    "initial": {"rho": 1, "u": 0.1, "v": 0, "p": "1 + 0.3*exp(-10*((x - 0.2)^2 + y^2))"},
    "boundaries": {"shell": {**WALL, "embedded": True, "fluid": "inside",
                             "shape": {"ellipse": {"radii": [1, 0.8]}}}, "*": WALL},
    "time": {"end": 1},
}
BLAST = {"rho": 1, "u": 0, "v": 0, "p": "hypot(x - 0.2, y) < 0.3 ? 10 : 0.01"}


@pytest.mark.parametrize("degree", [1, 2, 3, pytest.param(4, marks=pytest.mark.slow)])
def test_a_flow_that_touches_the_axis_converges(rodeo, degree):
    coarse, fine = (rodeo.summary(changed(EXPANSION, degree=degree, mesh__refine=refine))
                    for refine in (0, 1))
    assert order(coarse, fine) > degree + 0.7
    assert coarse["errors"]["rho_v"] / fine["errors"]["rho_v"] > 2 ** (degree + 0.5)


@pytest.mark.parametrize("settings", [
    {"degree": 0}, {"degree": 3}, {"degree": 2, "treatment": "rod-chord"},
    {"degree": 1, "mesh__near_shapes": {"size": 0.05}, "time__stepping": "local"},
    {"degree": 2, "limiter": "mood", "initial": BLAST, "time__end": 0.6},
    {"degree": 1, "limiter": "mood", "initial": BLAST, "mesh__near_shapes": {"size": 0.07},
     "time__stepping": "local", "time__end": 0.6},
], ids=lambda settings: "-".join(settings))
def test_a_closed_vessel_keeps_its_mass_and_energy(rodeo, settings):
    summary = rodeo.summary(changed(VESSEL, **settings))
    assert drift(summary) < 1e-13
    assert (summary["troubled"]["most"] > 0) == ("limiter" in settings)
    volume = 4 / 3 * math.pi * 0.8 ** 2
    assert summary["totals"]["initial"]["rho"] == pytest.approx(volume, rel=2e-3)


@pytest.mark.parametrize("degree", [3, 4, 5])
def test_noise_at_the_axis_does_not_grow(rodeo, degree):
    still = {"rho": 1, "u": 0, "v": 0, "p": 1}
    case = changed(VESSEL, degree=degree, mesh__box__cells=[1, 4], boundaries={"*": WALL},
                   exact=still, initial={**still, "v": "1e-6*sin(1e4*x + 7e3*y)"},
                   time={"end": 100, "max_steps": 600})
    assert rodeo.summary(case)["errors"]["rho_v"] < 1e-6


def test_sources_add_to_the_totals_of_the_body_of_revolution(rodeo):
    case = changed(VESSEL, degree=2, limiter="mood", initial=BLAST, time__end=0.2,
                   source=["0.5*rho", "0.5*rho*u", "0.5*rho*v", 0])
    totals = rodeo.summary(case)["totals"]
    assert totals["final"]["rho"] / totals["initial"]["rho"] == pytest.approx(math.exp(0.1), 3e-4)
    assert totals["final"]["rho_E"] == pytest.approx(totals["initial"]["rho_E"], rel=1e-13)


def test_the_axis_is_a_wall_whatever_its_boundary_says(rodeo):
    case = changed(EXPANSION, degree=2)
    wall = rodeo.summary(case)["errors"]
    case["boundaries"]["bottom"] = {"condition": "outflow", "p": 7}
    assert rodeo.summary(case)["errors"] == pytest.approx(wall, rel=1e-9)


def taylor_maccoll(mach, half_angle):
    """The pressure on a cone over the free stream's."""
    shock = root(lambda at: cone(mach, at, 1.4)[0] - half_angle, math.asin(1 / mach) + 0.01, 1)
    return cone(mach, shock, 1.4)[1]


@pytest.mark.slow
def test_a_cone_has_the_pressure_of_taylor_and_maccoll(rodeo):
    exact = taylor_maccoll(3, math.radians(15))
    assert exact == pytest.approx(2.091, abs=0.005)  # as in the usual tables
    run = rodeo.run("cone", {"mesh.box.cells": [33, 18], "output.png": None})
    rear = [float(row["p"]) for row in read_rows(run.out / "surface.csv") if float(row["x"]) > 0.5]
    assert sum(rear) / len(rear) == pytest.approx(exact, rel=0.005)
    forces = read_rows(run.out / "forces.csv")[-1]
    assert float(forces["cd"]) == pytest.approx((exact - 1) / (0.7 * 9), rel=0.02)
    assert float(forces["cl"]) == 0


@pytest.mark.parametrize("settings, cause", [
    ({"mesh.box.min.1": -1}, "mesh only the half with y >= 0"),
    ({"mesh.box.min.1": 0.5, "boundaries.bottom": {"condition": "periodic", "with": "top"}},
     "different radii"),
])
def test_what_is_no_body_of_revolution_is_refused(rodeo, settings, cause):
    assert cause in rodeo.refusal(changed(EXPANSION, degree=1), settings)
