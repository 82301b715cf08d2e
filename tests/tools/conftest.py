import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools import ROOT

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
FOLDERS = ["cfbook", "tools", "book/_ext", "book/_static", "book/cfbook_figures"]
FILES = [
    "_config.yml",
    "requirements.txt",
    "pyproject.toml",
    "README.md",
    "book/references.bib",
]


class SmallBook:
    """A copy of the project whose book has only the pages that a test writes."""

    def __init__(self, root):
        self.root, self.pages = root, {}
        for folder in FOLDERS:
            shutil.copytree(ROOT / folder, root / folder)
        for file in FILES:
            shutil.copy(ROOT / file, root / file)

    def write(self, name, code, text="Text.", tags=()):
        """`code` is one cell's source, or a list of them."""
        cells = [new_markdown_cell(f"# {name}\n\n{text}")]
        for source in [code] if isinstance(code, str) else code:
            cells.append(new_code_cell(source, metadata={"tags": list(tags)}))
        path = self.pages[name] = self.root / "book" / f"{name}.ipynb"
        nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": KERNEL}), path)
        first, *rest = self.pages
        toc = f"format: jb-book\nroot: book/{first}\n" + "chapters:\n" * bool(rest)
        toc += "".join(f"- file: book/{page}\n" for page in rest)
        (self.root / "_toc.yml").write_text(toc)
        return path


@pytest.fixture
def book(tmp_path):
    return SmallBook(tmp_path)
