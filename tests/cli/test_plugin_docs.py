"""The plugins' pages."""

import re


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
