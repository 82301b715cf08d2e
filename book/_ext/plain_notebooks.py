"""Give each page's download button a plain notebook, and zip them with the package.

The text comes from the page's source, and its numbers and results from the built page.
"""

import copy
import posixpath
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import nbformat
from bs4 import Tag
from built_pages import articles, is_site
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook, new_output
from plain_markdown import Converter
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

FOLDER = "cfbook-notebooks"
ZIP_LINK = re.compile(rf"\[([^\[\]]+)\]\((\.\./{FOLDER}\.zip)\)")
README = Path(__file__).with_name("zip_readme.txt").read_text("utf-8")
# The newest release of some packages would have to be compiled on an Intel Mac.
REQUIREMENTS = "--prefer-binary\n./{wheel}[colab]\njupyterlab>=4\nipywidgets>=8.1\n"
NOTE = (
    '*This is a page of the book "{title}". It needs the package `cfbook`. To '
    "install that, unpack {archive} and follow its README. Colab does not follow "
    "the links to headings: use its table of contents.*"
)
END_OF_FOLD = "\n\n</details>"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py"},
}


class Book:
    """The built pages, and what they call their equations, theorems and exercises."""

    def __init__(self, app: Sphinx) -> None:
        self.app, self.env, self.site = app, app.env, app.config.html_baseurl
        self.articles = articles(app)
        sections = app.env.domaindata["std"]["labels"]
        self.names = {label: title for label, (_, _, title) in sections.items()}
        for article in self.articles.values():
            for number in article.find_all(class_=["eqno", "caption-number"]):
                label = number.find_parent("div", id=True)["id"]  # type: ignore[index]
                name = next(number.stripped_strings)
                self.names[str(label).removeprefix("equation-")] = name
        self.works = {
            cited.key: cited.formatted_entry.text.render_as("text")
            for cited in app.env.domaindata["cite"]["citations"]
        }

    def notebook(self, page: str, alone: bool) -> NotebookNode:
        """A plain copy of `page`, to be opened `alone` or beside the other copies."""
        cited: set[str] = set()

        def link(href: str) -> str:
            if href.startswith("references.md#"):
                cited.add(urlsplit(href).fragment)
                return "#Works-cited"
            return self._address(page, href, alone)

        cells = self._cells(page, Converter(self.names, link))
        if cited:
            cells.append(new_markdown_cell(f"## Works cited\n\n{self._list(cited)}"))
        if alone and any(cell.cell_type == "code" for cell in cells):
            archive = f"`{FOLDER}.zip` from the book's welcome page"
            if self.site:
                archive = f"[{FOLDER}.zip]({posixpath.join(self.site, FOLDER)}.zip)"
            note = NOTE.format(title=self.app.config.html_title, archive=archive)
            title, _, rest = cells[0].source.partition("\n")
            cells[0].source = f"{title}\n\n{note}\n{rest}"
        for number, cell in enumerate(cells):
            cell.id = str(number)  # not a random one, so that each build gives the same
        return new_notebook(cells=cells, metadata=METADATA)

    def _cells(self, page: str, convert: Converter) -> list[NotebookNode]:
        path = Path(self.env.doc2path(page))
        text = path.read_text("utf-8")
        if path.suffix == ".md":
            if "```{bibliography}" in text:
                text = f"{text.partition('```')[0]}{self._list(set(self.works))}"
            elif "```{eval-rst}" in text:
                return [new_markdown_cell(_bare_html(self.articles[page]))]
            return [new_markdown_cell(convert(text))]
        cells: list[NotebookNode] = []
        built = iter(self.articles[page].find_all("div", class_="cell"))
        for cell in nbformat.reads(text, 4).cells:
            if cell.cell_type == "markdown":
                cells.append(new_markdown_cell(convert(cell.source)))
            elif "solution" in cell.metadata.get("tags", []):
                _add_to_solution(cells[-1], cell.source, next(built))
            else:
                cells.append(_plain_code(cell, next(built)))
        return cells

    def _list(self, keys: set[str]) -> str:
        return "\n".join(f"- {self.works[key]}" for key in self.works if key in keys)

    def _address(self, page: str, href: str, alone: bool) -> str:
        """Where a copy's link leads. Alone, it reaches other pages only on the site."""
        parts = urlsplit(href)
        stem, suffix = posixpath.splitext(parts.path)
        if parts.scheme:
            return href
        if suffix == ".zip":
            return self.site and posixpath.join(self.site, f"{FOLDER}.zip")
        target = posixpath.join(posixpath.dirname(page), stem) if stem else page
        slugs = self.env.metadata[target].get("myst_slugs", {})
        _, anchor, title = slugs[parts.fragment] if parts.fragment else (0, "", "")
        if alone and stem:
            address = f"{target}.html#{anchor}".rstrip("#")
            return self.site and posixpath.join(self.site, address)
        # Jupyter's name for a heading is its text, with hyphens for spaces.
        name = quote(title.replace(" ", "-"), safe="':,?")
        return f"{stem and f'{stem}.ipynb'}#{name}".rstrip("#")


