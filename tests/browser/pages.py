"""The book's pages, and the checks that each must pass however it is opened."""

import re

from tools import ROOT
from tools.browser import open_page

PAGES = sorted(
    path.stem for path in (ROOT / "book").iterdir() if path.suffix in (".ipynb", ".md")
)
CHAPTERS = [name for name in PAGES if name[0].isdigit()]
RAW_MARKUP = re.compile(
    r":::|\{(cite|eq|prf:\w+|exercise|solution)|\$|\\[a-z]{3,}|\.md#"
)
PROSE = """() => {
  const copy = document.querySelector('article').cloneNode(true);
  copy.querySelectorAll('pre, code, script, mjx-container').forEach(e => e.remove());
  return copy.textContent;
}"""


def open_watched(page, url):
    """Open `url`, and note from now on each file that fails to load."""
    page.missing.clear()
    open_page(page, url)


def check_whole(page):
    assert not page.missing
    assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert page.locator("mjx-mtext[style*=red], .problematic, .stderr").count() == 0
    assert not RAW_MARKUP.findall(page.evaluate(PROSE))
    images = page.locator("article img")
    assert images.evaluate_all("all => all.every(i => i.naturalWidth && i.alt)")


def check_explorers(page):
    explorers = page.locator(".cf-explorer").all()
    assert explorers or not page.url.endswith(tuple(f"{c}.html" for c in CHAPTERS))
    for explorer in explorers:
        check_sliders(explorer)


def check_sliders(explorer):
    """Each slider changes the picture and its own label, from the keyboard."""
    picture, sliders = explorer.locator("img"), explorer.locator("input").all()
    assert sliders
    for slider in sliders:
        seen = []
        for key in ("Home", "ArrowRight"):
            slider.press(key)
            label = slider.locator("..").inner_text()
            seen.append((picture.get_attribute("src"), label))
        assert seen[0][0] != seen[1][0] and seen[0][1] != seen[1][1]
        assert picture.evaluate("i => i.decode().then(() => i.naturalWidth)") > 0
