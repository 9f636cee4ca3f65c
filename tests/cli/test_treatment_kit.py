"""What the author of a treatment in C is given, and what happens when that is misused."""

import pytest
from conftest import SOURCE
from plugin_kit import SMALL_CASE, STRICT, compile_plugin

ACOUSTIC = {**SMALL_CASE, "initial": {"rho": 1, "u": 0, "v": 0, "p": "1 + 0.1*x"},
            "boundaries": {"rim": {**SMALL_CASE["boundaries"]["rim"], "condition": "slip-wall"}}}
del ACOUSTIC["boundaries"]["rim"]["state"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    built = tmp_path_factory.mktemp("kit") / "kit.so"
    return compile_plugin(SOURCE / "tests/fixtures/kit.c", built, *STRICT).parent


def case(folder, **options):
    return {**ACOUSTIC, "plugin_path": str(folder), "treatment": {"plugin": "kit", **options}}


def test_a_returned_flux_is_the_one_that_counts(rodeo, folder):
    """The plugin has no `ghost`. It checks the flux on entry against the case's, and the patches'
    numbers, and then lets gas in."""
    closed = rodeo.summary(case(folder))
    assert closed["errors"] == pytest.approx(
        rodeo.summary({**ACOUSTIC, "treatment": "extended"})["errors"], rel=1e-12)
    totals = rodeo.summary(case(folder, blowing=0.01))["totals"]
    assert totals["final"]["rho"] - totals["initial"]["rho"] == pytest.approx(
        0.01 * 6.283185 * 0.05, rel=1e-4)


def test_merging_may_depend_on_the_options(rodeo, folder):
    def cells(treatment):
        star = {"polar": {"center": [0, 0], "radius": "0.8 + 0.15*sin(5*theta)"}}
        return rodeo.check({**case(folder), "treatment": treatment, "degree": 4},
                           {"mesh.box.cells": [13, 13], "boundaries.rim.shape": star},
                           "--json").json["cells"]
    assert cells({"plugin": "kit"}) == cells("extended")
    assert cells({"plugin": "kit", "merges": False}) == cells("naive") != cells("extended")


@pytest.mark.parametrize("fault, code, message", [
    ("far-need", 2, "need_cell was given a cell that shares no vertex"),
    ("early-predictor", 2, "predictor serves only `ghost` and `flux`"),
    ("late-need", 1, "need_cell serves only `setup`"),
    ("far-predictor", 1, "predictor was given a cell that shares no vertex"),
    ("unneeded", 1, "has not passed to need_cell"),
    ("index", 1, "a face that is not in the batch"),
    ("fail", 1, "it has had enough")])
@pytest.mark.parametrize("limiter", ["none", "mood"])
def test_misuse_fails_the_run_and_says_so(rodeo, folder, fault, code, message, limiter):
    done = rodeo.run(case(folder, fault=fault), {"limiter": limiter}, code=code)
    assert message in done.stderr and "treatment (kit)" in done.stderr
