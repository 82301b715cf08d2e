"""Keep private names off the API page, and mend the source view's links back to it."""

import re
from typing import Any

from sphinx.application import Sphinx

PRIVATE_PARAMETER = re.compile(r"(?<=\()_\w+(=[^,)]*)?(, )?|, _\w+(=[^,)]*)?")
PRIVATE_DEFAULT = re.compile(r"(?<==)_\w+")
# As napoleon writes it: the field's line, and any indented lines after it.
PRIVATE_FIELD = re.compile(r"^:(param|type|ivar|vartype) \\?_.*\n( +.*\n)*", re.M)
LINK_BACK = re.compile(
    r'(?P<start>id="(?P<name>[\w.]+)">\s*<a class="viewcode-back" href="[^"#]*#)'
    r'(?P<target>[^"]+)'
)


def public_signature(
    app: Sphinx,
    kind: str,
    name: str,
    documented: object,
    options: object,
    signature: str | None,
    returns: str | None,
) -> tuple[str | None, str | None]:
    if signature:
        signature = PRIVATE_PARAMETER.sub("", signature).replace(", *)", ")")
        signature = PRIVATE_DEFAULT.sub("...", signature)
    return signature, returns


def public_docstring(
    app: Sphinx,
    kind: str,
    name: str,
    documented: object,
    options: object,
    lines: list[str],
) -> None:
    text = "".join(f"{line}\n" for line in lines)
    text = PRIVATE_FIELD.sub("", text)
    # In a list such as "model, **options:", napoleon leaves the stars as markup.
    lines[:] = text.replace(":param **", r":param \*\*").splitlines()


def mend_links_back(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """viewcode takes all the names of a module to have the path of the first one."""
    if not page.startswith("_modules/"):
        return
    paths = app.env.domaindata["py"]["objects"]

    def mended(link: re.Match[str]) -> str:
        name, module = link["name"], context["title"]
        guesses = (link["target"], f"{module}.{name}", f"cfbook.{name}")
        path = next((path for path in guesses if path in paths), None)
        if path is None:
            raise ValueError(f"the API page has no entry for {module}.{name}")
        return link["start"] + paths[path].node_id

    context["body"] = LINK_BACK.sub(mended, context["body"])


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-signature", public_signature)
    app.connect("autodoc-process-docstring", public_docstring, priority=900)
    app.connect("html-page-context", mend_links_back)
    return {"parallel_read_safe": True}
