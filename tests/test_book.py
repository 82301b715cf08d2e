"""What keeps the notebooks honest, short of running them."""

import ast
import re

import nbformat
import pytest

from tests.pages import BOOK, NOTEBOOKS, code_cells, page
from tools import ROOT
from tools.refresh import STORED

CHAPTERS = [path for path in NOTEBOOKS if path.name[0].isdigit()]
FIGURES = sorted(BOOK.glob("cfbook_figures/[!_]*.py"))
HIDDEN = {"hide-input", "hide-cell", "solution"}

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def source(path):
    return "\n".join(cell.source for cell in nbformat.read(path, 4).cells)


@each_notebook
def test_nbval_compares_every_cell_and_only_text_is_stored(path):
    cells = code_cells(path)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert "widgets" not in nbformat.read(path, 4).metadata
    for cell in cells:
        assert set(cell.metadata.get("tags", [])) <= HIDDEN
        assert "NBVAL" not in cell.source
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"
            assert set(output.get("data", {})) <= set(STORED)


@each_notebook
def test_cells_hidden_on_the_page_are_collapsed_in_jupyterlab(path):
    for cell in code_cells(path):
        if HIDDEN & set(cell.metadata.get("tags", [])):
            assert cell.metadata.get("jupyter", {}).get("source_hidden"), cell.source


@each_notebook
def test_no_page_reaches_inside_the_solvers(path):
    inside = r"\b(?:cfbook|cf)\.solvers\b|from cfbook import .*\bsolvers\b"
    assert not re.findall(inside, "\n".join(c.source for c in code_cells(path)))
    assert not re.findall(r"(?:from|import) cfbook\.solvers", source(path))


@each_chapter
def test_figures_are_numbered_in_order(path):
    numbers = re.findall(r'"Figure (\d+)\.(\d+)\. ', source(path))
    chapter = str(int(path.name[:2]))
    assert numbers == [(chapter, str(i + 1)) for i in range(len(numbers))]


@each_chapter
def test_exercises_are_solved_and_homework_is_not(path):
    text = source(path)
    exercises = re.findall(r":label: (ex-\S+)", text)
    assert re.findall(r"\{solution\} (\S+)", text) == exercises


@each_chapter
def test_homework_has_a_check_and_worked_solutions_that_use_it(path):
    folder, number = ROOT / "solutions", path.name[:2]
    assert (folder / f"ch{number}.md").read_text("utf-8").strip()
    tests = (folder / f"test_ch{number}.py").read_text("utf-8")
    homework = source(path).partition(":label: hw-")[2]
    asked = set(re.findall(r"`(check_\w+)\(", homework))
    assert asked
    for name in asked:
        check = getattr(page(number), name)
        assert check.__module__ == f"cfbook_figures.homework.ch{number}"
        assert name in tests


@pytest.mark.parametrize("path", FIGURES, ids=lambda path: path.stem)
def test_a_figure_module_neither_solves_nor_asserts_nor_imports_another_page(path):
    tree = ast.parse(path.read_bytes())
    assert not any(isinstance(node, ast.Assert) for node in ast.walk(tree))
    code = ast.unparse(tree)
    solving = r"\b(?:solve\w*|meet_targets|certify|simulate_\w+|minimize\w*)\("
    assert not re.findall(solving, code)
    # The build reruns a page when its own module changes, and not for another's.
    assert not re.findall(r"cfbook_figures(?:\.| import )[a-z]\w*", code)
