"""Runs under limits on the address space: memory_caps.py RODEO [STEP].

Under each limit, STEP megabytes apart, a run must end as it does without one, or say that memory
ran out. Below the least limit the system cannot load the program.
"""

import json
import os
import re
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from goal_flows import body
from runs import HERE, changed

LEAST, MOST = 100, 620
WING = body({"naca": "2412"}, 0.3, 2, "cl", 5e-3, radius=10)
BLAST = json.loads((HERE.parent / "fixtures/runs/adapt-memory.json").read_text(encoding="utf-8"))
BODY = {"condition": "slip-wall", "embedded": True, "shape": {"circle": 0.2}}
CASES = {"Newton's method": changed(WING, adapt__levels=0, adapt__tolerance=1),
         "a goal": changed(WING, degree=1, adapt__tolerance=0.02),
         "adaptation": changed(BLAST, time__max_steps=2, adapt__max_cells=40_000),
         "adaptation round a body": changed(BLAST, time__max_steps=2, degree=1,
                                            adapt__max_cells=40_000, boundaries__body=BODY)}


def fault(program, case, megabytes, threads=1):
    """What is wrong with the end of a run; or None."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.json").write_text(json.dumps(case), encoding="utf-8")
        done = subprocess.run(
            [program, "run", "case.json", "--threads", str(threads), "--json", "--quiet"],
            cwd=folder, capture_output=True, text=True, check=False, timeout=600,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2))
    status = json.loads(done.stdout)["status"] if done.stdout else None
    finished = status == ("converged" if "goal" in case["adapt"] else "step-limit")
    says = re.search("out of memory|memory holds no more|would need about|GB of memory",
                     done.stderr)
    if finished or (says and done.returncode in (0, 1, 2) and "blew up" not in done.stderr):
        return None
    return f"exit {done.returncode}, {status}: {done.stderr.strip()[-300:]}"


def study(program, step=10):
    runs = [(name, cap, 1 + cap // step % 2) for name in CASES for cap in range(LEAST, MOST, step)]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        faults = list(pool.map(lambda run: fault(program, CASES[run[0]], *run[1:]), runs))
    for (name, cap, threads), found in zip(runs, faults):
        if found:
            print(f"{name}, {cap} MB, {threads} threads: {found}")
    print(f"{faults.count(None)} of {len(runs)} end well")
    return not any(faults)


if __name__ == "__main__":
    sys.exit(0 if study(sys.argv[1], *map(int, sys.argv[2:])) else 1)
