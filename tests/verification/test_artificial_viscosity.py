"""The `artificial-viscosity` limiter in marches and under Newton's method, and its checks."""

import numpy as np
import pytest

import shocks
from plugin_kit import variant, verdicts
from results import SHOCK, stored_cells

slow = pytest.mark.slow
LIMITER = {"limiter": "artificial-viscosity"}
GRADED = {"mesh.near_shapes": {"size": 0.12, "growth": 1}, "time.stepping": "local"}


@pytest.mark.parametrize("flux, degree", [("roe", 1), ("rusanov", 2),
                                          pytest.param("hllc", 4, marks=slow)])
def test_sods_tube_converges_without_wiggles(rodeo, flux, degree):
    errors = []
    for cells in (20, 50):
        _, speed, computed, exact = shocks.run_tube(rodeo, "sod", cells,
                                                    {**LIMITER, "flux": flux, "degree": degree})
        errors.append(shocks.density_error(computed, exact))
    assert errors[1] < 0.55 * errors[0] and errors[1] < 0.009
    assert shocks.plateau_error("sod", speed, computed, exact) < 0.04
    assert computed[speed > 0.5, 2].max() < 1.03 * shocks.TUBES["sod"].p


def test_it_is_the_viscosity_that_damps_the_wiggles(rodeo):
    peaks = []
    for options in {}, {"strength": 0}:
        limiter = {"plugin": "artificial-viscosity", **options}
        _, speed, computed, _ = shocks.run_tube(rodeo, "sod", 20, {"limiter": limiter, "degree": 3})
        peaks.append(computed[speed > 0.5, 0].max() - 0.42632)  # the density left of the contact
    assert peaks[0] < 0.5 * peaks[1]


def test_the_units_do_not_matter(rodeo):
    plain, si = shocks.sod_in_two_units(rodeo, 20, 2, LIMITER)
    assert abs(plain - si).max() < 1e-10


@pytest.mark.parametrize("shape, settings", [
    (shocks.ELLIPSE, {"flux": "hllc"}),
    (shocks.ARROW, {"degree": 1, "flux": "roe"}),
    (None, {"axisymmetric": True, "mesh.box.min": [-1.2, 0], "degree": 1}),
    pytest.param(shocks.ARROW, {"degree": 4}, marks=slow),
    pytest.param(shocks.ELLIPSE, GRADED, marks=slow),
    pytest.param(shocks.ELLIPSE, {"viscosity": {"mu": 0.1},
                                  "boundaries.wall.condition": "no-slip-wall"}, marks=slow)])
def test_strong_waves_stay_physical(rodeo, shape, settings):
    summary = rodeo.summary(shocks.explosion(shape, 8, 1e5), {**LIMITER, **settings, "output": []})
    assert summary["status"] == "finished" and min(summary["minimum"].values()) > 0
    assert shocks.drift(summary) < 1e-13 and summary["troubled"]["replaced_ghosts"] == 0


def test_other_treatments_bear_a_shock(rodeo):
    summary = rodeo.summary(shocks.explosion(shocks.ELLIPSE, 12), {
        **LIMITER, "treatment": "rod-ader-dg", "time.max_steps": 600, "output": []})
    assert summary["status"] == "finished" and summary["troubled"]["replaced_ghosts"] > 0


@slow
def test_a_bow_shock_gives_the_pitot_pressure(rodeo):
    assert abs(shocks.coarse_bow_shock(rodeo, shocks.BOW_MESHES[0], LIMITER)).max() < 0.03


@pytest.mark.parametrize("case, degree, mesh", [
    ("manufactured-embedded", 1, {"mesh.refine": 1}),
    ("periodic-vortex", 3, {"mesh.box.cells": [40, 40]})])
def test_a_resolved_flow_is_left_alone(rodeo, case, degree, mesh):
    settings = {"degree": degree, "time.end": 0.05, "output": [], **mesh}
    plain = rodeo.summary(case, settings)
    limited = rodeo.summary(case, {**settings, **LIMITER})
    assert limited["troubled"]["most"] == 0 and limited["errors"] == plain["errors"]


def test_newtons_method_converges_on_an_oblique_shock(rodeo):
    result = rodeo.run("ramp", {
        **LIMITER, "degree": 2, "mesh.box.cells": [12, 8],
        "time": {"steady": {"method": "newton", "tolerance": 1e-10}, "max_steps": 15},
        "output": shocks.probes_only(rodeo, "ramp")})
    assert result.summary["status"] == "converged" and result.summary["residual"]["drop"] <= 1e-10
    assert result.summary["troubled"]["last"] > 0
    assert abs(shocks.probes(result)[1][-1, :, 3] / shocks.RAMP_PRESSURE - 1).max() < 0.02


