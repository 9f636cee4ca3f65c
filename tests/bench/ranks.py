"""The tables of docs/parallel.md: speed, traffic and memory under mpirun."""

import os
from functools import partial
from typing import Any

from timing import VORTEX, Summary, medians, nanoseconds, print_head, print_row, run, vortex


def on_ranks(ranks: int, settings: dict[str, Any]) -> Summary:
    return run(VORTEX, settings, launcher=["mpirun", "-n", str(ranks)])


def speed() -> None:
    def cost(ranks: int) -> float:
        return nanoseconds(on_ranks(ranks, vortex(256, 3, 40)))

    print_head("Periodic vortex, 256², degree 3", "Ranks", "ns per cell and step", "Speed-up")
    costs = medians([partial(cost, 1), partial(cost, 2)])
    for ranks, ns in enumerate(costs, 1):
        print_row(ranks, f"{ns:.0f}", f"{costs[0] / ns:.2f}")


def traffic_and_memory() -> None:
    print_head("For each rank", "Cells", "Ranks", "Halo bytes per step", "Messages per step",
               "Scheme MB", "Peak MB")
    for side, ranks in (256, 1), (256, 2), (256, 4), (256, 8), (256, 16), (708, 16), (708, 32):
        short, long = (on_ranks(ranks, vortex(side, 3, steps)) for steps in (1, 2))
        sent = [(long["halo"][key] - short["halo"][key]) / ranks if ranks > 1 else 0
                for key in ("bytes", "messages")]
        print_row(f"{long['cells']:,}", ranks, f"{sent[0]:,.0f}", f"{sent[1]:.1f}",
                  *(f"{long['memory'][key] / 1e6:.0f}" for key in ("scheme", "peak")))


if __name__ == "__main__":
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
                      OMPI_MCA_rmaps_base_oversubscribe="1")
    speed()
    traffic_and_memory()
