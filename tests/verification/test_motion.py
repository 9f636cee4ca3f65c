"""Flows with bodies that move. `make check-motion` has the long studies."""

import math

import moving_flows as moving
import pytest
from runs import changed, error, order, run_case

pytestmark = pytest.mark.slow

WEDGE = {"polygon": {"points": [[-0.3, -0.2], [0.35, 0], [-0.2, 0.25]]}}
NO_SLIP = {"condition": "no-slip-wall"}


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_a_turning_ellipse_keeps_the_order(rodeo, degree):
    coarse, fine = (rodeo.summary(moving.turning_ellipse(degree, n, end=0.5)) for n in (12, 24))
    assert fine["cuts"] > 2 and order(coarse, fine) > degree + 0.7


@pytest.mark.parametrize("degree, treatment", [(2, "extended"), (3, "extended"), (3, "rod-chord")])
def test_a_ring_that_moves_is_nearly_as_accurate_as_one_at_rest(rodeo, degree, treatment):
    moved, still = (rodeo.summary(moving.ring(degree, 32, mach, 0.3, treatment=treatment))
                    for mach in (0.5, 0))
    assert moved["cuts"] > 1 and error(moved) < 4 * error(still)


@pytest.mark.parametrize("treatment", ["extended", "rod-chord"])
def test_friction_keeps_the_order_on_a_wall_that_turns(rodeo, treatment):
    coarse, fine = (rodeo.summary({**moving.turning_ellipse(2, n, end=0.4, treatment=treatment,
                                                            **NO_SLIP), "viscosity": {"mu": 0.003}})
                    for n in (12, 24))
    assert order(coarse, fine) > 2.6


@pytest.mark.parametrize("shape, wall, more", [
    ({"circle": 0.3}, {}, {"degree": 4}),
    ({"circle": 0.3, "translate": [0.6, 0.6]}, {}, {"flux": "hllc"}),
    ({"naca": "2412", "translate": [-0.5, 0]}, {}, {"limiter": "mood"}),
    (WEDGE, NO_SLIP, {"viscosity": {"mu": 0.002}}),
    (WEDGE, {"treatment": "rod-chord"}, {"degree": 1})])
def test_a_body_that_drifts_with_the_gas_leaves_it_uniform(rodeo, shape, wall, more):
    summary = rodeo.summary({**moving.carried(shape, 2, 20, end=0.5, **wall), **more})
    assert summary["cuts"] > 1 and max(summary["errors"].values()) < 1e-11


@pytest.mark.parametrize("rate", [0.25, 1])
def test_a_stirred_gas_keeps_its_mass_and_gains_the_work(rodeo, rate):
    summary = rodeo.summary(moving.stirred(rate, 3))
    assert summary["cuts"] > 12 and summary["bodies"]["body"]["work"] < -1e-5
    assert max(moving.imbalance(summary)) < 1e-13


def test_a_free_body_and_the_gas_keep_their_energy(rodeo):
    summary = rodeo.summary(moving.sprung_ellipse(8))
    assert abs(summary["bodies"]["body"]["work"]) > 1e-4 and moving.coupled_drift(summary) < 1e-12


def test_a_free_body_gets_the_momentum_that_the_gas_loses(rodeo):
    case = changed(moving.carried(WEDGE, 2, 20), limiter="mood",
                   boundaries__body__motion={"plugin": "free", "mass": 0.3})
    summary = rodeo.summary(case)
    totals, body = summary["totals"], summary["bodies"]["body"]
    for name, speed in ("rho_u", "u"), ("rho_v", "v"):
        assert body[speed] > 0.05
        assert totals["initial"][name] - totals["final"][name] == pytest.approx(0.3 * body[speed],
                                                                                abs=1e-12)


@pytest.mark.parametrize("speed, axisymmetric", [(0.3, False), (2, False), (1, True)])
def test_a_pistons_shock_has_its_pressure(rodeo, speed, axisymmetric):
    summary = run_case(rodeo.program, {**moving.piston(speed), "axisymmetric": axisymmetric})
    assert abs(moving.piston_error(summary, speed)) < 0.005
    assert max(moving.imbalance(summary)) < 1e-12


def test_a_slow_piston_compresses_without_loss(rodeo):
    case = changed(moving.piston(0.1, cells=20), limiter="none", time__end=20, output=[],
                   boundaries__piston__motion__x="0.45*(t/20 - sin(pi*t/10)/(2*pi))")
    totals = rodeo.summary(case)["totals"]
    assert totals["final"]["rho_E"] / totals["initial"]["rho_E"] == pytest.approx(2**0.4, rel=1e-5)


@pytest.mark.parametrize("density", [0.1, 10])
def test_a_cylinder_has_its_added_mass(rodeo, density):
    assert moving.added_mass(rodeo.summary(moving.falling_cylinder(density, 2))) == pytest.approx(
        1, abs=0.02)


def test_a_damped_spring_in_a_thin_gas(rodeo):
    free = {"plugin": "free", "mass": 1e9, "axes": ["y"], "stiffness": {"y": 4e9},
            "damping": {"y": 4e8}, "velocity": {"y": 0.1}}
    body = rodeo.summary(moving.vessel({"circle": 0.3}, free, 1, 16, 2))["bodies"]["body"]
    rate = math.sqrt(4 - 0.2 ** 2)
    assert body["y"] == pytest.approx(0.1 / rate * math.exp(-0.4) * math.sin(2 * rate), rel=2e-3)
    assert body["x"] == body["angle"] == 0


@pytest.mark.parametrize("seed", [3, 8, 21, 213, 284])
def test_a_random_shape_on_a_random_path(rodeo, seed):
    assert max(moving.imbalance(rodeo.summary(moving.random_path(seed, rodeo.folder)))) < 1e-11
