// Show a term's definition beside its link, on hover, on focus or at the first tap.
// A click, Enter or a second tap follows the link. looking_up.py writes BOOK_TERMS.
"use strict";

if (typeof BOOK_TERMS !== "undefined") {
  const HOVER_MS = 250;
  const MARGIN = 8;
  const card = document.createElement("div");
  Object.assign(card, { id: "cf-definition", role: "tooltip", hidden: true });
  document.body.append(card);
  let shownFor = null;
  let timer;

  for (const link of document.querySelectorAll("article a.reference")) {
    const term = link.hash.slice(1);
    if (link.pathname.endsWith("/glossary.html") && Object.hasOwn(BOOK_TERMS, term))
      watch(link, BOOK_TERMS[term]);
  }
  // The pointer may cross from the link to the card, and use the links there.
  card.addEventListener("pointerenter", () => clearTimeout(timer));
  card.addEventListener("pointerleave", (event) => afterHover(event, hide));
  addEventListener("keydown", ({ key }) => key === "Escape" && hide());
  addEventListener("pointerdown", ({ target }) => {
    if (!card.contains(target) && !shownFor?.contains(target)) hide();
  });
  card.addEventListener("click", ({ target }) => target.closest("a") && hide());
  addEventListener("pagehide", hide);

  function watch(link, term) {
    let isFirstTap = false;
    link.classList.add("cf-term");
    link.addEventListener("pointerenter", (e) => afterHover(e, () => show(link, term)));
    link.addEventListener("pointerleave", (event) => afterHover(event, hide));
    link.addEventListener("focus", () => link.matches(":focus-visible") && show(link, term));
    link.addEventListener("blur", () => shownFor === link && !card.matches(":hover") && hide());
    link.addEventListener("pointerdown", ({ pointerType }) => {
      isFirstTap = pointerType !== "mouse" && shownFor !== link;
    });
    link.addEventListener("click", (event) => {
      if (isFirstTap) {
        event.preventDefault();
        show(link, term);
      } else hide();
      isFirstTap = false;
    });
  }

  function afterHover({ pointerType }, action) {
    if (pointerType !== "mouse") return;
    clearTimeout(timer);
    timer = setTimeout(action, HOVER_MS);
  }

  function show(link, { name, html }) {
    hide();
    card.innerHTML = `<p><a class="cf-entry"></a></p>${html}`;
    Object.assign(card.querySelector("a"), { href: link.href, textContent: name });
    card.hidden = false;
    shownFor = link;
    link.setAttribute("aria-describedby", card.id);
    if (card.querySelector(".math")) window.MathJax?.typeset?.([card]);
    placeBeside(link);
  }

  // Below the link if there is room, and never beyond the sides of the screen.
  function placeBeside(link) {
    const { left, top, bottom } = link.getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = card;
    const lastLeft = document.documentElement.clientWidth - width - MARGIN;
    const isAbove = bottom + height + MARGIN > innerHeight && top > height + MARGIN;
    card.style.left = `${scrollX + Math.max(Math.min(left, lastLeft), MARGIN)}px`;
    card.style.top = `${scrollY + (isAbove ? top - height - 4 : bottom + 4)}px`;
  }

  function hide() {
    clearTimeout(timer);
    window.MathJax?.typesetClear?.([card]);
    shownFor?.removeAttribute("aria-describedby");
    shownFor = null;
    card.hidden = true;
  }
}
