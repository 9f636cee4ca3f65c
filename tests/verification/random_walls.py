"""Seeded random shapes in closed vessels, and ring meshes with thin layers round a cylinder."""

import math
import random
from pathlib import Path

HALF = 1.4  # the meshes reach from -HALF to HALF
WALL = {"condition": "slip-wall"}
SOUND = "0.02*sin(3*x+1)*cos(2*y)"
CFL = (0.45, 0.62, 0.57, 0.54, 0.46, 0.42)  # the defaults, by degree
BLAST = "1+20*exp(-12*((x-0.3)^2+(y+0.2)^2))+(x+0.4*y<-0.5 ? 9 : 0)"


def write_su2(path, points, triangles, markers):
    lines = ["NDIME= 2", f"NELEM= {len(triangles)}", *(f"5 {a} {b} {c}" for a, b, c in triangles),
             f"NPOIN= {len(points)}", *(f"{x!r} {y!r}" for x, y in points),
             f"NMARK= {len(markers)}"]
    for name, edges in markers.items():
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(edges)}",
                  *(f"3 {a} {b}" for a, b in edges)]
    path.write_text("\n".join(lines) + "\n")
    return {"file": str(path)}


def halves(quad, flipped):
    a, b, c, d = quad
    return [(a, b, d), (b, c, d)] if flipped else [(a, b, c), (a, c, d)]


def irregular_mesh(rng, cells, path):
    """A grid with shaken nodes and random diagonals."""
    def place(i):
        return HALF * (2 * (i + (0 < i < cells) * rng.uniform(-0.24, 0.24)) / cells - 1)

    row = cells + 1
    points = [(place(i), place(j)) for j in range(row) for i in range(row)]
    lows = [j * row + i for j in range(cells) for i in range(cells)]
    triangles = [triangle for low in lows for triangle in
                 halves((low, low + 1, low + row + 1, low + row), rng.random() < 0.5)]
    edges = [(first + k * stride, first + (k + 1) * stride) for k in range(cells)
             for first, stride in ((0, 1), (0, row), (cells, row), (cells * row, 1))]
    return write_su2(path, points, triangles, {"box": edges})


def random_mesh(rng, path):
    kind, cells = rng.choice(["square", "stretched", "irregular"]), rng.randint(12, 22)
    if kind == "irregular":
        return irregular_mesh(rng, cells, path)
    counts = [cells, cells if kind == "square" else round(cells * rng.uniform(1.3, 3))]
    rng.shuffle(counts)
    return {"box": {"min": [-HALF, -HALF], "max": [HALF, HALF], "cells": counts}}


def ellipse(rng):
    return {"ellipse": {"radii": [1, rng.uniform(0.35, 1)]}}


def star(rng):
    waves = [f"{rng.uniform(0, most):.4f}*cos({rng.randint(2, 7)}*theta+{rng.uniform(0, 6.3):.3f})"
             for most in (0.2, 0.03)]
    return {"polar": {"radius": "+".join(["0.88", *waves])}}


def polygon(rng):
    corners = rng.randint(3, 9)
    polar = [(rng.uniform(0.6, 1.05), 2 * math.pi * (i + rng.uniform(-0.2, 0.2)) / corners)
             for i in range(corners)]
    return {"polygon": {"points": [[r * math.cos(a), r * math.sin(a)] for r, a in polar]}}


def airfoil(rng):
    camber = rng.randint(0, 6)
    return {"naca": f"{camber}{rng.randint(3, 6) if camber else 0}{rng.randint(6, 24):02}"}


def body(rng, kind, radius, center, fluid="outside"):
    """A shape that lies within about `radius` of `center`, turned at random."""
    angle = rng.uniform(0, 2 * math.pi)
    x, y = (value + rng.uniform(-0.1, 0.1) * radius for value in center)
    if kind is airfoil:
        x, y, radius = x - radius * math.cos(angle), y - radius * math.sin(angle), 2 * radius
    shape = {**kind(rng), "scale": radius, "rotate": math.degrees(angle), "translate": [x, y]}
    return {**WALL, "shape": shape, "embedded": True, "fluid": fluid}


def random_boundaries(rng):
    bodies, vessels = [ellipse, star, polygon, airfoil], [ellipse, star, polygon]
    layout = rng.choice(["inside", "inside", "outside", "outside", "several"])
    if layout == "inside":
        return {"body": body(rng, rng.choice(vessels), rng.uniform(0.95, 1.1), (0, 0), "inside")}
    if layout == "outside":
        return {"body": body(rng, rng.choice(bodies), rng.uniform(0.2, 0.8), (0, 0)), "*": WALL}
    centers = rng.sample([(x, y) for x in (-0.55, 0.55) for y in (-0.55, 0.55)], rng.randint(2, 4))
    return {**{f"body-{i}": body(rng, rng.choice(bodies), rng.uniform(0.1, 0.32), center)
               for i, center in enumerate(centers)}, "*": WALL}


def sound_case(mesh, boundaries, degree, steps):
    """A 2% sound wave. Its `errors` measure how far the gas is from rest."""
    return {"mesh": mesh, "degree": degree, "boundaries": boundaries,
            "initial": {"rho": f"1+{SOUND}/1.4", "u": 0, "v": 0, "p": f"1+{SOUND}"},
            "exact": {"rho": 1, "u": 0, "v": 0, "p": 1},
            "time": {"end": 1000, "max_steps": steps}}


