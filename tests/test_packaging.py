import os
import shutil
import subprocess
import sys
import zipfile

import numpy as np

import cfbook as cf
from tools import ROOT


def test_the_wheel_works_outside_the_checkout_and_leaves_the_book_tools_out(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    for package in ("cfbook", "book/cfbook_figures"):
        shutil.copytree(ROOT / package, source / package)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True)
    zipfile.ZipFile(next(source.glob("dist/*.whl"))).extractall(installed)

    metadata = next(installed.glob("*.dist-info/METADATA")).read_text("utf-8")
    needs = [line for line in metadata.splitlines() if line.startswith("Requires-Dist")]
    always = " ".join(line for line in needs if "extra ==" not in line).lower()
    assert "numpy" in always and "sphinx" not in always and "jupyter" not in always

    def python(arguments):
        environment = os.environ | {"PYTHONPATH": str(installed)}
        command = [sys.executable, *arguments.split()]
        return subprocess.check_output(
            command, cwd=tmp_path, env=environment, text=True
        )

    np.save(tmp_path / "g.npy", cf.small_network().gain)
    for package in ("cfbook", "cfbook_figures.homework"):
        assert str(installed) in python(f"-c print(__import__('{package}').__file__)")
    modules = {path.relative_to(installed) for path in installed.rglob("*.py")}
    assert len(modules) == len(
        [*source.glob("cfbook/**/*.py"), *source.glob("book/**/*.py")]
    )
    assert "minimum rate   0.571" in python("-m cfbook solve g.npy --groups 3,2")
    assert "Wrote" in python("-m cfbook reproduce --out r --only cdf --drops 1")
