"""What a step from Python costs beyond one in the program: the figures in docs/python.md."""

import statistics
import time

from timing import print_head, print_row

import rodeo

ROUNDS, STEPS = 40, 10


def seconds(flow: rodeo.Simulation, at_once: int) -> float:
    began = time.thread_time()
    for _ in range(STEPS // at_once):
        flow.step(at_once)
    return (time.thread_time() - began) / STEPS


def main() -> None:
    """The program makes one call for all its steps, so that is the measure."""
    print_head("A step of 8,192 cells", "Degree", "In one call, ms", "One call each, more by")
    for degree in (1, 2, 3):
        flow = rodeo.Simulation("cases/periodic-vortex.json", {"degree": degree, "time.end": 1e9},
                                threads=1)
        pairs = [(seconds(flow, STEPS), seconds(flow, 1)) for _ in range(ROUNDS)]
        print_row(degree, f"{1e3 * statistics.median(whole for whole, _ in pairs):.2f}",
                  f"{statistics.median(single / whole - 1 for whole, single in pairs):.1%}")


if __name__ == "__main__":
    main()
