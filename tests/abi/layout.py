"""Turns a set of headers into C assertions that a later set must satisfy to keep their ABI."""

import re

from plugin_kit import shell

# Macros whose values a compiled plugin has baked in, but that are not plain numbers.
CALLS = ["RODEO_MODES(3)", "RODEO_TERMS(3)"]


def includes(folder):
    return "".join(f"#include <rodeo/{path.name}>\n" for path in sorted(folder.glob("rodeo/*.h")))


def preprocess(folder, text, scratch, *flags):
    (scratch / "frozen.c").write_text(includes(folder) + text)
    return shell("cc", "-E", "-P", f"-I{folder}", *flags, scratch / "frozen.c")


def member_names(body):
    for declaration in body.split(";")[:-1]:
        declaration = re.sub(r"__attribute__\s*\(\(.*\)\)", "", declaration, flags=re.S)
        pointer = re.search(r"\(\s*\*(?:[\s*]|const\b)*(\w+)", declaration)
        parts = [pointer[1]] if pointer else re.sub(r"\[.*?\]", "", declaration).split(",")
        yield from (re.findall(r"\w+", part)[-1] for part in parts)


def structures(code):
    for name, body in re.findall(r"struct (rodeo_\w+) \{(.*?)\}", code, re.S):
        old, new = f"struct frozen_{name}", f"struct {name}"
        members = list(member_names(body))
        yield f"{old} {{{body}}};"
        may_grow = "size" in members[:2]
        yield claim(f"sizeof({new}) {'>=' if may_grow else '=='} sizeof({old})", name)
        for member in members:
            types = ", ".join(f"__typeof__((({kind} *)0)->{member})" for kind in (old, new))
            yield claim(f"offsetof({old}, {member}) == offsetof({new}, {member}) && "
                        f"__builtin_types_compatible_p({types})", f"{name}.{member}")


def enumerations(code):
    for body in re.findall(r"enum (?:rodeo_\w+ )?\{(\s*RODEO_.*?)\}", code, re.S):
        yield f"enum {{{body.replace('RODEO_', 'FROZEN_')}}};"
        for name in re.findall(r"RODEO_(\w+)", body):
            yield claim(f"(int)RODEO_{name} == (int)FROZEN_{name}", f"RODEO_{name}")


def macros(folder, scratch):
    defined = preprocess(folder, "", scratch, "-dM")
    names = re.findall(r'#define (RODEO_\w+) (?:[\d("]|RODEO_|INT)', defined) + CALLS
    values = preprocess(folder, "".join(f"@{name}\n" for name in names), scratch).split("@")[1:]
    for name, value in zip(names, values, strict=True):
        yield claim(f"__builtin_strcmp({name}, {value}) == 0" if '"' in value
                    else f"{name} == {value}", name)


def claim(condition, what):
    return f'_Static_assert({condition}, "changed: {what}");'


def assertions(folder, scratch):
    code = preprocess(folder, "", scratch)
    lines = [*structures(code), *enumerations(code), *macros(folder, scratch)]
    return includes(folder) + "\n".join(lines) + "\n"
