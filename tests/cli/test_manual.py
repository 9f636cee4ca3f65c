"""Runs every command and case of the README and the tutorial, in an empty folder.

An indented line is a command, and a block after `<!-- file: NAME -->` is a file to write. Runs are
cut short, unless IN_FULL is set, as by `make check-tutorial`.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
from conftest import BUILD, SOURCE

pytestmark = pytest.mark.slow

IN_FULL = bool(os.environ.get("IN_FULL"))
PARTS = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)^```|^    (\S[^\n]*)", re.S | re.M)


def shortened(words):
    """One step of each run, at the lowest degree that all cases allow, on a study's first mesh."""
    if IN_FULL or words[0] not in ("run", "compare", "optimize"):
        return words
    words = [re.sub(r"^0\.\.\d$", "0..0", word) for word in words]
    words = [re.sub(r"=(-?\d+)\.\.(\d+)(:\d+)?$", r"=\1,\2", word) for word in words]
    if words[0] == "optimize":
        return [*words, "--set", "degree=1", "--set", "adapt.tolerance=1", "--set",
                "free_stream.mach=0.5", "--set", "optimize.max_designs=1"]
    if "--restart" in words:
        return [*words, "--set", "degree=1", "--set", "time.max_steps=2"]
    return [*words, "--set", "degree=1", "--set", "time.max_steps=1"]


def bootstrap(rodeo, words):
    """The script itself, beside a build that is done: make only notes what it is asked for."""
    tree = rodeo.folder / "checkout"
    (tree / "build").mkdir(parents=True, exist_ok=True)
    shutil.copy(SOURCE / "bootstrap", tree)
    for name in ("configure", "Makefile.in"):
        (tree / name).touch()
    (tree / "build/Makefile").write_text("all check check-count:\n\ttouch made-$@\n")
    program = f'exec {shlex.quote(str(rodeo.program))} "$@" {shlex.join(shortened(["run"])[1:])}'
    for path, line in {"build/rodeo": program, "apt-get": "exit 1", "sudo": "exit 1"}.items():
        (tree / path).write_text(f"#!/bin/sh\n{line}\n")
        (tree / path).chmod(0o755)
    done = subprocess.run(["./bootstrap", *words], cwd=tree, capture_output=True, text=True,
                          env=rodeo.environment({"PATH": f"{tree}:{os.environ['PATH']}",
                                                 "PYTHON": "true"}))
    assert done.returncode == 0, done.stderr
    assert (tree / {"demo": "demo.out/report.html", "check": "build/made-check",
                    "build": "build/made-all"}[words[0]]).exists()


def python(rodeo, program):
    if b"libasan" not in (BUILD / "librodeo.so").read_bytes():
        subprocess.run([sys.executable, "-B", "-c", program], cwd=rodeo.folder, check=True,
                       env=rodeo.environment({"PYTHONPATH": SOURCE / "python",
                                              "RODEO_LIBRARY": BUILD, "MPLBACKEND": "Agg"}))


def follow(rodeo, text):
    """Does what a page says. Returns the number of commands."""
    commands = 0
    for name, language, block, line in PARTS.findall(text):
        if name:
            (rodeo.folder / name).write_text(block)
        elif language == "python":
            python(rodeo, block)
        elif line:
            program, *words = shlex.split(line, comments=True)
            commands += 1
            if program == "./bootstrap":
                bootstrap(rodeo, words)
                continue
            assert program == "rodeo", f"no test runs: {line}"
            refusal = re.search(r'# refused: "(.*)"', line)
            done = rodeo(*shortened(words), code=2 if refusal else 0)
            assert not refusal or refusal[1] in done.stderr
            assert "failed" not in done.stdout
        else:
            assert language == "text", f"no test runs this block:\n{block}"
    return commands


def section(number):
    return re.split(r"^## ", (SOURCE / "docs/tutorial.md").read_text(), flags=re.M)[number]


def forces(rodeo, folder):
    return json.loads((rodeo.folder / folder / "summary.json").read_text())["forces"]


def quoted(text, pattern):
    return float(re.search(pattern.replace(" ", r"\s+"), text)[1])


