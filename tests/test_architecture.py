"""The part of cfbook that the book teaches imports nothing from what serves it."""

import ast
from pathlib import Path

import pytest

import cfbook

PACKAGE = Path(cfbook.__file__).parent
SERVING = {"cli", "drawing", "experiments", "files", "notebook", "plots"}
TAUGHT = [
    path.relative_to(PACKAGE)
    for path in sorted(PACKAGE.rglob("*.py"))
    if Path(path.relative_to(PACKAGE).parts[0]).stem
    not in SERVING | {"__init__", "__main__"}
]


def imported(path):
    """The modules of cfbook that a file imports, by their first name."""
    names = []
    for node in ast.walk(ast.parse((PACKAGE / path).read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {f"{name}.".split(".")[1] for name in names if name.startswith("cfbook")}


@pytest.mark.parametrize("path", TAUGHT, ids=Path.as_posix)
def test_imports_go_one_way(path):
    assert imported(path) <= {Path(taught.parts[0]).stem for taught in TAUGHT}


def test_the_referee_imports_no_closed_form():
    assert imported("simulation.py") == {"_checks", "network"}
