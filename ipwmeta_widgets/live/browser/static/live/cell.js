// One code cell: its code as the reader has it, and the output that belongs to that code.
import { Draft } from "../work/drafts.js";
import { drawRecords, hasWidget, keptRecords, markOf } from "../work/records.js";
import { Editor } from "./editor.js";
import { Note } from "./note.js";
import { Output } from "./output.js";

const isNames = (list) => Array.isArray(list) && list.every((name) => typeof name === "string");

export class Cell {
  // `run` is called to run it, `changed` with whether the reader changed its code here,
  // and `reset` when that is the book's again.
  constructor(description, work, { run, changed, reset }) {
    Object.assign(this, description); // index, name, source, widget, reads, writes, lookups, imports
    this.work = work;
    this.node = document.querySelector(`.ipw-cell-${this.index}`); // none if the cell is removed from the page
    if (!this.node) return;
    this.part = this.node.closest(".exercise, .solution") ?? undefined;
    this.node.classList.toggle("ipw-has-widget", this.widget);
    this.output = new Output(this.node, this.widget);
    this.note = new Note(this.node, () => run(this));
    const input = this.node.querySelector(".cell_input");
    this.isOpen = Boolean(input) && !input.closest("details.hide");
    if (!input) return;
    this.draft = new Draft(work, "code", this, input, (how) => {
      if (how !== "typed") this.editor.follow();
      changed(how !== "loaded");
    });
    this.editor = new Editor(input, this.draft, { run: () => run(this), reset: () => (this.reset(), reset(this)) });
  }

  get code() {
    return this.draft?.text ?? this.source;
  }

  // Whether it is the one whose mark is an exercise's.
  get isMarked() {
    return Boolean(this.part?.matches(".exercise") && this.output.built?.querySelector(".ipw-verdict"));
  }

  reset() {
    this.draft.replace(this.source, "reset");
    this.editor.close();
    this.editor.editButton.focus();
  }

  // What Python said of the reader's code when it was last asked, which may be of an earlier version.
  get described() {
    const { names } = this.draft.facts;
    const lists = [names?.reads, names?.writes, names?.lastChanges, ...Object.values(names?.lookups ?? [0])];
    return lists.every(isNames) ? names : undefined;
  }

  get isDescribed() {
    return this.described?.of === window.ipwWork.hash(this.code);
  }

  get isUnfinished() {
    return this.draft.facts.unfinished === window.ipwWork.hash(this.code);
  }

  // The names that `code` reads and writes. Until Python has seen it, it is taken to write what any version did.
  names(code) {
    const known = code !== this.source && this.described;
    if (!known) return this;
    const writes = [...known.writes, ...(known.showsResult ? [] : known.lastChanges)];
    return { ...known, writes: known.of === window.ipwWork.hash(code) ? writes : [...writes, ...this.writes] };
  }

  // Keep Python's account of `code`. There is none if it has a syntax error: cells that need it then say so.
  describe(code, found) {
    const of = window.ipwWork.hash(code);
    if (this.described?.of === of) return;
    const { reads, writes, lookups } = this.names(code);
    this.draft.note({ names: { ...(found ?? { reads, writes, lookups, lastChanges: [] }), of } });
  }

  noteRun(code, { unfinished, showsResult }) {
    const of = window.ipwWork.hash(code);
    const names = this.described?.of === of && !unfinished ? { ...this.described, showsResult } : this.described;
    this.draft.note({ names, unfinished: unfinished ? of : undefined });
  }

  // Show what a run gave, and keep it unless the book has the same.
  async showRun(output, signature, { asWritten }) {
    if (!this.node) return output.dispose();
    const records = keptRecords(output.records);
    if (!asWritten && !this.widget) this.work.set("output", this.name, { signature, records });
    await this.output.show({ ...output, records, signature, asWritten, isLive: hasWidget(output.records) });
  }

  // Say why it cannot run yet, or with nothing that it can.
  explain(problem, cause, error) {
    this.problem = problem && { kind: problem, cause: cause.node ?? undefined, code: cause.code, of: cause, error };
    this.redraw?.();
  }

  // Show the output that belongs to the present code, or else say that there is none.
  refresh(flow) {
    if (!this.node) return;
    this.redraw = () => this.refresh(flow);
    const step = flow.step(this);
    const asWritten = flow.isAsWritten(step);
    if (!this.widget && this.output.shown?.signature !== step.signature) this.recall(step.signature, asWritten);
    const { shown, node } = this.output;
    this.isCurrent = shown ? shown.signature === step.signature : asWritten;
    this.hasOutput = Boolean(shown ? shown.records.length : node);
    if (this.problem && this.problem.kind !== "waiting" && this.problem.of.code !== this.problem.code) this.problem = undefined;

    // The book's explorer goes on working, since it shows its own data and none of the edited code.
    const standsAlone = this.widget && !step.edited && (shown?.asWritten ?? true);
    const stale = step.edited ? "edited" : standsAlone ? "explorer" : this.hasOutput ? "upstream" : undefined;
    const apart = flow.passesOverEdits(this) ? "apart" : undefined;
    const mark = shown && markOf(shown.records);
    this.note.show(this.problem?.kind ?? (this.isCurrent ? undefined : stale) ?? apart, {
      cause: this.problem?.cause,
      error: this.problem?.error,
      output: this.hasOutput,
      outdated: !this.isCurrent && !standsAlone,
      canRun: !this.isCurrent && !this.isOpen && this.problem?.kind !== "waiting",
      peeking: step.edited && ["wrong", "error"].includes(mark), // which the reader is mending
    });
    this.isSolved = this.isCurrent && mark === "right";
  }

  // Look for a better output than the one on show: the book's, or the reader's last.
  recall(signature, asWritten) {
    if (asWritten) return this.output.showBuilt();
    const kept = this.work.get("output", this.name);
    if (typeof kept?.signature !== "string" || (this.output.shown && kept.signature !== signature)) return;
    const records = keptRecords(kept.records);
    this.output.show({ attach: (area) => drawRecords(records, area), records, signature: kept.signature });
  }

  onPreviewClick(action) {
    // Unfolding an explanation, or following a link, is only reading.
    this.output.built?.addEventListener("click", (event) => event.target.closest("details, a") || action());
  }

  // The kernel has gone. A widget that it drew would look alive and do nothing.
  disconnect() {
    this.editor?.setBusy(false);
    if (this.widget || this.output?.shown?.isLive) this.output?.showBuilt();
  }
}
