"""Viscous flows with known answers, in short. viscous_study.py has them at length."""

import math

import pytest
from results import stored_cells
from runs import changed, drift, order, read_rows
from viscous_flows import (CP, NO_SLIP, PERIODIC, SUTHERLAND, Cylinders, becker, box, random_vessel,
                           shock_tube, sines)

slow = pytest.mark.slow
EVERYWHERE = {"plugin": "mood", "absolute": 0, "relative": 0, "smoothness": 0, "floor": 1}


def couette(angle=0, **floor):
    """Between a floor and a lid that slides at 0.5, with the heat of friction. Turned by an angle,
    the walls are cut out of the mesh."""
    c, s = math.cos(angle), math.sin(angle)
    lid = {**NO_SLIP, "velocity": [0.5 * c, 0.5 * s], "temperature": 0.5}
    case = {"degree": 3, "gas_constant": 2, "viscosity": {"mu": 0.1, "prandtl": 0.8},
            "define": {"z": f"{c}*y - {s}*x", "T": f"0.5 + {0.8 * 0.25 / (4 * CP)}*(1 - z^2)"},
            "exact": {"rho": "1/(2*T)", "u": f"{0.5 * c}*z", "v": f"{0.5 * s}*z", "p": 1},
            "initial": "exact", "time": {"end": 0.1}, "mesh": box([0, 0], [1, 1], 3),
            "boundaries": {"bottom": {**NO_SLIP, **floor}, "top": lid, "left": PERIODIC["left"]}}
    if angle:
        case["mesh"] = box([-0.6, -0.5], [0.6, 1.5], [5, 8])
        case["boundaries"] = {"*": {"condition": "dirichlet", "state": "exact"}}
        for name, wall, z, far in (("floor", {**NO_SLIP, **floor}, 0, -9), ("lid", lid, 1, 9)):
            slab = {"polygon": {"points": [[-9, z], [9, z], [9, far], [-9, far]]},
                    "rotate": math.degrees(angle)}
            case["boundaries"][name] = {**wall, "shape": slab, "embedded": True}
    return case


@pytest.mark.parametrize("degree, viscosity, predictor", [
    (1, None, "series"), pytest.param(2, SUTHERLAND, "series", marks=slow),
    pytest.param(2, SUTHERLAND, "picard", marks=slow)])
def test_a_manufactured_solution_converges(rodeo, degree, viscosity, predictor):
    coarse, fine = (rodeo.summary(sines(degree, cells, viscosity, 0.03), {"predictor": predictor})
                    for cells in (4, 8))
    for name in ("rho_u", "rho_v", "rho_E"):
        assert coarse["errors"][name] / fine["errors"][name] > 2 ** (degree + 0.6)


@pytest.mark.parametrize("degree", [1, 3, pytest.param(5, marks=slow)])
def test_beckers_shock_converges(rodeo, degree):
    assert order(*(rodeo.summary(becker(degree, n, 0.01)) for n in (3, 6))) > degree + 0.6


@slow
@pytest.mark.parametrize("treatment, conformal, adiabatic", [
    ("extended", True, True), ("extended", False, False),
    ("rod-chord", False, False), ("rod-chord", False, True),
    ("rod-dg", True, False), ("rod-ader-dg", True, False), ("sbm", True, False)])
def test_rotating_cylinders_converge(rodeo, tmp_path, treatment, conformal, adiabatic):
    path = tmp_path / "annulus.su2" if conformal else None
    coarse, fine = (rodeo.summary(Cylinders.case(2, layers, path, adiabatic, 0.1),
                                  {"treatment": treatment})
                    for layers in ((3, 6) if conformal else (5, 10)))
    assert order(coarse, fine) > 2.7
    assert Cylinders.torque_error(fine) < (2e-3 if treatment == "extended" else 2e-2)


def test_no_guard_hides_an_unstable_treatment(rodeo):
    case = {**Cylinders.case(4, 3, None, False, 8), "treatment": "sbm"}
    assert "blew up" in rodeo.run(case, {"time.max_steps": 2000}, code=1).stderr


