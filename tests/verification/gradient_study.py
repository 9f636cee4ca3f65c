"""The studies of docs/gradients.md and docs/optimize.md: gradient_study.py RODEO [STUDY]...

PUBLIC is the folder of public data, and FIRST the seed of the random airfoils.
"""

import json
import os
import random
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gradient_flows as flows
from runs import CASES, changed, run_case, run_cases, shipped

PUBLIC = Path(os.environ.get("PUBLIC", CASES.parents[1] / "shared" / "public"))
SHAPE = "boundaries.airfoil.shape"


def joukowski(program):
    cases = [flows.joukowski(0.1, 0.05, 4), flows.joukowski(0.05, 0, 2),
             flows.joukowski(0.2, 0.1, 6, rotate=1, translate=[0.3, -0.2])]
    for case, summary in zip(cases, run_cases(program, cases, 600)):
        errors = flows.joukowski_errors(summary)
        print(f"Thickness {case['define']['thickness']}, camber {case['define']['camber']}:",
              ", ".join(f"{name} {value:+.3%}" for name, value in errors.items()))


def differences(program):
    missed = False
    for name, (case, steps, has_shock) in flows.FLOWS.items():
        errors = {figure: flows.relative_error(*pair) for figure, pair
                  in flows.against_differences(program, case, steps).items()}
        missed |= max(errors.values()) > (0.05 if has_shock else 0.02)
        print(f"{name}:", ", ".join(f"{figure} {value:.2%}" for figure, value in errors.items()),
              flush=True)
    return missed


def seconds(summary):
    return sum(summary["seconds"].get(part, 0) for part in ("setup", "stepping", "adaptation"))


def cost(program):
    for name in ("naca-polar", "naca-goal", "naca-transonic"):
        case = changed(shipped(name),
                       boundaries__airfoil__shape__cst={"upper": [0] * 20, "lower": [0] * 20},
                       gradient=[f"{SHAPE}.cst.upper", f"{SHAPE}.cst.lower"])
        summary = run_case(program, case)
        print(f"{name}: 40 variables add {summary['seconds']['gradient'] / seconds(summary):.0%}")


def lift(program):
    """The first guess is a degree too low."""
    for name in ("naca-polar", "naca-goal", "naca-transonic"):
        case = shipped(name)
        plain = [run_case(program, case) for _ in range(2)]
        given = changed(case, free_stream__cl=plain[0]["forces"]["cl"],
                        free_stream__alpha=case["free_stream"]["alpha"] - 1)
        trimmed = [run_case(program, given) for _ in range(2)]
        print(f"{name}: {min(map(seconds, trimmed)) / min(map(seconds, plain)):.2f} times as long, "
              f"to {trimmed[0]['forces']['alpha']:.5f} degrees")


def optimized(program, case):
    """With the summary of a fresh run of best.json."""
    with tempfile.TemporaryDirectory() as folder:
        result = flows.optimize(program, case, folder)
        if result["code"] == 0:
            best = json.loads(Path(folder, "out", "best.json").read_text(encoding="utf-8"))
            best["adapt"]["tolerance"] *= 36 if result["status"] == "inaccurate" else 1
            result["fresh"] = run_case(program, best)
        return result


def describe(result):
    if "fresh" not in result:
        return result["messages"].splitlines()[-1]
    failed = sum(row["cd"] == "" for row in result["rows"])
    start, fresh = result["start"], result["fresh"]
    return (f"{result['status']}, cd {start['cd']:.6f} to {fresh['forces']['cd']:.6f} "
            f"({fresh['status']}), area {result['best']['area'] / start['area'] - 1:+.1e}, "
            f"{result['designs']} designs of which {failed} failed, {result['seconds']:.0f} s")


def with_airfoil(file, **stream):
    case = changed(shipped("naca-optimize"), free_stream=stream,
                   boundaries__airfoil__shape__points=str(file))
    del case["boundaries"]["airfoil"]["shape"]["naca"]
    return case


def transonic(program):
    print("NACA 0012:", describe(optimized(program, shipped("naca-optimize"))), flush=True)
    case = with_airfoil(PUBLIC / "rae2822.dat", mach=0.734, alpha=2, cl=0.824)
    print("RAE 2822:", describe(optimized(program, case)))


def diamond(program):
    result = optimized(program, flows.thin_body())
    excess = result["fresh"]["forces"]["cd"] / flows.diamond_drag(0.06, 2) - 1
    print(f"{describe(result)}, {excess:+.2%} from the diamond's")
    return abs(excess) > 0.03


def airfoils(program):
    draw = random.Random(int(os.environ.get("FIRST", 0)))
    files = draw.sample(sorted((PUBLIC / "airfoils").glob("*.dat")), 20)
    cases = [changed(with_airfoil(file, mach=round(draw.uniform(0.7, 0.8), 2),
                                  cl=round(draw.uniform(0.2, 0.6), 2)),
                     adapt__tolerance=5e-4, optimize__max_designs=20) for file in files]
    good = 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = pool.map(lambda one: optimized(program, one), cases)
        for file, case, result in zip(files, cases, results):
            good += "fresh" in result and result["fresh"]["forces"]["cd"] <= result["start"]["cd"]
            print(f"{file.stem}, {case['free_stream']}: {describe(result)}", flush=True)
    print(f"{good} of {len(files)} end with a valid shape that is no worse")
    return good < len(files)


STUDIES = {study.__name__: study for study in (joukowski, differences, cost, lift, transonic,
                                               diamond, airfoils)}

if __name__ == "__main__":
    if unknown := set(sys.argv[2:]) - set(STUDIES):
        sys.exit(f"there is no study {unknown.pop()}; choose from {', '.join(STUDIES)}")
    sys.exit(any([STUDIES[name](sys.argv[1]) for name in sys.argv[2:] or STUDIES]))
