"""What can be checked in the site's files, with no browser."""

import inspect
import pkgutil
import re
from collections import defaultdict
from functools import cache
from html import unescape
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup

import cfbook as cf
from tests.browser.pages import PAGES
from tools import ROOT

DRAWS = re.compile(r"\b(?:figures\.[a-z]\w*|plots\.\w+_figure)\b")


@cache
def read(path):
    return path.read_text("utf-8")


@cache
def ids_in(path):
    return set(re.findall(r'\bid="([^"]*)"', read(path)))


def article(path):
    html = read(path)
    return html[html.index("<article") : html.rindex("</article>")]


def test_every_link_of_every_file_has_its_target(site):
    links = {
        (path if href.startswith("#") else path.parent, unescape(href))
        for path in site.rglob("*.html")
        if "_static" not in path.parts
        for href in re.findall(r'<a [^>]*?href="([^"]*)"', read(path))
    }
    assert len(links) > len(PAGES) ** 2
    dead = []
    for start, href in links:
        address = urlsplit(href)
        target, anchor = start / unquote(address.path), unquote(address.fragment)
        if address.scheme:
            assert address.scheme == "https", href
        elif not target.is_file() or (
            anchor and anchor not in ids_in(target.resolve())
        ):
            dead.append(f"{start.name}: {href}")
    assert not dead


def test_no_page_is_over_3_mb(site):
    assert max(path.stat().st_size for path in site.rglob("*.html")) < 3e6


def test_the_homework_solutions_and_checks_are_not_published(site):
    published = [path.relative_to(site).as_posix() for path in site.rglob("*")]
    pattern = r"solutions|homework|(?<!cfbook_figures\.)ch\d\d\."
    assert not [name for name in published if re.search(pattern, name)]


def test_no_progress_bar_or_other_widget_is_in_a_page(site):
    for name in PAGES:
        html = article(site / "book" / f"{name}.html")
        assert not re.findall(r"&lt;Progress|jupyter\.widget|\dit/s", html), name


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("book/*.ipynb")), ids=lambda p: p.stem
)
def test_a_figure_links_to_its_function_and_a_bare_call_has_no_bar(site, path):
    cells = [c for c in nbformat.read(path, 4).cells if c.cell_type == "code"]
    html = article(site / "book" / f"{path.stem}.html")
    built = re.split(r'<div class="cell[ "]', html)[1:]
    for cell, shown in zip(cells, built, strict=True):
        named = {name.partition(".")[2] for name in DRAWS.findall(cell.source)}
        if named and (figures := shown.count("<figcaption")):
            linked = re.findall(r'class="cf-source" href="[^"#]+#(\w+)"', shown)
            assert len(linked) == figures and set(linked) <= named, cell.source
            statements = re.findall(r"^[^\s)#].*", cell.source, re.MULTILINE)
            is_bare = len(statements) == 1 and statements[0].startswith("show(")
            is_bare &= "hide-input" in cell.metadata.get("tags", [])
            assert ('class="cell_input' not in shown) == is_bare, cell.source


def test_no_two_works_are_cited_alike(site):
    works = defaultdict(set)
    citation = r'"bibtex-citation"[^>]*>(.+?)<a [^>]*href="([^"]+)"[^>]*>(\d+)'
    for name in PAGES:
        html = read(site / "book" / f"{name}.html")
        for authors, work, year in re.findall(citation, html):
            works[authors, year].add(work)
    assert works and not [label for label in works if len(works[label]) > 1]


@pytest.fixture(scope="module")
def api(site):
    return BeautifulSoup(article(site / "book" / "api.html"), "html.parser")


def test_the_api_page_has_every_public_name_at_a_path_that_imports(api):
    entries = api.select("dl:is(.function, .class, .exception, .method) > dt[id]")
    paths = {entry["id"] for entry in entries}
    assert {f"cfbook.{name}" for name in cf.__all__} <= paths
    assert all(callable(pkgutil.resolve_name(path)) for path in paths)


def test_the_api_page_hides_what_is_private_and_no_public_parameter(api):
    assert not re.findall(r"(?<![\w\])}])_[A-Za-z]\w+", api.get_text())
    shown = api.find(id="cfbook.Network").select(".sig-param > .n:first-child")
    public = [x for x in inspect.signature(cf.Network).parameters if x[0] != "_"]
    assert [name.text for name in shown] == public
