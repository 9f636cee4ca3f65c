"""The paper's tables and its shock figures, beside the published errors: paper.py RODEO FOLDER.

The paper is Ciallella, Clain, Gaburro and Ricchiuto (arXiv 2312.07170). Each of its two RODs runs
with its own norm. The meshes are of about the paper's sizes, but they are not the same meshes.
"""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from flows import PAPERS_OWN, on_grid
from PIL import Image
from runs import VARIABLES, changed, error, paper_errors, run_case, shipped
from studies import figure, slope
from tables import markdown

# By case: the paper's grids, with its triangles and its h, the mean diameter of their incircles.
GRIDS = {"manufactured": {0: (98, 0.154), 1: (392, 0.0772), 2: (1568, 0.0386), 3: (6272, 0.0193)},
         "manufactured-embedded": {5: (None, 0.379), 10: (None, 0.202), 15: (None, 0.133),
                                   20: (None, 0.0993), 35: (None, 0.0602)},
         "supersonic-vortex": {0: (92, 0.15), 1: (376, 0.075), 2: (1504, 0.0375),
                               3: (6016, 0.0187)}}
INCIRCLE = 2 / 3 ** 0.75  # of an equilateral triangle, over the root of its area
TIMES = (1, 1.5, 2)


def mesh_rows(name, runs):
    yield ["Grid", "Triangles", "paper", "h", "paper"]
    for grid, (triangles, h) in GRIDS[name].items():
        ours = next(run for key, run in runs.items() if (key[0], key[3]) == (name, grid))
        yield [grid, ours["cells"], triangles or "", figure(INCIRCLE * ours["h"]), figure(h)]


def error_rows(name, treatment, runs):
    theirs = paper_errors()
    yield ["Degree", "Grid", "Order", *(word for one in VARIABLES for word in (one, "paper"))]
    for degree in 1, 2, 3:
        before = None
        for grid in GRIDS[name]:
            ours, key = runs[name, treatment, degree, grid], (name, treatment, degree, grid)
            yield [degree, grid, slope(before, ours) if before else "",
                   *(text for one in VARIABLES for text in (
                       figure(error(ours, one)),
                       figure(theirs[key][one]) if key in theirs else "blows up"))]
            before = ours


def latex(rows):
    def cell(value):
        return re.sub(r"^([\d.]+)e(-?\d+)$", r"$\1 \\times 10^{\2}$",
                      str(value).replace("_", r"\_"))
    head, *body = [" & ".join(map(cell, row)) + r" \\" for row in rows]
    return "\n".join([rf"\begin{{tabular}}{{{'r' * len(rows[0])}}}", r"\hline", head, r"\hline",
                      *body, r"\hline", r"\end{tabular}", ""])


def write_tables(program, folder, pool):
    pairs = dict.fromkeys(key[:2] for key in paper_errors())
    keys = [(*pair, degree, grid) for pair in pairs for degree in (1, 2, 3)
            for grid in GRIDS[pair[0]]]
    runs = dict(zip(keys, pool.map(
        lambda key: run_case(program, on_grid(key[0], key[3], key[2], PAPERS_OWN[key[1]])), keys)))
    tables = {**{f"{name}-meshes": list(mesh_rows(name, runs)) for name in GRIDS},
              **{"-".join(pair): list(error_rows(*pair, runs)) for pair in pairs}}
    for title, rows in tables.items():
        (folder / f"{title}.tex").write_text(latex(rows), encoding="utf-8")
    return "".join(f"## {title}\n\n{markdown(rows)}\n" for title, rows in tables.items())


def frames(program, folder, name, treatment):
    """By field, its pictures at the paper's times."""
    title = f"{name}-{'naive' if treatment == 'naive' else 'rod'}"
    picture = {"plugin": "png", "every": 0.5, "width": 700, "title": title,
               "window": {"min": [-2, -2], "max": [2.5, 2]}}
    case = changed(shipped(name), treatment=treatment,
                   output=[{**picture, "fields": ["density", "troubled"], "contours": 40}])
    (folder / f"{title}.json").write_text(json.dumps(case), encoding="utf-8")
    subprocess.run([program, "run", f"{title}.json", "--threads", "1", "--quiet"], cwd=folder,
                   check=True, stdout=subprocess.DEVNULL)
    return {field: [folder / f"{title}.out/{field}-{round(2 * t):04}.png" for t in TIMES]
            for field in ("density", "troubled")}


def join(columns, path):
    images = [[Image.open(file) for file in column] for column in columns]
    width, height = (max(image.size[d] for column in images for image in column) for d in (0, 1))
    sheet = Image.new("RGB", (len(images) * width, len(TIMES) * height), "white")
    for x, column in enumerate(images):
        for y, image in enumerate(column):
            sheet.paste(image, (x * width, y * height))
    sheet.save(path)
    return f"![{path.stem}]({path.name})\n\n"


def draw_shocks(program, folder, pool):
    rod, naive, embedded = pool.map(lambda run: frames(program, folder, *run), [
        ("shock-cylinder", "rod-ader-dg"), ("shock-cylinder", "naive"),
        ("shock-cylinder-embedded", "rod-ader-dg")])
    return ("## A shock on a cylinder\n\n" +
            join([rod["density"], naive["density"]], folder / "shock-conformal.png") +
            join([embedded["density"], embedded["troubled"]], folder / "shock-embedded.png"))


def main(program, folder):
    folder.mkdir(exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        tables = write_tables(program, folder, pool)
        print(tables, flush=True)
        pictures = draw_shocks(program, folder, pool)
    about = __doc__.split("\n\n")[1]
    (folder / "paper.md").write_text(f"# rodeo beside the paper\n\n{about}\n{tables}{pictures}",
                                     encoding="utf-8")
    print(f"See {folder}/paper.md, and the LaTeX and the pictures beside it.")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
