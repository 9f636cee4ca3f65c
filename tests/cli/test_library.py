"""librodeo in other people's programs. tests/unit/test_run.c has the calls one by one."""

import json
import re
import shutil
import subprocess

import pytest
from plugin_kit import drive_library, link_program, shell, variant

# A sanitized library cannot be loaded by a plain program.
pytestmark = pytest.mark.slow

CASE = {
    "mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": [12, 12]}}, "degree": 2,
    "exact": {"rho": "2.5 + sin(x - t)", "u": 1, "v": 0, "p": 1.5}, "initial": "exact",
    "boundaries": {"*": {"condition": "dirichlet", "state": "exact"}}, "time": {"end": 0.05},
}


@pytest.fixture(scope="module")
def driver(tmp_path_factory, source, build):
    return link_program(source / "tests/fixtures/driver.c", tmp_path_factory.mktemp("driver"),
                        build)


def drive(rodeo, command, *cases, **env):
    """What it prints. The library itself must print nothing."""
    command = command if isinstance(command, list) else [command]
    done = subprocess.run([*command, *map(rodeo.case_path, cases)], cwd=rodeo.folder, text=True,
                          env=rodeo.environment(env), capture_output=True, timeout=120, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def summary_in(text):
    return json.loads(text[text.index("{\n"):])


def test_the_manuals_program_runs_from_the_build_tree(tmp_path, source, build):
    drive_library(build, source / "cases/manufactured.json", tmp_path)


def test_it_exports_what_its_header_declares(source, build):
    declared = re.findall(r"\b(rodeo_\w+)\(", (source / "include/rodeo/run.h").read_text())
    exported = shell("nm", "-D", "--defined-only", build / "librodeo.so").split()[2::3]
    assert sorted(exported) == sorted(declared)
    needed = re.findall(r" U (\w+)", shell("nm", "-D", build / "librodeo.so"))
    assert not {"exit", "_exit", "signal", "sigaction", "stderr", "stdout", "printf", "puts",
                "setlocale"} & set(needed)


def test_it_speaks_only_through_the_handler_and_writes_only_into_a_folder(rodeo, driver):
    idle = {"condition": "dirichlet", "state": "exact", "treatment": "sbm"}
    case = rodeo.case_path({**CASE, "boundaries": {"*": idle}, "output": ["vtu"]})
    assert re.match(r'heard 1: .*"treatment" has no effect\n', drive(rodeo, driver, case))
    deaf = drive(rodeo, driver, case, DEAF=1)
    assert deaf.startswith("sampled") and list(rodeo.folder.iterdir()) == [case]
    assert summary_in(deaf)["errors"] == rodeo.summary(case)["errors"]

    text = drive(rodeo, driver, case, FOLDER="kept")
    assert json.loads((rodeo.folder / "kept/summary.json").read_text()) == summary_in(text)
    assert list((rodeo.folder / "kept").glob("*.vtu"))


def test_a_decimal_comma_changes_nothing(rodeo, driver):
    if not shutil.which("localedef") or subprocess.run(
            ["localedef", "-i", "de_DE", "-f", "ISO-8859-1", rodeo.folder / "comma"],
            capture_output=True, check=False).returncode:
        pytest.skip("the German locale cannot be built")
    case = {**CASE, "output": [{"plugin": "probes", "points": [[0.5, 0.25]], "every": 0.0125}]}
    text = drive(rodeo, driver, case, FOLDER="kept", LOCPATH=rodeo.folder, LC_ALL="comma")
    assert re.match(r"sampled 3,25", text), "the caller keeps its locale"
    plain = rodeo.run(case)
    assert summary_in(text)["errors"] == plain.summary["errors"]
    assert (rodeo.folder / "kept/probes.csv").read_text() == (plain.out / "probes.csv").read_text()


def test_a_program_outlives_a_simulation_that_runs_out_of_memory(rodeo, driver):
    greedy = "const rodeo_plugin rodeo_plugin_entry"
    variant(rodeo.folder, "flux", {
        greedy: "static rodeo_status eat(const rodeo_host *host, void **self) {\n"
                "    return !(*self = host->allocate(host, (size_t)1 << 60, 1));\n}\n" + greedy,
        ".create = create": ".create = eat"}, "-Wno-unused")
    text = drive(rodeo, driver, {**CASE, "flux": "mine", "plugin_path": ["."]}, CASE)
    assert text.startswith("failed 3: out of memory")
    assert summary_in(text)["status"] == "finished"


def test_each_communicator_runs_a_simulation_of_its_own(rodeo, source, build):
    launcher = rodeo.command(ranks=3)[:-1]
    program = link_program(source / "tests/fixtures/driver.c", rodeo.folder, build, "-DWITH_MPI",
                           compiler="mpicc")
    drive(rodeo, [*launcher, program], CASE)
    texts = [(rodeo.folder / f"rank-{rank}.txt").read_text() for rank in range(3)]
    assert [summary_in(text)["ranks"] for text in texts] == [2, 2, 1]
    assert texts[0] == texts[1]
    for text in texts:
        assert float(text.split()[1]) == pytest.approx(3.25128, abs=1e-4)
        assert summary_in(text)["errors"] == pytest.approx(summary_in(texts[2])["errors"])


BUMP = {
    "mesh": {"box": {"min": [-1.5, 0], "max": [1.5, 0.8], "cells": [12, 4]}}, "degree": 1,
    "free_stream": {"mach": 0.5}, "flux": "roe", "time": {"steady": {"method": "newton"}},
    "boundaries": {"bump": {"condition": "slip-wall", "embedded": True,
                            "shape": {"implicit": "y - 0.0625*exp(-5*x^2)"}},
                   "*": {"condition": "far-field"}},
}


def test_newtons_method_runs_on_threads_and_ranks_at_once(rodeo, source, build):
    launcher = rodeo.command(ranks=2)[:-1]
    program = link_program(source / "tests/fixtures/hosts/threads_and_ranks.c", rodeo.folder, build,
                           "-pthread", compiler="mpicc")
    assert drive(rodeo, [*launcher, program], BUMP) == ""
