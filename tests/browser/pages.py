"""The book's pages, a phone to open them on, and checks that each must pass."""

import re

from tools import ROOT
from tools.browser import open_page

PAGES = sorted(
    path.stem for path in (ROOT / "book").iterdir() if path.suffix in (".ipynb", ".md")
)
CHAPTERS = [name for name in PAGES if name[0].isdigit()]
WIDTH = 390
PHONE = {
    "viewport": {"width": WIDTH, "height": 800},
    "has_touch": True,
    "reduced_motion": "reduce",
}
RAW_MARKUP = re.compile(
    r":::|\{(cite|eq|prf:\w+|exercise|solution)|\$|\\[a-z]{3,}|\.md#"
)
PROSE = """() => {
  const texts = document.createTreeWalker(document.querySelector('article'), 5, node =>
    node.matches?.('pre, code, script, mjx-container') ? 2 : node.data ? 1 : 3);
  let prose = '';
  while (texts.nextNode()) prose += texts.currentNode.data;
  return prose;
}"""
BROKEN = """() => [...document.querySelectorAll(`.math:not(:has(mjx-container)),
  mjx-merror, mjx-mtext[style*=red], .problematic, .stderr, article img`)]
  .filter(box => !(box.naturalWidth && box.alt))
  .map(box => box.outerHTML.slice(0, 200))"""
# The picture and the label with each slider at its first and at its second position.
MOVE_SLIDERS = """async () => {
  const seen = [];
  for (const slider of document.querySelectorAll('.cf-explorer input')) {
    const picture = slider.closest('.cf-explorer').querySelector('img');
    for (const position of [0, 1]) {
      slider.value = position;
      slider.dispatchEvent(new Event('input', { bubbles: true }));
      await picture.decode();
      seen.push([picture.src, slider.parentElement.textContent]);
    }
  }
  return seen;
}"""
SETTLE = """async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  for (let frame = 0; frame < 5; frame++) await new Promise(requestAnimationFrame);
}"""
# Playwright's own checks do not notice a header or a drawer that lies over the target.
UNCOVERED = """box => {
  const { left, top, width, height } = box.getClientRects()[0] ?? {};
  const x = left + width / 2, y = top + Math.min(height / 2, 10);
  return width > 0 && box.contains(document.elementFromPoint(x, y));
}"""


def open_watched(page, url):
    """Open `url` afresh, and note from now on each file that fails to load."""
    if page.url.partition("#")[0] == url.partition("#")[0]:
        page.goto("about:blank")
    page.missing.clear()
    open_page(page, url)


def expect_in_view(target):
    """Wait until the reader can see the start of `target`."""
    handle = target.element_handle()
    target.page.wait_for_function(UNCOVERED, arg=handle, polling=50)


def check_whole(page):
    assert not page.missing
    assert page.evaluate(BROKEN) == []
    assert not RAW_MARKUP.findall(page.evaluate(PROSE))


def check_explorers(page):
    """Each slider changes the picture and its own label."""
    seen = page.evaluate(MOVE_SLIDERS)
    assert seen or not page.url.endswith(tuple(f"{c}.html" for c in CHAPTERS))
    for first, second in zip(seen[::2], seen[1::2], strict=True):
        assert first[0] != second[0] and first[1] != second[1], first[1]
