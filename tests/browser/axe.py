"""The accessibility scan, by axe-core."""

from axe_playwright_python.sync_playwright import Axe

# axe parses the same few colours again for each piece of text, a third of its time.
PARSE_EACH_COLOUR_ONCE = """
{
  const { Color } = axe.commons.color;
  const parse = Color.prototype.parseString, known = new Map();
  Color.prototype.parseString = function (text) {
    if (!known.has(text)) known.set(text, parse.call(new Color(), text));
    const { r, g, b, alpha } = known.get(text);
    return Object.assign(this, { r, g, b, alpha });
  };
}
"""
COLOUR_RULES = ["color-contrast", "link-in-text-block"]
PLAIN_AXE = Axe().axe_script
AXE = PLAIN_AXE + PARSE_EACH_COLOUR_ONCE
# A scan takes time for each element. So drop MathJax's glyphs, which are not our
# markup, and keep one piece of code of each colour on each kind of background.
THIN_OUT = """() => {
  for (const part of document.querySelectorAll('mjx-math > *')) part.remove();
  // Screen readers read MathML, but axe would take it for empty.
  for (const part of document.querySelectorAll('math'))
    part.replaceWith(part.textContent);
  const seen = new Set();
  for (const token of document.querySelectorAll('.highlight pre > span')) {
    const boxes = ['.admonition', '.cell_output'].map(s => token.closest(s)?.className);
    const kind = [token.className, ...boxes].join();
    if (seen.has(kind) || !token.textContent.trim()) token.remove();
    else seen.add(kind);
  }
}"""
RUN = """async ([context, options]) => {
  const { passes, violations } = await axe.run(context, options);
  return { passes: passes.length, violations };
}"""


def violations(page, context, script=AXE, **options):
    options |= {"resultTypes": ["violations"], "preload": False, "selectors": False}
    if script is not AXE or not page.evaluate("window.hasOurAxe"):
        page.evaluate(f"{script}; window.hasOurAxe = {int(script is AXE)}")
    results = page.evaluate(RUN, [context, options])
    assert results["passes"], "axe found nothing to scan"
    return [
        f"{fault['id']}: {node['html'][:150]} {node['failureSummary']}"
        for fault in results["violations"]
        for node in fault["nodes"]
    ]
