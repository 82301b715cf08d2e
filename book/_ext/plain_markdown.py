"""MyST to the Markdown that JupyterLab, VS Code and Colab all understand.

MyST's own parser finds the markup. Only the lines that hold some are rewritten, so the
rest of the text stays as its author typed it.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from docutils.utils.math.math2html import math2html
from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser

PARSER = create_md_parser(
    MdParserConfig(enable_extensions={"dollarmath", "colon_fence"}), RendererHTML
)
OPTION = re.compile(r":([\w-]+):\s*(.*)")
BOXES = ("admonition", "note", "warning", "exercise", "solution")


@dataclass(frozen=True)
class Converter:
    """Rewrites the text of one page.

    Attributes:
        names: What the site calls each label, such as "(3.1)" or "Theorem 7.1".
        link: Gives the plain copy's address for an address in the source, or "" to
            keep only the link's text.
    """

    names: Mapping[str, str]
    link: Callable[[str], str]

    def __call__(self, text: str) -> str:
        lines = text.split("\n")
        # From the end, so that the line numbers of the tokens before stay right.
        for token in reversed(PARSER.parse(text)):
            if token.map is None:
                continue
            start, end = token.map
            if token.type == "inline":
                lines[start:end] = [self._inline(x, token) for x in lines[start:end]]
            elif (block := self._block(token)) is not None:
                indent = re.findall(r"^[ >]*", lines[start])[0]
                # A blank line sets the block apart from any text that touches it.
                above = [""] * bool(start and lines[start - 1].strip())
                below = [""] * bool(lines[end:] and lines[end].strip())
                new = [*above, *block.split("\n"), *below]
                lines[start:end] = [f"{indent}{line}".rstrip() for line in new]
        return "\n".join(lines).strip()

    def _inline(self, line: str, token: Token) -> str:
        for child in token.children or []:
            if child.type == "myst_role":
                role = child.meta["name"]
                if role not in ("eq", "ref", "prf:ref"):
                    raise ValueError(f"the role {{{role}}} has no plain form")
                name = self.names[child.content]
                line = line.replace(f"{{{role}}}`{child.content}`", name)
            elif child.type == "link_open":
                href = str(child.attrs["href"])
                if address := self.link(href):
                    line = line.replace(f"]({href})", f"]({address})")
                else:
                    line = re.sub(rf"\[([^\[\]]*)\]\({re.escape(href)}\)", r"\1", line)
        return line

    def _block(self, token: Token) -> str | None:
        """The plain form of a formula or a directive, and None for anything else."""
        if token.type in ("math_block", "math_block_label"):
            # On one line: Jupyter would take the ">" of a quotation as part of it.
            tag = rf"\tag{{{self.names[token.info][1:-1]}}}" if token.info else ""
            return " ".join(f"$$ {token.content} {tag} $$".split())
        if token.type == "myst_target":
            return ""
        if token.type in ("fence", "colon_fence") and token.info.startswith("{"):
            kind, _, title = token.info[1:].partition("}")
            return self._box(kind, title.strip(), token.content.split("\n"))
        return None

    def _box(self, kind: str, title: str, lines: list[str]) -> str:
        """A directive as a quotation with a bold title, or as a fold."""
        if kind not in BOXES and not kind.startswith("prf:"):
            raise ValueError(f"the directive {{{kind}}} has no plain form")
        options = {}
        while option := OPTION.fullmatch(lines[0]):
            options[option[1]] = option[2]
            del lines[0]
        if kind == "solution":
            title = f"Solution to {self.names.get(title, 'the exercise')}"
        elif kind != "admonition":
            unnumbered = kind.removeprefix("prf:").capitalize()
            name = self.names.get(options.get("label", ""), unnumbered)
            title = f"{name} ({title})" if title else name
        title, body = self(title), self("\n".join(lines))
        if "dropdown" in options.get("class", ""):
            return (
                f"<details>\n<summary>{_html(title)}</summary>\n\n{body}\n\n</details>"
            )
        quoted = f"**{title}**\n\n{body}".split("\n")
        return "\n".join(f"> {line}".rstrip() for line in quoted)


def _html(title: str) -> str:
    """A fold's title. Neither Markdown nor VS Code's KaTeX reaches inside it."""
    (inline,) = PARSER.parseInline(title)
    for child in inline.children or []:
        if child.type == "math_inline":
            html = math2html(f"${child.content}$").replace("\N{FRACTION SLASH}", "/")
            if 'class="unknown"' in html:
                raise ValueError(
                    f"${child.content}$ has no plain form in a fold's title"
                )
            child.type, child.content = "html_inline", " ".join(html.split())
    return f"<b>{PARSER.renderer.render([inline], PARSER.options, {})}</b>"
