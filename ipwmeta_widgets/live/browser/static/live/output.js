// The place of a cell's output: the built one, or another in its stead.
import { element } from "./dom.js";
import { keepFocus, keepPlace } from "./place.js";

const DRAWING_TIME_LIMIT_MS = 5000;

export class Output {
  // `cell` is the cell's element. A widget's preview is kept until the live one has been drawn.
  constructor(cell, isWidget) {
    Object.assign(this, { cell, isWidget });
    this.built = cell.querySelector(".cell_output");
    this.shown = undefined; // what stands in for the built one: its node, and all that `show` was given
  }

  get node() {
    return this.shown?.node ?? this.built;
  }

  // Replace the output. The old one stays until the new one is drawn, so that the page does not jump.
  async show(output) {
    const area = element("div");
    const node = element("div", { className: "cell_output ipw-output ipw-drawing" }, area);
    const previous = this.node;
    if (previous) previous.after(node);
    else this.cell.append(node);
    discard(this.drawing);
    const drawing = (this.drawing = { ...output, node });
    this.lendIds(true);
    output.attach(area);
    if (this.isWidget) await widgetDrawn(area);
    if (this.drawing !== drawing) return;
    const preview = this.isWidget && previous === this.built ? previous?.getBoundingClientRect() : undefined;
    node.classList.remove("ipw-drawing");
    keepFocus(previous, node);
    discard(this.shown);
    [this.shown, this.drawing] = [drawing, undefined];
    if (!this.built) return;
    this.built.hidden = true; // but kept, for printing
    if (preview) keepPlace(preview, node);
    node.id = this.built.querySelector("figure[data-ipw-id]")?.dataset.ipwId ?? "";
    if (!node.id) node.removeAttribute("id");
    if (output.asWritten) this.copyDescriptions(node);
  }

  showBuilt() {
    discard(this.shown);
    discard(this.drawing);
    this.shown = this.drawing = undefined;
    this.lendIds(false);
    if (this.built) this.built.hidden = false;
  }

  // Links must find the live output, not the hidden one. A drawing's ids join its parts, so they stay.
  lendIds(lend) {
    const [from, to] = lend ? ["id", "data-ipw-id"] : ["data-ipw-id", "id"];
    for (const node of this.built?.querySelectorAll(`[${from}]:not(svg *, pre)`) ?? []) {
      node.setAttribute(to, node.getAttribute(from));
      node.removeAttribute(from);
    }
  }

  copyDescriptions(node) {
    const caption = this.built.querySelector("figure > figcaption");
    if (caption) node.append(caption.cloneNode(true));
    const alt = this.built.querySelector("img")?.alt;
    if (alt) requestAnimationFrame(() => node.querySelector(".jp-RenderedImage img")?.setAttribute("alt", alt));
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