def _add_to_solution(text: NotebookNode, code: str, built: Tag) -> None:
    """Put code and its results in the fold that ends `text`. VS Code folds no cell."""
    if not text.source.endswith(END_OF_FOLD):
        raise ValueError("a solution with code must have the class 'dropdown'")
    parts = [text.source.removesuffix(END_OF_FOLD), f"```python\n{code}\n```"]
    for shown in _results(built):
        if shown.pre:
            parts.append(f"```text\n{shown.pre.get_text().rstrip()}\n```")
        else:
            parts.append(_bare_html(shown))
    text.source = "\n\n".join(parts) + END_OF_FOLD


def _plain_code(cell: NotebookNode, built: Tag) -> NotebookNode:
    """`cell` with the results that the page shows, and folded where the page is."""
    tags = cell.metadata.pop("tags", [])
    if tags:
        # Colab folds a cell behind its title. JupyterLab shows a fold's first line.
        # VS Code shows the whole cell, so the title must also read well as a comment.
        title = "Code for the figure" if built.figure else "Supporting code"
        cell.source = f"# @title {title}\n{cell.source}"
        cell.metadata["cellView"] = "form"
    cell.execution_count, cell.outputs = None, []
    if "hide-cell" not in tags:
        for shown in _results(built):
            cell.outputs += _plain_outputs(shown)
    return cell


def _results(built: Tag) -> list[Tag]:
    """What a cell of the page shows, without the captions' links to the site."""
    box = built.find(class_="cell_output")
    results = [copy.copy(x) for x in box.find_all(recursive=False)] if box else []
    for result in results:
        for link in result.find_all(class_="cf-source"):
            link.decompose()
    return results


def _plain_outputs(html: Tag) -> list[NotebookNode]:
    """Text, a table, or a figure as a picture and its caption. None needs a script."""
    if html.pre:
        return [new_output("stream", text=html.pre.get_text())]
    if not (html.img and html.figcaption):
        return [new_output("display_data", {"text/html": _bare_html(html)})]
    png, alt = str(html.img["src"]).partition(",")[2], html.img["alt"]
    hint = " Run the notebook to move the sliders." if html.input else ""
    caption = f"<em>{html.figcaption.decode_contents().strip()}{hint}</em>"
    picture = {"image/png": png, "text/plain": alt}
    return [
        new_output("display_data", picture, metadata={"image/png": {"alt": alt}}),
        new_output("display_data", {"text/html": caption}),
    ]


def _bare_html(html: Tag) -> str:
    """What Sphinx generated, with no links or styles, as one block of HTML."""
    html = copy.copy(html)
    for extra in html.select(".headerlink, .viewcode-link, .cf-column, label, script"):
        extra.decompose()
    for tag in [html, *html.find_all(True)]:
        tag.attrs = {key: tag[key] for key in ("src", "alt") if key in tag.attrs}
    for tag in html.find_all(["a", "span", "section", "article"]):
        tag.unwrap()
    # A blank line would end the block.
    return f"<div>{html}</div>".replace("\n", "&#10;")


def build_wheel(root: Path, folder: Path) -> Path:
    """Build cfbook's wheel in the empty `folder`, leaving nothing in the project."""
    for package in ("cfbook", "book/cfbook_figures"):
        shutil.copytree(root / package, folder / package)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(root / name, folder)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    run = subprocess.run([sys.executable, "-c", build], cwd=folder, capture_output=True)
    if run.returncode:
        raise ExtensionError(f"cfbook's wheel was not built:\n{run.stderr.decode()}")
    return next(folder.glob("dist/*.whl"))


def write_copies(app: Sphinx, error: Exception | None) -> None:
    """Replace the sources that Sphinx offers for download, and write the zip."""
    if not is_site(app, error):
        return
    book = Book(app)
    with (
        zipfile.ZipFile(app.outdir / f"{FOLDER}.zip", "w", zipfile.ZIP_DEFLATED) as out,
        tempfile.TemporaryDirectory() as scratch,
    ):
        for page in book.articles:
            try:
                zipped, alone = book.notebook(page, False), book.notebook(page, True)
            except (KeyError, ValueError) as cause:
                raise ExtensionError(f"{page} has no plain copy: {cause!r}") from None
            out.writestr(f"{FOLDER}/{Path(page).name}.ipynb", nbformat.writes(zipped))
            nbformat.write(alone, app.outdir / "_sources" / f"{page}.ipynb")
        wheel = build_wheel(Path(app.srcdir), Path(scratch))
        out.write(wheel, f"{FOLDER}/{wheel.name}")
        for name, text in (("README.md", README), ("requirements.txt", REQUIREMENTS)):
            text = text.format(title=app.config.html_title, wheel=wheel.name)
            out.writestr(f"{FOLDER}/{name}", text)


def offer_notebook(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Point the download button of a Markdown page at a notebook too."""
    if context.get("page_source_suffix") == ".md":
        context.update(page_source_suffix=".ipynb", sourcename=f"{page}.ipynb")


def link_zip(app: Sphinx, docname: str, source: list[str]) -> None:
    """Sphinx would look for the zip among the sources, so give it a finished link."""
    source[0] = ZIP_LINK.sub(r"<a href='\2' download>\1</a>", source[0])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", link_zip)
    app.connect("html-page-context", offer_notebook, priority=400)
    app.connect("build-finished", write_copies)
    return {"parallel_read_safe": True}
