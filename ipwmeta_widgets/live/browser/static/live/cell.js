// One code cell in the page: its editor, its buttons and its output.
import { button, element } from "./dom.js";
import { keepPlace } from "./place.js";
import { remembered, remember } from "./storage.js";

const INDENT = "    ";
const DRAWING_TIME_LIMIT_MS = 5000;

export class Cell {
  constructor(description, address, run) {
    Object.assign(this, description); // index, source, reads, writes, widget
    this.node = document.querySelector(`.ipw-cell-${this.index}`); // none if the cell is removed from the page
    this.built = this.node?.querySelector(".cell_output");
    this.input = this.node?.querySelector(".cell_input");
    this.node?.classList.toggle("ipw-has-widget", this.widget);
    // The source is in the key, so that a draft is not laid over a cell that has since been rewritten.
    this.draftKey = `draft:${address}:${this.index}:${this.source}`;
    if (this.input) this.addTools(() => run(this));
  }

  get code() {
    return this.editor?.value ?? this.source;
  }

  namesRead() {
    if (this.code === this.source) return this.reads;
    // Any word may be a name, except those that the cell sets for itself.
    const words = this.code.match(/(?<![.\p{L}\p{N}_])[\p{L}_][\p{L}\p{N}_]*/gu) ?? [];
    const own = (name) => this.writes.includes(name) && !this.reads.includes(name) && this.assigns(name);
    return words.filter((name) => !own(name));
  }

  // Whether the first line that mentions `name` assigns to it, and does not also use it.
  assigns(name) {
    const mention = new RegExp(`(?<![.\\w])${name}\\b`);
    const line = this.code.split("\n").find((each) => mention.test(each.split("#")[0])) ?? "";
    const [left, ...right] = line.split(/(?<![-+*/=!<>])=(?!=)/);
    return right.length > 0 && /^[\w\s,]+$/.test(left) && !mention.test(right.join("="));
  }

  addTools(run) {
    this.run = run;
    this.editButton = button("Edit", () => this.edit(this.source).focus());
    this.runButton = button("Run", run);
    this.resetButton = button("Reset", () => this.reset());
    this.resetButton.hidden = true;
    this.input.append(
      element("div", { className: "ipw-tools" }, this.editButton, this.resetButton, this.runButton),
    );
    const draft = remembered(this.draftKey);
    if (draft !== null) this.edit(draft);
  }

  edit(code) {
    this.editor = element("textarea", {
      className: "ipw-editor",
      ariaLabel: "Python code. Shift+Enter runs it. Escape, then Tab, leaves the editor.",
      spellcheck: false,
      autocapitalize: "off",
      wrap: "off",
      value: code,
      onkeydown: (event) => this.onKey(event),
      oninput: () => {
        this.fitEditor();
        remember(this.draftKey, this.code === this.source ? null : this.code);
      },
    });
    this.fitEditor();
    this.input.prepend(this.editor);
    this.showEditing(true);
    return this.editor;
  }

  fitEditor() {
    this.editor.rows = this.code.split("\n").length + 1;
  }

  showEditing(editing) {
    this.input.classList.toggle("ipw-editing", editing);
    this.editButton.hidden = editing;
    this.resetButton.hidden = !editing;
  }

  onKey(event) {
    const leaving = this.escaped;
    this.escaped = event.key === "Escape";
    event.stopPropagation(); // the theme turns pages on arrow keys
    if (event.key === "Enter" && (event.shiftKey || event.ctrlKey || event.metaKey)) {
      this.run();
    } else if (event.key === "Enter" && !event.isComposing) {
      const line = this.code.slice(0, this.editor.selectionStart).split("\n").at(-1);
      // Unlike setting the value, this keeps the browser's undo history.
      document.execCommand("insertText", false, `\n${line.match(/^ */)[0]}${line.endsWith(":") ? INDENT : ""}`);
    } else if (event.key === "Tab" && !event.shiftKey && !leaving) {
      document.execCommand("insertText", false, INDENT);
    } else {
      return;
    }
    event.preventDefault();
  }

