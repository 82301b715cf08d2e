"""Hashes that tell when stored results, or the built site, are out of date."""

import hashlib
import json
import re
import site
import sys
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path

INPUTS = ("cfbook/**/*", "book/**/*", "requirements.txt")
INPUTS_OF_RUNNER = ("tools/__init__.py", "tools/execute.py", "tools/variables.py")
# No cell reads these, or only the cells of one page.
PAGES = (
    "book/*.ipynb",
    "book/*.md",
    "book/*.bib",
    "book/_ext/*",
    "book/_static/*",
    "book/cfbook_figures/[!_]*.py",
)
FIGURES = re.compile(r"from cfbook_figures import (\w+)")


def of_results(root: Path) -> str:
    """A hash of what the outputs of every notebook depend on."""
    files = _files(root, *INPUTS, *INPUTS_OF_RUNNER) - _files(root, *PAGES)
    folders = [*site.getsitepackages(), site.getusersitepackages()]
    packages = (found.metadata for found in distributions(path=folders))
    installed = sorted(f"{each['Name']} {each['Version']}" for each in packages)
    return _hash(root, files, repr([sys.version, installed]))


def of_page(path: Path) -> str:
    """A hash of one notebook's code, and of the module that draws its figures."""
    cells = json.loads(path.read_bytes())["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    modules = (f"cfbook_figures/{name}.py" for name in FIGURES.findall("\n".join(code)))
    return _hash(path.parent, _files(path.parent, *modules), repr(code))


def of_site(root: Path) -> str:
    """Everything that the built site depends on, as lines of a hash and a name."""
    files = sorted(_files(root, *PAGES, "_*.yml", "tools/*.py"))
    lines = (f"{_hash(root, [path])} {path.as_posix()}" for path in files)
    return "\n".join([f"{of_results(root)} results", *lines])


def changed(before: str, after: str) -> set[str]:
    """The names that differ between two values of :func:`of_site`."""
    lines = set(before.splitlines()) ^ set(after.splitlines())
    return {line.partition(" ")[2] for line in lines}


def _files(root: Path, *patterns: str) -> set[Path]:
    found = (path.relative_to(root) for each in patterns for path in root.glob(each))
    return {
        path
        for path in found
        if (root / path).is_file()
        and not any(part.startswith((".", "__pycache__")) for part in path.parts)
    }


def _hash(root: Path, files: Iterable[Path], text: str = "") -> str:
    total = hashlib.sha256(text.encode())
    for path in sorted(files):
        total.update(path.as_posix().encode())
        total.update(hashlib.sha256((root / path).read_bytes()).digest())
    return total.hexdigest()[:16]
