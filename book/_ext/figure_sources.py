"""Link each caption to the function that draws the figure, and that function back."""

import ast
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from html import escape
from typing import Any

from docutils import nodes
from drawing_calls import PageCode, only_shows
from sphinx.application import Sphinx
from sphinx.pycode import ModuleAnalyzer

FOLDER = "_drawing"
FIGURE = '<figure class="cf-figure"'
LABEL = re.compile(r"<figcaption>(Figure \w+(?:\.\w+)?)\. ")


def link_captions(app: Sphinx, doctree: nodes.document) -> None:
    """Add the links, and drop the code of a folded cell that only shows a figure."""
    inputs = [
        box
        for box in doctree.findall(nodes.container)
        if box.get("nb_element") == "cell_code_source"
    ]
    code = PageCode([box.astext() for box in inputs])
    # Sphinx forgets a page's metadata when it reads that page again.
    drawn = app.env.metadata[app.env.docname]["drawn"] = []
    for box, tree in zip(inputs, code.cells, strict=True):
        cell, drawers = box.parent, code.drawers(tree)
        figures = [raw for raw in cell.findall(nodes.raw) if FIGURE in raw.astext()]
        if len(set(drawers)) == 1:
            drawers = drawers[:1] * len(figures)  # the call may stand in a loop
        if len(drawers) != len(figures):
            continue
        for figure, drawer in zip(figures, drawers, strict=True):
            if drawer is None:
                continue
            html, anchor = figure.astext(), f"figure-{len(drawn) + 1}"
            label = found[1] if (found := LABEL.search(html)) else "the figure"
            drawn.append((drawer, anchor, label))
            link = _link(app.env.docname, drawer, label)
            html = html.replace(FIGURE, f'{FIGURE} id="{anchor}"')
            figure[0] = nodes.Text(
                html.replace("</figcaption>", link + "</figcaption>")
            )
            if only_shows(tree) and "tag_hide-input" in cell["classes"]:
                cell.remove(box)


def _link(page: str, drawer: str, label: str) -> str:
    module, _, function = drawer.rpartition(".")
    path = posixpath.relpath(f"{FOLDER}/{module}.html", posixpath.dirname(page))
    return (
        f' <a class="cf-source" href="{path}#{function}" '
        f'aria-label="Drawing code of {label}">Drawing code</a>'
    )


def source_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
    """A page for each module that draws, in the style of the API page's sources."""
    if app.builder.name != "html":
        return
    back: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for page in sorted(app.env.found_docs):
        for drawer, anchor, label in app.env.metadata[page].get("drawn", []):
            module, _, function = drawer.rpartition(".")
            link = f'<a href="../{page}.html#{anchor}">Back to {label}</a>'
            back[module][function].append(link)
    for module, links in back.items():
        body = (
            f"<h1>Source code for {escape(module)}</h1>{_listing(app, module, links)}"
        )
        yield f"{FOLDER}/{module}", {"title": module, "body": body}, "page.html"


def _listing(app: Sphinx, module: str, links: dict[str, list[str]]) -> str:
    """The module's code, with an anchor and `links` at each function named there."""
    code = ModuleAnalyzer.for_module(module).code
    html = app.builder.highlighter.highlight_block(code, "python")  # type: ignore[attr-defined]
    start, pre, rest = html.partition("<pre>")
    lines = rest.split("\n")
    for node in ast.parse(code).body:
        if isinstance(node, ast.FunctionDef) and node.name in links:
            first = min([node.lineno, *(x.lineno for x in node.decorator_list)]) - 1
            back = f'<span class="cf-back">{" ".join(links[node.name])}</span>'
            block = f'<span class="viewcode-block cf-function" id="{node.name}">'
            lines[first] = block + back + lines[first]
            lines[(node.end_lineno or 0) - 1] += "</span>"
    return start + pre + "\n".join(lines)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", link_captions, priority=600)
    app.connect("html-collect-pages", source_pages)
    return {"parallel_read_safe": True}
