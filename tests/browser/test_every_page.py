"""Every page, opened once: from disk, on a phone, and with its folds open.

That is the hardest case for what differs between pages. What they share, such as the
menus and a web server's part, is tested on one page in the other files.
"""

import pytest

from tests.browser.axe import COLOUR_RULES, PLAIN_AXE, THIN_OUT, violations
from tests.browser.pages import (
    PAGES,
    PHONE,
    SETTLE,
    WIDTH,
    check_explorers,
    check_whole,
    open_watched,
)
from tools.browser import UNFOLD

HEIGHTS = """async () => {
  const heights = [];
  while (heights.length < 5 && await new Promise(requestAnimationFrame))
    heights.push(document.querySelector('article').offsetHeight);
  return heights;
}"""
# Written apart from book.js: it looks at every element, and at what is drawn.
CUT_OFF = """() => [...document.querySelectorAll('article *:not(mjx-container *)')]
  .filter(box => box.clientWidth > 1 && box.scrollWidth > box.clientWidth + 2)
  .filter(box => {
    const { overflowX: overflow, paddingRight } = getComputedStyle(box);
    if (box.scrollWidth <= box.clientWidth + parseFloat(paddingRight)) return false;
    const cue = getComputedStyle(box, '::after').content.includes('scroll');
    const scrolls = overflow === 'auto' && cue && box.tabIndex === 0;
    return overflow !== 'visible' && !scrolls;
  })
  .map(box => `${box.cloneNode().outerHTML} ${box.textContent.slice(0, 60)}`)"""
SQUEEZED = """() => [...document.querySelectorAll('article td > p')]
  .filter(text => text.clientWidth < 110 && text.clientHeight > 100)
  .map(text => text.textContent)"""
NOT_COLOURS = {"rules": dict.fromkeys(COLOUR_RULES, {"enabled": False})}
# A text's colours follow from the boxes that it stands in. Keep only the blocks with a
# text in some new chain of boxes, and return the new chains.
KEEP_NEW_LOOKS = """known => {
  const seen = new Set(known);
  const chain = box => box.matches('article') ? '' : [
    chain(box.parentElement), box.localName, box.getAttribute('class'),
    box.matches('mjx-container, mjx-container *') || box.getAttribute('style'),
    box.matches('tr:nth-child(odd)'),
  ].join(' ');
  for (const block of document.querySelectorAll('article :is(p, pre, dt, h2, h3)')) {
    const before = seen.size;
    for (const box of [block, ...block.querySelectorAll('*')])
      if (box.textContent.trim()) seen.add(chain(box));
    if (seen.size === before) block.remove();
  }
  return [...seen].slice(known.length);
}"""


@pytest.fixture(scope="module", params=PAGES)
def phone(request, watched, site):
    with watched(**PHONE) as page:
        open_watched(page, (site / "book" / f"{request.param}.html").as_uri())
        page.evaluate(UNFOLD)
        page.evaluate(SETTLE)
        yield page
        assert not page.missing


@pytest.fixture(scope="module")
def scanned_looks():
    return []


def test_the_page_is_whole_and_its_sliders_work(phone):
    check_whole(phone)
    check_explorers(phone)


def test_each_figure_can_be_enlarged_and_each_term_explained(phone):
    plain = """() => document.querySelectorAll(`article img:not(.cf-enlarge > *),
      article a[href*='glossary.html#']:not(.cf-term)`).length"""
    assert phone.evaluate(plain) == 0


def test_the_page_does_not_move_sideways(phone):
    assert phone.evaluate("document.documentElement.scrollWidth") <= WIDTH
    column = "document.querySelector('.bd-article-container')"
    assert phone.evaluate(f"{column}.scrollWidth <= {column}.clientWidth")


def test_whatever_is_too_wide_visibly_scrolls_and_no_column_is_squeezed(phone):
    assert phone.evaluate(CUT_OFF) == []
    assert len(set(phone.evaluate(HEIGHTS))) == 1, "a scroll cue is flickering"
    assert phone.evaluate(SQUEEZED) == []


def test_axe_finds_no_fault_in_either_theme(phone, scanned_looks):
    """This takes the page apart, so it comes last."""
    phone.evaluate(THIN_OUT)
    phone.evaluate(SETTLE)
    assert violations(phone, ["article"], **NOT_COLOURS) == []
    if new := phone.evaluate(KEEP_NEW_LOOKS, scanned_looks):
        scanned_looks += new
        phone.add_style_tag(content="* { transition: none !important }")
        for theme in ("light", "dark"):
            phone.evaluate(f"document.documentElement.dataset.theme = '{theme}'")
            assert violations(phone, ["article"], runOnly=COLOUR_RULES) == [], theme


def test_our_scan_finds_the_same_pale_text_as_plain_axe(page):
    styles = ["color:#000", "color:#999", "opacity:0.3", "background:rgb(0 0 0 / 0.8)"]
    texts = "".join(f'<p style="{style}">Words</p>' for style in styles * 2)
    page.set_content(f"<article>{texts}</article>")
    found = violations(page, "body", runOnly=COLOUR_RULES)
    assert len(found) == 6
    assert found == violations(page, "body", PLAIN_AXE, runOnly=COLOUR_RULES)
    page.evaluate(KEEP_NEW_LOOKS, [])
    assert violations(page, "body", runOnly=COLOUR_RULES) == found[:3]
