// Keep the reader's place. Each entry of the history remembers the open folds, the
// sliders and the block at the top of the screen. A browser remembers only a distance
// from the top of the page, which is wrong once a fold above has opened or closed.
"use strict";

if (document.querySelector("article.bd-article > section")) {
  const all = (selector) => [...document.querySelectorAll(`article ${selector}`)];
  const folds = all("details");
  const sliders = all(".cf-explorer input");
  const blocks = all("section > :not(section, nav, .admonition *)");
  const topOf = (block) => block.getBoundingClientRect().top;

  history.scrollRestoration = "manual";
  arrive(history.state?.place);

  let pause;
  for (const kind of ["scroll", "toggle", "change"])
    addEventListener(kind, () => {
      clearTimeout(pause);
      pause = setTimeout(remember, 200); // Safari limits how often a page may do this
    }, true);
  addEventListener("click", ({ target }) => target.closest("a, button") && remember(), true);
  // Within one page, folds and sliders stay as they are.
  addEventListener("popstate", ({ state }) => state?.place && scrollBack(state.place));
  addEventListener("hashchange", () => {
    const target = document.querySelector(":target");
    if (target && !history.state?.place && unfold(target)) target.scrollIntoView();
  });

  function remember() {
    const shown = (block) => block.offsetHeight > 0;
    const block = Math.max(blocks.findLastIndex((b) => shown(b) && topOf(b) <= 0), 0);
    const place = {
      block,
      top: topOf(blocks[block]),
      open: folds.map((fold) => fold.open),
      values: sliders.map((slider) => slider.value),
    };
    history.replaceState({ ...history.state, place }, "");
  }

  async function arrive(place) {
    if (place) {
      folds.forEach((fold, i) => (fold.open = place.open[i]));
      sliders.forEach((slider, i) => {
        slider.value = place.values[i] ?? slider.value;
        slider.dispatchEvent(new Event("input", { bubbles: true }));
      });
    }
    const go = () => (place ? scrollBack(place) : showTarget());
    go();

    // Typesetting moves everything. Go there again, unless the reader has moved on.
    let isReading = false;
    for (const kind of ["wheel", "pointerdown", "keydown"])
      addEventListener(kind, () => (isReading = true), { once: true, passive: true });
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    // By the third frame, book.js has added its cues to whatever is too wide.
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    if (!isReading) go();
  }

  function scrollBack({ block, top }) {
    if (blocks[block]) scrollBy({ top: topOf(blocks[block]) - top, behavior: "instant" });
  }

  function showTarget() {
    const match = document.querySelector(".cf-best-match");
    const target = match ?? document.querySelector(":target");
    if (!target) return;
    unfold(target);
    target.scrollIntoView({ block: match ? "center" : "start", behavior: "instant" });
  }

  // Opens the folds around `target`, and its own. Tells whether any was closed.
  function unfold(target) {
    const closed = folds.filter(
      (fold) => !fold.open && (fold.contains(target) || fold.parentElement === target),
    );
    for (const fold of closed) fold.open = true;
    return closed.length > 0;
  }
}
