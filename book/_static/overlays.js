// What covers the page: an enlarged figure, and the two drawers of a small screen.
"use strict";

{
  const article = document.querySelector("article.bd-article");
  if (article) closeOnBack(makeFiguresEnlarge(article));
  document.querySelectorAll("dialog[id$=sidebar-modal]").forEach(closeOnBack);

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
    return dialog;
  }

  // An open dialog has an entry of its own in the history, so that Back closes it.
  function closeOnBack(dialog) {
    new MutationObserver(() => {
      if (dialog.open) history.pushState({ ...history.state, overlay: true }, "");
      else if (history.state?.overlay) history.back();
    }).observe(dialog, { attributeFilter: ["open"] });
    addEventListener("popstate", () => dialog.close());

    // A link closes the dialog, and its target takes over the dialog's entry.
    dialog.addEventListener("click", (event) => {
      const link = event.target.closest("a[href]");
      if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      history.replaceState(null, "");
      dialog.close();
      location.replace(link.href);
    });
  }
}
