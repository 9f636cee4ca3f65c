"""A stopped run goes on as if it had never stopped."""

import os
import shutil
import signal
import struct
import zlib

import pytest
from plugin_kit import compile_plugin
from results import (EVERYTHING, PULSE, SHOCK, assert_same, contents, frames, results, rows,
                     survive_kills, wait_for)

BODY = {"condition": "slip-wall", "embedded": True,
        "shape": {"circle": {"center": [0.52, 0.49], "radius": 0.17}}}
GRADED = {"mesh": {**PULSE["mesh"], "near_shapes": {"size": 0.06}},
          "boundaries": {**PULSE["boundaries"], "body": BODY}}
STREAM = {"rho": 1.4, "u": 0.3, "v": 0, "p": 1}
STEADY = {**PULSE, **GRADED, "degree": 1, "initial": STREAM,
          "boundaries": {"*": {"condition": "far-field", "state": STREAM}, "body": BODY},
          "time": {"steady": {"tolerance": 0.02}, "max_steps": 2000}}
RUNS = {
    "smooth": {**PULSE, "output": EVERYTHING},
    # Enough cells for a second thread to take part.
    "limited": {**SHOCK, "mesh": {"box": {**SHOCK["mesh"]["box"], "cells": [16, 8]}},
                "output": EVERYTHING},
    "local": {**SHOCK, **GRADED, "degree": 1, "time": {"end": 0.1, "stepping": "local"},
              "output": EVERYTHING},
    "steady": {**STEADY, "output": [{"plugin": "vtu", "every": 40}, "history", "checkpoint"]},
}
SMOOTH = RUNS["smooth"]


def stop(rodeo, case, steps, **options):
    return rodeo.run(case, {"time.max_steps": steps}, **options).out


def resume(rodeo, case, folder, settings=None, **options):
    return rodeo.run(case, settings, "--restart", folder / "checkpoint.rodeo",
                     **{"out": folder, **options})


def numbers(summary):
    return {key: summary[key] for key in ("status", "time", "steps", "totals", "minimum",
                                          "troubled")}


@pytest.mark.parametrize("name", RUNS)
def test_restart_is_bit_identical(rodeo, name):
    case = RUNS[name]
    unbroken = rodeo.run(case)
    assert unbroken.summary["steps"] > 8
    assert "limiter" not in case or unbroken.summary["troubled"]["last"] > 0
    folder = stop(rodeo, case, 2)
    if name == "steady":
        assert rows(folder / "history.csv")[-1]["degree"] < case["degree"]
    resume(rodeo, case, folder, {"time.max_steps": unbroken.summary["steps"] - 3}, threads=2)
    assert numbers(resume(rodeo, case, folder).summary) == numbers(unbroken.summary)
    assert_same(results(folder), results(unbroken.out))


def test_an_older_checkpoint_takes_later_rows_and_frames_back(rodeo):
    folder = stop(rodeo, SMOOTH, 7)
    older = shutil.copy(folder / "checkpoint.rodeo", rodeo.folder / "older.rodeo")
    early = results(folder)
    resume(rodeo, SMOOTH, folder)
    with open(folder / "history.csv", "a", encoding="utf-8") as history:
        history.write("0.0")
    rodeo.run(SMOOTH, {"time.max_steps": 7}, "--restart", older, out=folder)
    assert_same(results(folder), early)


def test_a_later_end_keeps_the_finished_results(rodeo):
    case = {**PULSE, "output": ["vtu", {"plugin": "history", "every": 0.1}, "checkpoint"]}
    folder = rodeo.run(case).out
    resume(rodeo, case, folder, {"time.end": 0.6})
    assert frames(folder / "solution.pvd") == [(0.3, "solution-0000.vtu"),
                                               (0.6, "solution-0001.vtu")]
    assert rows(folder / "history.csv") == rows(
        rodeo.run(case, {"time.end": 0.6}).out / "history.csv")


def test_another_folder_gets_the_rest_and_none_of_its_earlier_run(rodeo):
    whole = rodeo.run(SMOOTH).out
    folder = stop(rodeo, SMOOTH, 12)
    before = contents(folder)
    other = rodeo.run(SMOOTH, {"initial.u": 0.1}).out
    resume(rodeo, SMOOTH, folder, out=other)
    assert contents(folder) == before
    assert rows(folder / "history.csv") + rows(other / "history.csv") == rows(whole / "history.csv")
    later = frames(other / "solution.pvd")
    assert later == frames(whole / "solution.pvd")[-len(later):]
    assert sorted(path.name for path in other.glob("*.vtu")) == [name for _, name in later]


def test_a_finished_checkpoint_can_be_copied_and_written_out_again(rodeo):
    folder = rodeo.run(SMOOTH).out
    other = rodeo.folder / "other"
    other.mkdir()
    shutil.copy(folder / "checkpoint.rodeo", other)
    resume(rodeo, SMOOTH, other)
    for name in ("solution-0006.vtu", "checkpoint.rodeo"):
        assert contents(other)[name] == contents(folder)[name]


