// What a reader types: a cell's code, or a written answer. A text is never written over or thrown away for them.
// It is set aside, and offered back.
const store = window.ipwWork;

export const isDraft = (value) => typeof value?.text === "string";

export function setAside(page, kind, name, { text, source }, why) {
  store.put({ page, kind: "aside", name: store.hash(`${name}\n${text}`), value: { kind, name, text, source, why } });
}

export class Draft {
  // `source` is the book's text, and offers go after `node`. `changed` is told how: "typed", "replaced" or "loaded".
  constructor(work, kind, { name, source, index }, node, changed) {
    Object.assign(this, { work, kind, name, source, index, node, changed });
    this.read();
  }

  get isEdited() {
    return this.text !== this.source;
  }

  // Whether a stored value was made from the text that the book has now.
  fits(value) {
    return isDraft(value) && (value.source ?? "") === this.source;
  }

  read() {
    const value = this.work.get(this.kind, this.name);
    const { text, source, ...facts } = this.fits(value) ? value : { text: this.source };
    Object.assign(this, { text, facts });
  }

  // Take up what another tab, or an opened file, has stored.
  load() {
    this.read();
    this.changed("loaded");
  }

  write(text, how = "typed") {
    this.save(text);
    this.changed(how);
  }

  // Keep facts about the text beside it.
  note(facts) {
    Object.assign(this.facts, facts);
    const stored = this.work.get(this.kind, this.name);
    if (this.fits(stored) && stored.text === this.text) this.save(this.text);
  }

  // Put another text in place of the present one, which is set aside for the reason `why`.
  replace(text, why) {
    if (this.isEdited && text !== this.text) setAside(this.work.page, this.kind, this.name, this, why);
    this.write(text, "replaced");
  }

  save(text) {
    const stored = this.work.get(this.kind, this.name);
    // This tab has not seen it: the tab was asleep, or the text is from before a revision.
    if (isDraft(stored) && ![this.text, text].includes(stored.text)) {
      setAside(this.work.page, this.kind, this.name, stored, this.fits(stored) ? "elsewhere" : "revised");
    }
    this.text = text;
    this.work.set(this.kind, this.name, this.isEdited ? { ...this.facts, text, source: this.source } : undefined);
  }
}

// Give each stored text that has lost its name to the cell with the same source, if that has no other.
export function adoptStrays(work, drafts) {
  for (const { name, value } of store.items({ page: work.page ?? "", kind: "code" })) {
    if (drafts.some((draft) => draft.name === name)) continue;
    const homes = drafts.filter((draft) => draft.kind === "code" && draft.fits(value));
    const home = homes.find((draft) => draft.index === value.index) ?? homes[0];
    if (!home || (home.isEdited && home.text !== value.text)) continue;
    home.write(value.text, "loaded");
    if (!store.trouble()) work.set("code", name, undefined);
  }
}
