"""What a page defines and what it computed, taken from the notebook itself."""

import ast
from functools import cache
from types import SimpleNamespace

import nbformat

from tools import ROOT
from tools.execute import execute, variables_file
from tools.variables import Variables

BOOK = ROOT / "book"
NOTEBOOKS = sorted(BOOK.glob("*.ipynb"))
COPIED = (ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef)


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


@cache
def executed(prefix: str) -> Variables:
    """The variables of the notebook whose name starts so, after its last cell.

    They come from the build's run. Only a page that changed since then is run again.
    """
    (path,) = BOOK.glob(f"{prefix}*.ipynb")
    return Variables(variables_file(execute(ROOT, only=[path]), path))


@cache
def page(prefix: str) -> SimpleNamespace:
    """The imports, functions and classes of the notebook whose name starts so.

    No other statement is run. A function that leans on the page's own network then
    fails, as it would for a reader who copied it.
    """
    (path,) = BOOK.glob(f"{prefix}*.ipynb")
    names: dict = {}
    for cell in code_cells(path):
        body = [s for s in ast.parse(cell.source).body if isinstance(s, COPIED)]
        exec(compile(ast.Module(body, []), path.name, "exec"), names)
    return SimpleNamespace(**names)
