"""rodeo against an installed PyFR 3.1 on the periodic vortex: same mesh, one thread each."""

import csv
import math
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import Callable, NamedTuple

from flops import flops_per_cell_and_step
from timing import BUILD, VORTEX, Summary, medians, print_head, print_row, processor_time, run

# A quick comparison is a quarter as long, on the finer mesh, at the steps that a full one finds.
QUICK = bool(os.environ.get("QUICK"))
FOUND_STEPS = {2: (0.0843, 0.989), 3: (0.0564, 0.917), 4: (0.0381, 0.797)}
END = 0.5 if QUICK else 2.0
DEGREES = ("2", "3", "4") if QUICK else ("2", "3", "4", "viscous")
SIDES = (128,) if QUICK else (64, 128)
MU = 0.01
# The viscous vortex is compared at these, round its centre at the end.
POINTS = [(END + 0.15 * k ** 0.5 * math.cos(2.4 * k), END + 0.15 * k ** 0.5 * math.sin(2.4 * k))
          for k in range(1, 401)]
COLUMNS = ("Degree", "Mesh", "PyFR steps", "PyFR error", "PyFR s", "rodeo steps", "rodeo error",
           "rodeo s", "Times as fast")

CONFIG = """
[backend]
precision = double
[constants]
gamma = 1.4
mu = {mu}
Pr = 0.72
[solver]
system = {system}
order = {degree}
[solver-time-integrator]
scheme = rk45
controller = none
tstart = 0
tend = {end}
dt = {step!r}
[solver-interfaces]
riemann-solver = rusanov
ldg-beta = 0.5
ldg-tau = 0.1
[solver-interfaces-line]
flux-pts = gauss-legendre
[solver-elements-tri]
soln-pts = williams-shunn
[soln-plugin-integrate]
nsteps = {steps}
file = {errors}
quad-deg = {quadrature}
quad-pts-tri = witherden-vincent
norm = 2
int-error = rho - pow({moved_temperature}, 2.5)
{more}
[soln-ics]
rho = pow({temperature}, 2.5)
u = 1 - y*{swirl}
v = 1 + x*{swirl}
p = pow({temperature}, 3.5)
"""


class Result(NamedTuple):
    steps: int
    seconds: float
    error: float


def swirl(x: str, y: str) -> str:
    return f"(5/(2*pi)*exp((1 - {x}*{x} - {y}*{y})/2))"


def temperature(x: str, y: str) -> str:
    return f"1 - pow({swirl(x, y)}, 2)/7"


def box_mesh(n: int) -> str:
    """rodeo's box, with the names that tell PyFR of its periodic sides."""
    def node(i: int, j: int) -> int:
        return j * (n + 1) + i + 1

    elements = []
    for k in range(n):
        elements += [f"1 2 1 1 {node(0, k)} {node(0, k + 1)}",
                     f"1 2 2 2 {node(n, k)} {node(n, k + 1)}",
                     f"1 2 3 3 {node(k, 0)} {node(k + 1, 0)}",
                     f"1 2 4 4 {node(k, n)} {node(k + 1, n)}"]
    for j in range(n):
        for i in range(n):
            elements += [f"2 2 5 5 {node(i, j)} {node(i + 1, j)} {node(i + 1, j + 1)}",
                         f"2 2 5 5 {node(i, j)} {node(i + 1, j + 1)} {node(i, j + 1)}"]
    return "\n".join([
        "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", "5",
        '1 1 "periodic_0_l"', '1 2 "periodic_0_r"', '1 3 "periodic_1_l"', '1 4 "periodic_1_r"',
        '2 5 "fluid"', "$EndPhysicalNames", "$Nodes", str((n + 1) ** 2),
        *(f"{node(i, j)} {20 * i / n - 10} {20 * j / n - 10} 0"
          for j in range(n + 1) for i in range(n + 1)),
        "$EndNodes", "$Elements", str(len(elements)),
        *(f"{number} {text}" for number, text in enumerate(elements, 1)), "$EndElements", ""])


class PyFR:
    def __init__(self, program: str, folder: Path) -> None:
        self.folder = folder
        for side in SIDES:
            (folder / "box.msh").write_text(box_mesh(side))
            subprocess.run([program, "import", "box.msh", f"{side}.pyfrm"], cwd=folder, check=True)
        python = shlex.split(Path(program).read_text().splitlines()[0].removeprefix("#!"))
        self.server = subprocess.Popen(
            [*python, "-W", "ignore", str(Path(__file__).with_name("pyfr_server.py"))], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})

    def run(self, degree: int, side: int, courant: float, mu: float = 0) -> Result:
        """`courant` is the step over the side of a square."""
        steps = math.ceil(END / (courant * 20 / side))
        config, errors = self.folder / "vortex.ini", self.folder / "errors.csv"
        errors.unlink(missing_ok=True)
        samples = self.folder / "samples.csv"
        samples.unlink(missing_ok=True)
        sampler = f"[soln-plugin-sampler]\nnsteps = {steps}\nsamp-pts = {POINTS}\nfile = {samples}"
        config.write_text(CONFIG.format(
            mu=mu, system="navier-stokes" if mu else "euler", more=sampler if mu else "",
            degree=degree, end=END, step=END / steps, steps=steps, errors=errors,
            quadrature=2 * degree + 4, swirl=swirl("x", "y"), temperature=temperature("x", "y"),
            moved_temperature=temperature("(x - t)", "(y - t)")))
        assert self.server.stdin and self.server.stdout
        print(self.folder / f"{side}.pyfrm", config, sep="\t", file=self.server.stdin, flush=True)
        answer = self.server.stdout.readline()
        if not answer:
            sys.exit("PyFR stopped; it needs a recent shared libxsmm (PYFR_XSMM_LIBRARY_PATH)")
        error = float(errors.read_text().splitlines()[-1].split(",")[1])
        return Result(steps, float(answer) * steps, viscous_error(samples) if mu else error)


