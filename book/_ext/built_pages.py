"""The finished pages, for the extensions that make further files from them."""

import json
import re
from functools import cache

from bs4 import BeautifulSoup
from sphinx.application import Sphinx

CODE = re.compile(r"<pre>.*?</pre>", re.DOTALL)
COLOURS = re.compile(r"</?span[^>]*>")


def is_site(app: Sphinx, error: Exception | None) -> bool:
    """Whether this build has written the site, and without a fault."""
    return not error and not app.statuscode and app.builder.name == "html"


@cache
def articles(app: Sphinx) -> dict[str, BeautifulSoup]:
    """Each page's article, without the colours of its code. Change only copies."""
    found = {}
    for page in sorted(app.env.found_docs):
        html = (app.outdir / f"{page}.html").read_text("utf-8")
        html = html[html.index("<article") : html.rindex("</article>")]
        html = CODE.sub(lambda code: COLOURS.sub("", code[0]), html)
        found[page] = BeautifulSoup(html, "html.parser")
    return found


def write_data(app: Sphinx, file: str, name: str, data: object) -> None:
    """Write `data` as a script, since a page opened from disk may not fetch JSON."""
    script = f"const {name} = {json.dumps(data, separators=(',', ':'))};\n"
    (app.outdir / "_static" / file).write_text(script, "utf-8")
