"""Reads what a run leaves, and holds the small cases that the tests of outputs share."""

import csv
import random
import struct
import time
import xml.etree.ElementTree as ElementTree
import zlib

WALL = {"condition": "slip-wall"}
PULSE = {
    "mesh": {"box": {"min": [0, 0], "max": [1, 1], "cells": [5, 4]}},
    "degree": 2,
    "initial": {"rho": "1 + 0.2*x*y", "u": 0, "v": 0, "p": "1 + 0.3*x*x*(1 - y)"},
    "boundaries": {"*": WALL},
    "time": {"end": 0.3},
}
SHOCK = {
    **PULSE,
    "mesh": {"box": {"min": [0, 0], "max": [1, 0.4], "cells": [12, 4]}},
    "limiter": "mood",
    "initial": {"rho": "x < 0.47 ? 1 : 0.125", "u": 0, "v": 0, "p": "x < 0.47 ? 1 : 0.1"},
    "time": {"end": 0.15},
}
EVERYTHING = [
    {"plugin": "vtu", "every": 0.05},
    {"plugin": "history", "every_steps": 4},
    {"plugin": "probes", "points": [[0.3, 0.2], [0.5, 0.3]], "every": 0.03},
    {"plugin": "forces", "every_steps": 3},
    {"plugin": "checkpoint", "every_steps": 5},
]


def sums(summary):
    """The figures of `forces`, without those of each wall."""
    return {name: value for name, value in summary["forces"].items() if name != "boundaries"}


def rows(path):
    """A CSV file's rows, with numbers in all columns but `boundary`."""
    with open(path, newline="", encoding="utf-8") as file:
        return [{key: value if key == "boundary" else float(value) for key, value in row.items()}
                for row in csv.DictReader(file)]


def frames(path):
    """The times and file names of a .pvd."""
    return [(float(entry.get("timestep")), entry.get("file"))
            for entry in ElementTree.parse(path).iter("DataSet")]


def stored_cells(folder):
    """The bytes of the solution in a checkpoint, with its troubled marks and subcells."""
    data, at, cells = (folder / "checkpoint.rodeo").read_bytes(), 12, b""
    while at < len(data):
        name, packed = struct.unpack_from("<16s8xI", data, at)
        if name.rstrip(b"\0") == b"cells":
            cells += zlib.decompress(data[at + 28:at + 28 + packed])
        at += 32 + packed
    assert cells
    return cells


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def results(folder):
    """The files that do not depend on how long a run took, or on how often it stopped."""
    return {name: data for name, data in contents(folder).items()
            if name not in ("summary.json", "rodeo.manifest")}


def assert_same(found, expected):
    assert sorted(found) == sorted(expected)
    assert [name for name in found if found[name] != expected[name]] == []


def wait_for(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.002)


def survive_kills(rodeo, kills):
    """Kills one run again and again while it writes, and then compares it with an unbroken one."""
    output = [*EVERYTHING[:-1], {"plugin": "checkpoint", "every_steps": 1}]
    case = rodeo.case_path({**SHOCK, "time": {"end": 1000}, "output": output})
    out = rodeo.folder / "killed"
    checkpoint = out / "checkpoint.rodeo"
    moments = random.Random(5)
    for _ in range(kills):
        before = checkpoint.read_bytes() if checkpoint.exists() else None
        process = rodeo.start("run", case, "--out", out, "--threads", 1,
                              *(["--restart", checkpoint] if before else []))
        try:
            wait_for(lambda: checkpoint.exists() and checkpoint.read_bytes() != before, process)
            time.sleep(moments.uniform(0, 0.03))
        finally:
            process.kill()
            process.communicate()
    last = {"time.max_steps": int(rows(out / "history.csv")[-1]["step"]) + 20}
    rodeo.run(case, last, "--restart", checkpoint, out=out)
    assert_same(results(out), results(rodeo.run(case, last).out))
