// The line under a cell that says why its output does not hold, or why it could not run.
import { button, element } from "./dom.js";
import { goToCell } from "./place.js";

const WORDS = {
  edited: "Not yet run: the code has changed.",
  upstream: "Not yet run: code that this depends on has changed.",
  explorer: "These controls do not yet follow your changes above.",
  waiting: "Waiting for an earlier cell, which you edited.",
  unfinished: "This needs an earlier cell, which was stopped before it finished. Mend or run that one first.",
  failed: "This needs an earlier cell, which failed.",
  apart: "Exercises start from the book's own code, so your edits above play no part here.",
};

export class Note {
  constructor(cell, run) {
    this.cell = cell;
    this.text = element("span");
    this.goButton = button("Go to that cell", () => goToCell(this.cause));
    this.peekButton = button("", () => this.peek(!cell.classList.contains("ipw-peeking")));
    this.runButton = button("Run it now", run);
    this.node = element("p", { className: "ipw-note", hidden: true }, this.text, this.goButton, this.peekButton, this.runButton);
    this.text.setAttribute("role", "status");
  }

  // `kind` is a key of WORDS, or nothing. `cause` is the other cell's element. `output` is hidden if `outdated`.
  show(kind, { cause, error, output, outdated, canRun, peeking }) {
    const wasOutdated = this.cell.classList.contains("ipw-outdated");
    this.cause = cause;
    this.cell.classList.toggle("ipw-outdated", outdated);
    if (outdated !== wasOutdated) this.peek(outdated && peeking);
    const focused = this.node.contains(document.activeElement) ? document.activeElement : undefined;
    this.node.hidden = !kind;
    this.goButton.hidden = !cause;
    this.peekButton.hidden = !outdated || !output;
    this.runButton.hidden = !canRun;
    if (focused && (this.node.hidden || focused.hidden)) {
      this.cell.tabIndex = -1;
      this.cell.focus({ preventScroll: true });
    }
    if (!kind) return;
    this.node.dataset.kind = kind;
    const words = error ? `${WORDS[kind]} ${error}` : WORDS[kind];
    if (this.text.textContent !== words) this.text.textContent = words;
    if (this.node.isConnected) return;
    const first = this.cell.querySelector(".cell_output");
    if (first) first.before(this.node);
    else this.cell.append(this.node);
  }

  peek(peeking) {
    this.cell.classList.toggle("ipw-peeking", peeking);
    this.peekButton.textContent = `${peeking ? "Hide" : "Show"} the earlier output`;
  }
}
