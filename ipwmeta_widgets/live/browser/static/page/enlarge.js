// A click on a figure, or on the button under it, opens it at a size that can be read on a phone.
{
  const FIGURES = ".ipw-article :is(figure, .cell_output) img:not(.ipw-card *, .jupyter-widgets *, a *)";
  const READABLE_PX = 900; // a little over the column that figures are drawn for
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  const enlarge = (figure) => {
    const image = make("img", { src: figure.src, alt: figure.alt });
    image.style.setProperty("--ipw-readable", `${Math.min(figure.naturalWidth, READABLE_PX)}px`);
    const view = make("div", { tabIndex: 0, role: "group", ariaLabel: "The figure. Scroll to see all of it." });
    const close = make("button", { className: "ipw-button", textContent: "Close", onclick: () => dialog.close() });
    const dialog = make("dialog", {
      className: "ipw-enlarged",
      ariaLabel: "Enlarged figure",
      onclose: () => dialog.remove(),
      onkeydown: (event) => event.stopPropagation(), // Sphinx would take Escape for itself
    });
    view.append(image);
    dialog.append(view, close);
    document.body.append(dialog);
    dialog.showModal();
  };

  const addButtons = () => {
    for (const figure of document.querySelectorAll(`${FIGURES}:not(:has(+ .ipw-enlarge))`)) {
      figure.after(make("button", { className: "ipw-button ipw-enlarge", textContent: "Enlarge the figure" }));
    }
  };

  addButtons();
  // Figures also arrive with another page, or from a cell that has run. An explorer's many changes bring none.
  const observer = new MutationObserver((changes) => {
    if (changes.some(({ target }) => !target.closest(".ipw-card, mjx-container"))) addButtons();
  });
  observer.observe(document.body, { childList: true, subtree: true });
  document.addEventListener("ipw:page", () => document.querySelector(".ipw-enlarged")?.close());
  document.addEventListener("click", ({ target }) => {
    const figure = target.matches?.(".ipw-enlarge") ? target.previousElementSibling : target;
    if (figure.matches?.(FIGURES)) enlarge(figure);
  });
}