  // Bring back the book's code and output. If the reader's code has run, undo its effect too.
  async reset() {
    this.editor.remove();
    this.editor = undefined;
    remember(this.draftKey, null);
    this.showEditing(false);
    this.editButton.focus();
    if (this.ranEdited) await this.run();
    if (!this.widget) this.showBuilt();
  }

  setBusy(busy) {
    if (!this.runButton) return;
    this.runButton.disabled = busy;
    this.runButton.textContent = busy ? "Running…" : "Run";
  }

  onPreviewClick(action) {
    // Unfolding an explanation, or following a link, is only reading.
    this.built?.addEventListener("click", (event) => event.target.closest("details, a") || action());
  }

  // Replace the output. The old one stays until the new one is drawn, so that the page does not jump.
  async showOutput({ attach, dispose }) {
    if (!this.node) return dispose?.();
    const area = element("div");
    const node = element("div", { className: "cell_output ipw-output ipw-drawing" }, area);
    const previous = this.output?.node ?? this.built;
    if (previous) previous.after(node);
    else this.node.append(node);
    const output = (this.drawing = { node, dispose });
    this.lendIds(true);
    attach(area);
    if (this.widget) await widgetDrawn(area);
    if (this.drawing !== output) return;
    const preview = this.widget && previous === this.built ? previous?.getBoundingClientRect() : undefined;
    discard(this.output);
    [this.output, this.drawing] = [output, undefined];
    node.classList.remove("ipw-drawing");
    if (!this.built) return;
    this.built.hidden = true; // but kept, for printing
    if (preview) keepPlace(preview, node);
    node.id = this.built.querySelector("figure[data-ipw-id]")?.dataset.ipwId ?? "";
    if (!node.id) node.removeAttribute("id");
    if (this.code === this.source) this.copyDescriptions(node);
  }

  // Links must find the live output, not the hidden one. A drawing's ids join its parts, so they stay.
  lendIds(lend) {
    const [from, to] = lend ? ["id", "data-ipw-id"] : ["data-ipw-id", "id"];
    for (const node of this.built?.querySelectorAll(`[${from}]:not(svg *, pre)`) ?? []) {
      node.setAttribute(to, node.getAttribute(from));
      node.removeAttribute(from);
    }
  }

  copyDescriptions(output) {
    const caption = this.built.querySelector("figure > figcaption");
    if (caption) output.append(caption.cloneNode(true));
    const alt = this.built.querySelector("img")?.alt;
    if (alt) requestAnimationFrame(() => output.querySelector(".jp-RenderedImage img")?.setAttribute("alt", alt));
  }

  showMessage(text) {
    return this.showOutput({ attach: (area) => area.append(element("p", { className: "ipw-message" }, text)) });
  }

  showBuilt() {
    discard(this.output);
    discard(this.drawing);
    this.output = this.drawing = undefined;
    this.lendIds(false);
    if (this.built) this.built.hidden = false;
  }

  // The kernel has gone. A widget that it drew would look alive and do nothing.
  disconnect() {
    this.ranEdited = false;
    this.setBusy(false);
    if (this.widget || this.output?.node.querySelector(".jupyter-widgets")) this.showBuilt();
  }
}

function discard(output) {
  output?.dispose?.(); // while it is still in the page, as Jupyter requires
  output?.node.remove();
}

async function widgetDrawn(area) {
  const deadline = performance.now() + DRAWING_TIME_LIMIT_MS;
  // A lesson that the reader has begun is not shown until it has caught up with its preview.
  const behind = () => area.closest(".cell")?.querySelector("[data-resumed]") && area.querySelector(".ipw-lesson:not([data-restored])");
  const drawing = () => area.querySelector(".jp-OutputArea-output:empty") || behind();
  do await new Promise((resolve) => setTimeout(resolve, 15));
  while (drawing() && performance.now() < deadline);
}
