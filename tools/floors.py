"""Install the oldest versions that pyproject.toml allows, and test cfbook on them."""

import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Sequence

from packaging.requirements import Requirement

from tools import BUILD, ROOT

FOLDER = BUILD / "floors"
PYTHON = FOLDER / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# The oldest NumPy, SciPy and h5py have no wheels for a later one.
NEWEST_PYTHON = (3, 12)
# Each set of extras, and the tests to run on it. There are two sets, because colab and
# lab have different lower bounds for ipywidgets.
ROUNDS = {
    ("colab", "test"): ["--quick"],
    ("lab", "book", "test"): [
        "tests/browser/test_jupyterlab.py::test_run_all_then_move_a_slider",
        "tests/tools/test_build.py",
        "tests/test_packaging.py",
    ],
}


def floors(pyproject: str, extras: Sequence[str]) -> list[str]:
    """``name==version`` for each ``name>=version`` of the package and of `extras`."""
    project = tomllib.loads(pyproject)["project"]
    optional = [project["optional-dependencies"][extra] for extra in extras]
    pins = []
    for lines in (project["dependencies"], *optional):
        for need in map(Requirement, lines):
            bounds = [spec for spec in need.specifier if spec.operator == ">="]
            if not bounds and lines is project["dependencies"]:
                raise ValueError(f"give {need.name} a lower bound, written with >=")
            pins += [f"{need.name}=={bound.version}" for bound in bounds]
    return pins


def check_python(version: tuple[int, int]) -> None:
    """Stop with advice if the oldest packages cannot be installed on this Python."""
    if version > NEWEST_PYTHON:
        this, newest = (f"{major}.{minor}" for major, minor in (version, NEWEST_PYTHON))
        sys.exit(
            f"The oldest permitted packages have no wheels for Python {this}. "
            f"This test needs Python {newest} or older: delete .venv, and run "
            f"make floors PYTHON=python{newest}"
        )


def install(extras: Sequence[str]) -> None:
    """Make the environment. Other packages keep their pins where they can."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    pins, lock = FOLDER / "floors.txt", FOLDER / "requirements.txt"
    oldest = floors((ROOT / "pyproject.toml").read_text("utf-8"), extras)
    print("Installing", *oldest, flush=True)
    pins.write_text("\n".join(oldest))
    # uv prefers the versions that it finds in the file that it is to overwrite.
    shutil.copy(ROOT / "requirements.txt", lock)
    uv = (sys.executable, "-m", "uv", "--quiet")
    _run(*uv, "venv", "--allow-existing", "--python", sys.executable, FOLDER / "venv")
    there = ("--python", PYTHON)
    wanted = ("pyproject.toml", *(f"--extra={extra}" for extra in extras))
    _run(*uv, "pip", "compile", *there, *wanted, "-c", pins, "-o", lock)
    _run(*uv, "pip", "sync", *there, lock)
    _run(*uv, "pip", "install", *there, "--no-deps", "--editable", ROOT)


def _run(*command: object) -> None:
    if status := subprocess.run(list(map(str, command)), cwd=ROOT).returncode:
        sys.exit(status)


if __name__ == "__main__":
    check_python(sys.version_info[:2])
    for extras, tests in ROUNDS.items():
        install(extras)
        # Old packages warn, by the hundred, about one another's old functions.
        _run(PYTHON, "-m", "pytest", "-n2", "--disable-warnings", *tests)
