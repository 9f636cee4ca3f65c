"""The `python` plugin."""

import ctypes
import importlib.util
import json
import sys
import sysconfig

import pytest
from conftest import BUILD, SOURCE
from plugin_kit import SMALL_CASE, TEMPLATES, shell, verdicts

slow = pytest.mark.slow
RIM = {key: value for key, value in SMALL_CASE["boundaries"]["rim"].items() if key != "state"}
SOUND = {**SMALL_CASE, "initial": {"rho": 1, "u": "0.1*y + 0.05", "v": 0, "p": "1 + 0.1*x"},
         "boundaries": {"rim": {**RIM, "condition": "slip-wall"}}}
CLASSICAL = """
class Treatment:
    def __init__(self, strength=1):
        self.strength = strength
    def ghost(self, batch):
        return batch.classical(batch.inside, batch.normal)
"""
WALL = """
import numpy as np
class Condition:
    like = "slip-wall"
    def ghost(self, batch):
        print("points", len(batch.inside))
        rho, u, v, p = batch.primitive(batch.inside)
        nx, ny = batch.normal.T
        return batch.conserved(rho, u - 2*(u*nx + v*ny)*nx, v - 2*(u*nx + v*ny)*ny, p)
    def viscous(self, batch):
        return ("value", "flux", "flux"), np.zeros(3)
"""


@pytest.fixture(autouse=True)
def system_python(monkeypatch):
    monkeypatch.setenv("RODEO_PYTHON", sys.executable)


