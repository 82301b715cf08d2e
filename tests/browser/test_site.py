"""A reader at a desk, with the site on a web server or on disk."""

import re
import zipfile

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.axe import COLOUR_RULES, THIN_OUT, violations
from tests.browser.pages import (
    CHAPTERS,
    SETTLE,
    check_explorers,
    check_whole,
    expect_in_view,
    open_watched,
)

CHAPTER = f"book/{CHAPTERS[0]}.html"
TOP = "box => box.getBoundingClientRect().top"
# The first link from the open page into one of its folds, if there is one.
INTO_A_FOLD = """() => [...document.querySelectorAll('p a[href^="#"]')].find(a => {
  const fold = document.getElementById(a.hash.slice(1)).closest('details');
  return fold && !fold.contains(a);
})?.hash"""
TEXTS = """() => [...document.querySelectorAll('article :is(p, pre, h2, figcaption)')]
  .flatMap(box => box.closest('.dropdown') && box.matches('details > p')
    ? [...box.childNodes].filter(node => node.data).map(node => [node.data, true])
    : box.closest('details') ? [] : [[box.textContent, false]])"""


@pytest.fixture(scope="module", params=["file", "loopback"])
def base(request, site, loopback):
    return site.as_uri() if request.param == "file" else loopback


def visit(page, url):
    """Open `url`, unless the test before has left it open."""
    if page.url.partition("#")[0] != url:
        open_watched(page, url)
        page.evaluate(SETTLE)
    return page


@pytest.fixture
def chapter(page, base):
    return visit(page, f"{base}/{CHAPTER}")


def go_back(page):
    page.go_back()
    page.evaluate(SETTLE)


def test_a_chapter_is_whole_and_its_sliders_work(chapter):
    check_whole(chapter)
    check_explorers(chapter)


def test_the_download_button_saves_the_notebook_or_from_disk_the_zip(chapter):
    chapter.get_by_role("button", name="Download this page").click()
    with chapter.expect_download() as started:
        chapter.locator(".btn-download-source-button").click()
    name, path = started.value.suggested_filename, started.value.path()
    if chapter.url.startswith("file:"):
        assert name == "cfbook-notebooks.zip"
        assert f"{name[:-4]}/{CHAPTERS[0]}.ipynb" in zipfile.ZipFile(path).namelist()
    else:
        assert name == f"{CHAPTERS[0]}.ipynb" and nbformat.read(path, 4).cells
    assert len(chapter.context.pages) == 1
    chapter.keyboard.press("Escape")


def test_folds_sliders_and_the_place_survive_a_visit_to_the_glossary(chapter):
    picture = chapter.locator(".cf-explorer img").first
    slider = chapter.locator(".cf-explorer input").first
    slider.press("Home")
    first = picture.get_attribute("src")
    slider.press("End")
    moved = picture.get_attribute("src"), slider.locator("..").inner_text()
    assert moved[0] != first
    fold = chapter.locator(".dropdown > details").first
    fold.locator("summary").first.click()
    term = chapter.locator("article .cf-term:visible").last
    term.hover()
    top, entry = term.evaluate(TOP), term.evaluate("link => link.hash")

    term.click()
    chapter.wait_for_url(f"**/glossary.html{entry}")
    chapter.evaluate(SETTLE)
    expect_in_view(chapter.locator(f"{entry} h3"))
    go_back(chapter)
    expect(chapter.locator("article details[open]")).to_have_count(1)
    expect(fold).to_have_attribute("open", "")
    assert (picture.get_attribute("src"), slider.locator("..").inner_text()) == moved
    assert term.evaluate(TOP) == pytest.approx(top, abs=3)
    fold.locator("summary").first.click()


def test_a_search_result_has_an_excerpt_and_opens_at_its_match_in_a_fold(chapter):
    texts = chapter.evaluate(TEXTS)
    in_view = " ".join(text for text, is_folded in texts if not is_folded).lower()
    folded = " ".join(text for text, is_folded in texts if is_folded)
    word = next(x for x in re.findall(r"\b[a-z]{8,}\b", folded) if x[:5] not in in_view)

    chapter.locator(".search-button__button:visible").first.click()
    chapter.keyboard.type(f"{word}\n")
    result = chapter.locator(f"#search-results li:has(a[href*='{CHAPTERS[0]}'])").last
    expect(result.locator(".context .highlighted").first).to_contain_text(word[:5])
    result.locator("a").click()
    chapter.wait_for_url(f"**/{CHAPTER}?*")
    chapter.evaluate(SETTLE)
    expect_in_view(chapter.locator("details .highlighted", has_text=word[:5]).first)


