"""CGNS meshes, as libcgns and Gmsh write them."""

import gzip

import pytest
from conftest import BUILD, SOURCE
from plugin_kit import shell
from test_mesh_files import faces, uniform_flow

pytestmark = pytest.mark.skipif(not (BUILD / "plugins" / ".libs" / "cgns.so").exists(),
                                reason="built without libcgns")
# channel.geo in second-order quadrilaterals, by Gmsh 4.15.
CHANNEL = SOURCE / "tests" / "fixtures" / "cgns" / "channel.cgns"


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cgns")
    shell("cc", SOURCE / "tests" / "fixtures" / "write_cgns.c", "-o", folder / "write", "-lcgns")

    def written(form, container="hdf"):
        shell(folder / "write", f"{form}.{container}", form, cwd=folder)
        return folder / f"{form}.{container}"
    return written


@pytest.mark.parametrize("form, container", [
    ("section", "adf"), ("family", "hdf"), ("vertices", "adf"), ("vertices", "hdf")])
def test_each_way_to_name_a_boundary(rodeo, write, form, container):
    assert faces(rodeo, uniform_flow(write(form, container), ["floor", "*"]))["floor"] == 2


def test_gmshs_physical_names_also_when_packed(rodeo, tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(CHANNEL.read_bytes()))
    report = rodeo.check(uniform_flow("a.gz", ["inlet", "side walls", "*"]), None, "--json")
    assert report.json["area"] == pytest.approx(2) and "only the corners" in report.stderr
    assert report.json["boundaries"]["side walls"]["length"] == pytest.approx(4)


def test_a_zone_is_chosen(rodeo, write):
    case = uniform_flow(write("zones"))
    assert '2 zones (1 is "a", 2 is "b")' in rodeo.refusal(case)
    second = {"mesh.reader": {"plugin": "cgns", "zone": 2}}
    assert rodeo.check(case, second, "--json").json["area"] == 5


def test_refusals_give_the_cause(rodeo, write, tmp_path):
    assert "is structured" in rodeo.refusal(uniform_flow(write("structured")))
    assert "rodeo is 2D" in rodeo.refusal(uniform_flow(write("solid")))
    (tmp_path / "cut.cgns").write_bytes(CHANNEL.read_bytes()[:20000])
    assert "damaged" in rodeo.refusal(uniform_flow("cut.cgns"))


def test_coordinates_are_converted(rodeo, faulty):
    assert rodeo.check(faulty("cgns-scaled"), None, "--json").json["mesh"]["max"][0] == 0.5


def test_a_unit_other_than_the_metre_is_noted(rodeo, faulty):
    assert "unit of length is the millimeter" in rodeo.check(faulty("cgns-millimetres")).stderr
    assert "unit" not in rodeo.check(faulty("cgns-vertices")).stderr


def test_a_boundary_by_vertices_leaves_its_neighbours_edge(rodeo, faulty):
    found = faces(rodeo, faulty("cgns-vertices"))
    assert (found["in"], found["out"]) == (1, 1) and found["walls"] > 1
