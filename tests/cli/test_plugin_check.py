"""`rodeo plugin check`: every bundled plugin passes, and each check fails when it should."""

import shutil
import signal
import time

import pytest
from conftest import BUILD, SOURCE
from plugin_kit import orders, variant, verdicts

BUNDLED = sorted((BUILD / "plugins" / ".libs").glob("*.so"))
MESHES = SOURCE / "tests" / "fixtures" / "meshes"
SAMPLES = {"gmsh": "plain-41.msh", "su2": "channel.su2", "geo": "channel.geo",
           "gzip": "channel.su2.gz", "xz": "plain-22.msh.xz", "cgns": "../cgns/channel.cgns"}
# For those that no sample of their required options suits.
OPTIONS = {"inflow": ["p0=1.1", "T0=1", 'direction=["-x", "-y"]'],
           "python": [f"file={SOURCE}/tools/scaffold/templates/boundary.py", "chords=6"],
           "gravity": ["g=[0, -1]"], "flows": ["boundary=rim"],
           "free": ["density=2", "stiffness.x=3"], "prescribed": ["x=0.1*sin(t)", "angle=9*t"],
           "ellipse": ["radii=[2, 1]"], "curve": ["x=s", "y=sin(s)/4", "range=[-3, 3]"],
           "implicit": ["height=max(0.5 - max(abs(x), abs(y)), x^2 + y^2 - 2)"],
           "naca": ["digits=2412"], "polygon": ["points=[[0, 0], [1, 0], [0, 1]]"],
           "points": [f"file={SOURCE}/tests/fixtures/points/selig.dat"]}

# Places in the templates.
FLUX_START = "const struct instance *instance = self;"
FLUX_SUM = "(left[v] + right[v] -"
GHOST = "ghost[v][first + p] = "
LIMITED = "m == 0 ? batch->mean[v][lane] : 0"
SMOOTH = "return top <= bound * bound;"
FRAME = "(void)frame;"
TURN = "&depth, 0, turn, 0);"
END_LOOP = "drawing->end_loop(drawing, RODEO_CLOSED);"
MIRRORED = """drawing->line(drawing, (double[]){3, 0}, (double[]){3, 1});
    drawing->line(drawing, (double[]){3, 1}, (double[]){4, 0});
    drawing->line(drawing, (double[]){4, 0}, (double[]){3, 0});"""
# Differs from thread to thread.
BY_THREAD = "({ int omp_get_thread_num(void); 1e-9 * omp_get_thread_num(); })"

BROKEN = [
    ("flux", "consistency", {"normal_speed + p * nx": "normal_speed + 1.01 * p * nx"}),
    ("flux", "consistency", {"= host->gamma": "= 1.4"}),
    ("flux", "conservation", {FLUX_SUM: "(1.5 * left[v] + 0.5 * right[v] -"}),
    ("flux", "rotation invariance", {"fabs(normal_speed)": "fabs(u)"}),
    ("flux", "batch sizes", {"i < batch->count": "i < (batch->count < 16 ? 0 : batch->count)"}),
    ("flux", "batch sizes", {"i < batch->count": "i < (batch->count == 7 ? 8 : batch->count)"}),
    ("flux", "bad states", {"right[RODEO_VARS];":
                            "right[RODEO_VARS]; if (batch->left[0][i] < 0) return;"}),
    ("flux", "threads", {FLUX_SUM: f"({BY_THREAD} + left[v] + right[v] -"}),
    ("boundary", "uniform flow", {GHOST: GHOST + "1e-6 + "}),
    ("boundary", "uniform flow", {"->boundary = boundary;": "->boundary = 0; return 2;"}),
    ("boundary", "threads", {GHOST: GHOST + BY_THREAD + " + "}),
    ("limiter", "positivity", {"instance->degree == 0": "1"}),
    ("limiter", "conservation", {LIMITED: "m == 0 ? 1.000001 * batch->mean[v][lane] : 0"}),
    ("limiter", "smooth flow", {SMOOTH: "return 0;"}),
    ("limiter", "threads", {LIMITED: f"m == 0 ? batch->mean[v][lane] : {BY_THREAD}"}),
    ("shape", "drawing", {"radius = 1 +": "radius = sqrt(5 - theta[i]) +"}),
    ("shape", "closure", {TURN: "&depth, 0, 6, 0);"}),
    ("shape", "closure", {"RODEO_CLOSED": "0"}),
    ("shape", "closure", {TURN: "&depth, 0, 1, 0);"
                                "drawing->function(drawing, points, &depth, 1.001, turn, 0);"}),
    ("shape", "crossings", {"1 + depth * cos(3 * theta[i])": "depth + cos(theta[i])"}),
    ("shape", "orientation", {END_LOOP: END_LOOP + MIRRORED + END_LOOP}),
    ("shape", "determinism", {'host->number(host, "depth")': "1e-10 * rand()"}),
    ("shape", "mesh", {END_LOOP: END_LOOP + "drawing->function(drawing, points, &depth, 0, 1, 0);"
                       "drawing->move(drawing, (double[]){1, 0}); drawing->end_loop(drawing, 0);"}),
    ("output", "life cycle", {"double peak = 0,": "static double peak = 0,"}),
    ("output", "life cycle", {FRAME: 'dup(0);'}),
    ("output", "life cycle", {FRAME: 'fclose(fopen("stray", "w"));'}),
    ("output", "write errors", {
        "instance->series = ": "if (0) ",
        "instance->output->row(instance->series, value);":
        'FILE *own = fopen("own", "w"); fprintf(own, "%g", value[PEAK]); fclose(own);'}),
    ("output", "threads", {"value[FAST] = fast;": "extern int omp_get_max_threads(void);"
                                                  "value[FAST] = omp_get_max_threads();"}),
]


