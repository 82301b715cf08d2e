// Sphinx finds the pages. This gives each result an excerpt, and marks the words on the
// page that the result opens. looking_up.py writes BOOK_PASSAGES for the search page.
"use strict";

{
  // The same as in looking_up.py.
  const PASSAGES = "h1, h2, h3, h4, p:not(.collapsed, .expanded), dt, pre, figcaption";
  const NOT_TEXT = ".math, .headerlink, .viewcode-link, .cf-source";
  const WORD = /([\p{L}\p{N}_]+)/u;
  const FORMULA = /\\\(.*?\\\)/g;
  const WORD_OR_FORMULA = /(?:\\\(.*?\\\)|\S)+/g;
  const WORDS_AROUND = 16;
  const stemmer = new Stemmer(); // Sphinx's own, like `stopwords`
  const stems = new Map();

  const asked = new URLSearchParams(location.search);
  const results = document.getElementById("search-results");
  if (results && asked.get("q")) addExcerpts(results, asked.get("q"));
  else if (asked.get("match")) markPage(asked.get("match"));

  function wordsOf(text) {
    return text.replace(FORMULA, " ").toLowerCase().split(WORD).filter((_, i) => i % 2);
  }

  function stemOf(word) {
    if (!stems.has(word)) stems.set(word, stemmer.stemWord(word));
    return stems.get(word);
  }

  // The words of a page that answer the query, and the index of its best passage.
  function find(query, passages) {
    const texts = passages.map(({ text }) => wordsOf(text));
    const onPage = [...new Set(texts.flat())];
    const wanted = wordsOf(query).filter((w) => !stopwords.includes(w) && !/^\d+$/.test(w));
    // As in Sphinx, a part of a word counts only where the whole word is missing.
    const forms = wanted.map(stemOf).map((stem) => {
      const whole = onPage.filter((word) => stemOf(word) === stem);
      return whole.length || stem.length < 3 ? whole : onPage.filter((w) => w.includes(stem));
    });
    const phrase = ` ${wordsOf(query).join(" ")} `;
    const scores = texts.map((words, i) => {
      const found = forms.filter((some) => some.some((word) => words.includes(word))).length;
      const isPhrase = ` ${words.join(" ")} `.includes(phrase);
      const isProse = ["p", "figcaption"].includes(passages[i].tag);
      return found && 4 * found + 2 * isProse + isPhrase;
    });
    return { words: new Set(forms.flat()), best: scores.indexOf(Math.max(...scores, 1)) };
  }

  function textNodes(box) {
    const walker = document.createTreeWalker(box, NodeFilter.SHOW_TEXT);
    const nodes = [];
    while (walker.nextNode())
      if (!walker.currentNode.parentElement.closest(NOT_TEXT)) nodes.push(walker.currentNode);
    return nodes;
  }

  function element(tag, className, textContent) {
    return Object.assign(document.createElement(tag), { className, textContent });
  }

  // The class is Sphinx's, so the theme colours the marks and Escape clears them.
  function mark(box, words) {
    const isMatch = (piece) => words.has(piece.toLowerCase());
    for (const node of textNodes(box)) {
      const pieces = node.data.split(WORD);
      if (pieces.some(isMatch))
        node.replaceWith(...pieces.map((x) => (isMatch(x) ? element("span", "highlighted", x) : x)));
    }
  }

  function markPage(query) {
    const boxes = [...document.querySelectorAll(`article :is(${PASSAGES})`)];
    const passages = boxes.map((box) => {
      return { tag: box.localName, text: textNodes(box).map((node) => node.data).join("") };
    });
    const { words, best } = find(query, passages);
    for (const box of boxes) mark(box, words);
    // A result for a heading or a function has its own target.
    if (!location.hash) boxes[best]?.querySelector(".highlighted")?.classList.add("cf-best-match");
  }

  // Sphinx adds the results one by one.
  function addExcerpts(results, query) {
    new MutationObserver(() => {
      for (const item of results.querySelectorAll("li:not(:has(.context))")) {
        const link = item.querySelector("a");
        const [page, anchor] = link.getAttribute("href").split("#");
        const passages = BOOK_PASSAGES[page] ?? [];
        const { words, best } = find(query, passages);
        const start = passages.findIndex(({ id }) => id === anchor);
        const opening = passages.find(({ tag }, i) => i > start && tag === "p");
        const passage = (anchor ? null : passages[best]) ?? opening;
        item.append(excerpt(passage?.text ?? "", words));
        link.search = new URLSearchParams({ match: query });
      }
    }).observe(results, { childList: true, subtree: true });
  }

  function excerpt(text, words) {
    const all = text.match(WORD_OR_FORMULA) ?? [];
    const at = all.findIndex((piece) => wordsOf(piece).some((word) => words.has(word)));
    const first = Math.max(at - WORDS_AROUND, 0);
    const last = first + 2 * WORDS_AROUND;
    const part = `${first ? "… " : ""}${all.slice(first, last).join(" ")}${all[last] ? " …" : ""}`;
    const pieces = part.split(/(\\\(.*?\\\))/);
    const box = element("p", "context", "");
    box.append(...pieces.map((piece, i) => (i % 2 ? element("span", "math", piece) : piece)));
    mark(box, words);
    if (pieces.length > 1) MathJax.startup.promise.then(() => MathJax.typeset([box]));
    return box;
  }
}