def script(rodeo, text, name="mine.py", **options):
    (rodeo.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return {"plugin": "python", "file": name, **options}


def test_its_structures_are_those_of_the_headers(tmp_path):
    spec = importlib.util.spec_from_file_location(
        "abi", SOURCE / "plugins/python/rodeo_plugin/abi.py")
    abi = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(abi)
    names = {"Host": "host", "BoundaryInfo": "boundary_info", "Mesh": "mesh", "Face": "face",
             "Basis": "basis", "Site": "site", "Stencil": "stencil", "Rod": "rod",
             "Boundary": "boundary", "BoundaryBatch": "boundary_batch", "FluxBatch": "flux_batch",
             "ConditionSite": "condition_site", "ConditionBatch": "condition_batch",
             "ViscousRule": "viscous_rule"}
    claims = []
    for own, name in names.items():
        kind = getattr(abi, own)
        claims += [f"offsetof(rodeo_{name}, {member}) == {getattr(kind, member).offset} && "
                   f"sizeof ((rodeo_{name} *)0)->{member} == {getattr(kind, member).size}"
                   for member, _ in kind._fields_]
        if kind._fields_[0][0] != "size":
            claims.append(f"sizeof(rodeo_{name}) == {ctypes.sizeof(kind)}")
    claims += [f"RODEO_KEEP_{name.upper()} == {bit}" for name, bit in abi.CONSTRAINTS.items()]
    claims += [f"RODEO_{name.upper().replace('-', '_').replace('OTHER', 'OTHER_CONDITION')} == {n}"
               for name, n in abi.CONDITIONS.items()]
    (tmp_path / "claims.c").write_text(
        "#include <rodeo/rod.h>\n#include <rodeo/condition.h>\n" +
        "".join(f'_Static_assert({claim}, "{claim}");\n' for claim in claims))
    shell("cc", "-fsyntax-only", f"-I{SOURCE}/include", tmp_path / "claims.c")


@pytest.mark.parametrize("saved", [CLASSICAL.encode(),
                                   b"\xef\xbb\xbf" + CLASSICAL.replace("\n", "\r\n").encode()])
def test_a_treatment_gives_what_its_twin_in_c_does(rodeo, saved):
    use = script(rodeo, saved, "my wäll.py", strength=2)
    summary = rodeo.summary({**SOUND, "treatment": use})
    assert summary["errors"] == rodeo.summary({**SOUND, "treatment": "naive"})["errors"]
    assert summary["case"]["treatment"]["strength"] == 2


@slow
@pytest.mark.parametrize("settings", [{}, {"limiter": "mood", "initial.p": "x < 0.5 ? 1 : 9"},
                                      {"viscosity": {"mu": 0.01}}],
                         ids=["plain", "mood", "viscous"])
def test_a_condition_gives_what_its_twin_in_c_does(rodeo, settings):
    own = {"boundaries.rim.condition": script(rodeo, WALL), **settings}
    assert rodeo.summary(SOUND, own, threads=2)["errors"] == pytest.approx(
        rodeo.summary(SOUND, settings)["errors"], rel=1e-10)


@slow
def test_it_gets_all_of_a_boundarys_points_at_once(rodeo):
    """What it prints stays out of the results."""
    case = {**SMALL_CASE, "boundaries": {"*": {"condition": script(rodeo, WALL)}}}
    done = rodeo.run(case, {"mesh.box.cells": [30, 30], "time.max_steps": 3}, "--json")
    assert done.json["steps"] == 3
    assert [line for line in done.stderr.splitlines() if line.startswith("points")] == [
        f"points {120 * 3 * 2}"] * 3


@slow
def test_stencils_fluxes_and_ranks(rodeo):
    """rod-dg with neighbours, whose flux is then taken again."""
    use = script(rodeo, """
class Treatment:
    def setup(self, boundary):
        self.sites = boundary.faces()
        self.stencils = boundary.stencils(self.sites, neighbours=True)
        self.change = boundary.least_change(self.sites.at_wall, self.stencils.basis)
        assert abs(boundary.basis(self.sites, self.sites.wall)[0] - self.sites.at_wall).max() == 0
    def flux(self, batch, _):
        modes, site = batch.polynomials(self.stencils), batch.site
        modes += self.change[site, None] @ (batch.data - self.sites.at_wall[site, None] @ modes)
        return batch.flux(batch.inside, self.sites.at_point[site, None] @ modes, batch.normal)
""")
    right = rodeo.summary(SMALL_CASE, {"treatment": {"plugin": "rod-dg", "stencil": "neighbours"}})
    for ranks in None, 2:
        assert rodeo.summary({**SMALL_CASE, "treatment": use}, ranks=ranks)["errors"] == (
            pytest.approx(right["errors"], rel=1e-4))


@slow
def test_no_wall_destroys_entropy_under_that_constraint(rodeo):
    text = """
import numpy as np
class Treatment:
    def __init__(self, constraints):
        self.constraints = constraints
    def setup(self, boundary):
        self.weight = boundary.faces().weight[0]
    def ghost(self, batch):
        return 1.2 * batch.inside - 0.2 * batch.classical(batch.inside, batch.normal)
    def flux(self, batch, flux):
        rho, u, v, p = batch.primitive(batch.inside)
        variables = np.stack([3.5 - rho/p*(u*u + v*v)/2, rho/p*u, rho/p*v, -rho/p], -1)
        made = np.sum(variables * flux, -1) - np.sum(batch.inside[..., 1:3] * batch.normal, -1)
        print("made", (made @ self.weight).min())
        return flux
"""

    def least(*constraints):
        done = rodeo.run({**SOUND, "treatment": script(rodeo, text, constraints=constraints)})
        return min(float(line.split()[1]) for line in done.stderr.splitlines() if "made" in line)
    assert least() < -1e-4 and least("entropy") > -1e-9


@slow
@pytest.mark.parametrize("settings", [{}, {"limiter": "mood"},
                                      {"time": {"steady": {"method": "newton"}}}], ids=str)
def test_an_exception_shows_its_traceback_and_fails_the_run(rodeo, settings):
    use = script(rodeo, CLASSICAL.replace("return batch", "return 1 / 0 + batch"))
    done = rodeo.run({**SOUND, "treatment": use}, settings, code=1)
    assert 'mine.py", line 6, in ghost' in done.stderr and "ZeroDivisionError" in done.stderr
    assert done.stderr.count("Traceback") == 1 and "rodeo_plugin" not in done.stderr
    assert done.summary["status"] == "failed" and (done.out / "checkpoint.rodeo").exists()


@slow
@pytest.mark.parametrize("text, options, code, words", [
    ("class Treatment(:", {}, 2, ["line 1", "SyntaxError"]),
    (WALL, {}, 2, ["has no class Treatment", "--language python"]),
    (CLASSICAL, {"strenght": 2}, 2, ["strenght", "its options are strength"]),
    (CLASSICAL.replace("return batch", "batch"), {}, 1, ["is None"]),
    (CLASSICAL.replace("normal)", "normal)[..., :3]"), {}, 1, ["has the shape", "but must have"]),
    (CLASSICAL.replace("return batch", "raise SystemExit(0); batch"), {}, 1, ["SystemExit"])])
def test_mistakes_are_named(rodeo, text, options, code, words):
    done = rodeo.run({**SOUND, "treatment": script(rodeo, text, **options)}, code=code)
    assert all(word in done.stderr for word in words), done.stderr


@slow
def test_a_failing_script_is_one_row_of_a_comparison(rodeo):
    uses = [script(rodeo, CLASSICAL.replace("return batch", "return 1 / 0 + batch"), "bad.py"),
            script(rodeo, CLASSICAL)]
    rows = rodeo("compare", rodeo.case_path(SOUND), "--json", "--vary",
                 "treatment=" + ",".join(map(json.dumps, uses))).json
    assert [row["summary"]["status"] for row in rows] == ["failed", "finished"]


@slow
def test_it_runs_in_the_active_virtual_environment(rodeo):
    def environment(name, *flags):
        shell(sys.executable, "-m", "venv", "--without-pip", *flags, rodeo.folder / name)
        return {"VIRTUAL_ENV": rodeo.folder / name, "RODEO_PYTHON": None}
    env = environment("with numpy", "--system-site-packages")
    site = sysconfig.get_path("purelib", "venv", vars={"base": str(env["VIRTUAL_ENV"])})
    (rodeo.folder / site / "only_here.py").touch()
    case = {**SOUND, "treatment": script(rodeo, "import only_here\n" + CLASSICAL)}
    assert rodeo.summary(case, env=env)["status"] == "finished"
    assert "only_here" in rodeo.refusal(case)
    assert "needs a Python with numpy" in rodeo.refusal(case, env=environment("bare"))


@slow
def test_it_shares_the_interpreter_of_the_package(rodeo):
    use = script(rodeo, "import __main__\n__main__.seen = True\n" + CLASSICAL)
    bad = script(rodeo, CLASSICAL.replace("return batch", "return 1 / 0 + batch"), "bad.py")
    text = shell(sys.executable, "-B", "-c", f"""
import rodeo
kept = rodeo.Simulation({SOUND}, {{"treatment": {use}}})
kept.run()
print(seen, kept.status)
try:
    rodeo.Simulation({SOUND}, {{"treatment": {bad}}}).run()
except rodeo.RunFailed as failure:
    print(failure)
""", cwd=rodeo.folder, env={"PYTHONPATH": str(SOURCE / "python"), "RODEO_LIBRARY": str(BUILD)})
    assert text.startswith("True finished") and "ZeroDivisionError" in text


@slow
@pytest.mark.parametrize("kind", ["boundary", "condition"])
def test_a_scaffold_runs_and_passes_its_checks(rodeo, kind):
    rodeo("plugin", "new", kind, "my-idea", "--language", "python")
    project = rodeo.folder / "my-idea"
    assert sorted(path.name for path in project.iterdir()) == ["case.json", "my-idea.py"]
    assert (project / "my-idea.py").read_text() == (TEMPLATES / f"{kind}.py").read_text()
    summary = rodeo.summary(project / "case.json")
    assert (summary["errors"]["rho"] < 1e-3 if kind == "boundary" else
            summary["totals"]["final"]["rho"] > 1.03 * summary["totals"]["initial"]["rho"])
    found = verdicts(rodeo("plugin", "check", "my-idea.py", cwd=project).stdout)
    assert len(found) >= 5 and all(found.values())


def test_other_kinds_and_languages_are_refused(rodeo):
    assert "only the kinds" in rodeo("plugin", "new", "flux", "a", "--language", "python",
                                     code=2).stderr
    assert "c or python" in rodeo("plugin", "new", "flux", "a", "--language", "go", code=2).stderr
    assert not (rodeo.folder / "a").exists()
