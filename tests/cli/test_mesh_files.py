"""Mesh and point files, through the program. tests/unit has each form and each fault."""

import gzip
import json
import os
import shutil
import signal
import time
import zlib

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


@needs_gmsh
def test_geo_mesh_depends_on_no_setting_but_its_own_sizes(rodeo, meshes, tmp_path):
    def nodes(name, extra, env=None):
        (tmp_path / name).write_text((meshes / "channel.geo").read_text() + extra)
        case = uniform_flow(name, ["inlet", "*"]) | {"initial": FLOW | {"rho": "1 + sin(x*y)/3"}}
        summary = rodeo("run", rodeo.case_path(case), "--json", env=env).json
        return summary["cells"], summary["totals"]

    (tmp_path / ".gmsh-options").write_text("Mesh.SubdivisionAlgorithm = 1;\n")
    odd = "General.NumThreads = 2; Mesh.Format = 42; Mesh.Binary = 0; Mesh.SaveAll = 1;\n"
    assert nodes("a.geo", "") == nodes("b.geo", odd, {"HOME": tmp_path, "GMSH_HOME": tmp_path})


def test_xz_is_unpacked_and_checked(rodeo, meshes, tmp_path, build):
    if not (build / "plugins" / ".libs" / "xz.so").exists():
        pytest.skip("built without liblzma")
    assert faces(rodeo, uniform_flow(meshes / "plain-22.msh.xz", ["inlet", "*"]))["inlet"] == 2
    (tmp_path / "cut.xz").write_bytes((meshes / "plain-22.msh.xz").read_bytes()[:-9])
    assert "truncated" in rodeo.refusal(uniform_flow("cut.xz"))
    later = bytearray((meshes / "plain-22.msh.xz").read_bytes())
    later[6] = 1  # a flag of the stream that is reserved for later versions
    later[8:12] = zlib.crc32(later[6:8]).to_bytes(4, "little")
    (tmp_path / "later.xz").write_bytes(later)
    assert "options that this liblzma lacks" in rodeo.refusal(uniform_flow("later.xz"))


def test_check_lists_the_names_that_a_wildcard_takes(rodeo, meshes):
    case = uniform_flow(meshes / "plain-22.msh")
    assert '"inlet"' in rodeo.check(case).stdout
    assert "inlet" in rodeo.check(case, None, "--json").json["mesh"]["names"]


def test_a_zone_of_an_su2_file_is_chosen(rodeo, tmp_path):
    zone = "IZONE= {0}\nNDIME= 2\nNELEM= 1\n5 0 1 2\nNPOIN= 3\n0 0\n{0} 0\n0 2\nNMARK= 0\n"
    (tmp_path / "m.su2").write_text("NZONE= 3\n" + "".join(zone.format(n) for n in (1, 2, 3)))
    case = uniform_flow("m.su2")
    assert '"zone": 1' in rodeo.refusal(case)
    for number in (1, 2, 3):
        reader = {"mesh.reader": {"plugin": "su2", "zone": number}}
        assert rodeo.check(case, reader, "--json").json["area"] == number
    assert "ends after zone 3" in rodeo.refusal(case, {"mesh.reader.plugin": "su2",
                                                       "mesh.reader.zone": 4})


@pytest.fixture
def faults(source):
    return source / "tests" / "fixtures" / "odd-meshes"


@pytest.mark.parametrize("name", ["o2.su2", "partnew-4.1-0.msh"])
def test_gmshs_rarer_outputs_keep_their_names(rodeo, faults, name):
    sides = ["bottom", "right", "top", "left"]
    assert faces(rodeo, uniform_flow(faults / name, sides)) == dict.fromkeys(sides, 4)


def test_traps_are_named(rodeo, faults):
    assert "Coherence" in rodeo.check(uniform_flow(faults / "unjoined.msh")).stderr
    case = rodeo.case_path(uniform_flow(faults / "save-all.msh", ["inlet"]))
    assert "Mesh.SaveAll" in rodeo("check", case, code=2).stderr
    message = rodeo.refusal(uniform_flow(faults / "binary.cgns"))
    assert "looks like CGNS" in message and message.isascii() and "?" not in message
