// The download button, printing, labels for screen readers, and a cue on whatever is too wide.
"use strict";

// At once, because the theme is about to make a tooltip of the link's title.
document.querySelectorAll(".btn-download-source-button").forEach(mendDownloadButton);

// The dark theme's pale text would be printed on white paper.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const { theme } = dataset;
  dataset.theme = "light";
  addEventListener("afterprint", () => (dataset.theme = theme), { once: true });
});

document.addEventListener("DOMContentLoaded", async () => {
  const article = document.querySelector("article.bd-article");
  if (!article) return;
  helpScreenReaders(article);

  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  const mark = () => requestAnimationFrame(() => markWideBoxes(article));
  // This fires at once, and again when the window changes size or a fold opens.
  new ResizeObserver(mark).observe(article);
});

function helpScreenReaders(article) {
  // This label would hide a fold's visible title.
  for (const title of article.querySelectorAll("summary[aria-label]"))
    title.removeAttribute("aria-label");
  // A table's empty corner is not a heading.
  for (const corner of article.querySelectorAll("th"))
    if (!corner.textContent.trim()) corner.replaceWith(document.createElement("td"));
  // docutils gives the references a role that ARIA has deprecated.
  for (const entry of article.querySelectorAll("[role=doc-biblioentry]"))
    entry.setAttribute("role", "listitem");
}

function mendDownloadButton(link) {
  // The theme's link would show the notebook's JSON in a new tab.
  link.removeAttribute("target");
  link.download = "";
  link.title = "Download this page as a notebook";
  if (location.protocol !== "file:") return;
  // From disk, a browser saves only the kinds of file that it cannot show.
  link.href = `${document.documentElement.dataset.content_root}cfbook-notebooks.zip`;
  link.title = "Download all the notebooks";
  link.querySelector(".btn__text-container").textContent = "Notebooks (.zip)";
}

const WIDE_BOXES = {
  "div.math > mjx-container, span.math": "Formula",
  ".pst-scrollable-table-container": "Table",
  "pre, .cell_output > .output": "Text",
};

function markWideBoxes(article) {
  // Measure everything before changing anything, so that the page is laid out once.
  const boxes = Object.entries(WIDE_BOXES).flatMap(([selector, kind]) =>
    [...article.querySelectorAll(selector)].map((box) => {
      return [box, kind, box.scrollWidth > box.clientWidth + harmlessExcess(box)];
    }),
  );
  for (const [box, kind, isWide] of boxes) {
    if (isWide === box.classList.contains("cf-scrolls")) continue;
    box.classList.toggle("cf-scrolls", isWide);
    const label = `${kind} that scrolls sideways`;
    for (const [name, value] of [["tabindex", 0], ["role", "group"], ["aria-label", label]])
      if (isWide) box.setAttribute(name, value);
      else box.removeAttribute(name);
  }
}

function harmlessExcess(box) {
  // An italic letter may lean out of a formula that fits.
  if (box.matches("span.math")) return 2;
  // Text may run into the padding. A marked box's scrollWidth leaves the padding out.
  if (box.matches(".cf-scrolls")) return 0;
  return parseFloat(getComputedStyle(box).paddingRight);
}
