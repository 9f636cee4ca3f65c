"""rodeo optimize"""

import csv
import json
import math
import signal

import pytest
from designs import OVAL, SHAPE
from results import wait_for

SLIMMING = {"minimize": "cd", "variables": {"define.a": [0.3, 0.9], "define.b": [0.2, 0.6]},
            "constraints": {"area": {"min": "start"}}, "max_designs": 5}


def arguments(rodeo, brief, settings=None, out="search"):
    return ("optimize", *rodeo.case_arguments({**OVAL, "optimize": brief}, settings),
            "--out", out, "--threads", 1, "--json")


def figures(folder):
    """Of each design, without what a clock tells."""
    with open(folder / "designs.csv", encoding="utf-8") as file:
        return [{**row, "seconds": None} for row in csv.DictReader(file)]


@pytest.mark.parametrize("change, words", [
    ({"maximize": "cl"}, 'either "minimize" or "maximize"'),
    ({"minimize": "drag"}, '"drag" is not'),
    ({"variables": {}}, "optimize.variables"),
    ({"variables": {"degree": [1, 3]}}, '"degree" has no derivative'),
    ({"variables": {"define.a": [0.6, 0.9]}}, "outside these bounds"),
    ({"variables": {"define.a": [0.9, 0.3]}}, "in that order"),
    ({"constraints": {"area": {"least": 1}}}, '"least"'),
    ({"constraints": {"area": {"min": 2, "max": 1}}}, "not above"),
    ({"max_designs": 0}, "optimize.max_designs"),
])
def test_a_bad_brief_is_refused_before_anything_is_written(rodeo, change, words):
    message = rodeo(*arguments(rodeo, {**SLIMMING, **change}), code=2).stderr
    assert words in message and ".json" in message
    assert not (rodeo.folder / "search").exists()
    assert words in rodeo.check({**OVAL, "optimize": {**SLIMMING, **change}}, code=2).stderr


def test_a_search_leaves_a_case_an_outline_a_table_and_a_report(rodeo):
    result = rodeo(*arguments(rodeo, SLIMMING)).json
    out, (a, b) = rodeo.folder / "search", result["values"].values()
    assert result["checked"] and result["best"]["cd"] < result["start"]["cd"] and a > 0.5
    assert result["best"]["area"] == pytest.approx(math.pi * a * b, rel=1e-9)
    assert result["best"]["area"] >= result["start"]["area"] * (1 - 3e-4)
    assert [row["role"] for row in figures(out)] == ["start", *["search"] * 4, "check"]
    assert rodeo.summary(out / "best.json")["forces"]["cd"] == pytest.approx(result["best"]["cd"])
    outline = [[float(word) for word in line.split()]
               for line in (out / "best.dat").read_text().splitlines()[1:]]
    assert [math.hypot(x / a, y / b) for x, y in outline] == pytest.approx([1] * len(outline))
    assert rodeo.check(out / "best.json", {SHAPE: None, f"{SHAPE}.points": out / "best.dat"})
    report = (out / "report.html").read_text()
    assert report.count("<svg") >= 3 and report.count("<img") >= 2


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [None, 2])
def test_a_figure_is_maximized_under_a_limit_on_another(rodeo, ranks):
    brief = {"maximize": "cl", "variables": {"free_stream.alpha": [0, 40]},
             "constraints": {"cd": {"max": 2.7}}}
    settings = {"define.b": 0.2, "free_stream.alpha": 3}
    result = rodeo(*arguments(rodeo, brief, settings), ranks=ranks).json
    assert result["status"] == "converged" and result["best"]["cl"] > 2 * result["start"]["cl"]
    assert result["best"]["cd"] == pytest.approx(2.7, rel=3e-4)


@pytest.mark.slow
def test_a_design_without_a_flow_shortens_the_step(rodeo):
    """Beyond 0.57 the body has no width."""
    brief = {"minimize": "cd", "variables": {"define.a": [0.1, 3]}, "max_designs": 6}
    settings = {"define.b": "a < 0.57 ? 0.9 - a : -1", f"{SHAPE}.ellipse.radii.0": 0.5}
    result = rodeo(*arguments(rodeo, brief, settings)).json
    assert "invalid" in [row["status"] for row in figures(rodeo.folder / "search")]
    assert 0.5 < result["values"]["define.a"] < 0.57 and result["checked"]


@pytest.mark.slow
def test_constraints_that_cannot_be_met_are_named(rodeo):
    result = rodeo(*arguments(rodeo, {**SLIMMING, "constraints": {"area": {"min": 5}}}), code=None)
    assert result.json["status"] == "infeasible" and "constraints" in result.stderr


@pytest.mark.slow
def test_a_search_that_is_stopped_goes_on_as_if_it_had_not_been(rodeo):
    goal = {"adapt": {"goal": "cd", "tolerance": 0.2}, "optimize.max_designs": 4}
    whole = rodeo(*arguments(rodeo, SLIMMING, goal, out="whole")).json
    assert whole["best"]["cd"] < whole["start"]["cd"] and whole["estimate"]["best"]["cd"] < 0.2
    command, record = arguments(rodeo, SLIMMING, goal), rodeo.folder / "search" / "record.json"
    process = rodeo.start(*command)
    wait_for(lambda: record.exists() and len(json.loads(record.read_text())["designs"]) > 1,
             process)
    process.send_signal(signal.SIGINT)
    printed, messages = process.communicate()
    assert process.returncode == 130 and "--resume" in messages
    assert json.loads(printed)["status"] == "interrupted"
    assert rodeo(*command, "--resume").json["values"] == whole["values"]
    assert figures(rodeo.folder / "search") == figures(rodeo.folder / "whole")
    assert "--resume" in rodeo(*command, "--resume", "--set", "degree=2", code=2).stderr
