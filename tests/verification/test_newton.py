"""Steady runs by Newton's method. tests/unit/core/test_jacobian.c has its linear algebra."""

import cmath
import math
import re
import resource
import subprocess

import pytest
from plugin_kit import compile_plugin
from results import assert_same, results, rows, sums
from viscous_flows import Cylinders


NEWTON = {"steady": {"method": "newton"}, "max_steps": 30}
CIRCLE = {"circle": {"radius": 0.5}}


def body(shape, size, mach, alpha, degree, reach=12, wall="slip-wall", growth=0.5, **stream):
    return {"mesh": {"box": {"min": [-reach, -reach], "max": [reach, reach], "cells": [2, 2]},
                     "near_shapes": {"size": size, "growth": growth}},
            "degree": degree, "flux": "roe",
            "free_stream": {"mach": mach, "alpha": alpha, **stream},
            "boundaries": {"body": {"condition": wall, "embedded": True, "shape": shape},
                           "*": {"condition": {"plugin": "far-field", "vortex": True}}},
            "time": NEWTON, "output": ["forces"]}


SMALL = body({"ellipse": {"radii": [0.5, 0.3]}}, 0.2, 0.3, 10, 1, 2, "no-slip-wall", 1,
             reynolds=20)
# A stream that a source keeps from being uniform.
WAVES = {"mesh": {"box": {"min": [0, 0], "max": [2, 2], "cells": [4, 4]}}, "degree": 2,
         "exact": {"rho": "1 + 0.2*sin(x + y)", "u": 0.4, "v": 0.3, "p": 1},
         "source": [f"{factor}*cos(x + y)" for factor in (0.14, 0.056, 0.042, 0.0175)],
         "initial": {"rho": 1, "u": 0.4, "v": 0.3, "p": 1},
         "boundaries": {"*": {"condition": "dirichlet", "state": "exact"}}, "time": NEWTON}


def converged(rodeo, case, settings=None, **options):
    run = rodeo.run(case, settings, **options)
    assert run.summary["status"] == "converged" and "marches" not in run.stderr
    assert run.summary["residual"]["drop"] <= 1e-8
    return run.summary


def test_it_has_the_order_of_the_scheme(rodeo):
    errors = [converged(rodeo, WAVES, {"flux": "hllc", "mesh.box.cells": [n, n]})["errors"]["rho"]
              for n in (3, 6)]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(3, abs=0.2)


def test_a_start_that_is_steady_ends_at_once(rodeo):
    summary = rodeo.summary(WAVES, {"source": None, "exact.rho": 1, "time.steady.start_degree": 2})
    assert (summary["status"], summary["steps"]) == ("converged", 1)


def test_a_start_that_is_physical_only_in_its_means(rodeo):
    rough = {"initial.rho": "x + 0.3*y < 1.1 ? 1 : 0.1", "time.steady.start_degree": 2}
    assert converged(rodeo, WAVES, rough)["errors"] == pytest.approx(
        converged(rodeo, WAVES)["errors"], rel=0.02)


def test_units_do_not_matter(rodeo):
    usual = converged(rodeo, SMALL)
    other = converged(rodeo, SMALL, {"free_stream.rho": 1e-12, "free_stream.p": 1e3})
    assert other["steps"] == usual["steps"]
    assert other["forces"]["cd"] == pytest.approx(usual["forces"]["cd"], rel=1e-6)


@pytest.mark.slow
def test_it_finds_what_the_march_does(rodeo):
    march = rodeo.summary(SMALL, {"time": {"steady": {"tolerance": 1e-5}}})
    newton = converged(rodeo, SMALL)
    assert newton["steps"] <= 5
    # The march's predictor is part of its steady state.
    assert newton["forces"]["cd"] == pytest.approx(march["forces"]["cd"], rel=0.005)


@pytest.mark.slow
def test_a_change_at_the_far_field_is_not_overlooked(rodeo):
    case = {**SMALL, "mesh": {**SMALL["mesh"], "box": {"min": [-1e3] * 2, "max": [1e3] * 2,
                                                       "cells": [2, 2]}},
            "time": {"steady": {"method": "newton", "tolerance": 1e-4}},
            "output": ["forces", "checkpoint"]}
    before = rodeo.run(case)
    turned = {"free_stream.alpha": 12}
    cold = rodeo.summary(case, turned)["forces"]["fy"]
    warm = rodeo.summary(case, {**turned, "initial.checkpoint": before.out / "checkpoint.rodeo"})
    change = cold - before.summary["forces"]["fy"]
    assert warm["forces"]["fy"] == pytest.approx(cold, abs=0.05 * abs(change))


def test_restarts_and_threads_change_no_bit(rodeo):
    case = {**SMALL, "degree": 2, "output": ["history", "forces", "checkpoint"]}
    whole = rodeo.run(case)
    first = rodeo.run(case, {"time.max_steps": 2}, threads=2)
    assert first.summary["status"] == "step-limit"
    rodeo.run(case, None, "--restart", first.out / "checkpoint.rodeo", out=first.out, threads=3)
    assert_same(results(first.out), results(whole.out))


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"free_stream.reynolds": None, "degree": 2,
                                          "boundaries.body.condition": "slip-wall"}])
