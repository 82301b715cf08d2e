"""Every page on a phone, with its folds open, and an accessibility scan of it."""

from functools import partial

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.axe import violations
from tests.browser.pages import (
    CHAPTERS,
    PAGES,
    check_explorers,
    check_whole,
    open_watched,
)
from tools.browser import UNFOLD, open_page

WIDTH = 390
PHONE = {"viewport": {"width": WIDTH, "height": 800}, "has_touch": True}
SETTLE = """async () => {
  await document.fonts.ready;
  for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
}"""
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
ENLARGED_WIDTH = """small => {
  const large = document.querySelector('dialog[open] img');
  return large?.src === small.src && large.alt === small.alt ? large.clientWidth : 0;
}"""
OURS = ["article"]
# Scans and dialogs take time for each element. So drop MathJax's glyphs, which are not
# our markup, and keep one piece of code of each colour on each kind of background.
THIN_OUT = """() => {
  for (const part of document.querySelectorAll('mjx-math > *')) part.remove();
  // Screen readers read MathML, but axe would take it for empty.
  for (const part of document.querySelectorAll('math'))
    part.replaceWith(part.textContent);
  const seen = new Set();
  for (const token of document.querySelectorAll('.highlight pre > span')) {
    const boxes = ['.admonition', '.cell_output'].map(s => token.closest(s)?.className);
    const kind = [token.className, ...boxes].join();
    if (seen.has(kind) || !token.textContent.trim()) token.remove();
    else seen.add(kind);
  }
}"""
COLOUR_RULES = ["color-contrast", "link-in-text-block"]


@pytest.fixture(scope="module", params=PAGES)
def phone(request, watched, loopback):
    with watched(**PHONE, reduced_motion="reduce") as page:
        open_watched(page, f"{loopback}/book/{request.param}.html")
        page.add_style_tag(content="* { transition: none !important }")
        page.evaluate(UNFOLD)
        page.evaluate(SETTLE)
        yield page
        assert not page.missing


def test_page_from_a_web_server_is_whole_and_its_sliders_work(phone):
    check_whole(phone)
    check_explorers(phone)


def test_the_page_does_not_move_sideways(phone):
    assert phone.evaluate("document.documentElement.scrollWidth") <= WIDTH
    column = phone.locator(".bd-article-container")
    assert column.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_whatever_is_too_wide_visibly_scrolls(phone):
    assert phone.evaluate(CUT_OFF) == []
    assert len(set(phone.evaluate(HEIGHTS))) == 1, "a scroll cue is flickering"
    for kind in ("mjx-container", "span.math", ".pst-scrollable-table-container"):
        for box in phone.locator(f"{kind}.cf-scrolls").all()[:1]:
            box.press("ArrowRight")
            expect(box).not_to_have_js_property("scrollLeft", 0)


@pytest.fixture
def thinned(phone):
    """The same page without its glyphs. Tests that need them must come before this."""
    phone.evaluate(THIN_OUT)
    phone.evaluate(SETTLE)


@pytest.mark.usefixtures("thinned")
def test_a_tap_or_enter_enlarges_each_figure(phone):
    for slider in phone.locator(".cf-explorer input").all():
        slider.press("End")
    for image in phone.locator("article img").all():
        for action in (image.tap, partial(phone.keyboard.press, "Enter")):
            action()
            assert image.evaluate(ENLARGED_WIDTH) >= 2 * WIDTH
            # Closing returns the focus to the figure, ready for Enter.
            phone.keyboard.press("Escape")
            assert image.evaluate(ENLARGED_WIDTH) == 0


def test_the_menu_opens(phone):
    link = phone.locator(
        f".bd-docs-nav a[href*='{CHAPTERS[1]}'], .bd-docs-nav .current a"
    )
    expect(link.first).not_to_be_in_viewport()
    phone.locator(".primary-toggle:visible").click()
    link.first.scroll_into_view_if_needed()
    expect(link.first).to_be_in_viewport()
    phone.touchscreen.tap(WIDTH - 5, 400)
    expect(link.first).not_to_be_in_viewport()


@pytest.mark.usefixtures("thinned")
def test_axe_finds_no_fault_in_either_theme(phone):
    assert violations(phone, OURS) == []
    phone.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert violations(phone, OURS, runOnly=COLOUR_RULES) == []


def test_our_scan_finds_the_same_pale_text_as_plain_axe(page):
    styles = ["color:#000", "color:#999", "opacity:0.3", "background:rgb(0 0 0 / 0.8)"]
    page.set_content("".join(f'<p style="{style}">Words</p>' for style in styles * 2))
    found = violations(page, "body", runOnly=COLOUR_RULES)
    assert len(found) == 6
    assert found == violations(page, "body", Axe(), runOnly=COLOUR_RULES)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_an_enlarged_figure_scrolls_closes_and_passes_axe(watched, site, theme):
    with watched(**PHONE, color_scheme=theme) as page:
        open_page(page, (site / "book" / f"{CHAPTERS[0]}.html").as_uri())
        page.locator("article img").first.tap()
        assert violations(page, "dialog[open]") == []
        page.keyboard.press("ArrowRight")
        expect(page.locator("dialog[open] div")).not_to_have_js_property(
            "scrollLeft", 0
        )
        page.get_by_role("button", name="Close").tap()
        expect(page.locator("dialog[open]")).to_have_count(0)
