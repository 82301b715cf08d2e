import re
import subprocess
import sys
import unicodedata

import pypdfium2 as pdfium
from bs4 import BeautifulSoup

from tests.browser.pages import PAGES
from tools import ROOT


def letters(text):
    """`text` without what printing changes: spaces, ligatures and punctuation."""
    return re.sub(r"[^a-zA-Z]", "", unicodedata.normalize("NFKD", text))


def phrases(box):
    """The runs of plain words in `box`, apart from its title and its formulas."""
    for other in box.select(".admonition-title, .math, .cell_input, script"):
        other.string = "\n"
    runs = (letters(run)[:40] for text in box.strings for run in text.splitlines())
    return [run for run in runs if len(run) >= 20]


def test_pdf_has_every_figure_and_open_folds_but_no_plotting_code(site, tmp_path):
    pdf = tmp_path / "book.pdf"
    subprocess.run([sys.executable, "-m", "tools.pdf", pdf], cwd=ROOT, check=True)
    sheets = list(pdfium.PdfDocument(pdf))
    text = " ".join(sheet.get_textpage().get_text_range() for sheet in sheets)
    printed, figures, folds = letters(text), 0, 0
    for name in PAGES:
        html = (site / "book" / f"{name}.html").read_text("utf-8")
        article = BeautifulSoup(html, "html.parser").select_one("article")
        figures += len(article.select("img"))
        for box in article.select("figcaption, .dropdown, .tag_hide-cell .cell_output"):
            if expected := phrases(box):
                assert any(phrase in printed for phrase in expected), (name, expected)
                folds += box.name != "figcaption"
    assert folds > 0
    images = (sheet.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]) for sheet in sheets)
    assert sum(len(list(found)) for found in images) >= figures > 0
    assert "\\frac" not in text and "\N{N-ARY SUMMATION}" in text
    assert not re.search(r'"Figure \d+\.\d+\. ', text), "a hidden cell was printed"
    assert "Drawing code" not in text
