"""Input that is valid but hardly meant, and what a failed run tells and leaves."""

import resource
import subprocess

import pytest
from results import rows

WALLS = {"*": {"condition": "slip-wall"}}
BOX = {"mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": 6}}, "degree": 2,
       "initial": {"rho": 1.2, "u": 0, "v": 0, "p": 1e5}, "boundaries": WALLS,
       "time": {"end": 1e-6}}


def test_a_wall_in_kelvins_draws_both_temperatures(rodeo, faulty):
    checked = rodeo.check(faulty("wall-in-kelvin"))
    assert "its temperature is 288, and the gas's is 82714.3" in checked.stderr
    assert "Mach 0.2, Reynolds 50, gas at temperature 8.271e+04, walls at 288" in checked.stdout
    meant = rodeo.check(faulty("wall-in-kelvin"), {"gas_constant": 287}, "--json")
    assert "warning" not in meant.stderr
    assert meant.json["flow"]["temperature"] == pytest.approx([288.2] * 2, abs=0.01)


@pytest.mark.parametrize("settings, words", [
    ({"boundaries.right": {"condition": "outflow", "p": 101.3}}, "its pressure is 101.3"),
    ({"boundaries.left": {"condition": "inflow", "total_pressure": 1.1e5, "direction": 0,
                          "total_temperature": 300}}, "its temperature is 300"),
    ({"initial.p": 1, "initial.u": 100}, "the Mach number is 92"),
    ({"viscosity.mu": 1000, "time.max_steps": 1}, "no continuum")])
def test_absurd_ratios_draw_warnings(rodeo, settings, words):
    assert words in rodeo.run(BOX, settings).stderr


def test_a_run_shows_its_derived_numbers(rodeo):
    messages = rodeo.run(BOX, {"gas_constant": 287, "initial.u": 34.157, "viscosity.mu": 0.04,
                               "flux": "roe"}).stderr
    assert "Mach 0.1, Reynolds 1025, gas at temperature 290.4\n" in messages
    assert "warning" not in messages


def test_a_chain_of_comparisons_is_refused(rodeo, faulty):
    assert "(x > 0) == (y > 0)" in rodeo.refusal(faulty("comparisons"))
    for plain in "(x>0) == (y>0) ? 2 : 1", "x>0 == 1 ? 2 : 1":
        totals = rodeo.summary(faulty("comparisons"), {"initial.rho": plain})["totals"]
        assert totals["initial"]["rho"] == pytest.approx(6)


def test_a_tiny_size_is_not_called_negative(rodeo):
    message = rodeo.refusal(BOX, {"mesh.box.max": [100, 100], "mesh.size": 1e-5})
    assert "needs more than" in message and "positive" not in message


def test_a_picture_of_cp_needs_a_stream(rodeo):
    picture = {"output": [{"plugin": "png", "fields": "cp", "width": 200}]}
    assert "free_stream" in rodeo.refusal(BOX, picture)
    assert (rodeo.run(BOX, {**picture, "free_stream.mach": 0.3}).out / "cp-0000.png").exists()


def test_a_restart_gives_the_same_history(rodeo, faulty):
    whole = rodeo.run(faulty("restart-residual"))
    part = rodeo.run(faulty("restart-residual"), {"time.max_steps": 5})
    rodeo.run(faulty("restart-residual"), None, "--restart", part.out / "checkpoint.rodeo",
              out=part.out)
    assert (part.out / "history.csv").read_text() == (whole.out / "history.csv").read_text()


def test_a_failed_run_leaves_its_surface(rodeo, faulty):
    run = rodeo.run(faulty("surface-after-failure"), code=1)
    assert max(row["p"] for row in rows(run.out / "surface.csv")) > 0.9
    assert '"limiter": "mood"' in run.stderr and "time.cfl" not in run.stderr


def test_a_blow_ups_advice_fits_its_cause(rodeo, faulty):
    def advice(case, settings):
        return rodeo.run(case, settings, code=1).summary["message"]

    hasty = advice("closed-pulse", {"time.cfl": 3})
    assert "time.cfl is above" in hasty and "mood" not in hasty
    unstable = advice("closed-pulse", {"treatment": "rod-dg", "degree": 3, "time.end": 100})
    assert 'treatment "rod-dg"' in unstable and "mood" not in unstable and "cfl" not in unstable
    unheld = advice(faulty("stratified-outflow"), {"boundaries.top.p": None, "time.end": 100,
                                                   "boundaries.right.p": None})
    assert "holds nothing" in unheld and "cfl" not in unheld


@pytest.mark.slow
def test_adaptation_keeps_within_a_limit_on_the_memory(rodeo, faulty):
    done = subprocess.run(
        rodeo.command("run", faulty("adapt-memory"), "--threads", 1), cwd=rodeo.folder,
        env=rodeo.environment(), capture_output=True, encoding="utf-8", check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1024 * 150_000,) * 2))
    assert done.returncode == 0 and "the memory holds" in done.stderr
