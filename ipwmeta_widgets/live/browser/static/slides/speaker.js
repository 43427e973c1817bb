// The speaker's window: the notes, the next slide and the clock. It sends commands, and shows what the show reports.
if (ipwDeck.role === "speaker") {
  const { slides, part, lasting, send, hear } = ipwDeck;
  const KEYS = {
    following: ["PageDown", "ArrowRight", "ArrowDown", " "],
    previous: ["PageUp", "ArrowLeft", "ArrowUp"],
    first: ["Home"],
    last: ["End"],
    blank: [".", "b"],
  };
  const act = (command, value) => send("command", [command, value]);
  const put = (name, text) => part(name).textContent === text || (part(name).textContent = text);

  document.title = `Speaker: ${document.title}`;
  document.querySelector("main").replaceChildren(part("desk").content);
  part("next-slide").src = `${location.pathname}?next=${encodeURIComponent(lasting.name)}`;
  const pages = slides.map((slide) => {
    const page = Object.assign(document.createElement("div"), { hidden: true });
    const title = slide.querySelector("h1, h2");
    title.querySelectorAll(".headerlink, .section-number").forEach((node) => node.remove());
    page.append(Object.assign(document.createElement("h1"), { textContent: title.textContent }), ...slide.querySelector("aside.notes").children);
    return page;
  });
  part("script").append(...pages);

  // The next slide is laid out as on a projector, and then shrunk.
  const frame = part("next-slide");
  new ResizeObserver(() => (frame.style.scale = frame.parentElement.clientWidth / frame.width)).observe(frame.parentElement);

  let state;
  function tick() {
    if (!state) return;
    const seconds = state.started ? Math.floor((Date.now() - state.started) / 1000) : 0;
    put("elapsed", `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`);
    ipwDeck.updateBar(state);
  }

  function update(news) {
    if (!state) act("speaker");
    if (news.slide !== state?.slide) part("script").scrollTop = 0;
    state = news;
    pages.forEach((page, index) => (page.hidden = index !== state.slide));
    put("planned", state.plan);
    put("next-title", state.next.slide < 0 ? "This is the last slide" : state.next.fragment < 0 ? "Next slide" : "Next, on this slide");
    frame.hidden = state.next.slide < 0;
    part("lost").hidden = true;
    part("blank").hidden = !state.blank;
    tick();
  }

  addEventListener("keydown", (event) => {
    const command = Object.keys(KEYS).find((name) => KEYS[name].includes(event.key));
    if (!command || event.ctrlKey || event.metaKey || event.altKey || (event.key === " " && event.target.closest("button"))) return;
    event.preventDefault();
    act(command);
  });
  ipwDeck.connectBar(act);
  hear({ state: update, gone: () => (part("lost").hidden = false) });
  setInterval(tick, 250);
  send("ask");
}

if (ipwDeck.role === "next") {
  ipwDeck.startReveal({ keyboard: false, touch: false, progress: false, respondToHashChanges: false }).then(() => {
    ipwDeck.hear({ state: ({ next }) => next.slide < 0 || Reveal.slide(next.slide, 0, next.fragment) });
    ipwDeck.send("ask");
  });
}
