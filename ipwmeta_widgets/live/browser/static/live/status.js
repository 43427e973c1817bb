// The bar that says whether the page is live. Its state is also on <html>, for the style sheet.
import { button, element } from "./dom.js";

// The second click of a double one would land on whatever has taken the first button's place.
const buttonsFor = (actions) => Object.entries(actions).map(([label, action]) => button(label, ({ detail }) => detail < 2 && action()));

export class StatusBar {
  constructor(node) {
    this.node = node;
    this.text = node.querySelector(".ipw-live-text");
    this.meter = element("progress", { ariaLabel: "Progress" });
    this.buttons = element("span", { className: "ipw-live-buttons" });
    node.tabIndex = -1;
    node.append(this.meter, this.buttons);
    this.show("loading", "Looking for Python…");
  }

  show(state, text, buttons = []) {
    this.node.dataset.state = document.documentElement.dataset.ipwLive = state;
    this.node.classList.remove("ipw-noted");
    this.text.textContent = text;
    this.meter.hidden = !["starting", "busy"].includes(state);
    this.meter.removeAttribute("value");
    // The button that was pressed is about to go, and would take the keyboard's focus with it.
    if (this.buttons.contains(document.activeElement)) this.node.focus({ preventScroll: true });
    this.buttons.replaceChildren(...buttons);
  }

  unavailable() {
    this.show(
      "unavailable",
      "This copy of the book has no Python. To move its controls, use “ipwmeta-book serve” or “ipwmeta-book build”.",
    );
  }

  waiting(bytes, start) {
    const size = `${Math.round(bytes / 1e6)} MB`;
    this.show("waiting", `The controls and code run in your browser, after one download of about ${size}.`, [
      button("Start", start, "ipw-primary"),
    ]);
  }

  starting(text, fraction) {
    this.show("starting", text);
    if (fraction !== undefined) this.meter.value = fraction;
  }

  live(where, actions) {
    this.show("live", `Live. Python is running ${where}.`, buttonsFor(actions));
  }

  busy(text, actions) {
    if (this.node.dataset.state === "starting") this.starting(text);
    else this.show("busy", text, buttonsFor(actions));
  }

  // Say something that went wrong while the page is still live.
  note(text) {
    this.node.classList.add("ipw-noted");
    this.text.textContent = text;
  }

  failed(reason, retry) {
    this.show("failed", `Not live. ${reason}`, [button("Retry", retry, "ipw-primary")]);
  }
}
