"""The Python package, in a process that loads the built library."""

import ctypes
import gc
import importlib
import json
import logging
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import weakref

import numpy as np
import pytest
from conftest import BUILD, SOURCE
from designs import DISC, SHAPE
from plugin_kit import SMALL_CASE, shell
from python_kit import CLEAN, EXAMPLES, new_environment, run_design

sys.path.insert(0, str(SOURCE / "python"))
package = importlib.import_module("rodeo")  # `rodeo` is the fixture that runs the program
abi = package.abi

pytestmark = pytest.mark.skipif(
    b"libasan" in (BUILD / "librodeo.so").read_bytes(),
    reason="Python cannot load a sanitized library; tests/unit/core/test_run.c makes its calls")

BUILT = {"PYTHONPATH": str(SOURCE / "python"), "RODEO_LIBRARY": str(BUILD),
         "PYTHONDONTWRITEBYTECODE": "1"}
ENDLESS = {"time.end": 1e9}


@pytest.fixture(autouse=True)
def built_library(monkeypatch, tmp_path):
    monkeypatch.setenv("RODEO_LIBRARY", str(BUILD))
    monkeypatch.chdir(tmp_path)


def simulation(settings=None, case=SMALL_CASE, **options):
    return package.Simulation(case, settings, threads=1, **options)


def test_its_structures_and_calls_are_those_of_the_headers(tmp_path):
    names = {abi.Setup: "setup", abi.Facts: "facts", abi.Mesh: "mesh", abi.Face: "face",
             abi.BoundaryInfo: "boundary_info", abi.WallPoint: "wall_point"}
    claims = [f"offsetof(rodeo_{name}, {member}) == {getattr(kind, member).offset} && "
              f"sizeof ((rodeo_{name} *)0)->{member} == {getattr(kind, member).size}"
              for kind, name in names.items() for member, _ in kind._fields_]
    claims += [f"sizeof(rodeo_{name}) == {ctypes.sizeof(kind)}" for kind, name in names.items()
               if kind._fields_[0][0] != "size"]
    claims += [f"RODEO_{name} == {value}" for name, value in vars(abi).items()
               if name.isupper() and isinstance(value, int)]
    (tmp_path / "claims.c").write_text("#include <rodeo/run.h>\n" + "".join(
        f'_Static_assert({claim}, "{claim}");\n' for claim in claims))
    shell("cc", "-fsyntax-only", f"-I{SOURCE}/include", tmp_path / "claims.c")
    assert set(abi.CALLS) == set(re.findall(r"\b(rodeo_\w+)\(",
                                            (SOURCE / "include/rodeo/run.h").read_text()))
    assert f'version = "{package.version()}"' in (SOURCE / "pyproject.toml").read_text()


def test_it_gives_the_programs_results_and_writes_only_when_asked(rodeo, tmp_path):
    case = {**SMALL_CASE, "output": ["vtu", {"plugin": "forces", "boundary": "rim"}]}
    flow = simulation({"degree": np.int64(3)}, case)
    flow.step(2)
    assert (flow.steps, flow.status, flow.degree) == (2, "running", 3) and 0 < flow.time < 0.05
    summary = flow.run()
    assert not list(tmp_path.iterdir())
    expected = rodeo.summary(case, {"degree": 3})
    for key in ("status", "time", "steps", "cells", "errors", "totals", "forces"):
        assert summary[key] == expected[key]

    with simulation({"degree": 3}, rodeo.case_path(case), out=tmp_path / "kept") as flow:
        assert flow.run(until=0.01)["time"] == 0.01
        assert flow.run() == json.loads((tmp_path / "kept/summary.json").read_text())
    with pytest.raises(package.Error, match="closed"):
        flow.step()


def test_a_shipped_case_is_found_from_any_folder():
    assert simulation(case="cases/manufactured.json").cells > 0


def test_samples_are_primitive_and_keep_their_shape():
    flow = simulation()
    x, y = np.linspace(-1.1, 1.1, 23)[::-1], np.linspace(-0.95, 0.95, 8)[:, np.newaxis]
    state, inside = flow.sample(x, y), np.hypot(x, y) < 1
    exact = {"rho": 1 + 0.1 * np.sin(x), "u": 0.5, "v": 0, "p": 1}
    assert list(state) == list(exact)
    for name, values in state.items():
        np.testing.assert_allclose(values, np.where(inside, exact[name], np.nan), atol=1e-3)
    assert flow.sample(0, 0)["p"].shape == () and flow.sample([], [])["p"].shape == (0,)


def test_modes_can_be_replaced_and_match_the_mesh():
    flow, other = simulation(), simulation({"exact.u": -0.2})
    mesh, modes = flow.mesh, flow.modes
    assert modes.shape == (len(mesh.triangles), 6, 4)
    centres = mesh.nodes[mesh.triangles].mean(axis=1)
    np.testing.assert_allclose(modes[:, 0, 0], 1 + 0.1 * np.sin(centres[:, 0]), atol=1e-3)
    np.testing.assert_allclose(np.hypot(*mesh.boundaries["rim"].T), 1, atol=1e-12)
    flow.modes = np.asfortranarray(other.modes)
    assert np.array_equal(flow.modes, other.modes) and not np.array_equal(flow.modes, modes)
    for bad in (modes[1:], modes.transpose(0, 2, 1), -modes, modes * np.nan, modes + 1j, "modes"):
        with pytest.raises(package.BadInput):
            flow.modes = bad
    assert np.array_equal(flow.modes, other.modes)


