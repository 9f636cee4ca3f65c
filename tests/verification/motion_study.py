"""The studies of docs/motion.md: motion_study.py RODEO [STUDY]...

FIRST is the first seed of the random paths.
"""

import math
import os
import sys
import tempfile
from pathlib import Path

import moving_flows as moving
from runs import changed, error, order, run_case, run_cases, shipped


def orders(program):
    print("| Flow | Degree | Error on the finer mesh | Order | Over the error at rest |")
    for degree in range(1, 5):
        coarse, fine, still = run_cases(program, [
            moving.ring(degree, 24, 0.5), moving.ring(degree, 48, 0.5), moving.ring(degree, 48, 0)],
            600)
        print(f"| Ring | {degree} | {error(fine):.1e} | {order(coarse, fine):.1f} | "
              f"{error(fine) / error(still):.1f} |")
    for degree in range(1, 5):
        coarse, fine = (run_case(program, moving.turning_ellipse(degree, n)) for n in (16, 32))
        still = run_case(program, moving.still_ellipse(degree, 32))
        print(f"| Ellipse | {degree} | {error(fine):.1e} | {order(coarse, fine):.1f} | "
              f"{error(fine) / error(still):.1f} |")


def conservation(program):
    sprung, *stirred = run_cases(
        program, [moving.sprung_ellipse(260), moving.stirred(0.25, 75), moving.stirred(1, 75)], 600)
    for how, summary in zip(("gently", "into shocks"), stirred):
        print("Stirred {}, {} cuts: mass {:.0e}, energy and work {:.0e}".format(
            how, summary["cuts"], *moving.imbalance(summary)))
    print(f"Free, {sprung['cuts']} cuts: mass {moving.imbalance(sprung)[0]:.0e}, energy of gas and "
          f"body {moving.coupled_drift(sprung):.0e}")


def exact(program):
    speeds, densities = (0.2, 1, 3), (0.1, 1, 10)
    for speed, summary in zip(speeds, run_cases(program, map(moving.piston, speeds), 600)):
        print(f"Piston at Mach {speed}: {moving.piston_error(summary, speed):+.2%}")
    for density, summary in zip(densities,
                                run_cases(program, map(moving.falling_cylinder, densities), 600)):
        print(f"Added mass at a density of {density}: {moving.added_mass(summary) - 1:+.2%}")


def from_steady(program, steady, unsteady, threads):
    """`unsteady` makes a case from the checkpoint's path."""
    with tempfile.TemporaryDirectory() as folder:
        assert run_case(program, steady, threads, keep=folder)["status"] == "converged"
        return run_case(program, unsteady(Path(folder, "checkpoint.rodeo")), threads)


def seconds(summary):
    return sum(summary["seconds"].get(part, 0)
               for part in ("setup", "stepping", "cutting", "output"))


def heaving(program):
    summary = from_steady(program, moving.held_airfoil(3, 0.02),
                          lambda start: moving.heaving_airfoil(3, 0.02, start), 2)
    airfoil = summary["bodies"]["airfoil"]
    print(f"Work {airfoil['work']:.5f} ({airfoil['work'] / -1.65773 - 1:+.2%}), impulse "
          f"{airfoil['impulse_y']:.4f} ({airfoil['impulse_y'] / -2.3692 - 1:+.2%}), "
          f"{summary['cells']} cells, {seconds(summary):.0f} s on two threads")


def harmonic(rows, column, rate):
    """The amplitude and the lag behind sin(rate t), in degrees, over the last period."""
    end = float(rows[-1]["time"])
    last = [(float(row["time"]), float(row[column])) for row in rows
            if float(row["time"]) > end - 2 * math.pi / rate * (1 - 1e-6)]
    sine, cosine = (2 * sum(value * wave(rate * t) for t, value in last) / len(last)
                    for wave in (math.sin, math.cos))
    return math.hypot(sine, cosine), math.degrees(math.atan2(-cosine, sine))


