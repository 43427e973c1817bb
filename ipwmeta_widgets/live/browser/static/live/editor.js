// A cell's editor and its buttons.
import { button, element } from "./dom.js";

const INDENT = "    ";

export class Editor {
  // `input` holds the book's code, and `draft` the reader's.
  constructor(input, draft, { run, reset }) {
    Object.assign(this, { input, draft, run });
    this.editButton = button("Edit", () => this.open().focus());
    this.resetButton = button("Reset", reset);
    this.runButton = button("Run", () => this.runOnce());
    input.append(element("div", { className: "ipw-tools" }, this.editButton, this.resetButton, this.runButton));
    this.close();
    this.follow();
  }

  // Show the draft, which has changed other than by typing.
  follow() {
    if (this.draft.isEdited || this.area) this.open();
  }

  open() {
    this.area ??= element("textarea", {
      className: "ipw-editor",
      ariaLabel: "Python code. Shift+Enter runs it. Escape, then Tab, leaves the editor.",
      spellcheck: false,
      autocapitalize: "off",
      wrap: "off",
      onkeydown: (event) => this.onKey(event),
      oninput: () => {
        this.fit();
        this.draft.write(this.area.value);
      },
    });
    if (this.area.value !== this.draft.text) this.area.value = this.draft.text;
    this.fit();
    if (!this.area.isConnected) this.input.prepend(this.area);
    this.showEditing(true);
    return this.area;
  }

  close() {
    this.area?.remove();
    this.area = undefined;
    this.showEditing(false);
  }

  fit() {
    this.area.rows = this.area.value.split("\n").length + 1;
  }

  showEditing(editing) {
    this.input.classList.toggle("ipw-editing", editing);
    this.editButton.hidden = editing;
    this.resetButton.hidden = !editing;
  }

  runOnce() {
    if (this.runButton.ariaDisabled !== "true") this.run();
  }

  // Not `disabled`, which would drop the keyboard's focus.
  setBusy(busy) {
    this.runButton.setAttribute("aria-disabled", busy);
    this.runButton.textContent = busy ? "Running…" : "Run";
  }

  onKey(event) {
    const leaving = this.escaped;
    this.escaped = event.key === "Escape";
    event.stopPropagation(); // the theme turns pages on arrow keys
    if (event.key === "Enter" && (event.shiftKey || event.ctrlKey || event.metaKey)) {
      this.run();
    } else if (event.key === "Enter" && !event.isComposing) {
      const line = this.area.value.slice(0, this.area.selectionStart).split("\n").at(-1);
      // Unlike setting the value, this keeps the browser's undo history.
      document.execCommand("insertText", false, `\n${line.match(/^ */)[0]}${line.endsWith(":") ? INDENT : ""}`);
    } else if (event.key === "Tab" && !event.shiftKey && !leaving) {
      document.execCommand("insertText", false, INDENT);
    } else {
      return;
    }
    event.preventDefault();
  }
}
