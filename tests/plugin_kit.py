"""Builds plugins as a third party would, for the tests of the host."""

import json
import math
import os
import re
import shlex
import subprocess
from pathlib import Path

from conftest import SOURCE
from finite import number

KINDS = ["flux", "boundary", "limiter", "output", "reader", "condition", "source", "shape",
         "motion"]
CASE_KEY = {"flux": "flux", "boundary": "treatment", "limiter": "limiter", "output": "output"}
TEMPLATES = SOURCE / "tools" / "scaffold" / "templates"
STRICT = ["-Wall", "-Wextra", "-Werror"]

# Uses a plugin of every kind in a few milliseconds.
SMALL_CASE = {
    "mesh": {"box": {"min": [-1.1, -1.1], "max": [1.1, 1.1], "cells": [8, 8]}},
    "degree": 2,
    "exact": {"rho": "1 + 0.1*sin(x - 0.5*t)", "u": 0.5, "v": 0, "p": 1},
    "initial": "exact",
    "boundaries": {"rim": {
        "condition": "dirichlet", "state": "exact", "embedded": True, "fluid": "inside",
        "shape": {"circle": {"center": [0, 0], "radius": 1}}}},
    "time": {"end": 0.05},
}


def case_with(kind, plugin, folder="."):
    use = [plugin] if kind == "output" else plugin
    return {**SMALL_CASE, "plugin_path": [str(folder)], CASE_KEY[kind]: use}


def shell(*command, cwd=None, env=None):
    """The output of a command that must succeed, run apart from any make that runs the tests."""
    inherited = ("MAKEFLAGS", "MAKELEVEL", "MFLAGS", "CFLAGS", "LDFLAGS", "DESTDIR",
                 "RODEO_PLUGIN_PATH")
    environment = {name: value for name, value in os.environ.items() if name not in inherited}
    done = subprocess.run([str(word) for word in command], cwd=cwd, text=True, check=False,
                          env={**environment, "OMP_NUM_THREADS": "1", **(env or {})},
                          stdin=subprocess.DEVNULL, capture_output=True)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def compile_plugin(source, target, *flags, include=SOURCE / "include", compiler="cc"):
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    shell(compiler, "-shared", "-fPIC", "-fvisibility=hidden", f"-I{include}", "-o", target, source,
          *flags, "-lm")
    return Path(target)


def edited(text, edits):
    for old, new in edits.items():
        assert old in text, f"nothing to edit: {old}"
        text = text.replace(old, new)
    return text


def variant(folder, kind, edits=None, *flags, name="mine"):
    """Builds NAME.so from the kind's template, with each key of `edits` replaced by its value.
    That of a treatment is a plain ROD, which is unstable on embedded walls."""
    template = SOURCE / "tests/fixtures/sweeps.c" if kind == "boundary" else TEMPLATES / f"{kind}.c"
    text = edited(template.read_text(), {**(edits or {}), "plugin-name": name})
    headers = ["math", "stdio", "stdlib", "string", "unistd"]
    folder.mkdir(parents=True, exist_ok=True)
    source = folder / f"{name}.c"
    source.write_text("".join(f"#include <{header}.h>\n" for header in headers) + text)
    return compile_plugin(source, folder / f"{name}.so", "-D_GNU_SOURCE", *flags)


def verdicts(report):
    """The checks of `rodeo plugin check` by name, each with whether it passed."""
    return {name: verdict == "ok"
            for verdict, name in re.findall(r"^(ok|FAIL) +(\w+(?: \w+)?)  ", report, re.M)}


def orders(report):
    """The observed orders in such a report, by condition and mesh."""
    return {(condition, mesh): number(order) for condition, mesh, order
            in re.findall(r"([\w-]+), (\w+) .* order (\S+)", report)}


def develop_plugin(program, kind, folder, env=None):
    """Scaffolds, builds, checks and runs my-KIND, and returns its project's folder."""
    project = folder / f"my-{kind}"
    shell(program, "plugin", "new", kind, project.name, cwd=folder)
    shell("make", f"CFLAGS=-O2 {' '.join(STRICT)}", cwd=project, env=env)
    found = verdicts(shell(program, "plugin", "check", project / f"my-{kind}.so"))
    assert found and all(found.values())
    summary = json.loads(shell(program, "run", project / "case.json", "--json", cwd=project))
    assert summary["status"] == "finished"
    assert summary["case"]["versions"]["plugins"][project.name] == "0.1.0"
    if kind == "limiter":
        assert 0 < summary["troubled"]["most"] < summary["cells"] / 2
    elif kind == "output":
        assert len((project / "case.out" / "my-output.csv").read_text().splitlines()) > 3
    elif kind == "motion":
        body = summary["bodies"]["cylinder"]
        assert body["x"] > 0.05 and abs(body["y"] / body["x"] - math.tan(math.pi / 6)) < 1e-12
        assert abs(0.15 * (body["u"] ** 2 + body["v"] ** 2) - body["work"]) < 1e-12
    elif kind == "condition":
        totals = summary["totals"]
        assert totals["final"]["rho"] > 1.03 * totals["initial"]["rho"]
    else:
        assert max(summary["errors"].values()) < 1e-2 and summary["errors"]["rho"] < 1e-3
    if kind == "boundary":
        rows = json.loads(shell(program, "compare", "case.json", "--refine", "1..2", "--json",
                                "--vary", "treatment=my-boundary,rod-ader-dg,naive", cwd=project))
        mine, rod, naive = (row["summary"]["errors"]["rho"] for row in rows[1::2])
        assert mine < 2 * rod and mine < naive / 100
    return project


