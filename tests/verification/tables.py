"""Measures the manual's tables and writes each between its markers:

    <!-- table: NAME -->
    <!-- end -->
"""

import argparse
import functools
import json
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor

from runs import HERE, run_case
from studies import STUDIES, TIMED

PAGES = [HERE.parents[1] / "docs" / name for name in ("verification.md", "treatments.md")]


def markdown(rows):
    header, *body = [[str(cell) for cell in row] for row in rows]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *body])


def publish(name, table):
    markers = re.compile(rf"(<!-- table: {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in PAGES:
        text, found = markers.subn(lambda match: match[1] + table + match[2],
                                   page.read_text(encoding="utf-8"))
        if found:
            draft = page.with_suffix(".new")
            draft.write_text(text, encoding="utf-8")
            draft.replace(page)
            return
    sys.exit(f"no page has a place for the table {name}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("program", help="the rodeo to run")
    parser.add_argument("tables", nargs="*", help=f"all if none is named: {', '.join(STUDIES)}")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    parser.add_argument("--print", action="store_true", help="leave the manual as it is")
    arguments = parser.parse_args()
    names = arguments.tables or list(STUDIES)
    for name in set(names) - set(STUDIES):
        parser.error(f"there is no table {name}; choose from {', '.join(STUDIES)}")

    @functools.lru_cache(maxsize=None)
    def run_text(text):
        return run_case(arguments.program, json.loads(text))

    def show(name, table):
        print(f"{name}\n\n{table}", flush=True)
        if not arguments.print:
            publish(name, table)

    def measure(name):
        return markdown(STUDIES[name](lambda case: run_text(json.dumps(case))))

    shared = [name for name in names if name not in TIMED]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for name, table in zip(shared, pool.map(measure, shared)):
            show(name, table)
    # Timings come last, alone on the machine, and are never taken from the cache.
    for name in (name for name in names if name in TIMED):
        show(name, markdown(STUDIES[name](functools.partial(run_case, arguments.program))))


if __name__ == "__main__":
    main()
