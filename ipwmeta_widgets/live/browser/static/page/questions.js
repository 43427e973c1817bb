// A click on an answer shows its mark and its reason. A second click puts them away. The store keeps which are
// open, the order in which they were tried, and whether the right one is among those.
{
  const names = (list) => (Array.isArray(list) ? list : []);
  const buttonsOf = (prompt) => [...prompt.parentElement.querySelectorAll("[data-ipw-option]")];

  const show = () => {
    for (const prompt of document.querySelectorAll("[data-ipw-question]")) {
      const open = names(window.ipwWork.get("question", prompt.dataset.ipwQuestion)?.open);
      for (const button of buttonsOf(prompt)) button.setAttribute("aria-expanded", open.includes(button.dataset.ipwOption));
    }
  };

  document.addEventListener("click", ({ target }) => {
    const option = target.closest?.(".ipw-option");
    if (!option || target.closest("a, .ipw-reason")) return;
    const button = option.querySelector("button");
    button.setAttribute("aria-expanded", button.getAttribute("aria-expanded") !== "true");
    const prompt = option.closest(".ipw-question").querySelector("[data-ipw-question]");
    const before = window.ipwWork.get("question", prompt.dataset.ipwQuestion);
    window.ipwWork.set("question", prompt.dataset.ipwQuestion, {
      open: buttonsOf(prompt).filter((each) => each.getAttribute("aria-expanded") === "true").map((each) => each.dataset.ipwOption),
      tried: [...new Set([...names(before?.tried), button.dataset.ipwOption])],
      done: before?.done === true || option.querySelector("[data-verdict=right]") !== null,
    });
  });
  for (const type of ["ipw:page", "ipw:work"]) document.addEventListener(type, show);
  show();
}
