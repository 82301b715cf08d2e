"""Folded proofs, solutions and cells, each as the browser's own ``<details>``.

A browser opens such a fold by itself for a link that leads into it, and for Ctrl+F.
"""

from docutils import nodes
from sphinx.application import Sphinx


def fold_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """Move each cell tagged "solution" inside the folded solution above it."""
    for cell in list(doctree.findall(nodes.container)):
        if "tag_solution" in cell["classes"]:
            solution = cell.previous_sibling()
            if solution is None or "solution" not in solution["classes"]:
                raise ValueError(
                    f"{app.env.docname}: a 'solution' cell must follow a solution"
                )
            cell.parent.remove(cell)
            solution[-1].append(cell)


def name_folded_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Say that a cell tagged "hide-cell" folds its results too."""
    for cell in doctree.findall(nodes.container):
        if "tag_hide-cell" in cell["classes"]:
            cell["prompt_show"] = "Show the code and its results"
            cell["prompt_hide"] = "Hide the code and its results"


def fold_dropdowns(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Fold each box of the class "dropdown" behind its title."""
    for box in list(doctree.findall(nodes.Admonition)):
        if "dropdown" not in box["classes"]:
            continue
        if not isinstance(title := box[0], nodes.title):
            raise ValueError(f"{docname}: a box of the class 'dropdown' needs a title")
        # A click anywhere on the title opens the fold, so the title holds no link.
        for link in list(title.findall(nodes.reference)):
            link.parent.replace(link, link.children)
        box.insert(0, _html("<details><summary>"))
        box.insert(2, _html("</summary>"))
        box.append(_html("</details>"))


def _html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", fold_solutions, priority=100)
    app.connect("doctree-read", name_folded_cells)
    app.connect("doctree-resolved", fold_dropdowns, priority=900)
    return {"parallel_read_safe": True}
