"""Fixtures for every test that runs the program.

RODEO_SOURCE and RODEO_BUILD name the source and build folders. `make check` sets them; by hand,
`/usr/bin/python3 -m pytest tests/cli/test_run.py` uses ./build.
"""

import itertools
import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from finite import assert_finite

SOURCE = Path(os.environ.get("RODEO_SOURCE", Path(__file__).parent.parent)).resolve()
BUILD = Path(os.environ.get("RODEO_BUILD", SOURCE / "build")).resolve()
TIMEOUT = 600


@dataclass
class Result:
    """What a command left. `out` is its results folder, if it has one."""

    code: int
    stdout: str
    stderr: str
    out: Path = None

    @property
    def json(self):
        return json.loads(self.stdout)

    @property
    def summary(self):
        return json.loads((self.out / "summary.json").read_text(encoding="utf-8"))


class Rodeo:
    """Runs the built program in a test's own folder, on one thread unless told otherwise.

    A `case` is a dict, a path, or the name of a shipped case. `settings` maps dotted keys to
    values. `code` is the exit code to assert, or None for any.
    """

    def __init__(self, folder):
        self.folder = folder
        self.program = BUILD / "rodeo"
        self._numbers = itertools.count(1)

    def __call__(self, *arguments, code=0, env=None, ranks=None, cwd=None, out=None):
        """Any command: rodeo("plugins", "vtu")."""
        done = subprocess.run(
            self.command(*arguments, ranks=ranks), cwd=cwd or self.folder,
            env=self.environment(env), stdin=subprocess.DEVNULL, capture_output=True,
            encoding="utf-8", errors="replace", timeout=TIMEOUT, check=False)
        assert code is None or done.returncode == code, f"exit {done.returncode}\n{done.stderr}"
        if out:
            assert_finite(out)
        return Result(done.returncode, done.stdout, done.stderr, out)

    def run(self, case, settings=None, *arguments, out=None, threads=1, **options):
        """`rodeo run`, into a new folder unless `out` is given."""
        out = self.folder / (out or f"run-{next(self._numbers)}.out")
        return self("run", *self.case_arguments(case, settings), "--out", out,
                    "--threads", threads, *arguments, out=out, **options)

    def summary(self, case, settings=None, *arguments, **options):
        """The summary of a run that must succeed."""
        return self.run(case, settings, *arguments, **options).summary

    def check(self, case, settings=None, *arguments, **options):
        """`rodeo check`."""
        return self("check", *self.case_arguments(case, settings), *arguments, **options)

    def refusal(self, case, settings=None, *arguments, **options):
        """The message of a run that must be refused as bad input."""
        return self.run(case, settings, *arguments, code=2, **options).stderr

    def start(self, *arguments, env=None, ranks=None):
        """Any command, left running, for a test that sends it signals."""
        return subprocess.Popen(
            self.command(*arguments, ranks=ranks), cwd=self.folder, env=self.environment(env),
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            encoding="utf-8")

    def load(self, name):
        """A shipped case as a dict that works from any folder."""
        path = self.case_path(name)
        case = json.loads(path.read_text(encoding="utf-8"))
        if "file" in case["mesh"]:
            case["mesh"]["file"] = str(path.parent / case["mesh"]["file"])
        return case

    def case_path(self, case):
        if isinstance(case, dict):
            path = self.folder / f"case-{next(self._numbers)}.json"
            path.write_text(json.dumps(case), encoding="utf-8")
            return path
        if isinstance(case, str) and "/" not in case:
            return SOURCE / "cases" / (case.removesuffix(".json") + ".json")
        return Path(case)

    def case_arguments(self, case, settings=None):
        arguments = [self.case_path(case)]
        for key, value in (settings or {}).items():
            arguments += ["--set", f"{key}={json.dumps(value, default=str)}"]
        return arguments

    def command(self, *arguments, ranks=None):
        launcher = []
        if ranks:
            if not shutil.which("mpirun") or "MPI" not in self("--version").stdout:
                pytest.skip("built without MPI")
            launcher = ["mpirun", "-n", ranks]
        return [str(word) for word in (*launcher, self.program, *arguments)]

    @staticmethod
    def environment(extra=None):
        """The caller's environment with `extra` on top; None removes a variable."""
        merged = {
            **os.environ,
            "OMP_NUM_THREADS": "1",
            "RODEO_PLUGIN_PATH": None,
            "LSAN_OPTIONS": f"suppressions={SOURCE}/tests/leaks.supp:print_suppressions=0",
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "OMPI_MCA_rmaps_base_oversubscribe": "1",
            "OMPI_MCA_hwloc_base_binding_policy": "none",
            "OMPI_MCA_mpi_yield_when_idle": "1",
            # Or each start spends longer in looking for a cluster's network than in the test.
            "OMPI_MCA_pml": "ob1",
            **(extra or {}),
        }
        return {name: str(value) for name, value in merged.items() if value is not None}


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes over a second; left out under sanitizers")


@pytest.fixture(autouse=True)
def finite_results(tmp_path):
    """For the runs that `Rodeo` does not see end: by the library, in the background, or by make."""
    yield
    assert_finite(tmp_path)


@pytest.fixture
def rodeo(tmp_path):
    return Rodeo(tmp_path)


@pytest.fixture(scope="module")
def module_rodeo(tmp_path_factory):
    """As `rodeo`, for a fixture whose run serves several tests."""
    return Rodeo(tmp_path_factory.mktemp("module"))


@pytest.fixture(scope="session")
def source():
    return SOURCE


@pytest.fixture(scope="session")
def build():
    return BUILD


@pytest.fixture(scope="session")
def public():
    """Other people's meshes and airfoils, which are kept beside the source tree."""
    folder = SOURCE.parent / "shared" / "public"
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent")
    return folder


@pytest.fixture
def faulty():
    """The path of a case in tests/fixtures/runs, by its name."""
    return lambda name: SOURCE / "tests" / "fixtures" / "runs" / f"{name}.json"


@pytest.fixture
def steady():
    """The path of a case in tests/fixtures/steady, by its name."""
    return lambda name: SOURCE / "tests" / "fixtures" / "steady" / f"{name}.json"
