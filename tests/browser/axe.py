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
undefined;  // Playwright would call a function that a script ends on
"""
AXE = Axe(Axe().axe_script + PARSE_EACH_COLOUR_ONCE)


def violations(page, context, scanner=AXE, **options):
    options |= {"resultTypes": ["violations"], "preload": False, "selectors": False}
    results = scanner.run(page, context, options)
    assert results.response["passes"], "axe found nothing to scan"
    return [
        f"{fault['id']}: {node['html'][:150]} {node['failureSummary']}"
        for fault in results.response["violations"]
        for node in fault["nodes"]
    ]
