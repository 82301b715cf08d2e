"""What the book needs from Sphinx so that one notebook suits JupyterLab and HTML."""

import os
import re
from functools import cache
from typing import Any

import pybtex.plugin  # type: ignore[import-untyped]
from pybtex.database import Entry  # type: ignore[import-untyped]
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from cfbook.notebook import STATIC_FLAG

CITATION = re.compile(r"\[[^\[\]]+\]\(references\.md#([\w-]+)\)")
# Jupyter Book adds these to every page. Thebe's script throws, and the toggle
# buttons would fold our folds a second time.
UNUSED = re.compile("thebe|toggle|design-tabs|sphinx-design", re.IGNORECASE)
# In order: place.js goes to the match that search.js has marked.
SCRIPTS = ("book.js", "overlays.js", "definitions.js", "search.js", "place.js")


def cite(app: Sphinx, docname: str, source: list[str]) -> None:
    """Turn links to references.md#key into citations, which JupyterLab cannot show."""
    works = app.env.domaindata["cite"]["bibdata"].data.entries
    labels = [_short_label(work) for work in works.values()]

    def role(link: re.Match[str]) -> str:
        # Where "et al." would make two works look alike, name all the authors.
        alike = link[1] in works and labels.count(_short_label(works[link[1]])) > 1
        return f"{{cite:{'ts' if alike else 't'}}}`{link[1]}`"

    source[0] = CITATION.sub(role, source[0])


def _short_label(work: Entry) -> tuple[object, ...]:
    names = [person.last_names for person in work.persons.get("author", [])]
    return names if len(names) < 3 else [names[0], "et al."], work.fields.get("year")


def add_scripts(app: Sphinx) -> None:
    """The single page that the PDF is printed from needs none of them."""
    if app.builder.name == "html":
        for name in SCRIPTS:
            app.add_js_file(name, priority=800, loading_method="defer")


def drop_unused_files(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    for kind in ("script_files", "css_files"):
        context[kind] = [
            file
            for file in context.get(kind, [])
            if not UNUSED.search(f"{file.filename} {file.attributes}")
        ]


def rerun_everything(app: Sphinx, env: BuildEnvironment, *changes: object) -> set[str]:
    """Sphinx cannot tell when cfbook has changed, and would trust its old results."""
    return env.found_docs if app.config.nb_execution_mode == "force" else set()


def allow_single_page(app: Sphinx) -> None:
    """Let singlehtml use the HTML handlers, which know sphinx-proof's nodes."""
    app.registry.translation_handlers.pop("singlehtml", None)


def setup(app: Sphinx) -> dict[str, bool]:
    os.environ[STATIC_FLAG] = "1"
    # pybtex would search every installed package again for each reference.
    pybtex.plugin.entry_points = cache(pybtex.plugin.entry_points)
    # A definition or a search result may bring a formula to a page that has none.
    app.set_html_assets_policy("always")
    app.connect("source-read", cite)
    app.connect("builder-inited", add_scripts)
    app.connect("html-page-context", drop_unused_files, priority=900)
    app.connect("env-get-outdated", rerun_everything)
    app.connect("builder-inited", allow_single_page)
    return {"parallel_read_safe": True}
