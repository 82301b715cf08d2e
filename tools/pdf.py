"""Print the book, with its folds open, to _build/book.pdf or to the path given."""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from tools import BUILD
from tools.browser import NO_BROWSER, NO_GPU, UNFOLD, find_chromium, open_page
from tools.build import LOCK, build, sphinx

# MathJax hides a formula's glyphs from screen readers, and gives them a copy in MathML.
# A PDF cannot keep that copy, so without it the glyphs stay text and print sooner.
NO_MATHML = """<script>
  MathJax.options.enableMenu = false;
  MathJax.options.menuOptions = { settings: { assistiveMml: false } };
</script>"""
PREPARE = """() => {
  // A link to a file on this disk is of no use in a PDF.
  for (const link of document.querySelectorAll('a[href]')) {
    const target = link.href.startsWith('file:') && link.href.split('#').pop();
    if (target && document.getElementById(target)) link.href = '#' + target;
    else if (target) link.removeAttribute('href');
  }
}"""


def print_book(chromium: str, out: Path) -> None:
    """Build the book as one page, and print that page."""
    build(if_stale=True)
    with LOCK:
        folder = sphinx("singlehtml")
    # The page's links are written as if it stood at the root of its folder.
    single, html = folder / "print.html", folder / "book" / "welcome.html"
    single.write_text(html.read_text("utf-8") + NO_MATHML, "utf-8")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=NO_GPU)
        page = browser.new_page()
        page.emulate_media(media="print")  # or the page is laid out for a screen too
        open_page(page, single.as_uri())
        page.evaluate(UNFOLD)
        page.evaluate(PREPARE)
        page.pdf(
            path=out,
            format="A4",
            scale=0.75,
            margin=dict.fromkeys(("top", "bottom", "left", "right"), "18mm"),  # type: ignore[arg-type]
            print_background=True,
            display_header_footer=True,
            header_template="<span></span>",
            footer_template='<p class="pageNumber" style="font-size:8pt;margin:auto">',
            outline=True,
            tagged=True,
        )


if __name__ == "__main__":
    pdf = Path(sys.argv[1]) if sys.argv[1:] else BUILD / "book.pdf"
    print_book(find_chromium() or sys.exit(NO_BROWSER), pdf)
    print(f"Open {pdf}")
