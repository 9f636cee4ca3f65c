"""`rodeo grade`, and the tutorial that leads to it."""

import json
import re
import signal
import sys
import time

import pytest
from conftest import SOURCE
from plugin_kit import STRICT, TEMPLATES, shell, variant, verdicts
from reports import Report

pytestmark = pytest.mark.slow
TUTORIAL = (SOURCE / "docs/writing-treatments.md").read_text(encoding="utf-8")


def listing(language):
    return re.search(rf"```{language}\n(.*?)```", TUTORIAL, re.S)[1]


def test_the_tutorials_listings_are_the_scaffolds_and_short():
    assert listing("python") == (TEMPLATES / "boundary.py").read_text()
    assert listing("c") == (TEMPLATES / "boundary.c").read_text().replace("plugin-name", "mine")
    assert listing("python").count("\n") <= 40 and listing("c").count("\n") <= 80


def test_the_tutorial_leads_to_graded_variants(rodeo):
    env = {"RODEO_PYTHON": sys.executable}
    rodeo("plugin", "new", "boundary", "mine")
    project = rodeo.folder / "mine"
    shell("make", f"CFLAGS=-O2 {' '.join(STRICT)}", cwd=project)
    (project / "mine.py").write_text(listing("python"))
    in_c, in_python = (
        rodeo.summary(project / "case.json", settings, env=env)["errors"]
        for settings in ({}, {"treatment": {"plugin": "python", "file": "mine/mine.py"}}))
    assert in_python == pytest.approx(in_c, rel=1e-8)

    one_chord = {"plugin": "python", "file": "mine.py", "chords": 1}
    first, last = rodeo("grade", json.dumps(one_chord), "mine.so", "--json", "--threads", 2,
                        cwd=project, env=env).json
    assert first["treatment"] == one_chord and last["treatment"] == "mine.so"
    assert last["passed"] == {"order": True, "stability": True, "conservation": True}
    assert first["passed"] == {"order": True, "stability": False, "conservation": True}
    assert first["survival"]["lasted"] == 3, "it grows too slowly to show by t = 100"
    assert abs(last["shock"]["nose_pressure_error"]) < 0.015 and last["cost"]["seconds"] > 0


def test_failures_and_refusals_are_figures_of_the_table(rodeo):
    refusing = {"->boundary = boundary;": "->boundary = boundary; if (boundary->mesh->boundary["
                "boundary->index].condition != RODEO_DIRICHLET) return RODEO_BAD_INPUT;"}
    variant(rodeo.folder, "boundary", refusing, "-O2")
    text = rodeo("grade", "sbm", "mine.so", "--out", "out", "--threads", 2).stdout
    rows = {cells[0]: cells[1:] for cells in (re.split("  +", line) for line in text.splitlines())}
    assert rows["Degree 3"] == ["sbm", "mine"] and rows["Stability"] == ["FAIL", "FAIL"]
    assert rows["Order: wall, embedded"] == ["fails", "refuses"]
    assert all(float(order) > 3.8 for order in rows["Order: Dirichlet, conformal"])
    out = rodeo.folder / "out"
    assert len(Report(out).plots()) == len(list(out.glob("figures/*.pdf"))) == 4
    assert "blew up" in Report(out).source
    assert len(json.loads((out / "grade.json").read_text())) == 2
    assert "& fails & refuses \\\\" in (out / "figures/scorecard.tex").read_text()
    assert rodeo.summary(out / "drift.json")["status"] == "finished"


def test_a_misspelt_treatment_is_refused(rodeo):
    assert 'did you mean "rod-chord"' in rodeo("grade", "naive", "rod-chrod", code=2).stderr
    assert "wall" in rodeo("grade", '{"plugin": "rod-dg", "wall": 3}', code=2).stderr


def test_a_signal_ends_it(rodeo):
    process = rodeo.start("grade", "rod-chord")
    while not (rodeo.folder / "grade.out/cost.json").exists() and process.poll() is None:
        time.sleep(0.01)
    process.terminate()
    output, _ = process.communicate(timeout=20)
    assert process.returncode == 128 + signal.SIGTERM and not output


def test_plugin_check_fails_a_treatment_that_blows_up_in_silence(rodeo):
    report = rodeo("plugin", "check", variant(rodeo.folder, "boundary", None, "-O2"), code=1).stdout
    assert [name for name, good in verdicts(report).items() if not good] == ["stability"]
