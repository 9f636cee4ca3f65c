"""Checks that the tree keeps the division of docs/architecture.md, and prints each fault.

Usage: layers.py [FOLDER...]   only the faults under these folders, such as lib/mesh
"""

import os
import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Iterator

# Both from the bottom: each may include itself and those before it.
LIBRARIES = ["base", "parallel", "expression", "results", "linear", "geometry", "mesh", "dg",
             "solve"]
CORE = ["case", "host", "output", "loop"]
MOST_CORE_LINES = 8000
DEFAULTS = Path("core/case/defaults.h")
# Tests of a library's inside that need real plugins, and so link the core.
INSIDERS = {Path("tests/unit/core/test_adjoint.c"): "solve",
            Path("tests/unit/core/test_jacobian.c"): "solve"}
# Plugins whose names are also plain words. A message may use such a word, but not in quotes.
PLAIN_WORDS = {"checkpoint", "circle", "curve", "ellipse", "extended", "flows", "forces", "free",
               "gravity", "history", "implicit", "inflow", "motion", "naive", "outflow", "points",
               "polar", "polygon", "probes", "sponge", "symmetry"}
# Plugins named after a file format or a program, which a table of file types may list.
FORMATS = {"cgns", "geo", "gmsh", "gzip", "png", "su2", "vtu", "xz"}

# Where the compiler looks for a header, after the folder of the file that includes it.
SEARCHED = [Path(name) for name in (".", "include", "lib", "core", "tools")]
INCLUDE = re.compile(r"^[ \t]*#[ \t]*include\w*[ \t]*(.*?)[ \t]*$", re.MULTILINE)
STRING = r'"(?:\\.|[^"\\\n])*"'
LITERAL_OR_COMMENT = re.compile(rf"({STRING}|'(?:\\.|[^'\\\n])+')|/\*.*?\*/|//[^\n]*", re.DOTALL)


def without_comments(text: str) -> str:
    """Every line keeps its number."""
    return LITERAL_OR_COMMENT.sub(lambda m: m[1] or " " + "\n" * m[0].count("\n"), text)


def line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def library_of(file: Path) -> str | None:
    """The library that a file is part of, or is a unit test of."""
    match file.parts:
        case ("lib", name, _, *_):
            return name
        case ("tests", "unit", name, _, *_) if name in LIBRARIES:
            return name
        case ("tools", "tables", *_):  # prints the matrices of dg's kernels
            return "dg"
    return None


def is_private(header: Path) -> bool:
    return header.parts[0] == "lib" and (len(header.parts) > 3 or header.suffix != ".h")


def at_or_below(name: str, order: list[str]) -> list[str]:
    return order[:order.index(name) + 1] if name in order else []


def use_fault(file: Path, used: Path) -> str | None:
    """Why `file` may not include or link `used`. Both are given from the top of the tree."""
    top, library, other = file.parts[0], library_of(file), library_of(used)
    if used.parts[0] == "include":
        return None
    if top in ("include", "plugins") and used.parts[0] != top:
        return "plugins and public headers see only include/rodeo/"
    if used.parts[0] in ("plugins", "tests", "tools") and top not in ("tests", used.parts[0]):
        return f"{top}/ may not use {used.parts[0]}/"
    if library and not other and used.parent != Path("tests/unit"):
        return f"{library} may use only itself and the libraries below it"
    if library and other and other not in at_or_below(library, LIBRARIES):
        return f"{other} does not lie below {library}"
    if is_private(used) and other not in (library, INSIDERS.get(file)):
        return f"that file is private to {other}"
    if is_private(used) and top == "lib" and not is_private(file):
        return "a public header may not include a private one"
    if top == used.parts[0] == "core" and used.parts[1] not in at_or_below(file.parts[1], CORE):
        return f"core/{used.parts[1]} does not lie below core/{file.parts[1]}"
    return None


class Tree:
    """The C files without their comments, and the variables of the Automake files."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.code = {path.relative_to(root): without_comments(path.read_text(encoding="utf-8"))
                     for top in ("include", "lib", "core", "tools", "plugins", "tests")
                     for path in sorted((root / top).rglob("*.[ch]"))
                     if not path.is_relative_to(root / "tests/abi")}  # frozen
        self.variables: dict[str, list[str]] = {}
        self.read_automake("Makefile.am")

    def read_automake(self, name: str) -> None:
        """A variable gets its words from all branches of a conditional."""
        for line in (self.root / name).read_text(encoding="utf-8").replace("\\\n", " ").split("\n"):
            if found := re.match(r"include (?:\$\(\w*srcdir\)/)?(\S+)", line):
                self.read_automake(found[1])
            elif found := re.match(r"(\w+) *[+:]?=([^#]*)", line):
                self.variables.setdefault(found[1], []).extend(found[2].split())

    def words(self, variable: str) -> Iterator[str]:
        """Expanded, but for those that configure defines, such as $(JANSSON_LIBS)."""
        for word in self.variables.get(variable, []):
            inner = word[2:-1] if word.startswith("$") else ""
            yield from self.words(inner) if inner in self.variables else [word]

    def header(self, file: Path, spelling: str) -> Path | None:
        """The file that an #include means, or None for one of the system's."""
        name = spelling[1:-1]
        beside = [file.parent] if spelling.startswith('"') else []
        places = [Path(os.path.relpath(self.root / top / name, self.root))
                  for top in beside + SEARCHED]
        places = [place for place in places if place.parts[0] != ".."]
        existing = [place for place in places if (self.root / place).is_file()]
        # A header that the build generates is known by its folder.
        generated = [place for place in places
                     if "/" in name and (self.root / place.parent).is_dir()]
        return next(iter(existing + generated), None)

    def includes(self, file: Path) -> Iterator[tuple[int, str, Path | None]]:
        for found in INCLUDE.finditer(self.code.get(file, "")):
            yield line_of(found), found[1], self.header(file, found[1])


