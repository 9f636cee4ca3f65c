"""Runs under PyFR's own Python. For each line "MESH CONFIG" on standard input it steps PyFR to
the end, and answers with the processor seconds per step, start-up left out."""

import sys
import time
from importlib import import_module


def main() -> None:
    import_module("pyfr.__main__")  # keeps mpi4py from starting MPI by itself
    import_module("pyfr.mpiutil").init_mpi()
    backends = []  # freeing one shuts libxsmm down for the next
    for line in sys.stdin:
        mesh_path, config_path = line.rstrip("\n").split("\t")
        mesh = import_module("pyfr.readers.native").NativeReader(mesh_path).mesh
        config = import_module("pyfr.inifile").Inifile.load(config_path)
        backends.append(import_module("pyfr.backends").get_backend("openmp", config))
        solver = import_module("pyfr.solvers").get_solver(backends[-1], mesh, None, config)
        step = config.getfloat("solver-time-integrator", "dt")
        steps = round(solver.tend / step)
        # The first steps compile kernels, and the last one integrates the error.
        solver.advance_to(2 * step)
        began = time.process_time()
        solver.advance_to((steps - 1) * step * (1 - 1e-12))
        seconds = (time.process_time() - began) / (steps - 3)
        solver.run()
        print(seconds, flush=True)


main()