def test_search_finds_headings_functions_and_abbreviations(page, site):
    for query, target in {
        "bisection": "04-bisection",
        "solve_quietly": "#cfbook.solve_quietly",
        "UatF": "glossary",
    }.items():
        page.goto(f"{site.as_uri()}/search.html?q={query}")
        expect(page.locator(".search-summary")).to_contain_text("found")
        assert page.locator(f"#search-results a[href*='{target}']").count()
        page.evaluate(SETTLE)
        excerpts = page.locator("#search-results li .context").all_inner_texts()
        assert len(excerpts) == page.locator("#search-results li").count()
        assert all(text and "\\(" not in text for text in excerpts)


@pytest.fixture
def reader(page, site):
    """The first chapter from disk, for what a web server cannot change."""
    return visit(page, f"{site.as_uri()}/{CHAPTER}")


def test_a_solution_hides_its_code_until_opened_and_prints_open(reader):
    solution = reader.locator(".solution:has(.cell_output)").first
    output = solution.locator(".cell_output").first
    expect(output).to_be_hidden()
    closed = solution.bounding_box()["height"]
    assert closed < 80
    reader.emulate_media(media="print")
    assert solution.bounding_box()["height"] > 2 * closed
    reader.emulate_media(media="null")
    solution.locator("summary").first.click()
    expect(output).to_be_visible()
    reader.keyboard.press("Enter")
    expect(output).to_be_hidden()


def test_a_definition_appears_on_hover_and_on_focus(reader, site):
    term, card = reader.locator(".cf-term").first, reader.locator("#cf-definition")
    entry = re.escape(term.evaluate("link => link.hash.slice(1)"))
    glossary = (site / "book" / "glossary.html").read_text("utf-8")
    opening = re.findall(rf'id="{entry}">.*?<p>(.*?)</p>', glossary, re.DOTALL)[0]
    words = re.findall(r"[a-z ]{12,}", re.sub("<.*?>", "\n", opening))[0]
    term.hover()
    expect(card).to_contain_text(words)
    card.hover()
    expect_in_view(card)
    reader.locator("h1:visible").hover()
    expect(card).to_be_hidden()

    term.focus()
    reader.keyboard.press("Shift+Tab")
    reader.keyboard.press("Tab")
    expect(term).to_have_accessible_description(re.compile(words))
    expect_in_view(card)
    reader.keyboard.press("Escape")
    expect(card).to_be_hidden()


def test_captions_and_definitions_are_legible_in_both_themes(reader):
    reader.evaluate(THIN_OUT)
    reader.add_style_tag(content="* { transition: none !important }")
    reader.locator(".cf-term").first.hover()
    expect(reader.locator("#cf-definition")).to_be_visible()
    for theme in ("dark", "light"):
        reader.evaluate(f"document.documentElement.dataset.theme = '{theme}'")
        assert violations(reader, "#cf-definition", runOnly=COLOUR_RULES) == []
        output = reader.locator(".text_html:has(.cf-explorer)").first
        expect(output).to_have_css("background-color", "rgba(0, 0, 0, 0)")
        prose = reader.locator("article p").first
        colour = prose.evaluate("p => getComputedStyle(p).color")
        expect(output.locator("figcaption")).to_have_css("color", colour)


def test_a_caption_leads_to_the_drawing_code_and_that_leads_back(reader):
    link = reader.locator(".cf-source:visible").last
    function = link.evaluate("link => link.hash.slice(1)")
    figure = link.evaluate("link => link.closest('figure').id")
    link.click()
    code = reader.locator(".cf-function:target")
    expect(code).to_contain_text(f"def {function}(")
    expect_in_view(code)
    code.locator(f"a[href$='{CHAPTER}#{figure}']").click()
    reader.wait_for_url(f"**/{CHAPTER}#{figure}")
    reader.evaluate(SETTLE)
    expect_in_view(reader.locator(f"#{figure} img"))


def test_a_link_into_a_closed_fold_opens_it_and_back_returns(page, site):
    for name in CHAPTERS:
        anchor = visit(page, f"{site.as_uri()}/book/{name}.html").evaluate(INTO_A_FOLD)
        if anchor:
            break
    link = page.locator(f"article p a[href='{anchor}']").last
    target = page.locator(anchor)
    if link.is_hidden():
        link.locator("xpath=ancestor::details/summary").click()
    expect(target).to_be_hidden()
    link.hover()
    top = link.evaluate(TOP)
    link.click()
    expect_in_view(target)
    go_back(page)
    assert link.evaluate(TOP) == pytest.approx(top, abs=3)

    open_watched(page, page.url.partition("#")[0] + anchor)
    page.evaluate(SETTLE)
    expect_in_view(target)


def test_the_dark_theme_is_printed_in_dark_ink(page, site):
    open_watched(page, f"{site.as_uri()}/book/references.html")
    page.evaluate("""() => {
      window.ink = () => getComputedStyle(document.querySelector('article p')).color;
      window.lightInk = ink();
      document.documentElement.dataset.theme = 'dark';
      addEventListener('beforeprint', () => window.printedInk = ink());
    }""")
    page.pdf(page_ranges="1")
    light, printed, after = page.evaluate("[lightInk, printedInk, ink()]")
    assert printed == light != after
