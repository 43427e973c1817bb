// Runs a slide show: reveal.js, the cut, the notes and the clock. The address keeps ?cut and ?notes.
{
  const SLIDER_KEYS = /^(Arrow|Page|Home$|End$)/;
  const S_KEY = 83;
  const part = (name) => document.getElementById(`ipw-${name}`);
  const show = document.querySelector(".slides");
  const slides = [...show.querySelectorAll(":scope > section")];
  const lengthButtons = [...part("lengths").children];

  const asked = (name) => new URLSearchParams(location.search).has(name);
  const record = (name, on) => {
    const names = ["cut", "notes"].filter((each) => (each === name ? on : asked(each)));
    history.replaceState(null, "", `${location.pathname}${names.length ? "?" : ""}${names.join("&")}${location.hash}`);
  };

  // `length` is "minutes" for the whole class, or "cut".
  const minutes = (slide, length) => Number(slide.querySelector("aside.notes")?.dataset[length] ?? 0);
  const total = (length) => slides.reduce((sum, slide) => sum + minutes(slide, length), 0);

  // Slides that are left out stay in the document, so that their explorers stay live.
  function arrange(length) {
    const kept = slides.filter((slide) => length === "minutes" || minutes(slide, length));
    part("left-out").append(...slides.filter((slide) => !kept.includes(slide)));
    for (const slide of part("left-out").children) slide.classList.remove("present");
    kept.reduceRight((next, slide) => (slide.parentNode === show ? slide : show.insertBefore(slide, next)), null);
    let start = 0;
    for (const slide of kept) {
      const end = start + minutes(slide, length);
      slide.querySelector(".ipw-plan")?.replaceChildren(`Minutes ${start} to ${end} of ${total(length)}`);
      start = end;
    }
    for (const button of lengthButtons) button.ariaPressed = button.dataset.length === length;
    return kept;
  }

  // Stay on the present slide, or go on to the next one that is kept.
  function chooseLength(length) {
    const here = slides.indexOf(Reveal.getCurrentSlide());
    const kept = arrange(length);
    record("cut", length === "cut");
    Reveal.sync();
    Reveal.slide(kept.indexOf(kept.find((slide) => slides.indexOf(slide) >= here) ?? kept.at(-1)));
    sayPlace();
  }

  function showNotes(on) {
    record("notes", on);
    part("show-notes").ariaPressed = on;
    Reveal.configure({ showNotes: on });
  }

  function sayPlace() {
    part("place").textContent = `${Reveal.getIndices().h + 1} / ${Reveal.getTotalSlides()}`;
  }

  let ticking;
  function toggleClock() {
    const started = Date.now();
    const tick = () => (part("clock").textContent = `Minute ${Math.floor((Date.now() - started) / 60_000)}`);
    ticking = ticking ? clearInterval(ticking) : setInterval(tick, 1000);
    if (ticking) tick();
    else part("clock").textContent = "Start the clock";
  }

  // A control keeps the keys that it uses. Escape gives them back.
  function turnsSlides({ target, key }) {
    if (key === "Escape" && target.closest(".slides")) target.blur();
    if (target.closest("select")) return false;
    if (target.closest("[role=slider]")) return !SLIDER_KEYS.test(key);
    return !(target.closest("button, summary") && key === " ");
  }

  // A widget's elements and their classes arrive in no fixed order.
  function enlargeExplorers(cell) {
    for (const card of cell.querySelectorAll(".ipw-card")) card.classList.toggle("ipw-large", !card.matches(".ipw-card *"));
  }

  for (const cell of show.querySelectorAll(".cell")) {
    cell.toggleAttribute("data-prevent-swipe", Boolean(cell.querySelector(".ipw-card")));
    new MutationObserver(() => enlargeExplorers(cell)).observe(cell, { childList: true, subtree: true, attributeFilter: ["class"] });
    enlargeExplorers(cell);
  }

  const lectern = document.querySelector(".ipw-lectern");
  if (part("live")) lectern.firstElementChild.after(part("live"));
  // After a click on a button, the space bar should turn the slide and not press the button again.
  document.addEventListener("click", ({ target, detail }) => detail && target.closest("button")?.blur());

  part("lengths").hidden = !total("cut");
  arrange(asked("cut") && total("cut") ? "cut" : "minutes");
  Reveal.initialize({
    disableLayout: true, // the style sheet sizes the type, so nothing is scaled
    display: "flex",
    transition: "none",
    backgroundTransition: "none",
    hash: true,
    controls: false,
    overview: false,
    postMessage: false,
    scrollActivationWidth: null,
    keyboardCondition: turnsSlides,
  }).then(() => {
    const toggleNotes = () => showNotes(!asked("notes"));
    for (const button of lengthButtons) {
      button.textContent = `${total(button.dataset.length)} minutes`;
      button.onclick = () => chooseLength(button.dataset.length);
    }
    part("show-notes").onclick = toggleNotes;
    part("clock").onclick = toggleClock;
    part("previous").onclick = () => Reveal.prev();
    part("following").onclick = () => Reveal.next();
    part("full-screen").hidden = !document.fullscreenEnabled;
    part("full-screen").onclick = () =>
      document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
    Reveal.addKeyBinding({ keyCode: S_KEY, key: "S", description: "Speaker's notes" }, toggleNotes);
    Reveal.on("slidechanged", sayPlace);
    showNotes(asked("notes"));
    sayPlace();
  });
}
