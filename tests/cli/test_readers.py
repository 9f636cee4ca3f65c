"""A third party's mesh reader, among the other plugins on the path."""

import gzip

import pytest
from plugin_kit import TEMPLATES, variant, verdicts
from test_mesh_files import uniform_flow

SAMPLE = (TEMPLATES / "reader.grid").read_text().replace("plugin-name", "mine")
CLAIM = "return strncmp(file->bytes, SIGNATURE, strlen(SIGNATURE)) == 0 ?"
CRASH = "__attribute__((constructor)) static void boom(void) { abort(); }\n"
OPTIONS = "static const rodeo_option options"


def case(file, **mesh):
    return uniform_flow(file) | {"plugin_path": ["."], "mesh": {"file": str(file), **mesh}}


def area(rodeo, *words, **mesh):
    return rodeo.check(case(*words, **mesh), None, "--json").json["area"]


def test_a_users_reader_gets_its_files_and_the_hosts_help(rodeo):
    variant(rodeo.folder, "reader", {CLAIM: 'return strcmp(file->extension, "grid") == 0 ?'})
    (rodeo.folder / "a.GRID.gz").write_bytes(gzip.compress(SAMPLE.encode("utf-16")))
    assert area(rodeo, "a.GRID.gz") == 1
    assert area(rodeo, "a.GRID.gz", reader={"plugin": "mine", "scale": 3}) == 9
    assert '"scale"' in rodeo.refusal(case("a.GRID.gz", reader={"plugin": "mine", "scal": 3}))
    (rodeo.folder / "b.grid").write_text(SAMPLE.replace("cell 2 6 5", "cell 2 6 4"))
    assert "b.grid, line 8: element 1 overlaps" in rodeo.refusal(case("b.grid"))


def test_other_plugins_on_the_path_do_no_harm(rodeo, source):
    channel = source / "tests" / "fixtures" / "meshes" / "plain-41.msh"
    (rodeo.folder / "a.grid").write_text(SAMPLE)
    (rodeo.folder / "junk.so").write_text("junk")
    variant(rodeo.folder, "flux", {OPTIONS: CRASH + OPTIONS}, name="gmsh")
    variant(rodeo.folder, "reader", {".read = read_mesh": ".read = NULL"}, name="lame")
    assert 'lame.so: it lacks the required callback "read"' in rodeo.refusal(case("a.grid"))
    variant(rodeo.folder, "reader")
    assert area(rodeo, "a.grid") == 1
    variant(rodeo.folder, "reader", {OPTIONS: CRASH + OPTIONS}, name="lame")
    assert area(rodeo, channel) == pytest.approx(2)
    assert "line 1: expected" in rodeo.refusal(case(channel, reader="mine"))


@pytest.mark.slow
@pytest.mark.parametrize("name, edits", [
    ("sample", {"parser->scale * x": "parser->scale * x * (1 + 1e-6 * (rand() % 9))"}),
    ("claims", {"RODEO_MINE : RODEO_NOT_MINE": "RODEO_MINE : RODEO_MINE"}),
    ("claims", {"RODEO_READER_HEAD": ".size = sizeof ops"}),
    ("damaged files", {"    /* rodeo keeps the first": "abort(); /*"}),
])
def test_each_check_fails_on_its_own_fault(rodeo, name, edits):
    (rodeo.folder / "a.grid").write_text(SAMPLE)
    report = rodeo("plugin", "check", variant(rodeo.folder, "reader", edits), "--mesh", "a.grid",
                   code=1)
    assert [check for check, ok in verdicts(report.stdout).items() if not ok] == [name]
