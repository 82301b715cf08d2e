"""The plain notebooks behind the download buttons, and the zip of them all."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from functools import cache
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from cfbook.notebook import TIMING_MARK
from tests.browser.pages import CHAPTERS, PAGES
from tools import ROOT

# What Jupyter reads: CommonMark with tables and formulas, and nothing of MyST.
JUPYTER = MarkdownIt("commonmark").enable("table")
JUPYTER.use(dollarmath_plugin, allow_labels=False, double_inline=True)
MYST = r":::|```\{|\{[a-z:]+\}`|^[> ]*:[a-z]+:|^\(.+\)=$|\$\$ \(|\b(?:eq|ex|hw)-[a-z]"


@pytest.fixture(scope="module")
def folder(site, tmp_path_factory):
    unpacked = tmp_path_factory.mktemp("zip")
    zipfile.ZipFile(site / "cfbook-notebooks.zip").extractall(unpacked)
    return unpacked / "cfbook-notebooks"


@cache
def read(path):
    notebook = nbformat.read(path, 4)
    text = "\n\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")
    return notebook, text, BeautifulSoup(JUPYTER.render(text), "html.parser")


def code(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_the_zip_has_every_page_the_wheel_and_no_homework_solutions(folder):
    (wheel,) = folder.glob("cfbook-*.whl")
    pages = {f"{name}.ipynb" for name in PAGES}
    rest = {wheel.name, "README.md", "requirements.txt"}
    assert {path.name for path in folder.iterdir()} == pages | rest
    packed = zipfile.ZipFile(wheel).namelist()
    assert all(name.startswith("cfbook") for name in packed)
    drawing = (ROOT / "book").glob("cfbook_figures/**/*.py")
    assert {path.relative_to(ROOT / "book").as_posix() for path in drawing} <= {*packed}
    for name in ("README.md", "requirements.txt"):
        assert f"{wheel.name}[colab]" in (folder / name).read_text("utf-8")


def test_the_readme_gives_windows_the_steps_that_make_fresh_tests(folder):
    readme = (folder / "README.md").read_text("utf-8")
    posix, windows = (
        re.findall(f"(?s)```{x}\n(.*?)```", readme) for x in ("sh", "bat")
    )
    translated = posix[0].replace("python3 ", "py ").replace("/bin/", "\\Scripts\\")
    assert windows == [translated]


def test_no_cell_needs_a_name_from_a_solution(folder):
    """A plain copy holds a solution's code as text, so that code is not run."""
    check = ["check", "--isolated", "--no-cache", "--select=F821", folder]
    subprocess.run([sys.executable, "-m", "ruff", *check], check=True)


@pytest.mark.parametrize("name", PAGES)
def test_the_download_button_gives_a_copy_with_no_myst(site, folder, name):
    html = (site / "book" / f"{name}.html").read_text("utf-8")
    (href,) = re.findall(r'<a href="([^"]+)"[^>]*btn-download-source-button', html)
    notebook, text, _ = read(folder / f"{name}.ipynb")
    assert code(read((site / "book" / href).resolve())[0]) == code(notebook)
    for copy in (text, read((site / "book" / href).resolve())[1]):
        assert not re.findall(MYST, copy, re.MULTILINE)
        assert not re.findall(r"<summary>.*[$\\].*</summary>", copy)
    assert "Drawing code" not in nbformat.writes(notebook)


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize("alone", [False, True], ids=["zipped", "alone"])
def test_every_link_resolves(site, folder, name, alone):
    path = (site / "_sources" / "book" if alone else folder) / f"{name}.ipynb"
    for link in read(path)[2].select("a[href], img[src]"):
        address = urlsplit(link.get("href") or link["src"])
        target = path.parent / (address.path or path.name)
        assert address.scheme in ("https", "data") or target.is_file(), link
        assert not alone or address.scheme or not address.path, link
        if address.fragment and not address.scheme:
            headings = read(target)[2].select("h1, h2, h3, h4")
            anchors = [heading.text.replace(" ", "-") for heading in headings]
            assert unquote(address.fragment) in anchors, link


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_keeps_its_code_figures_numbers_and_folds(site, folder, name):
    notebook, text, plain = read(folder / f"{name}.ipynb")
    source = nbformat.read(ROOT / "book" / f"{name}.ipynb", 4)
    solved = [c for c in code(source) if "solution" in c.metadata.get("tags", [])]
    cells = [re.sub(r"\A# @title .*\n", "", cell.source) for cell in code(notebook)]
    assert cells == [cell.source for cell in code(source) if cell not in solved]
    folded = "".join(block.text for block in plain.select("details pre"))
    for cell in solved:
        assert cell.source in folded
        printed = "".join(output.get("text", "") for output in cell.outputs)
        assert TIMING_MARK in printed or all(x in folded for x in printed.split())
    outputs = [output for cell in code(notebook) for output in cell.outputs]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 3

    html = (site / "book" / f"{name}.html").read_text("utf-8")
    assert re.findall(r"\\tag\{(\d+\.\d+)\}", text) == re.findall(
        r'class="eqno">\((\d+\.\d+)\)', html
    )
    titles = [box.text for box in plain.select("blockquote strong, summary")]
    for number in re.findall(r'class="caption-number">(\w+ \d+\.\d+)', html):
        assert any(title.startswith(number) for title in titles), number
    solutions = [title for title in titles if title.startswith("Solution to Exercise")]
    assert len(solutions) == html.count('<div class="solution') >= 3


def test_a_downloaded_notebook_runs_in_an_empty_folder(site, tmp_path):
    copy = shutil.copy(site / "_sources" / "book" / f"{CHAPTERS[0]}.ipynb", tmp_path)
    program = shutil.which("jupyter-execute", path=sysconfig.get_path("scripts"))
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    command = [program, "--inplace", copy]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert all(cell.execution_count for cell in code(nbformat.read(copy, 4)))


def test_no_notebook_reads_a_file_that_the_zip_lacks():
    for path in (ROOT / "book").glob("*.ipynb"):
        for cell in code(nbformat.read(path, 4)):
            assert not re.findall(r"""["']\.\.[/"']""", cell.source), path.name
