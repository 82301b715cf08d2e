"""Prepare tables of sentences for a phone, where book.css sets each row as a list."""

from docutils import nodes
from sphinx.application import Sphinx

# A phone has room for two columns of sentences, or for more of short entries.
MAX_COLUMNS, MAX_SHORT_WORDS = 2, 5


def label_cells(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Repeat each column's heading in its cells. Only a narrow screen shows it."""
    for table in doctree.findall(nodes.table):
        headings, *rows = table.findall(nodes.row)
        longest = max((_words(cell) for row in rows for cell in row), default=0)
        if len(headings) <= MAX_COLUMNS or longest <= MAX_SHORT_WORDS:
            continue
        table["classes"].append("cf-stacked")
        for row in rows:
            for heading, cell in zip(headings, row, strict=True):
                if not cell.astext().strip():
                    cell["classes"].append("cf-empty")
                    continue
                words = [part.deepcopy() for line in heading for part in line]
                cell.insert(0, nodes.inline("", "", *words, classes=["cf-column"]))


def _words(cell: nodes.entry) -> int:
    texts = cell.findall(nodes.Text)
    return sum(len(x.split()) for x in texts if not isinstance(x.parent, nodes.math))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", label_cells)
    return {"parallel_read_safe": True}