def check(rodeo, path, *arguments, code=0):
    """The report, from a check that must leave no files behind."""
    scratch = rodeo.folder / "scratch"
    scratch.mkdir(exist_ok=True)
    result = rodeo("plugin", "check", path, *arguments, code=code, env={"TMPDIR": scratch})
    assert not list(scratch.iterdir())
    return result.stdout + result.stderr


@pytest.mark.slow
@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_bundled_plugins_pass(rodeo, path):
    if path.stem == "geo" and not shutil.which("gmsh"):
        pytest.skip("gmsh is not installed")
    sample = ["--mesh", MESHES / SAMPLES[path.stem], "--timeout", 6] if path.stem in SAMPLES else []
    settings = [word for setting in OPTIONS.get(path.stem, []) for word in ("--set", setting)]
    report = check(rodeo, path, *sample, *settings)
    assert len(verdicts(report)) >= 4 and all(verdicts(report).values())
    if path.stem == "extended":
        assert len(orders(report)) == 4 and min(orders(report).values()) > 3.4
    if path.stem == "naive":
        assert len(orders(report)) == 4 and max(orders(report).values()) < 2.5


@pytest.mark.slow
@pytest.mark.parametrize("kind, name, edits", BROKEN, ids=[f"{k}-{n}" for k, n, _ in BROKEN])
def test_each_check_fails_on_its_own_fault(rodeo, kind, name, edits):
    found = verdicts(check(rodeo, variant(rodeo.folder, kind, edits, "-O1"), code=1))
    assert found["loading"] and not found[name]


@pytest.mark.parametrize("statement, finding", [
    ("abort();", "crashed: Aborted"),
    ("exit(0);", "ended the process with exit code 0"),
    ("for (;;) pause();", "hung"),
])
def test_a_crash_or_a_hang_is_a_finding(rodeo, statement, finding):
    path = variant(rodeo.folder, "flux", {FLUX_START: FLUX_START + statement})
    report = check(rodeo, path, "--timeout", 2 if finding == "hung" else 60, code=1)
    assert finding in report and verdicts(report)["consistency"] is False


def test_an_interrupted_check_leaves_nothing(rodeo):
    started = rodeo.folder / "started"
    stall = f'fopen("{started}", "w"); for (;;) pause();'
    path = variant(rodeo.folder, "flux", {FLUX_START: FLUX_START + stall})
    process = rodeo.start("plugin", "check", path, env={"TMPDIR": rodeo.folder})
    while not started.exists() and process.poll() is None:
        time.sleep(0.01)
    process.terminate()
    process.communicate(timeout=10)
    assert process.returncode == 128 + signal.SIGTERM and not list(rodeo.folder.glob("rodeo-*"))


def test_options_reach_the_plugin(rodeo):
    lopsided = {FLUX_SUM: "(2 * left[v] + instance->dissipation * (right[v] - left[v]) -"}
    variant(rodeo.folder, "flux", lopsided)
    assert verdicts(check(rodeo, "mine.so"))["conservation"]
    assert not verdicts(check(rodeo, "mine.so", "--set", "dissipation=0.5", code=1))["conservation"]
    assert 'did you mean "dissipation"' in check(rodeo, "mine.so", "--set", "disipation=1", code=2)


def test_what_is_not_a_plugin_is_bad_input(rodeo):
    (rodeo.folder / "mine.c").write_text("int main;\n")
    assert "mine.c: it is corrupt or not a shared object" in check(rodeo, "mine.c", code=2)
    assert "absent.so: cannot read it" in check(rodeo, "absent.so", code=2)
    assert "--timeout" in check(rodeo, BUNDLED[0], "--timeout", "soon", code=2)