def test_it_follows_a_body_that_moves():
    flow = simulation({"boundaries.rim": {
        "condition": "slip-wall", "embedded": True, "shape": {"circle": 0.4},
        "motion": {"plugin": "prescribed", "x": "0.5*t"}},
        "boundaries.*": {"condition": "dirichlet", "state": "exact"}, "time.end": 1,
        "exact.rho": 1, "mesh.box.cells": [12, 12]})
    for time in 0.02, 0.04, 0.5:
        assert flow.run(time)["bodies"]["rim"]["x"] == pytest.approx(time / 2)
        x, y = flow.mesh.boundaries["rim"].reshape(-1, 2).T
        assert np.hypot(x - time / 2, y) == pytest.approx(0.4, abs=1e-6)
        inside, outside = flow.sample(time / 2 - np.array([0.395, 0.405]), 0)["u"]
        assert np.isnan(inside) and outside == pytest.approx(0.5)


def test_it_follows_a_mesh_that_adapts():
    flow = simulation({"adapt": {"levels": 1, "every_steps": 1, "indicator": "t > 0.1"},
                       "mesh.box.cells": [16, 16], "time.end": 0.3})
    first = flow.modes
    while flow.cells == len(first) and flow.status == "running":
        flow.step()
    assert len(first) != flow.cells == len(flow.modes) == len(flow.mesh.triangles)
    assert flow.sample(0.9, 0)["p"] == pytest.approx(1, abs=1e-3)
    with pytest.raises(package.BadInput, match="present mesh"):
        flow.modes = first


@pytest.mark.parametrize("attempt, words", [
    (lambda: simulation({"degre": 2}), 'did you mean "degree"'),
    (lambda: simulation(case="absent.json"), "absent.json"),
    (lambda: simulation(case=7), "dict or a path"),
    (lambda: simulation({"degree": float("nan")}), "not JSON"),
    (lambda: simulation({"exact.rho": lambda x: x}), "expression as text"),
    (lambda: simulation(out="a\0b"), "null character"),
    (lambda: package.Simulation(SMALL_CASE, threads=2**32 + 1), "threads must be"),
    (lambda: simulation().step(-1), "negative"),
    (lambda: simulation().sample([0, 1], [0, 1, 2]), "like shape"),
    (lambda: package.plot(simulation(), "dentisy"), "density"),
    (lambda: package.study(SMALL_CASE, {"flux": "roe"}), "list of values"),
])
def test_bad_input_is_an_exception(attempt, words):
    with pytest.raises(package.BadInput, match=words):
        attempt()


def test_a_blow_up_is_an_exception_that_leaves_the_last_good_state():
    flow = simulation({"time.cfl": 5, "time.end": 100})
    with pytest.raises(package.RunFailed):
        flow.run()
    assert flow.summary["status"] == "failed" and np.isfinite(flow.modes).all()


def test_warnings_reach_the_log(caplog):
    simulation({"treatment": "sbm"}, quiet=True)
    assert not caplog.records
    simulation({"treatment": "sbm"})
    assert [(record.name, record.levelno) for record in caplog.records] == [
        ("rodeo", logging.WARNING)]


def test_ctrl_c_stops_with_a_checkpoint_and_the_run_goes_on(tmp_path):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    flow = simulation({"time.max_steps": 10**7, **ENDLESS}, out="kept")
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        flow.run()
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert flow.status == "interrupted"
    shutil.copy(tmp_path / "kept/checkpoint.rodeo", "saved.rodeo")
    restarted = simulation(ENDLESS, restart="saved.rodeo")
    flow.step(3)
    restarted.step(3)
    assert flow.steps == restarted.steps and np.array_equal(flow.modes, restarted.modes)


def test_any_signals_handler_may_raise():
    before = signal.signal(signal.SIGQUIT, lambda *_: sys.exit(7))
    flow = simulation(ENDLESS)
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGQUIT)).start()
    with pytest.raises(SystemExit, match="7"):
        flow.run()
    signal.signal(signal.SIGQUIT, before)
    assert flow.status == "interrupted"


def test_a_handler_that_is_set_during_a_call_serves_and_stays():
    def handler(*_):
        raise TimeoutError

    def progress(fraction, text):
        if text.startswith("step") and not timer.ident:
            signal.signal(signal.SIGUSR1, handler)
            timer.start()

    timer = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGUSR1))
    before = signal.signal(signal.SIGUSR1, lambda *_: None)
    with pytest.raises(TimeoutError):
        simulation(ENDLESS, progress=progress).run()
    assert signal.signal(signal.SIGUSR1, before) is handler


