"""Cases whose meshes adapt, for the tests and for `make check-adaptation`."""

import random

from random_walls import BLAST, random_boundaries, random_mesh

WALLS = {"*": {"condition": "slip-wall"}}


def wandering(rng):
    """An indicator whose fine bands sweep over the mesh, whatever the flow does."""
    kx, ky, phase = rng.uniform(-3, 3), rng.uniform(-3, 3), rng.uniform(0, 6)
    return f"4*sin({kx:.3f}*x + {ky:.3f}*y + {phase:.3f} + 300*t) - 2.8"


def shaken_case(seed, folder, steps=6):
    """A random closed shape whose mesh changes in every step. Every other one holds a blast."""
    rng = random.Random(seed)
    case = {"mesh": random_mesh(rng, folder / f"mesh-{seed}.su2"), "degree": 1 + seed // 2 % 4,
            "boundaries": random_boundaries(rng),
            "initial": {"rho": "1 + 0.1*sin(2*x + y)", "u": 0, "v": 0, "p": "1 + 0.1*cos(x - 2*y)"},
            "adapt": {"levels": 1, "indicator": wandering(rng), "every_steps": 1},
            "time": {"end": 1000, "max_steps": steps}}
    if seed % 2:
        case.update(limiter="mood", initial={"rho": 1, "u": 0, "v": 0, "p": BLAST})
    return case


def blast_in_a_flower(levels=1):
    return {"mesh": {"box": {"min": [-1.2, -1.2], "max": [1.2, 1.2], "cells": [8, 8]}},
            "degree": 1, "limiter": "mood", "adapt": {"levels": levels},
            "initial": {"rho": 1, "u": 0, "v": 0, "p": "(x - 0.3)^2 + y^2 < 0.06 ? 10 : 1"},
            "boundaries": {"rim": {"condition": "slip-wall", "embedded": True, "fluid": "inside",
                                   "shape": {"polar": {"radius": "1 + 0.1*sin(3*theta)"}}}},
            "time": {"end": 0.3}}
