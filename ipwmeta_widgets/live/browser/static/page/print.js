// Printing, with or without the answers. The browser's own command prints without them.
{
  const root = document.documentElement;
  let undo = [];

  const change = (object, key, value) => {
    const before = object[key];
    undo.unshift(() => (object[key] = before));
    object[key] = value;
  };

  window.ipwPrint = (answers) => {
    root.classList.toggle("ipw-with-answers", answers);
    window.print();
  };

  addEventListener("beforeprint", () => {
    change(ipwTheme, "scheme", "light"); // paper is white, and browsers leave out backgrounds
    const wanted = root.classList.contains("ipw-with-answers");
    for (const answer of document.querySelectorAll("details.ipw-answer")) change(answer, "open", wanted);
  });

  addEventListener("afterprint", () => {
    undo.forEach((step) => step());
    undo = [];
    root.classList.remove("ipw-with-answers");
  });
}
