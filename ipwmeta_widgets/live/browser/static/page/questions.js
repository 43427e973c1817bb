// A click on an answer shows its mark and its reason. A second click puts them away.
document.addEventListener("click", ({ target }) => {
  const button = target.closest?.(".ipw-option")?.querySelector("button");
  if (!button || target.closest("a, .ipw-reason")) return;
  button.setAttribute("aria-expanded", button.getAttribute("aria-expanded") !== "true");
});
