"""However a command is stopped, no result is lost, and it says how to go on."""

import html
import json
import os
import pty
import re
import shlex
import signal
import subprocess
import termios

import pytest
from plugin_kit import compile_plugin
from results import PULSE, contents, rows, wait_for

ENDLESS = {**PULSE, "time": {"end": 1e6}, "output": ["history"]}
# Spares a study its pictures and samples.
UNSAMPLED = {"exact": PULSE["initial"]}


@pytest.fixture(scope="module")
def faulty(tmp_path_factory, source):
    """A case whose output plugin does as its options say."""
    folder = tmp_path_factory.mktemp("faulty")
    compile_plugin(source / "tests/fixtures/faulty.c", folder / "faulty.so", "-D_GNU_SOURCE")
    return {**PULSE, "plugin_path": [str(folder)],
            "output": [{"plugin": "faulty", "every_steps": 1}]}


def hint(stderr):
    return shlex.split(re.search(r"to go on from there.*:\n(.*)", stderr)[1])[1:]


@pytest.mark.parametrize("number, heeds", [(signal.SIGINT, True), (signal.SIGTERM, False)])
def test_a_signal_in_the_set_up_touches_nothing(rodeo, faulty, number, heeds):
    out = rodeo.run(PULSE, {"output": "vtu"}).out
    before = contents(out)
    settings = {"output.faulty.fault": "doze" if heeds else "hang", "output.faulty.step": -1}
    with rodeo.start("run", *rodeo.case_arguments(faulty, settings), "--out", out) as process:
        wait_for((rodeo.folder / "waiting").exists, process)
        process.send_signal(number)
        stderr = process.communicate(timeout=60)[1]
    assert process.returncode == 128 + number
    assert stderr.count("during set-up; nothing was written") == 1
    assert contents(out) == before