def strangers_shape(program, include, folder):
    """Cuts a plugin's Cassini oval out of a box, and returns the orders at degrees 1 to 3.

    The oval is a streamline of the manufactured flow and has a slip wall, so the errors fall only
    if the wall is where the plugin draws it, and has its normals.
    """
    compile_plugin(SOURCE / "tests/fixtures/cassini.c", folder / "cassini.so", *STRICT,
                   include=include)
    (folder / "cassini.json").write_text(json.dumps({
        "plugin_path": ".", "degree": 1, "flux": "roe", "time": {"end": 0.2},
        "mesh": {"box": {"min": [-1.35, -0.7], "max": [1.35, 0.7], "cells": [20, 10]}},
        "define": {"a": 0.8, "k": 0.2, "r2": "x^2 + y^2",
                   "U": "k*y*(r2 + a^2)", "V": "-k*x*(r2 - a^2)",
                   "fx": "2*k*x*y*U + k*(r2 + a^2 + 2*y^2)*V",
                   "fy": "-k*(r2 - a^2 + 2*x^2)*U - 2*k*x*y*V"},
        "exact": {"rho": 1, "u": "U", "v": "V", "p": 1}, "initial": "exact",
        "source": [0, "fx", "fy", "U*fx + V*fy"],
        "boundaries": {"rim": {"condition": "slip-wall", "embedded": True, "fluid": "inside",
                               "shape": {"cassini": "a"}}}}))
    found = {}
    for degree in (1, 2, 3):
        coarse, fine = (json.loads(shell(
            program, "run", "cassini.json", "--json", "--out", f"cassini-{degree}-{refine}",
            "--set", f"degree={degree}", "--set", f"mesh.refine={refine}", cwd=folder))["errors"]
            for refine in (1, 2))
        found[degree] = {name: math.log2(coarse[name] / fine[name]) for name in coarse}
        assert all(order > degree + 0.9 for order in found[degree].values()), found
    return found


def link_program(source, folder, pkgconfig, *flags, compiler="cc", moved=False):
    """Builds a program that uses librodeo, with the flags of the rodeo.pc in `pkgconfig`."""
    found = shell("pkg-config", "--cflags", "--libs", *["--define-prefix"] * moved, "rodeo",
                  env={"PKG_CONFIG_PATH": str(pkgconfig)})
    shell(compiler, "-Wall", "-Wextra", "-Werror", *flags, "-o", folder / source.stem, source,
          *shlex.split(found))
    return folder / source.stem


def drive_library(pkgconfig, manufactured, folder, moved=False):
    """Builds and runs the program in the manual."""
    text = re.search(r"```c\n(.*?)```", (SOURCE / "docs/library.md").read_text(), re.S)[1]
    assert text.count("\n") <= 30
    (folder / "probe.c").write_text(text)
    lines = shell(link_program(folder / "probe.c", folder, pkgconfig, moved=moved), manufactured,
                  cwd=folder).splitlines()
    assert abs(float(lines[2].removeprefix("time 0.3: density ")) - 1.136328) < 1e-4
    assert json.loads("".join(lines[3:]))["status"] == "finished"


def use_installation(prefix, folder, kinds, env=None):
    """What a user of the rodeo under `prefix` does, in `folder`."""
    program = prefix / "bin" / "rodeo"
    assert ({path.name for path in (prefix / "include" / "rodeo").iterdir()} ==
            {path.name for path in (SOURCE / "include" / "rodeo").iterdir()})
    own = re.findall(r"^(/\S+) \(rodeo's own\)", shell(program, "plugins"), re.M)
    assert len(own) == 1 and Path(own[0]).is_relative_to(prefix)
    case, = prefix.rglob("cases/manufactured.json")
    summary = json.loads(shell(program, "run", "cases/manufactured.json", "--json", cwd=folder))
    assert summary["errors"]["rho"] < 1e-5
    assert Path(summary["case"]["mesh"]["file"]).is_relative_to(prefix)
    drive_library(next(prefix.rglob("rodeo.pc")).parent, case, folder, moved=True)
    if "shape" in kinds:
        strangers_shape(program, prefix / "include", folder)
    for kind in kinds:
        project = develop_plugin(program, kind, folder, env)
        assert f"-I{prefix}/include" in shell("make", "-Bn", cwd=project, env=env)
        shell("make", "install", cwd=project, env=env)
        assert own[0] in shell(program, "plugins", project.name)
    for pattern in ["rodeo.1", "completions/rodeo", "*schema*.json", "writing-plugins.md"]:
        assert list(prefix.rglob(pattern)), pattern