def random_case(seed, folder):
    """Every fourth has a blast and a limiter."""
    rng = random.Random(seed)
    mesh = random_mesh(rng, folder / f"mesh-{seed}.su2")
    case = sound_case(mesh, random_boundaries(rng), 1 + seed % 5, 100)
    if seed % 4 == 3:
        case.update(limiter="mood", initial={"rho": 1, "u": 0, "v": 0, "p": BLAST})
        case["time"]["max_steps"] = 40
    return case


def ring_mesh(path, edges, first, growth=1.3, outer=1.5, flip=lambda i, j: False, uneven=0,
              half=False):
    """Layers round a cylinder of radius 0.5, or its upper half. The first is `first` times as thick
    as the wall bulges over an edge; they grow until the cells are square. The edges' lengths vary
    by the share `uneven`."""
    radii, layer = [0.5], first * 0.5 * (1 - math.cos(math.pi / edges))
    while radii[-1] + 1.5 * layer < outer:
        radii.append(radii[-1] + layer)
        layer = min(growth * layer, max(layer, 2 * math.pi * radii[-1] / edges))
    radii.append(outer)

    columns, layers = edges // 2 if half else edges, len(radii) - 1
    row = columns + half

    def node(i, j):
        return j * row + i % row

    even = [2 * math.pi * i / edges for i in range(row)]
    angles = [a + uneven / 2 * math.sin(2 * a) for a in even]
    points = [(r * math.cos(a), r * math.sin(a)) for r in radii for a in angles]
    triangles = [triangle for j in range(layers) for i in range(columns) for triangle in
                 halves((node(i, j), node(i, j + 1), node(i + 1, j + 1), node(i + 1, j)),
                        flip(i, j))]
    wall, far = ([(node(i, j), node(i + 1, j)) for i in range(columns)] for j in (0, layers))
    if half:
        far += [(node(i, j), node(i, j + 1)) for i in (0, columns) for j in range(layers)]
    return write_su2(path, points, triangles, {"wall": wall, "far": far})


def ring_sound(path, edges, first, degree, steps, **layers):
    """Rough noise beside the sound wave feeds whatever could grow."""
    walls = {"wall": {**WALL, "shape": {"circle": {"radius": 0.5}}}, "far": WALL}
    case = sound_case(ring_mesh(path, edges, first, **layers), walls, degree, steps)
    case["initial"]["u"] = "1e-4*sin(977*x*x + 1013*y*y + 7e4*y)"
    return case


def ring_vortex(path, edges, first, degree, end):
    """A steady free vortex between two cylinders, at Mach 0.5 on the inner one. Twice the edges
    halve the cells in both directions, and quarter the first layer."""
    walls = {name: {**WALL, "shape": {"circle": {"radius": radius}}}
             for name, radius in (("wall", 0.5), ("far", 1.5))}
    return {"mesh": ring_mesh(path, edges, first, growth=1 + 12.8 / edges),
            "degree": degree, "boundaries": walls,
            "define": {"r2": "x^2+y^2", "density": "(1+0.05*(1-0.25/r2))^2.5"},
            "exact": {"rho": "density", "u": "-0.25*y/r2", "v": "0.25*x/r2",
                      "p": "density^1.4/1.4"},
            "initial": "exact", "time": {"end": end, "stepping": "local"}}


def triangles_of(mesh):
    """Those of a file from write_su2, or one of a box's."""
    if "box" in mesh:
        dx, dy = (2 * HALF / count for count in mesh["box"]["cells"])
        return [[(0, 0), (dx, 0), (dx, dy)]]
    rows = [line.split() for line in Path(mesh["file"]).read_text().splitlines()]
    count = int(rows[1][1])
    points = [(float(x), float(y)) for x, y in rows[count + 3:][:int(rows[count + 2][1])]]
    return [[points[int(node)] for node in row[1:]] for row in rows[2:count + 2]]


def incircle(triangle):
    a, b, c = triangle
    twice_area = abs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))
    return 2 * twice_area / (math.dist(a, b) + math.dist(b, c) + math.dist(c, a))


def faults(case, summary):
    """What is wrong with a run of a case from here."""
    if summary["status"] == "failed":
        return ["it blew up"]
    initial, final = summary["totals"]["initial"], summary["totals"]["final"]
    found = [f"{name} is not conserved" for name in ("rho", "rho_E")
             if not abs(final[name] / initial[name] - 1) <= 1e-12]
    if "limiter" in case:
        return found
    errors, degree = summary["errors"], case["degree"]
    energy = 1.4 * errors["rho"] ** 2 + errors["rho_u"] ** 2 + errors["rho_v"] ** 2
    if not energy <= summary["area"] * 0.02 ** 2 / 1.4 or summary["minimum"]["p"] < 0.9:
        found.append("the sound has grown")
    smallest = min(incircle(triangle) for triangle in triangles_of(case["mesh"]))
    full_step = CFL[degree] * smallest / math.sqrt(1.4) / (2 * degree + 1)
    if summary["time"] / summary["steps"] < 0.97 * full_step:
        found.append("its steps were shortened")
    return found
