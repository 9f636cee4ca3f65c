"""Installs and runs the Python package as a user would."""

import re
import sys

from finite import number
from plugin_kit import shell

# The tests' own settings must not show a new environment the way.
CLEAN = {"PYTHONPATH": "", "RODEO_LIBRARY": "", "PKG_CONFIG_PATH": "", "MPLBACKEND": "Agg",
         "PIP_CONFIG_FILE": "/dev/null"}


def new_environment(folder, package):
    """The Python of a new environment that has `package`. numpy and pip are the system's."""
    shell(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder,
          env=CLEAN)
    python = folder / "bin" / "python"
    shell(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir",
          package, cwd=folder, env=CLEAN)
    where = shell(python, "-c", "import rodeo; print(rodeo.__file__)", cwd=folder, env=CLEAN)
    assert where.startswith(str(folder))
    assert "rodeo-cfd" in shell(python, "-m", "pip", "list", "--local", cwd=folder, env=CLEAN)
    return python


def example(python, folder, env, name, *arguments):
    """The words of each line that it prints with two fractions or more."""
    text = shell(python, "-m", f"rodeo.examples.{name}", *arguments, cwd=folder,
                 env={**CLEAN, **env})
    assert (folder / f"{name}.png").stat().st_size > 10000
    return [line.split() for line in text.splitlines() if len(re.findall(r"\d\.\d", line)) > 1]


def run_convergence(python, folder, env):
    rows = example(python, folder, env, "convergence", "--degrees", 1, 2, "--meshes", 2)
    assert [number(row[-1]) > int(row[0]) + 0.8 for row in rows] == [True, True]


def run_eigenvalues(python, folder, env):
    rows = example(python, folder, env, "eigenvalues", "--degree", 2, "--treatments", "rod-normal",
                   "extended")
    rod, extended = ([number(word) for word in row[1:]] for row in rows)
    assert rod[0] < 1e-6 and min(rod[1:]) > 1e-3, "ROD grows where there is a gap"
    assert max(extended) < 1e-6


def run_polar(python, folder, env):
    (_, cl, cd, _, status), = example(python, folder, env, "polar", "--angles", 2, "--degree", 1)
    # Thin-airfoil theory gives 0.49 at this Mach number, and thickness adds about a tenth.
    assert status == "converged" and 0.52 < float(cl) < 0.57 and abs(float(cd)) < 3e-3


def run_design(python, folder, env):
    """Too slow for a build without optimisation, so it is not among EXAMPLES."""
    rows = example(python, folder, env, "design", "--steps", 2, "--tolerance", 4e-3)
    assert {row[-1] for row in rows} == {"converged"}
    assert min(number(row[-2]) for row in rows) < number(rows[0][-2]) / 2


EXAMPLES = [run_convergence, run_eigenvalues, run_polar]


def run_examples(python, folder, env):
    for run in EXAMPLES:
        run(python, folder, env)
