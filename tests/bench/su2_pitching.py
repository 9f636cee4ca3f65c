"""An installed SU2 on AGARD's case CT5, to set beside `make check-motion STUDIES=pitching`.

    SU2_CFD=PROGRAM      if it is not on the PATH
    AROUND="128 192"     the cells round the airfoil in its meshes

Its whole mesh turns, with dual time steps of the second order and the scheme of su2.py.
"""

import os
import shutil
import sys

import numpy as np
import o_mesh
from su2 import CONFIG, SCHEMES, run_su2
from timing import print_head, print_row

MACH, STEPS, PERIODS = 0.755, 40, 1.5
RATE = 2 * 0.0814 * MACH * 1.4 ** 0.5  # its speed of sound is the root of gamma
UNITS = (287.058 * 288.15) ** 0.5  # of speed, in which its file gives times
PITCHING = f"""TIME_DOMAIN= YES
TIME_MARCHING= DUAL_TIME_STEPPING-2ND_ORDER
TIME_STEP= {2 * np.pi / (RATE * UNITS * STEPS)}
MAX_TIME= 100
TIME_ITER= {round(PERIODS * STEPS)}
INNER_ITER= 100
CONV_FIELD= LIFT
CONV_CAUCHY_ELEMS= 5
CONV_CAUCHY_EPS= 1e-5
CONV_STARTITER= 2
GRID_MOVEMENT= RIGID_MOTION
MACH_MOTION= {MACH}
MOTION_ORIGIN= (0.25, 0, 0)
PITCHING_OMEGA= (0, 0, {RATE * UNITS})
PITCHING_AMPL= (0, 0, 2.51)
"""


def main() -> None:
    program = shutil.which(os.environ.get("SU2_CFD", "SU2_CFD"))
    if not program:
        sys.exit("SU2_CFD is not on the PATH; install SU2 8, or name the program in SU2_CFD")
    steady = CONFIG.format(mach=MACH, alpha=0.016) + SCHEMES["W cycles"]
    config = "".join(line for line in steady.splitlines(True)
                     if not line.startswith(("ITER", "CONV_FIELD", "CONV_CAUCHY"))) + PITCHING
    print_head("SU2 on CT5", "Cells", "Amplitude of cl", "Seconds for a period")
    for around in map(int, os.environ.get("AROUND", "128 192").split()):
        history = run_su2(program, o_mesh.text(o_mesh.naca_0012(), around, around // 2), config)
        if history:
            waves = np.fft.rfft([row.cl for row in history[-STEPS:]])
            print_row(f"{around * around // 2:,}", f"{2 * abs(waves[1]) / STEPS:.4f}",
                      f"{history[-1].seconds / PERIODS:.0f}")


if __name__ == "__main__":
    main()
