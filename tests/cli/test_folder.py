"""The results folder: schedules, second runs, other people's files and failed writes."""

import json
import os
import resource
import subprocess

import pytest
from results import EVERYTHING, PULSE, assert_same, contents, frames, results, rows

CASE = {**PULSE, "output": EVERYTHING}


def test_times_are_round_and_shared(rodeo):
    out = rodeo.run(PULSE, {"time.end": 0.9, "output": [
        {"plugin": "vtu", "every": 0.3}, {"plugin": "history", "every": 0.1},
        {"plugin": "history", "every_steps": 1}]}).out
    assert [time for time, _ in frames(out / "solution.pvd")] == [0, 0.3, 0.6, 0.9]
    assert [row["time"] for row in rows(out / "history.csv")] == [k / 10 for k in range(10)]
    assert min(row["dt"] for row in rows(out / "history-2.csv")[1:]) > 1e-9


def test_a_second_run_replaces_the_first_and_nothing_else(rodeo):
    out = rodeo.run(CASE).out
    outside = rodeo.folder / "outside.txt"
    theirs = {"notes.txt": b"a", "solution-0099.vtu": b"b", "probes.csv.bak": b"c"}
    for path, data in [(outside, b"d"), *((out / name, data) for name, data in theirs.items())]:
        path.write_bytes(data)
    with open(out / "rodeo.manifest", "a", encoding="utf-8") as manifest:
        for name in ("../outside.txt", str(outside)):
            manifest.write(json.dumps({"file": name, "time": 0}) + "\n")
    second = {"output": ["vtu", "history"]}
    rodeo.run(CASE, second, out=out)
    assert_same(results(out), {**results(rodeo.run(CASE, second).out), **theirs})
    assert outside.read_bytes() == b"d"


@pytest.mark.parametrize("name", ["summary.json", "history.csv", "solution-0004.vtu",
                                  "rodeo.manifest"])
def test_a_file_in_the_way_is_found_before_the_run(rodeo, name):
    out = rodeo.folder / "mine"
    out.mkdir()
    (out / name).write_bytes(b"mine\n")
    assert name in rodeo.refusal(CASE, out=out)
    assert contents(out) == {name: b"mine\n"}


def test_a_link_is_not_written_through(rodeo):
    out = rodeo.run(CASE).out
    (out / "history.csv").rename(rodeo.folder / "kept.csv")
    (out / "history.csv").symlink_to(rodeo.folder / "kept.csv")
    before = contents(out)
    assert "history.csv" in rodeo.refusal(CASE, out=out)
    assert contents(out) == before


def test_bad_input_leaves_earlier_results(rodeo):
    out = rodeo.run(CASE).out
    before = contents(out)
    rodeo.refusal(CASE, {"output": [{"plugin": "probes", "points": [9, 9]}]}, out=out)
    rodeo.refusal(CASE, {}, "--restart", "absent.rodeo", out=out)
    assert contents(out) == before


def test_a_folder_that_cannot_be_made(rodeo):
    (rodeo.folder / "file").write_text("")
    assert "cannot write results" in rodeo.refusal(CASE, out="file/out")


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_a_folder_without_permission(rodeo):
    (rodeo.folder / "locked").mkdir(mode=0o555)
    assert "Permission denied" in rodeo.refusal(CASE, out="locked")


def run_with_size_limit(rodeo, limit, case, *arguments):
    done = subprocess.run(
        rodeo.command("run", rodeo.case_path(case), *arguments), env=rodeo.environment(),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "File too large" in done.stderr, done.stderr


def test_a_failed_write_leaves_the_earlier_checkpoint(rodeo):
    case = {**PULSE, "output": [{"plugin": "checkpoint", "every_steps": 2}]}
    out = rodeo.run(case, {"time.max_steps": 4}).out
    before = results(out)
    run_with_size_limit(rodeo, 4000, case, "--out", out, "--restart", out / "checkpoint.rodeo")
    assert results(out) == before


def test_a_failed_row_leaves_whole_rows_and_a_checkpoint(rodeo):
    case = {**PULSE, "time": {"end": 1}, "output": [{"plugin": "history", "every_steps": 1}]}
    out = rodeo.folder / "out"
    run_with_size_limit(rodeo, 10000, case, "--out", out)
    part = (out / "history.csv").read_text()
    whole = (rodeo.run(case).out / "history.csv").read_text()
    assert part.endswith("\n") and whole.startswith(part) and len(part) > 9000
    rodeo.run(case, {}, "--restart", out / "checkpoint.rodeo", out=out)
    assert [row["step"] for row in rows(out / "history.csv")] == list(range(whole.count("\n") - 1))
