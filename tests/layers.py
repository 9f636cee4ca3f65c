"""Checks that includes only lead down the layers of docs/architecture.md."""

import re
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1]
# From the top. A folder of the core may include itself and those after it.
LAYERS = ["loop", "output", "stepping", "estimate", "implicit", "transfer", "limiting", "scheme",
          "physics", "parallel", "mesh", "shape", "host", "case", "expression", "base"]
# The rest of the scheme's headers are its own business.
SCHEME_INTERFACE = {"scheme.h", "access.h", "phases.h", "element.h", "link.h", "store.h",
                    "basis.h", "quadrature.h", "rate.h", "taps.h"}


def fault(file: Path, included: str) -> str | None:
    """What is wrong with `#include "included"` in a file given from the top of the tree."""
    top, folder = file.parts[0], included.split("/")[0]
    if top in ("plugins", "include"):
        beside = (SOURCE / file.parent / included).resolve()
        own = beside.is_file() and beside.is_relative_to(SOURCE / top)
        return None if own else "plugins and public headers see only include/rodeo/"
    if folder == "scheme" and file.parts[:2] != ("core", "scheme"):
        if included.removeprefix("scheme/") not in SCHEME_INTERFACE:
            return "that header is private to the scheme"
    if top == "core":
        if file.parts[1] not in LAYERS:
            return "this folder is no layer; give it its place in tests/layers.py"
        if folder not in LAYERS[LAYERS.index(file.parts[1]):]:
            return f"{file.parts[1]} may include only itself and the layers below it"
    return None


def circle(includes: dict[str, list[str]], path: list[str], clear: set[str]) -> list[str] | None:
    """A circle of headers that the last of `path` leads into."""
    for header in includes.get(path[-1], []):
        found = [*path, header] if header in path else None
        if not found and header not in clear:
            found = circle(includes, [*path, header], clear)
        if found:
            return found
    clear.add(path[-1])
    return None


def faults() -> list[str]:
    found = []
    includes: dict[str, list[str]] = {}
    for top in ("core", "tools", "plugins", "include"):
        for path in sorted((SOURCE / top).rglob("*.[ch]")):
            file = path.relative_to(SOURCE)
            names = re.findall(r'^#include "(.*)"', path.read_text(encoding="utf-8"), re.MULTILINE)
            includes["/".join(file.parts[1:])] = names
            found += [f'{file}: #include "{name}": {reason}' for name in names
                      if (reason := fault(file, name))]
    clear: set[str] = set()
    circles = (circle(includes, [name], clear) for name in includes)
    return found + [f"a circle: {' -> '.join(one)}" for one in circles if one][:1]


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
