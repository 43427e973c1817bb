// Offers back each text that was set aside, or that the page no longer has the place for.
import { button, element } from "../live/dom.js";
import { isDraft } from "./drafts.js";

const store = window.ipwWork;
const WHY = {
  reset: "Your version from before Reset",
  replaced: "A version of yours that you replaced",
  elsewhere: "A version of yours from another tab or a file",
  revised: "Your version from before the book revised this cell",
  gone: "Something you wrote in a part of this page that has since been removed",
};

export class Offers {
  constructor(work, drafts) {
    Object.assign(this, { work, drafts, shown: new Map() });
  }

  refresh() {
    const offers = new Map(this.offers().map((offer) => [JSON.stringify([offer.item, offer.text]), offer]));
    for (const [key, node] of this.shown) if (!offers.has(key)) (node.remove(), this.shown.delete(key));
    for (const [key, offer] of offers) if (!this.shown.has(key)) this.shown.set(key, this.draw(offer));
  }

  offers() {
    const items = ["code", "written", "aside"].flatMap((kind) => store.items({ page: this.work.page ?? "", kind }));
    return items.flatMap(({ kind, name, value }) => {
      if (!isDraft(value)) return [];
      const place = kind === "aside" ? value : { kind, name };
      const named = this.drafts.find((draft) => draft.kind === place.kind && draft.name === place.name);
      if (kind !== "aside" && named?.fits(value)) return [];
      const home = named ?? (place.kind === "code" ? this.mostAlike(String(value.source)) : undefined);
      const stray = home?.fits(value) ? "elsewhere" : "revised";
      const why = !home ? "gone" : home.fits(value) && Object.hasOwn(WHY, value.why) ? value.why : stray;
      return [{ item: [kind, name], text: value.text, home, why }];
    });
  }

  // The cell that has the most lines of `source`, if it has a third of them.
  mostAlike(source) {
    const lines = source.split("\n").map((line) => line.split("#")[0].trim()).filter(Boolean);
    const shared = (draft) => (draft.source === source ? Infinity : lines.filter((line) => draft.source.includes(line)).length);
    const [best] = this.drafts.filter((draft) => draft.kind === "code").sort((a, b) => shared(b) - shared(a) || 0);
    return best && shared(best) > 0 && shared(best) >= lines.length / 3 ? best : undefined;
  }

  draw({ item, text, home, why }) {
    const settle = (use) => {
      // A revised text is stored where the new one will be, so it goes first.
      this.work.set(...item, undefined);
      if (use) home.replace(text, "replaced");
      (home?.node.querySelector("textarea") ?? home?.node.querySelector("button:not([hidden])"))?.focus();
    };
    const fold = element("details", {}, element("summary", {}, WHY[why]), element("pre", { tabIndex: 0 }, text));
    fold.append(button("Discard it", () => settle(false)));
    const node = element("div", { className: "ipw-offer" }, fold);
    node.dataset.why = why;
    if (home) node.append(button(why === "reset" ? "Undo reset" : "Use it", () => settle(true)));
    // Outside any fold, where it will be seen.
    (home ? (home.node.closest("details.hide") ?? home.node) : document.querySelector(".ipw-article h1"))?.after(node);
    return node;
  }
}
