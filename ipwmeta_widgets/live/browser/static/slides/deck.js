// What the slides' windows share. One page plays three roles, which its address chooses: the "show" on the
// projector, which alone has Python and decides everything; the "speaker"'s window; and the "next" slide inside that.
window.ipwDeck = (() => {
  const query = new URLSearchParams(location.search);
  const role = ["speaker", "next"].find((name) => query.has(name)) ?? "show";
  const slides = [...document.querySelectorAll(".slides > section")];
  const part = (name) => document.getElementById(`ipw-${name}`);

  // The show's name and its clock outlast a reload. They are stored only meanwhile, so a copy of the tab gets its own.
  const KEY = `ipw-show:${location.pathname}`;
  const lasting = { name: query.get(role) ?? Math.random().toString(36).slice(2), started: null };
  if (role === "show") {
    try {
      Object.assign(lasting, JSON.parse(sessionStorage.getItem(KEY)));
      sessionStorage.removeItem(KEY);
      addEventListener("pagehide", () => sessionStorage.setItem(KEY, JSON.stringify(lasting)));
    } catch {
      // With storage blocked, the speaker's window says after a reload that it has lost the slides.
    }
  } else {
    part("cells")?.remove(); // a page with no cells starts no Python
    part("live")?.remove();
  }
  document.documentElement.dataset.ipwRole = role;

  const channel = new BroadcastChannel(`${KEY}:${lasting.name}`);
  const send = (kind, value) => channel.postMessage({ kind, value });
  const hear = (actions) => channel.addEventListener("message", ({ data }) => actions[data.kind]?.(data.value));

  // A widget's elements and their classes arrive in no fixed order. On paper an explorer has its usual size.
  let printing = false;
  function sizeExplorers(within) {
    for (const card of within.querySelectorAll(".ipw-card")) card.classList.toggle("ipw-large", !printing && !card.matches(".ipw-card *"));
  }
  for (const cell of document.querySelectorAll(".slides .cell")) {
    cell.toggleAttribute("data-prevent-swipe", Boolean(cell.querySelector(".ipw-card")));
    new MutationObserver(() => sizeExplorers(cell)).observe(cell, { childList: true, subtree: true, attributeFilter: ["class"] });
  }
  for (const type of ["beforeprint", "afterprint"]) {
    addEventListener(type, () => {
      printing = type === "beforeprint";
      sizeExplorers(document);
    });
  }
  sizeExplorers(document);

  // A browser fetches a font when it first shows it, and does not wait for one when it prints.
  addEventListener("load", async () => {
    await MathJax.startup?.promise;
    const fonts = [...document.querySelectorAll("mjx-c")].map((letter) => getComputedStyle(letter, "::before").fontFamily);
    for (const font of new Set(fonts)) document.fonts.load(`1em ${font}`);
  });

  // After a click on a button or a tick box, the space bar should turn the slide and not press it again.
  document.addEventListener("click", ({ target, detail }) => detail && target.closest("button, [type=checkbox]")?.blur());

  // `length` is "minutes" for the whole class, or "cut".
  const minutes = (slide, length) => Number(slide.querySelector("aside.notes")?.dataset[length] ?? 0);
  const total = (length) => slides.reduce((sum, slide) => sum + minutes(slide, length), 0);
  const lengthButtons = [...part("lengths").children];
  for (const button of lengthButtons) button.textContent = `${total(button.dataset.length)} minutes`;
  part("lengths").hidden = !total("cut");

  // The bar's buttons, which the show and the speaker both have. `act` takes the name of a command, and its value.
  function connectBar(act) {
    for (const button of lengthButtons) button.onclick = () => act("length", button.dataset.length);
    for (const name of ["clock", "previous", "following"]) part(name).onclick = () => act(name);
  }

  function updateBar({ length, place, started }) {
    for (const button of lengthButtons) button.ariaPressed = button.dataset.length === length;
    part("place").textContent = place;
    part("clock").textContent = started ? `Minute ${Math.floor((Date.now() - started) / 60_000)}` : "Start the clock";
  }

  const startReveal = (options) =>
    Reveal.initialize({
      disableLayout: true, // the style sheet sizes the type, so nothing is scaled
      display: "flex",
      transition: "none",
      backgroundTransition: "none",
      controls: false,
      overview: false,
      postMessage: false,
      scrollActivationWidth: null,
      ...options,
    });

  return { role, slides, part, lasting, send, hear, minutes, total, connectBar, updateBar, startReveal };
})();