@pytest.mark.parametrize("angle", [0, 0.3])
def test_couette_flow_has_its_friction_and_its_heat(rodeo, angle):
    reference = {"rho": 1, "u": math.cos(angle), "v": math.sin(angle), "p": 1}
    done = rodeo.run(couette(angle), {"output": {"plugin": "forces", "reference": reference}})
    assert max(done.summary["errors"].values()) < 1e-5
    surface = read_rows(done.out / "surface.csv")
    assert len({row["boundary"] for row in surface}) == 2
    for row in surface:
        lid = row["boundary"] in ("top", "lid")
        assert float(row["cf"]) == pytest.approx(-0.1 if lid else 0.1, abs=1e-4)
        assert float(row["heat_flux"]) == pytest.approx(-0.025 if lid else 0, abs=1e-4)


@pytest.mark.parametrize("settings", [{}, {"time.stepping": "local", "mesh.size": "0.1 + y"},
                                      {"limiter": "mood", "initial.p": "x + y < 0.7 ? 6 : 1"}])
def test_a_heat_flux_enters_whole(rodeo, settings):
    case = changed(couette(heat_flux="0.3 + t"), boundaries__top=NO_SLIP, degree=2,
                   initial={"rho": 1, "u": 0, "v": 0, "p": 1}, time__end=0.05)
    totals = rodeo.summary(case, settings)["totals"]
    assert totals["final"]["rho_E"] - totals["initial"]["rho_E"] == pytest.approx(0.01625, rel=1e-3)


def test_a_steady_run_finds_couette_flow(rodeo):
    case = changed(couette(), degree=2, initial={"rho": 1, "u": 0, "v": 0, "p": 1},
                   mesh__box__cells=2, time={"steady": {"tolerance": 1e-5}},
                   output={"plugin": "forces", "boundary": "bottom"})
    summary = rodeo.summary(case)
    assert summary["status"] == "converged"
    assert summary["forces"]["fx_friction"] == pytest.approx(0.05, rel=2e-3)


def test_troubled_cells_diffuse_and_stick(rodeo):
    """Stokes's floor starts at once, and drags a known momentum along."""
    case = changed(couette(velocity=[0.01, 0]), degree=2, viscosity__mu=0.01, time__end=0.3,
                   boundaries__top={"condition": "slip-wall"}, mesh__box__cells=[3, 12],
                   initial={"rho": 1, "u": 0, "v": 0, "p": 1}, limiter=EVERYWHERE)
    summary = rodeo.summary(case)
    assert summary["troubled"]["most"] == summary["cells"]
    assert summary["totals"]["final"]["rho_u"] == pytest.approx(
        0.02 * math.sqrt(0.003 / math.pi), rel=0.02)


@pytest.mark.slow
def test_the_step_follows_the_thin_gas_at_a_hot_wall(rodeo):
    wall = {**NO_SLIP, "temperature": 1.43, "shape": {"circle": {"radius": 0.5}}, "embedded": True}
    summary = rodeo.summary({
        "mesh": {**box([-2, -2], [2, 2], 2), "near_shapes": {"size": 0.12}}, "degree": 3,
        "free_stream": {"mach": 0.3, "reynolds": 50, "alpha": 7}, "time": {"end": 0.12},
        "boundaries": {"hot": wall, "*": {"condition": "far-field"}}})
    assert summary["minimum"]["p"] > 0.8


@pytest.mark.parametrize("seed", [0, 1, 11, *(pytest.param(n, marks=slow) for n in (2, 3, 4, 7))])
def test_a_closed_vessel_keeps_mass_and_energy(rodeo, tmp_path, seed):
    assert drift(rodeo.summary(random_vessel(seed, tmp_path, 40))) < 1e-12


@slow
def test_threads_ranks_and_restarts_change_nothing(rodeo):
    case = changed(shock_tube(2, 5, end=0.04), mesh__size="0.05 + y/4", time__stepping="local",
                   viscosity__sutherland={"T0": 1, "S": 0.4}, output="checkpoint")
    case["boundaries"]["rod"] = {**NO_SLIP, "temperature": 0.8, "embedded": True,
                                 "shape": {"circle": {"center": [0.58, 0.27], "radius": 0.06}}}
    whole = rodeo.run(case)
    assert whole.summary["troubled"]["most"] > 0
    half = rodeo.run(case, {"time.max_steps": whole.summary["steps"] // 2})
    for other in (rodeo.run(case, threads=2),
                  rodeo.run(case, None, "--restart", half.out / "checkpoint.rodeo"),
                  rodeo.run(case, ranks=3)):
        assert stored_cells(other.out) == stored_cells(whole.out)