@pytest.mark.slow
def test_any_number_of_ranks(rodeo):
    case = RUNS["limited"]
    whole = rodeo.run(case).out
    folder = stop(rodeo, case, 9, ranks=3)
    resume(rodeo, case, folder, {"time.max_steps": 20}, ranks=2)
    resume(rodeo, case, folder)
    assert (folder / "solution-0003.vtu").read_bytes() == (whole / "solution-0003.vtu").read_bytes()
    assert rows(folder / "probes.csv") == rows(whole / "probes.csv")
    assert rows(folder / "forces.csv") == [pytest.approx(row, abs=1e-12)
                                           for row in rows(whole / "forces.csv")]
    assert [time for time, name in frames(folder / "solution.pvd")
            if (folder / name).exists()] == [0, 0.05, 0.1, 0.15]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_a_case_that_lists_no_checkpoint(rodeo, number):
    case = rodeo.case_path({**PULSE, "time": {"end": 1e6}, "output": ["history", "vtu"]})
    folder = rodeo.folder / "out"
    process = rodeo.start("run", case, "--out", folder)
    try:
        wait_for((folder / "history.csv").exists, process)
        assert "another run is writing" in rodeo.refusal(case, out=folder)
    finally:
        process.send_signal(number)
        messages = process.communicate()[1]
    assert process.returncode == 128 + number and "--restart" in messages
    last = {"time.max_steps": int(rows(folder / "history.csv")[-1]["step"]) + 15}
    resume(rodeo, case, folder, last)
    (folder / "checkpoint.rodeo").unlink()
    assert_same(results(folder), results(rodeo.run(case, last).out))


def test_a_blow_up_saves_the_last_good_state(rodeo):
    case = {**PULSE, "time": {"end": 10, "cfl": 1.5}, "output": ["vtu"]}
    failed = rodeo.run(case, code=1)
    steps = failed.summary["steps"]
    good = stop(rodeo, case, steps)
    assert results(failed.out)["solution-0000.vtu"] == results(good)["solution-0000.vtu"]
    again = resume(rodeo, case, failed.out, {"time.max_steps": steps}, out="again").out
    assert_same(results(again), results(good))


@pytest.mark.slow
def test_an_error_on_one_rank_ends_all(rodeo):
    folder = rodeo.folder / "out"
    (folder / ".rodeo-part-solution-0001_1.vtu").mkdir(parents=True)
    failed = rodeo.run(SMOOTH, out=folder, ranks=2, code=1)
    assert failed.stderr.count("cannot write") == 1
    assert frames(folder / "solution.pvd") == [(0, "solution-0000.pvtu")]
    assert not list(folder.glob("solution-0001*"))
    assert resume(rodeo, SMOOTH, folder).summary["status"] == "finished"


def test_kills(rodeo):
    survive_kills(rodeo, int(os.environ.get("KILLS", 4)))


def test_a_plugin_keeps_its_state(rodeo, source):
    compile_plugin(source / "tests" / "fixtures" / "tally.c", rodeo.folder / "tally.so")
    case = {**PULSE, "plugin_path": ["."], "output": [
        {"plugin": "tally", "every_steps": 2}, {"plugin": "tally", "every_steps": 3}, "checkpoint"]}
    folder = stop(rodeo, case, 7)
    resume(rodeo, case, folder)
    assert_same(results(folder), results(rodeo.run(case).out))
    assert [row["sum"] for row in rows(folder / "tally-2.csv")][:4] == [0, 3, 9, 18]


def section(name, flags, content):
    packed = zlib.compress(content)
    data = struct.pack("<16sIII", name, flags, len(content), len(packed)) + packed
    return data + struct.pack("<I", zlib.crc32(data))


@pytest.mark.parametrize("settings, edit, words", [
    ({"degree": 3}, bytes, "degree 2"),
    ({"mesh.box.cells": [5, 5]}, bytes, "another mesh, of 40 cells"),
    ({"mesh.box.max": [1, 1.001]}, bytes, "other coordinates"),
    ({"gamma": 1.3}, bytes, "gamma"),
    ({"time.end": 0.001}, bytes, "raise time.end"),
    ({"time": {"steady": {"tolerance": 0.1}}}, bytes, "time.steady"),
    ({"exact": PULSE["initial"]}, bytes, "history.csv cannot be continued"),
    ({}, lambda data: b"", "empty"),
    ({}, lambda data: b"{" + data, "not a rodeo checkpoint"),
    ({}, lambda data: data[:-1], "cut short"),
    ({}, lambda data: data + b"\0", "damaged"),
    ({}, lambda data: data[:-99] + bytes([data[-99] ^ 1]) + data[-98:], "checksum"),
    ({}, lambda data: data[:8] + b"\2" + data[9:], "version 2"),
    ({}, lambda data: data[:12] + section(b"later", 1, b"x") + data[12:], "newer"),
])
def test_a_refused_checkpoint_changes_nothing(rodeo, settings, edit, words):
    folder = stop(rodeo, SMOOTH, 3)
    before = contents(folder)
    copy = rodeo.folder / "copy.rodeo"
    copy.write_bytes(edit(before["checkpoint.rodeo"]))
    assert words in rodeo.refusal(SMOOTH, settings, "--restart", copy, out=folder)
    assert contents(folder) == before


@pytest.mark.parametrize("later", [b"", section(b"later", 0, b"not essential")],
                         ids=["as written", "with a later section"])
def test_version_1_opens_for_ever(rodeo, source, later):
    fixtures = source / "tests" / "fixtures"
    data = (fixtures / "checkpoint" / "version-1.rodeo").read_bytes()
    (rodeo.folder / "checkpoint.rodeo").write_bytes(data[:12] + later + data[12:])
    case = fixtures / "checkpoint.json"
    summary = resume(rodeo, case, rodeo.folder, out="same").summary
    assert (summary["steps"], summary["time"]) == (6, 0.05)
    assert summary["troubled"]["last"] == 5
    assert rows(rodeo.folder / "same" / "probes.csv")[-1]["rho"] == pytest.approx(0.215654699)
    totals = resume(rodeo, case, rodeo.folder, {"time.end": 0.1}, out="on").summary["totals"]
    assert totals["final"]["rho"] == pytest.approx(totals["initial"]["rho"], rel=1e-12)
