"""The plugin author's guide and the plugins' pages."""

import re

import pytest
from plugin_kit import STRICT, orders, shell


def guide_steps(source):
    """The reader's file after each step: a part replaces its namesake or goes above `ghost`."""
    guide = (source / "docs" / "writing-plugins.md").read_text(encoding="utf-8")
    assert guide.count("```c\n") == guide.count("<!-- part:")
    parts = {}
    for step in guide.split("\n### Step ")[1:]:
        parts.update(re.findall(r"<!-- part: (\w+) -->\n```c\n(.*?)```", step, re.S))
        last = ["ghost", "descriptor"]
        yield "\n".join(parts[name] for name in [n for n in parts if n not in last] + last)


@pytest.mark.slow
def test_each_step_of_the_guide_does_what_it_says(rodeo, source):
    rodeo("plugin", "new", "boundary", "shifted")
    project = rodeo.folder / "shifted"
    measured = []
    for text in guide_steps(source):
        (project / "shifted.c").write_text(text, encoding="utf-8")
        found = orders(shell("make", "-B", "check", f"CFLAGS=-O2 {' '.join(STRICT)}", cwd=project))
        measured.append([found.get(("dirichlet", mesh)) for mesh in ("fitted", "embedded")])
    copied, shifted, least = measured
    assert max(copied) < 2.3
    assert shifted[0] > 3.7 and shifted[1] is None
    assert least[0] > 3.7 and least[1] > 2.7
    rodeo("compare", "case.json", "--vary", "treatment=shifted,naive", "--refine", "0..1",
          cwd=project)


def test_each_bundled_plugin_has_a_page_with_its_options(rodeo, source, build):
    folder = source / "docs" / "plugins"
    names = {path.stem for path in (build / "plugins" / ".libs").glob("*.so")}
    optional = {"xz", "cgns"}
    assert names | optional == {page.stem for page in folder.glob("*.md")} - {"README"}
    index, seen = (folder / "README.md").read_text(encoding="utf-8"), 0
    for name in names:
        assert f"({name}.md)" in index
        page = (folder / f"{name}.md").read_text(encoding="utf-8")
        for option in re.findall(r"^  (?:\S+\.)?([\w-]+): ", rodeo("plugins", name).stdout, re.M):
            assert re.search(rf"[`\".]{option}[`\"]", page), f"{name}.md lacks {option}"
            seen += 1
    assert seen > len(names)