def pitching(program, finer=False):
    rate = 2 * 0.0814 * 0.755
    period, case = 2 * math.pi / rate, shipped("pitching-airfoil")
    case = changed(case, time__end=1.5 * period,
                   output=[{"plugin": "forces", "every": period / 100}])
    if finer:
        case = changed(case, degree=2, mesh__near_shapes={"size": 0.0075, "growth": 0.15})
    summary = run_case(program, case)
    print("{} cells: cl has the amplitude {:.4f} and lags by {:.1f}°; {:.0f} s a period".format(
        summary["cells"], *harmonic(summary["files"]["forces"], "cl", rate),
        seconds(summary) / 1.5))


def pitching_finer(program):
    pitching(program, True)


def spring(program):
    """The reduced velocity is that of the stream over the spring's own frequency."""
    case = changed(shipped("spring-cylinder"), time__end=100,
                   output=[{"plugin": "motion", "every": 0.05}])
    mass, reduced = case["boundaries"]["cylinder"]["motion"]["mass"], (4.2, 4.5, 4.8, 5.2)
    cases = [changed(case, boundaries__cylinder__motion__stiffness={
        "y": mass * (2 * math.pi / value) ** 2}) for value in reduced]
    cases += [changed(case, free_stream__mach=0.1, free_stream__p="100/gamma") for case in cases]
    for value, summary in zip(2 * reduced, run_cases(program, cases, 3600)):
        y = [float(row["y"]) for row in summary["files"]["motion"]][-200:]
        print(f"Mach {summary['case']['free_stream']['mach']}, reduced velocity {value}: "
              f"amplitude {(max(y) - min(y)) / 2:.3f}")


def lifted(program):
    cylinder = run_case(program, changed(shipped("lifted-cylinder"), time__end=0.16),
                        2)["bodies"]["cylinder"]
    print(f"Centre at t = 0.16: ({0.15 + cylinder['x']:.4f}, {0.055 + cylinder['y']:.4f})")


def paths(program):
    first, good = int(os.environ.get("FIRST", 0)), 0
    with tempfile.TemporaryDirectory() as folder:
        cases = [moving.random_path(seed, Path(folder)) for seed in range(first, first + 300)]
        for seed, summary in enumerate(run_cases(program, cases, 600), first):
            if summary["status"] == "finished" and max(moving.imbalance(summary)) < 1e-10:
                good += 1
            else:
                print(f"seed {seed}: {summary.get('message', 'it does not conserve')}")
    print(f"{good} of {len(cases)} random paths finish and conserve")
    return good < len(cases)


def cost(program):
    """Of a body that is carried along at Mach 0.5 through 10,000 cells."""
    for degree in range(1, 5):
        carried = changed(moving.carried({"circle": 0.3}, degree, 74, (0.4, 0.3), 0.25),
                          initial={**moving.REST, "u": 0.4, "v": 0.3, "p": "1 + 0.01*sin(pi*x)"})
        del carried["exact"]
        held = changed(carried, boundaries__body=moving.body({"circle": 0.3}, None))
        calm = changed(held, initial__u=0, initial__v=0)
        moved, *still = (min(seconds(run_case(program, case)) for _ in range(5))
                         for case in (carried, held, calm))
        print(f"Degree {degree}: {moved / still[0]:.1f} times as long as with the body held, and "
              f"{moved / still[1]:.1f} as with the gas at rest too")


STUDIES = {study.__name__: study for study in (orders, conservation, exact, heaving, pitching,
                                               pitching_finer, spring, lifted, paths, cost)}

if __name__ == "__main__":
    if unknown := set(sys.argv[2:]) - set(STUDIES):
        sys.exit(f"there is no study {unknown.pop()}; choose from {', '.join(STUDIES)}")
    sys.exit(any([STUDIES[name](sys.argv[1]) for name in sys.argv[2:] or STUDIES]))
