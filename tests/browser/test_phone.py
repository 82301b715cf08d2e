"""A reader with a phone: taps, the drawers, and the Back button."""

from functools import partial

import pytest
from playwright.sync_api import expect

from tests.browser.axe import THIN_OUT, violations
from tests.browser.pages import (
    CHAPTERS,
    PHONE,
    SETTLE,
    WIDTH,
    expect_in_view,
    open_watched,
)
from tools.browser import UNFOLD

ENLARGED_WIDTH = """small => {
  const large = document.querySelector('dialog[open] img');
  return large?.src === small.src && large.alt === small.alt ? large.clientWidth : 0;
}"""
WIDE_KINDS = ("mjx-container", "span.math", ".pst-scrollable-table-container", "pre")


@pytest.fixture
def phone(watched, loopback):
    """The first chapter, which stays open from test to test."""
    url = f"{loopback}/book/{CHAPTERS[0]}.html"
    with watched(**PHONE) as page:
        if page.url.partition("#")[0] != url:
            open_watched(page, url)
            page.evaluate(SETTLE)
        yield page


def tap_where_it_is(target):
    """Playwright's own `tap` scrolls the page to reach a button in the header."""
    box = target.bounding_box()
    target.page.touchscreen.tap(box["x"] + 10, box["y"] + box["height"] / 2)


def expect_closed(page):
    """No dialog is open, and none has left its entry in the history."""
    expect(page.locator("dialog[open]")).to_have_count(0)
    page.wait_for_function("!history.state?.overlay")


def test_the_keyboard_scrolls_each_kind_of_wide_box(phone):
    phone.evaluate(UNFOLD)
    phone.evaluate(SETTLE)
    boxes = [phone.locator(f"{kind}.cf-scrolls").first for kind in WIDE_KINDS]
    boxes = [box for box in boxes if box.count()]
    assert boxes
    for box in boxes:
        box.press("ArrowRight")
        expect(box).not_to_have_js_property("scrollLeft", 0)


def test_a_tap_or_enter_enlarges_a_figure_at_its_sliders_position(phone):
    phone.evaluate(THIN_OUT)  # no later test needs this page's formulas
    phone.locator(".cf-explorer input").first.press("End")
    image = phone.locator(".cf-explorer img").first
    for action in (image.tap, partial(phone.keyboard.press, "Enter")):
        action()
        assert image.evaluate(ENLARGED_WIDTH) >= 2 * WIDTH
        # Closing returns the focus to the figure, ready for Enter.
        phone.keyboard.press("Escape")
        expect_closed(phone)


def test_an_enlarged_figure_scrolls_closes_and_passes_axe(phone):
    phone.locator("article img").first.tap()
    for theme in ("dark", "light"):
        phone.evaluate(f"document.documentElement.dataset.theme = '{theme}'")
        assert violations(phone, "dialog[open]") == []
    phone.keyboard.press("ArrowRight")
    expect(phone.locator("dialog[open] div")).not_to_have_js_property("scrollLeft", 0)
    phone.get_by_role("button", name="Close").tap()
    expect_closed(phone)


@pytest.mark.parametrize(
    "opener", ["article img", ".primary-toggle", ".secondary-toggle", ".search-button"]
)
def test_back_closes_what_covers_the_page_and_keeps_the_place(phone, opener):
    url, image = phone.url, phone.locator("article img").last
    image.scroll_into_view_if_needed()
    tap_where_it_is(phone.locator(opener).last)
    expect(phone.locator("dialog[open]")).to_be_visible()
    phone.go_back()
    expect_closed(phone)
    assert phone.url == url
    expect(image).to_be_in_viewport()


def test_the_contents_drawer_closes_over_its_section_and_back_returns(phone):
    image = phone.locator("article img").first
    image.scroll_into_view_if_needed()
    tap_where_it_is(phone.locator(".secondary-toggle"))
    link = phone.locator("dialog[open] a").last
    heading = phone.locator(f"{link.get_attribute('href')} > :is(h2, h3)")
    link.tap()
    expect_closed(phone)
    expect_in_view(heading)
    phone.go_back()
    expect(image).to_be_in_viewport()


def test_a_first_tap_explains_a_term_and_a_second_opens_the_glossary(phone):
    term, card = phone.locator(".cf-term").first, phone.locator("#cf-definition")
    url, entry = phone.url, term.evaluate("link => link.hash")
    term.tap()
    expect(card).to_be_in_viewport(ratio=1)
    phone.touchscreen.tap(2, 100)
    expect(card).to_be_hidden()
    term.tap()
    expect(card).to_be_visible()
    assert phone.url == url
    term.tap()
    phone.wait_for_url(f"**/glossary.html{entry}")
    phone.evaluate(SETTLE)
    expect_in_view(phone.locator(f"{entry} h3"))

    # The letters stay in view, and each leads to the first of its terms.
    names = phone.locator("article h3").all_text_contents()
    letters = phone.locator(".cf-letters a")
    assert letters.all_inner_texts() == sorted({x[0] for x in names if x[0].isalpha()})
    for letter in "SB":
        expect_in_view(letters.get_by_text(letter))
        letters.get_by_text(letter).tap()
        first = next(i for i, name in enumerate(names) if name[0] == letter)
        expect_in_view(phone.locator("article h3").nth(first))

    # A definition's formulas are typeset.
    with_formula = phone.locator("article h3 + p:has(.math)").evaluate_all(
        "all => all.map(p => `.cf-term[href='#${p.parentElement.id}']`).join()"
    )
    phone.locator(with_formula).first.tap()
    expect(card.locator("mjx-container").first).to_be_visible()


def test_the_menu_opens_closes_and_leads_to_another_page(watched, loopback):
    with watched(**PHONE) as page:
        open_watched(page, url := f"{loopback}/book/references.html")
        link = page.locator(".bd-docs-nav a[href='api.html']")
        expect(link).not_to_be_in_viewport()
        page.locator(".primary-toggle:visible").tap()
        link.scroll_into_view_if_needed()
        expect(link).to_be_in_viewport()
        page.touchscreen.tap(WIDTH - 5, 400)
        expect(link).not_to_be_in_viewport()
        expect_closed(page)

        page.locator(".primary-toggle:visible").tap()
        link.tap()
        page.wait_for_url("**/api.html")
        page.go_back()
        assert page.url == url and not page.evaluate("history.state?.overlay")

        # The search box opens over the menu, and still one Back returns.
        page.locator(".primary-toggle:visible").tap()
        page.keyboard.press("ControlOrMeta+k")
        page.keyboard.type("drop\n")
        page.wait_for_url("**/search.html?q=drop")
        page.go_back()
        assert page.url == url and not page.evaluate("history.state?.overlay")
