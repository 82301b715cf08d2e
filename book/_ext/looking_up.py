"""The glossary's letters, and the texts that definitions.js and search.js show."""

import copy
from typing import Any

from bs4 import Tag
from built_pages import articles, is_site, write_data
from docutils import nodes
from sphinx.application import Sphinx

GLOSSARY = "book/glossary"
# The same as in search.js.
PASSAGES = "h1, h2, h3, h4, p:not(.collapsed, .expanded), dt, pre, figcaption"
NOT_TEXT = ("headerlink", "viewcode-link", "cf-source")


def add_letters(app: Sphinx, doctree: nodes.document) -> None:
    """Put a row of letters above the terms, each a link to its first term."""
    if app.env.docname != GLOSSARY:
        return
    sections = doctree.findall(nodes.section)
    terms = [section for section in sections if not section.next_node(nodes.section)]
    first: dict[str, str] = {}
    for term in terms:
        if (letter := term[0].astext()[0].upper()).isalpha():
            first.setdefault(letter, term["ids"][0])
    links = "".join(f'<a href="#{first[x]}">{x}</a>' for x in sorted(first))
    row = f'<nav class="cf-letters" aria-label="Terms by first letter">{links}</nav>'
    parent = terms[-1].parent
    above = parent.first_child_matching_class(nodes.section)
    parent.insert(above, nodes.raw("", row, format="html"))


def add_data(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    if page == "search":
        app.add_js_file("passages.js", loading_method="defer")
    elif app.builder.name == "html" and page in app.env.found_docs:
        app.add_js_file("terms.js", loading_method="defer")


def write_texts(app: Sphinx, error: Exception | None) -> None:
    if not is_site(app, error):
        return
    pages = articles(app)
    headings = pages[GLOSSARY].find_all("h3") if GLOSSARY in pages else []
    write_data(app, "terms.js", "BOOK_TERMS", dict(map(_definition, headings)))
    passages = {
        f"{page}.html": [_passage(block) for block in article.select(PASSAGES)]
        for page, article in pages.items()
    }
    write_data(app, "passages.js", "BOOK_PASSAGES", passages)


def _definition(heading: Tag) -> tuple[str, dict[str, str]]:
    """A term's anchor, with its name and its entry as HTML for any page of the book."""
    entry = [copy.copy(block) for block in heading.find_next_siblings()]
    for block in entry:
        for link in block.select("a[href^='#']"):
            link["href"] = f"glossary.html{link['href']}"
    return _anchor(heading), {"name": _text(heading), "html": "".join(map(str, entry))}


def _passage(block: Tag) -> dict[str, str]:
    return {"tag": block.name, "id": _anchor(block), "text": _text(block)}


def _anchor(block: Tag) -> str:
    """A heading's anchor is that of its section."""
    is_heading = block.name.startswith("h")
    return str((block.parent if is_heading and block.parent else block).get("id", ""))


def _text(block: Tag) -> str:
    def is_text(piece: Any) -> bool:
        around = (*piece.parent.get("class", ()), *piece.parent.parent.get("class", ()))
        return not any(name in NOT_TEXT for name in around)

    return " ".join("".join(filter(is_text, block.strings)).split())


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", add_letters)
    app.connect("html-page-context", add_data)
    app.connect("build-finished", write_texts)
    return {"parallel_read_safe": True}
