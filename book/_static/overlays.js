// What covers the page: an enlarged figure, the search box, and a small screen's drawers.
"use strict";

{
  const article = document.querySelector("article.bd-article");
  if (article) makeFiguresEnlarge(article);
  closeOnBack([...document.querySelectorAll("dialog")]);

  function makeFiguresEnlarge(article) {
    const dialog = document.createElement("dialog");
    dialog.className = "cf-enlarged";
    dialog.setAttribute("aria-label", "Enlarged figure");
    dialog.innerHTML = `
      <header><span>Scroll to see all of it.</span><button>Close</button></header>
      <div tabindex="0" role="group" aria-label="Figure" autofocus><img alt=""></div>`;
    dialog.addEventListener("click", () => dialog.close());
    // Sphinx's search highlighter cancels Escape before the dialog would act on it.
    dialog.addEventListener("keydown", ({ key }) => key === "Escape" && dialog.close());
    document.body.append(dialog);

    const large = dialog.querySelector("img");
    for (const image of article.querySelectorAll("img:not(a img)")) {
      const button = document.createElement("button");
      button.className = "cf-enlarge";
      button.setAttribute("aria-haspopup", "dialog");
      image.replaceWith(button);
      button.append(image);
      button.addEventListener("click", () => {
        // Read at each click, because an explorer's sliders change the picture.
        Object.assign(large, { src: image.src, alt: image.alt });
        dialog.showModal();
        large.parentElement.scrollTo(0, 0);
      });
    }
  }

  // The open dialogs have one entry of their own in the history, so Back closes them.
  function closeOnBack(dialogs) {
    const closeAll = () => dialogs.forEach((dialog) => dialog.close());
    const observer = new MutationObserver(() => {
      const isCovered = dialogs.some((dialog) => dialog.open);
      if (isCovered === Boolean(history.state?.overlay)) return;
      if (isCovered) history.pushState({ ...history.state, overlay: true }, "");
      else history.back();
    });
    addEventListener("popstate", closeAll);

    // A link or a search closes them too, and its target takes over their entry.
    function leave(event, address) {
      event.preventDefault();
      history.replaceState(null, "");
      closeAll();
      location.replace(address);
    }

    for (const dialog of dialogs) {
      observer.observe(dialog, { attributeFilter: ["open"] });
      dialog.addEventListener("click", (event) => {
        const link = event.target.closest("a[href]");
        if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) leave(event, link.href);
      });
      dialog.addEventListener("submit", (event) => {
        leave(event, `${event.target.action}?${new URLSearchParams(new FormData(event.target))}`);
      });
    }
  }
}
