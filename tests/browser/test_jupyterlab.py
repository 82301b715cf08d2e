import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from tests.browser import lab
from tools import ROOT

NOTEBOOKS = sorted(path.name for path in (ROOT / "book").glob("*.ipynb"))
END = "The text ends here."
TEXT = """end => {
  const copy = document.querySelector('.jp-MarkdownCell .myst')?.cloneNode(true);
  // KaTeX keeps each formula's TeX out of sight, in an annotation.
  copy?.querySelectorAll('annotation').forEach(hidden => hidden.remove());
  const text = copy?.textContent;
  return text?.includes(end) && text;
}"""
# A kernel takes a second to start, so the notebooks that are only read share one.
SHARED_KERNEL = """async () => {
  window.shared ??= await jupyterapp.serviceManager.kernels.startNew();
  return { id: shared.id };
}"""


def write_text_only(source, copy):
    """One cell with all the text. Each further cell costs an editor and a parse."""
    cells = nbformat.read(source, 4).cells
    text = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    nbformat.write(new_notebook(cells=[new_markdown_cell(f"{text}\n\n{END}")]), copy)


@pytest.fixture(scope="module")
def started(watched, tmp_path_factory):
    """One window for all tests: to start JupyterLab takes longer than most of them."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(ROOT / "book", home / "book")
    for name in NOTEBOOKS:
        write_text_only(home / "book" / name, home / "book" / f"text-{name}")
    with lab.jupyterlab(home, home / "book") as url:
        with watched() as page:
            lab.start(page, url)
        yield


@pytest.mark.usefixtures("started")
def test_run_all_then_move_a_slider(page):
    lab.run_all_then_move_a_slider(page, "03-achievable-rate.ipynb")


@pytest.mark.usefixtures("started")
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_text_has_no_raw_markup(page, name):
    # To lay the text out takes longer than to render it, and is not needed here.
    page.add_style_tag(content=".jp-MarkdownCell { display: none }")
    lab.open_notebook(page, f"text-{name}", page.evaluate(SHARED_KERNEL))
    cells = page.locator(".jp-MarkdownCell .myst")
    text = page.wait_for_function(
        TEXT, arg=END, polling=100, timeout=60_000
    ).json_value()
    markup = r":::|\{(?:cite|eq|prf)|\$|\b(?:eq|ex|hw|prop|lem)-\w+|⚠|Unknown Directive"
    assert not re.findall(markup, text)
    faults = cells.locator(".katex-error, [class*='text-yellow'], [title*='rror']")
    assert faults.evaluate_all("all => all.map(e => e.outerHTML.slice(0, 300))") == []