def include_fault(tree: Tree, file: Path, spelling: str, header: Path | None,
                  seen: tuple[Path, ...] = ()) -> str | None:
    if not spelling.startswith(('"', "<")):
        return "name the header itself, so that this check can follow it"
    if not header:
        plain = library_of(file) or file.parts[0] == "include"
        return "the libraries know no JSON" if plain and "jansson" in spelling else None
    if reason := use_fault(file, header):
        return reason
    # What a header of the tests includes counts against each test that uses it.
    if header.parts[0] == "tests" and header not in seen:
        for _, inner_spelling, inner in tree.includes(header):
            if reason := include_fault(tree, file, inner_spelling, inner, (*seen, header)):
                return f"it includes {inner_spelling}, and {reason}"
    return None


def include_faults(tree: Tree) -> Iterator[str]:
    for file in tree.code:
        for line, spelling, header in tree.includes(file):
            if reason := include_fault(tree, file, spelling, header):
                yield f"{file}:{line}: #include {spelling}: {reason}"
    graph = {file: [header for *_, header in tree.includes(file) if header] for file in tree.code}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        yield f"{circle[0]}: a circle of includes: {' -> '.join(map(str, circle))}"


def names_plugin(text: str, name: str, in_core: bool) -> bool:
    """Whether the text of a string names a plugin."""
    if name not in PLAIN_WORDS | FORMATS:
        return bool(re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text))
    if in_core:  # where the same word may be a key of the case or of the summary
        return False
    quoted = re.search(rf"""["']{name}["']|={name}\b""", text)
    return bool(quoted) or (text == name and name not in FORMATS)


def name_faults(tree: Tree) -> Iterator[str]:
    plugins = [Path(word).stem for word in tree.words("plugin_LTLIBRARIES")]
    for file, code in tree.code.items():
        if file.parts[0] not in ("lib", "core") or file == DEFAULTS:
            continue
        code = INCLUDE.sub("", code)
        in_core = file.parts[0] == "core"
        for found in LITERAL_OR_COMMENT.finditer(code):
            text = re.sub(r"\\[nt]", " ", found[0][1:-1]).replace("\\", "")
            for name in plugins:
                if names_plugin(text, name, in_core):
                    yield (f"{file}:{line_of(found)}: {found[0]} names the plugin {name}; "
                           f"such names belong in {DEFAULTS}")
        # A declaration needs no header.
        for found in re.finditer(r"\b(json_t|case_spec)\b", "" if in_core else code):
            yield f"{file}:{line_of(found)}: {found[0]}: the libraries know neither JSON nor cases"


def link_faults(tree: Tree, program: Path) -> Iterator[str]:
    prefix = re.sub(r"\W", "_", str(program))
    linked = f"{prefix}_LDADD" if f"{prefix}_LDADD" in tree.variables else "LDADD"
    for word in dict.fromkeys([*tree.words(linked), *tree.words(f"{prefix}_SOURCES")]):
        if "jansson" in word.lower():
            yield f"{program}: links {word}: the libraries know no JSON"
        elif not word.startswith(("$", "-")):
            # A library's archive is as public as its headers.
            used = Path(word.removesuffix(".a") + ".h" if word.endswith(".a") else word)
            if reason := use_fault(program, used):
                yield f"{program}: links {word}: {reason}"


def library_faults(tree: Tree) -> Iterator[str]:
    programs = [Path(word) for word in tree.words("check_PROGRAMS")]
    for name in LIBRARIES:
        if not (tree.root / "lib" / name / "README.md").is_file():
            yield f"lib/{name}: has no README.md"
        own = [program for program in programs if library_of(program) == name]
        if not own:
            yield f"tests/unit/{name}: lib/{name} has no unit test in check_PROGRAMS"
        for program in own:
            yield from link_faults(tree, program)
    for file in tree.code:
        if file.match("tests/unit/*/test_*.c") and file.with_suffix("") not in programs:
            yield f"{file}: never runs; add it to check_PROGRAMS"


def folder_faults(tree: Tree) -> Iterator[str]:
    for top, known in (("lib", LIBRARIES), ("core", CORE)):
        for name in sorted({file.parts[1] for file in tree.code if file.parts[0] == top}):
            if name not in known:
                yield f"{top}/{name}: is no layer; give it its place in tests/layers.py"
    lines = sum(path.read_bytes().count(b"\n") for path in (tree.root / "core").rglob("*")
                if path.suffix in (".c", ".h", ".am", ".map", ".md"))
    if lines > MOST_CORE_LINES:
        yield f"core: has {lines} lines, over {MOST_CORE_LINES}; move what is no framework to lib/"


def faults(root: Path) -> list[str]:
    tree = Tree(root)
    return [fault for check in (folder_faults, include_faults, name_faults, library_faults)
            for fault in check(tree)]


if __name__ == "__main__":
    wanted = tuple(folder.rstrip("/") for folder in sys.argv[1:]) or ""
    sys.exit("\n".join(fault for fault in faults(Path(__file__).resolve().parents[1])
                       if fault.startswith(wanted)) or None)
