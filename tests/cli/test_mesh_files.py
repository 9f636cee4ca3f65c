"""Mesh and point files, through the program. tests/unit has each form and each fault."""

import gzip
import json
import os
import shutil
import signal
import time

import pytest

FLOW = {"rho": 1, "u": 0.3, "v": 0.2, "p": 1}
STREAM = {"condition": "dirichlet", "state": "exact"}
needs_gmsh = pytest.mark.skipif(not shutil.which("gmsh"), reason="gmsh is not installed")


def uniform_flow(path, names=("*",)):
    return {"mesh": {"file": str(path)}, "degree": 2, "exact": FLOW, "initial": "exact",
            "boundaries": dict.fromkeys(names, STREAM), "time": {"end": 1, "max_steps": 5}}


def faces(rodeo, case):
    return {name: entry["faces"]
            for name, entry in rodeo.check(case, None, "--json").json["boundaries"].items()}


@pytest.fixture
def meshes(source):
    return source / "tests" / "fixtures" / "meshes"


def test_groups_are_addressed_by_name_and_number(rodeo, meshes):
    case = uniform_flow(meshes / "partitioned-41-binary.msh", ["inlet", "side walls", "14"])
    assert faces(rodeo, case) == {"inlet": 2, "side walls": 8, "14": 2}


def test_higher_order_cells_get_a_note(rodeo, meshes):
    note = "only the corners"
    assert note in rodeo.check(uniform_flow(meshes / "quadratic-quads-41.msh")).stderr
    assert note not in rodeo.check(uniform_flow(meshes / "plain-41.msh")).stderr


def test_content_tells_the_format(rodeo, meshes, tmp_path):
    path = tmp_path / "maillage d'été.dat"
    path.write_bytes(gzip.compress((meshes / "channel.su2").read_text().encode("utf-16")))
    assert rodeo.summary(uniform_flow(path))["area"] == 2


@pytest.mark.parametrize("gigabytes, words", [(3, "is not a mesh"), (9, "larger than the limit")])
def test_huge_file_is_refused_unread(rodeo, tmp_path, gigabytes, words):
    path = tmp_path / "huge.msh"
    path.touch()
    os.truncate(path, gigabytes << 30)
    assert words in rodeo.refusal(uniform_flow(path))


def test_pipe_is_refused(rodeo, tmp_path):
    os.mkfifo(tmp_path / "pipe.msh")
    assert "not a regular file" in rodeo.refusal(uniform_flow(tmp_path / "pipe.msh"))


@pytest.fixture
def scratch(tmp_path):
    """A folder for temporary files, which must be empty again afterwards."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    yield {"TMPDIR": folder}
    assert not list(folder.glob("rodeo-*"))


@needs_gmsh
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_geo_name_stays_a_path(rodeo, meshes, tmp_path, scratch, encoding):
    name = "-version $(touch made); a.geo"
    (tmp_path / name).write_text((meshes / "channel.geo").read_text(), encoding=encoding)
    (tmp_path / "case.json").write_text(json.dumps(uniform_flow(name, ["inlet", "*"])))
    summary = rodeo("run", "case.json", "--json", env=scratch).json
    assert summary["area"] == pytest.approx(2, rel=1e-12)
    assert not (tmp_path / "made").exists()


@needs_gmsh
@pytest.mark.slow
@pytest.mark.parametrize("text, words", [
    ("Point(1) = {0, 0, 0};\nLine(1) = ;\n", "line 2"),
    ('Include "absent.geo";\n', "absent.geo"),
    ("", "nothing to mesh"),
    ('SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};\n', "planar"),
    ('SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 2}; Disk(2) = {1, 1, 0, 0.3};\n',
     "overlaps"),
])
def test_bad_geo_is_refused(rodeo, tmp_path, scratch, text, words):
    (tmp_path / "bad.geo").write_text(text)
    assert words in rodeo.refusal(uniform_flow(tmp_path / "bad.geo"), env=scratch)


def test_geo_without_gmsh_names_the_remedy(rodeo, meshes, scratch):
    env = scratch | {"PATH": scratch["TMPDIR"]}
    assert "install gmsh" in rodeo.refusal(uniform_flow(meshes / "channel.geo"), env=env)


@needs_gmsh
def test_signal_ends_gmsh_too(rodeo, tmp_path, scratch):
    (tmp_path / "slow.geo").write_text("Sleep 100;\n")
    with rodeo.start("run", rodeo.case_path(uniform_flow("slow.geo")), env=scratch) as process:
        while process.poll() is None and not list(scratch["TMPDIR"].glob("*/log")):
            time.sleep(0.01)
        process.send_signal(signal.SIGTERM)
        assert "interrupted while gmsh" in process.communicate(timeout=30)[1]
