// Runs the show on the projector: reveal.js, its keys, the cut and the clock. The address keeps ?cut and ?notes.
if (ipwDeck.role === "show") {
  const { slides, part, lasting, send, hear, minutes, total } = ipwDeck;
  const CLICKER_KEYS = { PageDown: "following", PageUp: "previous" };
  const SLIDER_KEYS = /^(Arrow|Home$|End$)/;
  const S_KEY = 83;
  const show = document.querySelector(".slides");

  const asked = (name) => new URLSearchParams(location.search).has(name);
  const record = (name, on) => {
    const names = ["cut", "notes"].filter((each) => (each === name ? on : asked(each)));
    history.replaceState(null, "", `${location.pathname}${names.length ? "?" : ""}${names.join("&")}${location.hash}`);
  };
  const chosenLength = () => (asked("cut") && total("cut") ? "cut" : "minutes");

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
    return kept;
  }

  // Stay on the present slide, or go on to the next one that is kept.
  function chooseLength(length) {
    const here = slides.indexOf(Reveal.getCurrentSlide());
    const kept = arrange(length);
    record("cut", length === "cut");
    Reveal.sync();
    Reveal.slide(kept.indexOf(kept.find((slide) => slides.indexOf(slide) >= here) ?? kept.at(-1)));
  }

  // Notes beside the slide, for someone with one screen.
  function showNotesHere(on) {
    record("notes", on);
    part("hide-notes").hidden = !on;
    part("blocked").hidden = true;
    Reveal.configure({ showNotes: on });
  }

  // The window is found by its name, so a second request only brings it forward, and does not load it again.
  const speaker = { address: `${location.pathname}?speaker=${lasting.name}`, name: `ipw-speaker-${lasting.name}` };
  function openSpeaker() {
    const opened = window.open("", speaker.name, "popup,width=1100,height=640");
    if (opened && !opened.ipwDeck) opened.location = speaker.address;
    part("blocked").hidden = Boolean(opened);
    opened?.focus();
  }

  // What the next press will show: more of this slide, or another one.
  function upcoming() {
    const { h, f = -1 } = Reveal.getIndices();
    if (Reveal.availableFragments().next) return { slide: slides.indexOf(Reveal.getCurrentSlide()), fragment: f + 1 };
    return { slide: slides.indexOf(Reveal.getSlide(h + 1)), fragment: -1 };
  }

  function report() {
    const slide = Reveal.getCurrentSlide();
    const state = {
      slide: slides.indexOf(slide),
      next: upcoming(),
      plan: slide.querySelector(".ipw-plan")?.textContent,
      place: `${Reveal.getIndices().h + 1} / ${Reveal.getTotalSlides()}`,
      length: chosenLength(),
      started: lasting.started,
      blank: Reveal.isPaused(),
    };
    ipwDeck.updateBar(state);
    send("state", state);
  }

  // An explorer that hears "ipw:slide" stops presenting, and drops a number that is half typed.
  const turn = (move) => () => {
    document.dispatchEvent(new Event("ipw:slide"));
    if (document.activeElement.closest(".slides")) document.activeElement.blur();
    part("blocked").hidden = true;
    Reveal.togglePause(false);
    Reveal.toggleHelp(false);
    move();
  };
  const commands = {
    following: turn(() => Reveal.next()),
    previous: turn(() => Reveal.prev()),
    first: turn(() => Reveal.slide(0)),
    last: turn(() => Reveal.slide(Reveal.getTotalSlides() - 1)),
    blank: () => Reveal.togglePause(),
    length: chooseLength,
    clock: () => (lasting.started = lasting.started ? null : Date.now()),
    speaker: () => showNotesHere(false), // its window has opened
  };
  function act(command, value) {
    commands[command](value);
    report();
  }

  // A clicker has only these keys, so they are taken before any control can hear them.
  function onClicker(event) {
    if (!CLICKER_KEYS[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    act(CLICKER_KEYS[event.key]);
  }

  // A control keeps the other keys that it uses. Escape gives them back.
  function turnsSlides({ target, key }) {
    if (key === "Escape" && target.closest(".slides")) target.blur();
    if (target.closest("select")) return false;
    if (target.closest("[role=slider]")) return !SLIDER_KEYS.test(key);
    return !(target.closest("button, summary") && key === " ");
  }

  if (part("live")) document.querySelector(".ipw-lectern").firstElementChild.after(part("live"));
  arrange(chosenLength());
  ipwDeck.startReveal({ hash: true, keyboardCondition: turnsSlides }).then(() => {
    addEventListener("keydown", onClicker, true);
    ipwDeck.connectBar(act);
    part("show-notes").onclick = openSpeaker;
    Object.assign(part("speaker-link"), { href: speaker.address, target: speaker.name });
    part("notes-here").onclick = () => showNotesHere(true);
    part("hide-notes").onclick = () => showNotesHere(false);
    part("full-screen").hidden = !document.fullscreenEnabled;
    part("full-screen").onclick = () =>
      document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
    Reveal.addKeyBinding({ keyCode: S_KEY, key: "S", description: "Open the speaker's window" }, openSpeaker);
    for (const change of ["slidechanged", "fragmentshown", "fragmenthidden", "paused", "resumed"]) Reveal.on(change, report);
    hear({ ask: report, command: ([command, value]) => act(command, value) });
    addEventListener("pagehide", () => send("gone"));
    setInterval(report, 1000); // for the clock
    showNotesHere(asked("notes"));
    report();
  });
}