def test_long_doubles_are_numbers_and_a_list_is_no_settings():
    box = {"mesh.box.max": np.ones(2, np.longdouble)}
    assert simulation({"gamma": np.longdouble(1.5), **box}).gamma == 1.5
    for settings in ["degree=1"], {"gamma": np.clongdouble(1)}:
        with pytest.raises(package.BadInput):
            simulation(settings)
    with pytest.raises(package.BadInput, match="is a dict"):
        package.study(SMALL_CASE, {"degree": [1]}, ["flux=roe"])


def test_an_exception_in_the_progress_function_stops_the_run():
    def progress(fraction, text):
        if text.startswith("step"):
            flow.step()

    flow = simulation(ENDLESS, progress=progress)
    with pytest.raises(package.Error, match="in a call"):
        flow.run()
    with pytest.raises(ZeroDivisionError):
        simulation(progress=lambda fraction, text: 1 / 0)


def test_simulations_run_on_threads_and_go_with_their_last_reference():
    flows = [simulation(), simulation(out="kept")]
    threads = [threading.Thread(target=flow.run) for flow in flows]
    for action in (threading.Thread.start, threading.Thread.join):
        list(map(action, threads))
    assert flows[0].status == "finished" and np.array_equal(flows[0].modes, flows[1].modes)
    gc.disable()
    try:
        gone = weakref.ref(flows.pop())
        assert gone() is None
        simulation(out="kept")  # the folder is no longer locked
    finally:
        gc.enable()


def test_a_study_is_a_list_of_summaries(tmp_path):
    runs = package.study(SMALL_CASE, {"time.cfl": [0.3, 9], "mesh.refine": np.arange(2)},
                         {"time.end": 1}, out="study", threads=1)
    assert [(*run["settings"].values(), run["status"]) for run in runs] == [
        (0.3, 0, "finished"), (0.3, 1, "finished"), (9, 0, "failed"), (9, 1, "failed")]
    first, *rest = package.orders(runs)
    assert 2.5 < first < 4 and np.isnan(rest).all()
    assert len(list(tmp_path.glob("study/*/summary.json"))) == 4
    with pytest.raises(package.BadInput):
        package.study(SMALL_CASE, {"degree": [1, 9]}, out="refused")
    assert not (tmp_path / "refused").exists()


def test_a_plot_frames_the_body_and_stops_at_its_true_wall():
    importlib.import_module("matplotlib").use("Agg")
    flow = simulation({"degree": 0}, "cases/cylinder-embedded.json")
    image = package.plot(flow, "mach", pixels=100)
    assert image.get_extent() == pytest.approx([-1, 1, -1, 1], abs=1e-2)
    values = image.get_array()
    assert values.mask.mean() == pytest.approx(np.pi / 16, abs=5e-3)
    np.testing.assert_allclose(values.compressed(), 0.38)
    wall = np.concatenate(image.axes.collections[-1].get_segments())
    np.testing.assert_allclose(np.hypot(*wall.T), 0.5)


@pytest.mark.slow
@pytest.mark.parametrize("run", [*EXAMPLES, run_design])
def test_the_examples(run, tmp_path):
    run(sys.executable, tmp_path, BUILT)


@pytest.mark.slow
def test_the_manuals_programs(tmp_path):
    programs = re.findall(r"```python\n(.*?)```", (SOURCE / "docs/python.md").read_text(), re.S)
    printed = shell(sys.executable, "-c", "\n".join(programs), env={**CLEAN, **BUILT})
    assert "finished" in printed and (tmp_path / "pulse.png").exists()


@pytest.mark.slow
def test_pip_takes_it_from_a_git_url_and_it_finds_a_rodeo_or_says_how(tmp_path):
    clone = tmp_path / "clone"
    shutil.copytree(SOURCE / "python", clone / "python", symlinks=True)
    shutil.copy(SOURCE / "pyproject.toml", clone)
    for words in ("init", "add .", "-c user.name=test -c user.email=test commit -m all"):
        shell("git", *words.split(), cwd=clone)
    python = new_environment(tmp_path / "venv", f"git+{clone.as_uri()}")
    assert list(tmp_path.glob("venv/lib/*/site-packages/rodeo/py.typed"))
    ask = [python, "-c", "import rodeo; print(rodeo.version())"]
    assert shell(*ask, env={**CLEAN, "PATH": str(BUILD)}).strip() == package.version()
    lost = subprocess.run(ask, env={**CLEAN, "RODEO_LIBRARY": "absent"}, capture_output=True,
                          text=True)
    assert "NotInstalled" in lost.stderr and "./bootstrap build" in lost.stderr


def test_gradients_are_arrays():
    flow = package.Simulation(DISC, {"gradient": ["gamma", f"{SHAPE}.circle.center"]}, quiet=True)
    with pytest.raises(package.Error, match="no gradient"):
        flow.gradient
    listed = flow.run()["gradient"]["cd"]
    assert [slope.shape for slope in flow.gradient["cd"].values()] == [(), (2,)]
    assert {key: slope.tolist() for key, slope in flow.gradient["cd"].items()} == listed
