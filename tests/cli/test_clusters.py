"""Cores, launchers and batch jobs. tests/unit/test_machine.c has the limits of control groups."""

import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from plugin_kit import compile_plugin, shell
from results import PULSE, wait_for

ENDLESS = {**PULSE, "time": {"end": 1e6}, "output": ["history"]}
CORES = os.sched_getaffinity(0)


def launch(rodeo, *words, env=None):
    """`mpirun` with any words."""
    return subprocess.run([rodeo.command(ranks=1)[0], *map(str, words)], cwd=rodeo.folder,
                          env=rodeo.environment(env), capture_output=True, text=True, timeout=120,
                          stdin=subprocess.DEVNULL, check=False)


@pytest.mark.skipif(len(CORES) < 2, reason="needs two cores")
@pytest.mark.parametrize("binding", [{"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "threads"}])
def test_bound_threads_get_a_core_each(rodeo, binding):
    env = {**binding, "GOMP_SPINCOUNT": None, "OMP_WAIT_POLICY": None, "OMP_NUM_THREADS": 2}
    case = rodeo.case_arguments(ENDLESS, {"mesh.refine": 2})
    with rodeo.start("run", *case, "--out", "out", env=env) as process:
        wait_for((rodeo.folder / "out/history.csv").exists, process)
        cores = {frozenset(os.sched_getaffinity(int(task.name)))
                 for task in Path(f"/proc/{process.pid}/task").iterdir()}
        process.kill()
    assert len({one for one in cores if len(one) == 1}) == 2


def test_threads_follow_the_affinity_and_are_warned_of(rodeo):
    def run(*more):
        return subprocess.run(
            rodeo.command("run", rodeo.case_path(PULSE), "--json", *more), cwd=rodeo.folder,
            env=rodeo.environment({"OMP_NUM_THREADS": None}), capture_output=True, text=True,
            check=True, preexec_fn=lambda: os.sched_setaffinity(0, [min(CORES)]))

    alone = run()
    assert json.loads(alone.stdout)["threads"] == 1 and "warning" not in alone.stderr
    assert "2 threads share 1 core," in run("--threads", 2).stderr


@pytest.mark.parametrize("size, rank", [
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
    pytest.param("PMI_SIZE", "PMI_RANK", marks=pytest.mark.slow)])
def test_copies_under_a_foreign_launcher_stop_with_one_message(rodeo, size, rank):
    if size == "PMI_SIZE" and "Open MPI" not in shell("sh", "-c", "mpirun --version; true"):
        pytest.skip("this launcher is foreign only to Open MPI")
    copies = [rodeo.run(PULSE, env={size: 2, rank: index}, code=2) for index in range(2)]
    assert "RODEO_MPI=off" in copies[0].stderr and not copies[1].stderr
    assert not copies[0].out.exists()
    assert rodeo.summary(PULSE, env={size: 2, rank: 1, "RODEO_MPI": "off"})["ranks"] == 1


@pytest.mark.slow
def test_a_ranks_shell_may_give_several_commands(rodeo):
    script = ('"$0" --version && "$0" run "$1" --out first --threads 64 && '
              '"$0" run "$1" --out second && "$0" plugins hll')
    done = launch(rodeo, "-n", 2, "sh", "-c", script, rodeo.program, rodeo.case_path(PULSE))
    assert done.returncode == 0, done.stderr
    assert [json.loads((rodeo.folder / name / "summary.json").read_text())["ranks"]
            for name in ("first", "second")] == [2, 1]
    assert done.stderr.count("its own mpirun") == 1 and done.stdout.count("Results") == 2
    assert done.stderr.count("--map-by slot:PE=64") == 1


@pytest.mark.slow
def test_sigusr1_through_the_launcher_saves_a_checkpoint(rodeo):
    with rodeo.start("run", rodeo.case_path(ENDLESS), "--out", "out", ranks=2) as process:
        wait_for((rodeo.folder / "out/history.csv").exists, process)
        process.send_signal(signal.SIGUSR1)
        stderr = process.communicate(timeout=60)[1]
    assert stderr.count("--restart out/checkpoint.rodeo") == 1
    assert (rodeo.folder / "out/checkpoint.rodeo").exists()


@pytest.mark.slow
def test_one_rank_runs_gmsh(rodeo, source):
    if not shutil.which("gmsh"):
        pytest.skip("gmsh is absent")
    (rodeo.folder / "gmsh").write_text(
        f'#!/bin/sh\necho >>{rodeo.folder}/calls\nexec {shutil.which("gmsh")} "$@"\n')
    (rodeo.folder / "gmsh").chmod(0o755)
    walls = {"inlet": {"condition": "slip-wall"}, "*": {"condition": "slip-wall"}}
    case = {**PULSE, "mesh": {"file": str(source / "tests/fixtures/meshes/channel.geo")},
            "boundaries": walls}
    report = rodeo.check(case, None, "--json", ranks=2,
                         env={"PATH": f"{rodeo.folder}:{os.environ['PATH']}"}).json
    assert report["boundaries"]["inlet"]["faces"] > 0
    assert (rodeo.folder / "calls").read_text() == "\n"


@pytest.mark.slow
def test_ranks_with_unlike_meshes_are_refused(rodeo):
    check = "-n", 1, rodeo.program, "check", rodeo.case_path(PULSE)
    done = launch(rodeo, *check, ":", *check, "--set", "mesh.box.max=[1,1.001]")
    assert done.returncode == 2 and done.stderr.count("rank 1 has built other cells") == 1


@pytest.mark.slow
def test_one_rank_out_of_memory_ends_all(rodeo, source):
    compile_plugin(source / "tests/fixtures/faulty.c", rodeo.folder / "faulty.so", "-D_GNU_SOURCE")
    case = {**ENDLESS, "plugin_path": ["."],
            "output": [{"plugin": "faulty", "fault": "greed", "every_steps": 1}]}
    assert rodeo.run(case, ranks=2, code=1).stderr.count("out of memory") == 1


@pytest.mark.slow
def test_configure_finds_mpi_by_a_wrapper_or_a_usual_name(rodeo, source):
    rodeo.command(ranks=1)
    if not shutil.which("autoconf") or not shutil.which("mpicc"):
        pytest.skip("autoconf or mpicc is absent")
    (rodeo.folder / "configure.ac").write_text(
        f"AC_INIT([t], [1])\nm4_include([{source}/m4/rodeo_mpi.m4])\nAC_PROG_CC\n"
        'PKG_CONFIG=pkg-config\nRODEO_FIND_MPI\necho "found $have_mpi $mpi_source"\n')
    shell("autoconf", cwd=rodeo.folder)

    def found(*words, **env):
        return re.search("found (.*)", shell("./configure", "-C", *words, cwd=rodeo.folder,
                                             env=env))[1]

    assert found(PKG_CONFIG_LIBDIR="/nowhere") == "yes mpicc"
    (rodeo.folder / "mpich.pc").write_text(
        "Name: m\nDescription: m\nVersion: 1\nCflags: {0}\nLibs: {0}\n".format(
            shell("mpicc", "-show").split(maxsplit=1)[1].strip()))
    for name in "mpicc", "mpiicx", "mpiicc", "mpicc.openmpi", "mpicc.mpich":
        (rodeo.folder / name).symlink_to(shutil.which("false"))
    assert found(PKG_CONFIG_LIBDIR=str(rodeo.folder),
                 PATH=f"{rodeo.folder}:{os.environ['PATH']}") == "yes mpich.pc"


def test_no_call_that_only_glibc_has(source):
    only_glibc = r"\b(scandirat|M_\w+l|program_invocation\w+|execinfo|dladdr1)\b"
    assert [path.name for top in ("core", "tools", "plugins")
            for path in (source / top).rglob("*.[ch]") if re.search(only_glibc, path.read_text())
            ] == []


@pytest.mark.parametrize("pmi", [{}, {"PMI_RANK": 0, "PMI_SIZE": 4}, {"PMIX_RANK": 0}])
def test_the_shell_of_srun_pty_runs_alone(rodeo, pmi):
    shell = {"SLURM_PTY_PORT": 40000, "SLURM_STEP_NUM_TASKS": 4, "SLURM_PROCID": 0, **pmi}
    assert rodeo.summary("sod", {"time.max_steps": 1}, env=shell)["ranks"] == 1