def test_a_restart_gives_the_same_bits(rodeo):
    case = {**SHOCK, **LIMITER, "output": ["checkpoint"]}
    whole = rodeo.run(case)
    first = rodeo.run(case, {"time.max_steps": 9})
    second = rodeo.run(case, {}, "--restart", first.out / "checkpoint.rodeo")
    assert second.summary["troubled"] == whole.summary["troubled"]
    assert stored_cells(second.out) == stored_cells(whole.out)


@slow
@pytest.mark.parametrize("stepping", ["global", "local"])
def test_threads_and_ranks_give_the_same_bits(rodeo, stepping):
    case = {**shocks.explosion(shocks.ELLIPSE, 24), **LIMITER, "output": ["checkpoint"]}
    settings = {**GRADED, "mesh.near_shapes.size": 0.05, "time.stepping": stepping,
                "initial.p": "x + y > 0.7 ? 100 : 1", "time.end": 0.01}
    serial = rodeo.run(case, settings)
    for how in {"threads": 2}, {"ranks": 3}:
        other = rodeo.run(case, settings, **how)
        assert other.summary["troubled"] == serial.summary["troubled"]
        assert stored_cells(other.out) == stored_cells(serial.out)


def with_viscosity(folder, formula, of_shock=None):
    """The limiter's template, with a viscosity from `rough`, `speed` and `width`, and one for the
    shock stress from `at`."""
    ability = """
        #include <rodeo/viscous_limiter.h>
        static void viscosity(const void *self, const rodeo_viscosity_batch *batch) {
            for (int l = 0; l < RODEO_LANES; l++) {
                const double rho = batch->spectrum[0][0][l], width = batch->width[l];
                const double rough = fabs(batch->spectrum[1][0][l]) / rho;
                const double speed = sqrt(batch->spectrum[0][3][l] / rho);
                batch->viscosity[l] = FORMULA;
            }
        }
        static double shock(const void *self, const rodeo_compression *at) { return OF_SHOCK; }
        static const rodeo_viscosity_ops table = {sizeof table, viscosity, SECOND};
        static const void *ability(const char *name) {
            return strcmp(name, RODEO_VISCOSITY_ABILITY) == 0 ? &table : NULL;
        }
        """.replace("FORMULA", formula).replace("OF_SHOCK", of_shock or "0")
    ability = ability.replace("SECOND", "shock" if of_shock else "NULL")
    return variant(folder, "limiter", {"const rodeo_plugin ": ability + "const rodeo_plugin ",
                                       ".ops = &ops,": ".ops = &ops, .ability = ability,",
                                       '"0.01"': '"1"'}, "-O1")


def test_the_modes_decay_at_the_rate_that_the_header_gives(rodeo):
    """In a gas at rest, which `roe` leaves alone, a slope of the density only feels the viscosity.
    """
    with_viscosity(rodeo.folder, "0.1 * width * width")
    result = rodeo.run({
        "mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": [1, 1]}}, "degree": 1,
        "flux": "roe", "limiter": "mine", "plugin_path": ["."],
        "initial": {"rho": "1 + 0.1*x", "u": 0, "v": 0, "p": 1},
        "boundaries": {"*": {"condition": "slip-wall"}}, "time": {"end": 1, "cfl": 0.01},
        "output": shocks.final_probes([[0.4, 0.1], [0.6, 0.1]])})
    slopes = np.diff(shocks.probes(result)[1][:, :, 0]).ravel()
    assert slopes[-1] / slopes[0] == pytest.approx(np.exp(-2 * 3 * 0.1), rel=1e-3)


@slow
@pytest.mark.parametrize("formulas, failing", [
    (["speed * width * fmax(rough - 0.03, 0)"], "smooth viscosity"),
    (["width * rough * rough"], "viscosity units"),
    (["speed * width * pow(rough, 4)", "at->state[0] * at->rate"], "viscosity units")])
def test_each_check_of_the_ability_fails_on_its_own_fault(rodeo, formulas, failing):
    path = with_viscosity(rodeo.folder, *formulas)
    found = verdicts(rodeo("plugin", "check", path, code=1).stdout)
    assert [name for name in found if "viscosity" in name and not found[name]] == [failing]


@slow
def test_a_viscosity_that_is_not_a_number_fails_both_checks(rodeo):
    path = with_viscosity(rodeo.folder, "rough < 1e-5 ? NAN : speed * width * pow(rough, 4)")
    found = verdicts(rodeo("plugin", "check", path, code=1).stdout)
    assert not found["smooth viscosity"] and not found["viscosity units"]