def on_a_terminal(rodeo, until, *arguments):
    """The lines that it draws in 80 columns, up to one with these bytes."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    with subprocess.Popen(rodeo.command(*arguments), cwd=rodeo.folder, stderr=theirs,
                          env=rodeo.environment({"TERM": "xterm"})) as run:
        os.close(theirs)
        text = b""
        while not re.search(until + b".*\033\\[K", text):
            text += os.read(ours, 4096)
        run.kill()
    os.close(ours)
    return re.findall("\r([^\r\n]+)\033\\[K", text.decode())


def test_a_long_set_up_shows_progress(rodeo, faulty):
    settings = {"output.faulty.fault": "hang", "output.faulty.step": -1}
    lines = on_a_terminal(rodeo, b"scheme", "check", *rodeo.case_arguments(faulty, settings))
    assert re.fullmatch(r"case-1 preparing the scheme, \d+ s so far", lines[-1])


def test_the_progress_bar_fits_80_columns(rodeo):
    case = rodeo.case_path({**PULSE, "mesh": {**PULSE["mesh"], "refine": 3},
                            "time": {"steady": True, "max_steps": 20000}})
    case = case.rename(rodeo.folder / "a-steady-case-with-a-long-name.json")
    line = on_a_terminal(rodeo, b"%", "run", case)[-1]
    assert len(line) < 80 and re.search(r"^a-st.*%, .*\de[-+]\d\d$", line)


@pytest.mark.parametrize("how", ["SIGUSR1", "limit"])
def test_the_restart_hint_is_the_whole_command(rodeo, how):
    out = rodeo.folder / "my run's"
    case = rodeo.case_path(ENDLESS)
    with rodeo.start("run", case, "--set", 'flux="hllc"', "--out", out,
                     "--wall-time", "1:00:00" if how == "SIGUSR1" else "0.025m") as process:
        if how == "SIGUSR1":
            wait_for((out / "history.csv").exists, process)
            process.send_signal(signal.SIGUSR1)
        stderr = process.communicate(timeout=60)[1]
    assert process.returncode == 128 + (signal.SIGUSR1 if how == "SIGUSR1" else signal.SIGALRM)
    stopped = json.loads((out / "summary.json").read_text())
    assert stopped["checkpoint"] == "checkpoint.rodeo"
    assert ("wall-time limit" in stopped["message"]) == (how == "limit")

    again = rodeo(*hint(stderr), "--set", f"time.max_steps={stopped['steps'] + 2}", out=out)
    assert (again.summary["steps"], again.summary["case"]["flux"]) == (
        stopped["steps"] + 2, stopped["case"]["flux"])
    assert "time.max_steps: was not given" in again.stderr and "warning" not in again.stderr
    assert rows(out / "history.csv")[0]["step"] == 0 and not list(rodeo.folder.glob("*.out"))


@pytest.mark.parametrize("limit", ["90", "1:30", "-1h", "0s", "soon", "1:2:3", "nanh"])
def test_an_unclear_wall_time_is_refused(rodeo, limit):
    assert "45m" in rodeo.refusal(PULSE, None, f"--wall-time={limit}")


def test_a_restart_lists_what_differs(rodeo):
    case = {**PULSE, "output": "checkpoint"}
    restart = "--restart", rodeo.run(case, {"flux": "hllc"}).out / "checkpoint.rodeo"
    assert "differs" not in rodeo.run(case, {"flux": "hllc"}, *restart).stderr
    assert re.search(r'warning: the case differs.*\n  flux\S*: was .*"hllc".*, is .*"rusanov"',
                     rodeo.run(case, None, *restart, "--quiet").stderr)
    assert "mesh.refine: was" in rodeo.refusal(case, {"mesh.refine": 1}, *restart)


@pytest.mark.parametrize("settings, frames", [
    ({"output.vtu.every": 1e-5}, 30000), ({"output.vtu.every": 1e-3}, None),
    ({"output.png.every_steps": 1, "time.end": 1000}, "any"),
    ({"output.history.every": 1e-5}, None),
    ({"output.vtu.every": 1e-5, "time.max_steps": 50}, None)])
def test_a_flood_of_frames_is_warned_of(rodeo, settings, frames):
    found = re.search(r"will write about (\d+) frames", rodeo.check(PULSE, settings).stderr)
    assert bool(found) == bool(frames)
    assert frames in (None, "any") or abs(int(found[1]) - frames) <= 1


def test_shipped_cases_are_found_from_any_folder(rodeo):
    assert "taking" in rodeo("check", "cases/sod.json").stderr
    assert "cases/none.json" in rodeo("check", "cases/none.json", code=2).stderr
    (rodeo.folder / "cases").mkdir()
    rodeo.case_path({**PULSE, "title": "mine"}).rename(rodeo.folder / "cases/sod.json")
    assert rodeo("check", "cases/sod.json", "--json").json["case"]["title"] == "mine"


@pytest.mark.parametrize("fault, words", [("segv", "segmentation"), ("abort", "an abort"),
                                          ("recurse", "segmentation")])
def test_a_crash_names_its_plugin(rodeo, faulty, fault, words):
    result = rodeo.run(faulty, {"output.faulty.fault": fault}, code=None)
    assert result.code != 0
    assert re.search(f'the plugin "faulty" crashed with .*{words}.*faulty.so', result.stderr)


@pytest.mark.parametrize("step", [-1, 2])
def test_a_crash_is_one_row_of_a_study(rodeo, faulty, step):
    case = rodeo.case_arguments({**faulty, **UNSAMPLED}, {"output.faulty.step": step})
    result = rodeo("compare", *case, "--out", "out",
                   "--vary", "output.faulty.fault=segv,none,exit,greed,none", "--json")
    summaries = [row["summary"] for row in result.json]
    assert [one["status"] == "finished" for one in summaries] == [0, 1, 0, 0, 1]
    assert '"faulty" crashed' in summaries[0]["message"] and "code 7" in summaries[2]["message"]
    assert "memory" in summaries[3]["message"] or "ASAN_OPTIONS" in os.environ
    report = (rodeo.folder / "out/report.html").read_text()
    assert "crashed with" in report and "(null)" not in report


@pytest.mark.slow
def test_an_interrupted_study_resumes(rodeo, faulty):
    def study(out, *more, **options):
        return rodeo("compare", case, "--vary", "degree=1,2,3", "--out", out, *more, **options)

    def results(result):
        return [(row["summary"]["totals"], row.get("differences")) for row in result.json]

    case = rodeo.case_path({**faulty, "output": [
        {"plugin": "faulty", "every_steps": 1, "fault": "stop-degree-2"},
        {"plugin": "png", "width": 200}]})
    whole = study("whole", "--json")
    stopped = study("out", "--json", env={"STOP": 1}, code=128 + signal.SIGTERM)
    first = contents(rodeo.folder / "out/compare-01-1")
    resumed = rodeo(*hint(stopped.stderr))
    assert results(resumed) == results(whole)
    assert contents(rodeo.folder / "out/compare-01-1") == first
    assert (rodeo.folder / "first-steps").read_text().split()[-2:] == ["3", "0"]
    assert resumed.json[1]["summary"]["seconds"]["setup"] > (
        stopped.json[1]["summary"]["seconds"]["setup"])
    assert not list(rodeo.folder.glob("*/*.samples"))


def test_a_resumed_study_keeps_only_runs_of_the_same_case(rodeo):
    study = "compare", rodeo.case_path({**PULSE, **UNSAMPLED}), "--vary", "degree=1,2", "--resume"
    assert [rodeo(*study, *more).stderr.count("(kept)")
            for more in ([], [], ["--set", "flux=hll"])] == [0, 2, 0]


def test_repeating_a_run_keeps_the_report(rodeo):
    case = rodeo.case_path({**PULSE, **UNSAMPLED})
    rodeo("compare", case, "--vary", "flux=hll,hllc")
    out = rodeo.folder / f"{case.stem}.out"
    report = (out / "report.html").read_text()
    original = contents(out / "compare-02-hllc")
    command = html.unescape(re.findall(r"rodeo run .*", report)[-1])
    assert "hllc" in str(rodeo(*shlex.split(command)[1:], "--json").json["case"]["flux"])
    assert not (out / "summary.json").exists()
    rodeo("run", case)
    assert (out / "report.html").read_text() == report and (out / "compare.csv").exists()
    assert contents(out / "compare-02-hllc") == original