def run_rodeo(degree: int, side: int, cfl: float) -> Result:
    summary, seconds = processor_time(VORTEX, {"degree": degree, "mesh.box.cells": [side, side],
                                               "time.cfl": cfl, "time.end": END})
    error = summary["errors"]["rho"] if summary["status"] == "finished" else math.nan
    return Result(summary["steps"], seconds, error)


def densities(path: Path) -> list[float]:
    """At POINTS, from the last rows of a CSV file."""
    with path.open() as file:
        return [float(row["rho"]) for row in csv.DictReader(file)][-len(POINTS):]


def run_viscous(degree: int, side: int, cfl: float, out: str) -> Summary:
    return run(VORTEX, {"degree": degree, "mesh.box.cells": [side, side], "time.cfl": cfl,
                        "viscosity.mu": MU,
                        "output": {"plugin": "probes", "points": POINTS, "every": END}}, out=out)


@cache
def reference() -> list[float]:
    """There is no exact solution. A fault in this one would show as PyFR's error."""
    with tempfile.TemporaryDirectory() as out:
        run_viscous(5, SIDES[0], 0.42, out)
        return densities(Path(out, "probes.csv"))


def viscous_error(samples: Path) -> float:
    return math.dist(densities(samples), reference()) / math.sqrt(len(POINTS))


def run_rodeo_viscous(degree: int, side: int, cfl: float) -> Result:
    with tempfile.TemporaryDirectory() as out:
        summary = run_viscous(degree, side, cfl, out)
        finished = summary["status"] == "finished"
        return Result(summary["steps"], summary["seconds"]["stepping"],
                      viscous_error(Path(out, "probes.csv")) if finished else math.nan)


def stable_step(solve: Callable[[float], Result], safe: float) -> float:
    """Bisects for the longest step that leaves the error within twice that of a safe one."""
    limit = 2 * solve(safe).error
    low, high = safe, 4 * safe
    while high > 1.015 * low:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if solve(middle).error < limit else (low, middle)
    return low


def compare(pyfr: PyFR, degree: int, peak: float) -> None:
    solvers: list[Callable[[int, int, float], Result]] = [pyfr.run, run_rodeo]
    steps = FOUND_STEPS[degree] if QUICK else [
        0.9 * stable_step(partial(solve, degree, SIDES[0]), safe)
        for solve, safe in zip(solvers, (0.45 / (degree + 1) ** 2, 0.3))]
    flops = flops_per_cell_and_step(degree) if shutil.which("valgrind") and not QUICK else math.nan
    latest: dict[int, Result] = {}

    def seconds(which: int, side: int) -> float:
        latest[which] = solvers[which](degree, side, steps[which])
        return latest[which].seconds

    for side in SIDES:
        theirs, ours = medians([partial(seconds, 0, side), partial(seconds, 1, side)])
        rate = 1e-9 * flops * 2 * side ** 2 * latest[1].steps / ours
        print_row(degree, f"{side}²", latest[0].steps, f"{latest[0].error:.3e}", f"{theirs:.2f}",
                  latest[1].steps, f"{latest[1].error:.3e}", f"{ours:.2f}", f"{theirs / ours:.2f}",
                  "" if math.isnan(rate) else f"{rate / peak:.0%}")


def compare_viscous(pyfr: PyFR, degree: int = 3, side: int = SIDES[0]) -> None:
    """Time goes with h^-3 and the error with h^(degree + 1), which gives the last column."""
    solvers = [partial(pyfr.run, degree, side, mu=MU), partial(run_rodeo_viscous, degree, side)]
    steps = [0.9 * stable_step(solve, safe) for solve, safe in zip(solvers, (0.015, 0.4))]
    latest: dict[int, Result] = {}

    def seconds(which: int) -> float:
        latest[which] = solvers[which](steps[which])
        return latest[which].seconds

    theirs, ours = medians([partial(seconds, 0), partial(seconds, 1)])
    accuracy = (latest[0].error / latest[1].error) ** (3 / (degree + 1))
    print_head(f"With mu = {MU}", *COLUMNS, "At the same error")
    print_row(degree, f"{side}²", latest[0].steps, f"{latest[0].error:.3e}", f"{theirs:.2f}",
              latest[1].steps, f"{latest[1].error:.3e}", f"{ours:.2f}", f"{theirs / ours:.2f}",
              f"{accuracy * theirs / ours:.2f}")


def main() -> None:
    program = shutil.which("pyfr")
    if not program:
        sys.exit("pyfr is not on PATH; install PyFR 3.1 to compare with it")
    peak = float(subprocess.check_output([BUILD / "tests" / "bench" / "fma_peak"]))
    with tempfile.TemporaryDirectory() as folder:
        pyfr = PyFR(program, Path(folder))
        print_head(f"To t = {END:g} at 90% of the stable step; FMA peak {peak} GFLOP/s", *COLUMNS,
                   "Share of peak")
        chosen = sys.argv[1:] or DEGREES
        for degree in filter(str.isdigit, chosen):
            compare(pyfr, int(degree), peak)
        if "viscous" in chosen and QUICK:
            print("\nThe viscous comparison has no quick form.")
        elif "viscous" in chosen:
            compare_viscous(pyfr)
        pyfr.server.communicate()


if __name__ == "__main__":
    main()
