"""Load the live network on the welcome page, and on no other."""

from typing import Any

from sphinx.application import Sphinx

# In order: each script needs only those before it.
SCRIPTS = ("model", "solver", "presets", "map", "text", "page")


def add_files(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """The single page that the PDF is printed from keeps the still picture."""
    if page == "book/welcome" and app.builder.name != "singlehtml":
        app.add_css_file("live-network.css")
        for name in SCRIPTS:
            app.add_js_file(f"live-{name}.js")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", add_files)
    return {"parallel_read_safe": True}