def test_the_readme(rodeo):
    text = (SOURCE / "README.md").read_text()
    assert follow(rodeo, text) >= 5
    for case in re.findall(r"\]\((cases/\S+\.json)\)", text):
        rodeo(*shortened(["run", case]))
    first_screen = "\n".join(text.splitlines()[:24])
    assert "./bootstrap demo" in first_screen and "./bootstrap check" in first_screen


def test_the_tutorial_has_commands_only_where_they_are_tested():
    whole = (SOURCE / "docs/tutorial.md").read_text()
    assert PARTS.findall(whole) == PARTS.findall("".join(map(section, range(1, 5))))


def test_the_tutorials_airfoil(rodeo):
    text = section(1)
    assert follow(rodeo, text) >= 5
    lift = quoted(text, r"Forces cl ([\d.]+)")
    if IN_FULL:
        assert forces(rodeo, "wing.out")["cl"] == pytest.approx(lift, abs=1e-5)
        assert forces(rodeo, "sharp.out")["cl"] == pytest.approx(quoted(text, r"Goal cl ([\d.]+)"),
                                                                 abs=1e-4)
    else:
        rough = rodeo.summary("./wing.json", {"degree": 1})
        assert rough["forces"]["cl"] == pytest.approx(lift, rel=0.01)


def test_the_tutorials_shock(rodeo):
    text = section(2)
    assert follow(rodeo, text) >= 2
    exact = quoted(text, r"coefficient of ([\d.]+\d)")
    rows = re.findall(r"\| (\de-\d) \| (0\.\d+)", text)
    assert len(rows) == 3
    for tolerance, cd in rows if IN_FULL else rows[:1]:
        summary = rodeo.summary("./diamond.json", {"adapt.tolerance": float(tolerance)})
        assert summary["forces"]["cd"] == pytest.approx(float(cd), abs=3e-5)
        assert summary["forces"]["cd"] == pytest.approx(exact, rel=0.002)
        assert abs(summary["forces"]["cd"] - exact) < summary["adapt"]["estimate"]["cd"]


def test_the_tutorials_vortex_street(rodeo):
    text = section(3)
    assert follow(rodeo, text) >= 2
    assert (rodeo.folder / "street.out/vorticity.apng").exists()
    if IN_FULL:
        rows = np.genfromtxt(rodeo.folder / "street.out/forces.csv", delimiter=",", names=True)
        rises = rows["time"][1:][(rows["cl"][:-1] < 0) & (rows["cl"][1:] >= 0)]
        assert np.diff(rises[-5:]).mean() == pytest.approx(quoted(text, r"period of ([\d.]+\d)"),
                                                           rel=0.01)


def test_the_tutorials_spring(rodeo):
    text = section(4)
    assert follow(rodeo, text) >= 2
    rows = np.genfromtxt(rodeo.folder / "spring.out/motion.csv", delimiter=",", names=True)
    assert rows["y"][1] > 0
    if IN_FULL:
        assert np.ptp(rows["y"][-60:]) / 2 == pytest.approx(quoted(text, r"amplitude of ([\d.]+)"),
                                                            abs=0.01)


def test_the_gallery_shows_every_shipped_case():
    shown = re.findall(r"gallery/([\w-]+)\.jpg", (SOURCE / "docs/gallery.md").read_text())
    assert sorted(shown) == sorted(path.stem for path in SOURCE.glob("cases/*.json")), (
        "add the case to tests/bench/gallery.py, and run `make gallery CASES=NAME`")


def test_the_path_through_a_step_leads_to_real_functions():
    text = (SOURCE / "docs" / "architecture.md").read_text()
    stops = re.findall(r"`(\w+)`\s+in\s+`([\w/]+\.c)`", text)
    assert len(stops) >= 10
    for function, file in stops:
        assert re.search(rf"^\w.*\b{function}\(", (SOURCE / file).read_text(), re.M), function


def test_the_manual_names_only_source_files_that_exist():
    pages = [SOURCE / "README.md", *SOURCE.glob("docs/**/*.md"), *SOURCE.glob("lib/*/README.md")]
    paths = r"`((?:core|lib|plugins|tools|tests|include)/[\w/.-]*(?:/|\.[ch]|\.py))`"
    named = {path for page in pages for path in re.findall(paths, page.read_text())}
    assert len(named) > 30
    assert [path for path in named if "KIND" not in path and not (SOURCE / path).exists()] == []
