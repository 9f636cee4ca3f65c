"""An installed rodeo, and new plugin projects. `make check-install` starts from the tarball."""

import re
import shutil
from pathlib import Path

import pytest
from plugin_kit import KINDS, develop_plugin, shell, use_installation


@pytest.mark.slow
def test_a_staged_installation_serves_plugin_authors_and_uninstalls(tmp_path, build):
    stage = tmp_path / "stage"
    shell("make", "-C", build, "install", f"DESTDIR={stage}")
    program, = (path for path in stage.rglob("bin/rodeo"))
    pc_file, = stage.rglob("rodeo.pc")
    plugindir = shell("pkg-config", "--variable=plugindir", pc_file).strip()
    assert str(stage) not in pc_file.read_text()
    assert (stage / Path(plugindir).relative_to("/") / "rusanov.so").is_file()
    use_installation(program.parent.parent, tmp_path, ["flux"])

    assert [path.name for path in stage.rglob("my-*")] == ["my-flux.so"]
    shell("make", "-C", build, "uninstall", f"DESTDIR={stage}")
    assert [path.name for path in stage.rglob("*") if path.is_file()] == ["my-flux.so"]


@pytest.mark.slow
def test_the_tarball_holds_every_file_of_the_repository(tmp_path, source, build):
    if not (source / ".git").exists() or not shutil.which("git"):
        pytest.skip("not a git checkout")
    shell("make", "-C", build, "distdir", f"distdir={tmp_path}/dist")
    tracked = shell("git", "-c", "safe.directory=*", "ls-files", "-z", cwd=source).split("\0")
    assert [name for name in tracked if name and not re.search(r"(^|/)\.git", name) and
            not (tmp_path / "dist" / name).exists()] == []
    assert not list((tmp_path / "dist").rglob("*.pyc"))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_new_project_works_from_the_build_tree(rodeo, kind):
    develop_plugin(rodeo.program, kind, rodeo.folder)


def test_plugin_new_refuses_without_harm(rodeo):
    assert 'did you mean "boundary"' in rodeo("plugin", "new", "boundry", "a", code=2).stderr
    for name in ["../up", "a b", "9lives", "none", "", "x" * 300]:
        assert "name" in rodeo("plugin", "new", "flux", name, code=2).stderr
    assert "rusanov.so" in rodeo("plugin", "new", "flux", "rusanov", code=None).stderr
    shutil.rmtree(rodeo.folder / "rusanov")
    rodeo("plugin", "new", "flux", code=2)
    assert not list(rodeo.folder.iterdir())

    rodeo("plugin", "new", "flux", "mine")
    (rodeo.folder / "mine" / "mine.c").write_text("a day's work")
    assert "exists already" in rodeo("plugin", "new", "limiter", "mine", code=2).stderr
    assert (rodeo.folder / "mine" / "mine.c").read_text() == "a day's work"