def test_ranks_share_the_work(rodeo, changes):
    alone, shared = (converged(rodeo, SMALL, changes, ranks=ranks) for ranks in (None, 3))
    assert shared["steps"] == alone["steps"]
    assert sums(shared) == pytest.approx(sums(alone), abs=1e-6)


def test_released_plugins_serve(rodeo, source):
    frozen = source / "tests" / "abi" / "v1"
    for kind in ("flux", "boundary"):
        compile_plugin(frozen / f"{kind}.c", rodeo.folder / f"v1-{kind}.so", include=frozen)
    hole = {"boundaries.hole": {"condition": "dirichlet", "state": "exact", "embedded": True,
                                "shape": {"circle": {"center": [1, 1.1], "radius": 0.5}}},
            "mesh.box.cells": [8, 8], "degree": 1, "plugin_path": ["."]}
    assert converged(rodeo, WAVES, {**hole, "flux": "v1-flux", "treatment": "v1-boundary"})[
        "errors"] == pytest.approx(
            converged(rodeo, WAVES, {**hole, "treatment": "naive"})["errors"], rel=1e-4)


@pytest.mark.slow
def test_a_closed_vessel_converges(rodeo):
    case = {**Cylinders.case(2, 3), "initial": {"rho": 1, "u": 0, "v": 0, "p": 1}, "time": NEWTON}
    assert Cylinders.torque_error(converged(rodeo, case)) < 0.01


@pytest.mark.slow
def test_a_stream_along_the_far_field_converges(rodeo):
    case = body(CIRCLE, 0.25, 0.1, 0, 2, 20, "no-slip-wall", 0.6, reynolds=40)
    assert converged(rodeo, case, {"mesh.box.cells": [4, 4]})["steps"] <= 4


@pytest.mark.slow
def test_a_slow_joukowski_airfoil_has_its_lift(rodeo):
    radius, points = 1.1, 200
    circle = [-0.1 + radius * cmath.exp(2j * math.pi * i / points) for i in range(points + 1)]
    (rodeo.folder / "wing.dat").write_text("".join(
        f"{(z + 1 / z).real / 4:.12f} {(z + 1 / z).imag / 4:.12f}\n" for z in circle))
    summary = converged(rodeo, body({"points": {"file": "wing.dat"}}, 1, 0.02, 4, 2, reach=6),
                        {"mesh.near_shapes": "auto"})
    assert summary["steps"] <= 8
    exact = 2 * math.pi * radius * math.sin(math.radians(4))
    assert summary["forces"]["cl"] == pytest.approx(exact, rel=0.005)


@pytest.mark.slow
def test_a_slow_cylinder_has_no_lift(rodeo):
    """The mesh is symmetric, so any lift is the solver's."""
    case = body(CIRCLE, 0.1, 0.01, 0, 3, reach=16, growth=0.4)
    summary = converged(rodeo, case, {"mesh.box.cells": [8, 8],
                                      "boundaries.*.condition": "far-field"})
    assert abs(summary["forces"]["cl"]) < 1e-3 and abs(summary["forces"]["cd"]) < 1e-3


def test_it_marches_on_where_there_is_no_steady_state(rodeo):
    """A closed vessel is heated for ever, by a source that follows the state."""
    case = {**WAVES, "degree": 1, "mesh": {"box": {**WAVES["mesh"]["box"], "cells": [2, 2]}},
            "boundaries": {"*": {"condition": "slip-wall"}}, "source": [0, 0, 0, "0.002*rho"],
            "time": {**NEWTON, "max_steps": 60}, "output": ["history", "checkpoint"]}
    whole = rodeo.run(case)
    assert re.search(r"warning: Newton's method gave up in step \d+.*marches on", whole.stderr)
    assert (whole.summary["status"], whole.summary["steps"]) == ("step-limit", 60)
    again = rodeo.run(case, {"time.max_steps": 70}, "--restart", whole.out / "checkpoint.rodeo")
    assert "gave up" not in again.stderr and rows(again.out / "history.csv")[-1]["dt"] == 1


def test_a_limiter_that_switches_leaves_the_march(rodeo):
    run = rodeo.run(WAVES, {"limiter": "mood"})
    assert "marches instead" in run.stderr and "artificial-viscosity" in run.stderr
    assert run.summary["status"] == "step-limit"


def test_a_slow_march_suggests_it(rodeo):
    slow = {"time": {"steady": {"multigrid": False}, "cfl": 0.01, "max_steps": 2100}, "degree": 1}
    assert rodeo.run(WAVES, slow).stderr.count("time.steady.method=newton") == 1
    assert "newton" not in rodeo.run(WAVES, {"time": {"steady": {}}, "degree": 1}).stderr


@pytest.mark.slow
def test_memory_is_stated_or_refused_beforehand(rodeo):
    large = {"mesh.box.cells": [80, 80], "degree": 4}
    stated = rodeo.check(WAVES, large, "--json").json["memory"]["scheme"]
    assert 1e9 < stated < 3e9
    refused = subprocess.run(
        rodeo.command("run", *rodeo.case_arguments(WAVES, large)), cwd=rodeo.folder,
        env=rodeo.environment(), capture_output=True, encoding="utf-8", check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30)))
    assert refused.returncode == 2
    assert re.search(r"time.steady.method: .*about [\d.]+ GB.*\"march\"", refused.stderr)
