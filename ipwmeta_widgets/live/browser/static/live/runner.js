// Runs a cell after only those earlier cells whose results it uses, in one of three namespaces:
// "book" has the explorers, "reader" the chapter's cells, and "exercise" one exercise or solution at a time.
import { STOPPED } from "./kernel.js";

class Scope {
  constructor(name) {
    this.name = name;
    this.writer = new Map(); // for each name, the signature of the step that last set it, or null if that failed
    this.fresh = name !== "book"; // whether Python has yet to empty it
    this.editedPart = undefined; // the exercise whose edited code has run in it
  }
}

export class Runner {
  constructor(flow, kernel, signal, { onRun, onChange }) {
    Object.assign(this, { flow, kernel, signal, onRun, onChange });
    [this.book, this.reader, this.exercise] = ["book", "reader", "exercise"].map((name) => new Scope(name));
    this.entered = this.book;
    this.done = new Set();
    this.queue = Promise.resolve();
  }

  // Run a cell as the book has it, unless that has been done. Only widgets are shown.
  async prepare(cell) {
    return this.done.has(cell) ? undefined : this.execute(this.flow.step(cell, true), this.book, false);
  }

  // Run a cell as the reader has it, and show its output. Resolves to its error, if any.
  run(cell) {
    this.queue = this.queue.then(async () => {
      await this.describeEdits();
      const step = this.flow.step(cell);
      return this.execute(step, this.scopeFor(step), true);
    });
    return this.queue;
  }

  // Ask Python which names the reader's code uses.
  async describeEdits() {
    const edited = this.flow.cells.filter((cell) => cell.code !== cell.source);
    if (edited.every((cell) => cell.isDescribed) || this.signal.aborted) return;
    const sources = edited.map((cell) => cell.code);
    const found = await this.kernel.describe(sources, this.flow.cells.flatMap((cell) => cell.imports));
    if (!found || this.signal.aborted) return;
    edited.forEach((cell, at) => cell.describe(sources[at], found[at]));
    this.onChange();
  }

  scopeFor(step) {
    const { part, widget } = step.cell;
    if (widget && this.flow.isAsWritten(step)) return this.book;
    if (!part) return this.reader;
    // The book's code, and so the key, never runs where the reader's has.
    const { editedPart } = this.exercise;
    const needsBook = () => this.missing(step, this.exercise).some((each) => each.cell.part !== part);
    if (editedPart && (editedPart !== part || needsBook())) this.exercise = new Scope("exercise");
    return this.exercise;
  }

  async execute(target, scope, show) {
    const explain = (...problem) => show && target.cell.explain(...problem);
    for (const step of this.missing(target, scope)) {
      if (step.edited && step.cell.isUnfinished) {
        explain("unfinished", step.cell);
        return "An earlier cell did not finish.";
      }
      if (step.edited) explain("waiting", step.cell);
      const error = await this.send(step, scope, false);
      if (error === STOPPED) explain(step.edited ? "unfinished" : undefined, step.cell);
      else explain(error && "failed", step.cell, error);
      if (error) return error;
    }
    explain(undefined);
    return this.send(target, scope, show);
  }

  // The earlier steps to run, in order, for `scope` to hold what `target` reads.
  missing(target, scope) {
    const plan = new Map();
    const inOrder = () => [...plan.values()].sort((a, b) => a.cell.index - b.cell.index);
    // Adding a step can overwrite a name that a later one reads, so repeat until nothing is added.
    for (let size = -1; size !== plan.size; ) {
      size = plan.size;
      const writer = new Map(scope.writer);
      for (const step of [...inOrder(), target]) {
        for (const [name, provider] of this.canBorrow(step, scope) ? [] : step.inputs) {
          if (provider && writer.get(name) !== provider.signature) plan.set(provider.signature, provider);
        }
        for (const name of step.names.writes) writer.set(name, step.signature);
      }
    }
    return inOrder();
  }

  // The chapter's cells get the very widget that is on the screen.
  canBorrow({ cell, names, signature }, scope) {
    return scope === this.reader && cell.widget && names.writes.every((name) => this.book.writer.get(name) === signature);
  }

  async send(step, scope, show) {
    const { cell, code, edited, signature } = step;
    if (this.signal.aborted) return STOPPED;
    // What only a later cell, or code since deleted, has left must not pass for an input.
    const forget = [...step.inputs].filter(([name, provider]) => !provider && scope.writer.delete(name)).map(([name]) => name);
    const borrow = !show && this.canBorrow(step, scope) ? step.names.writes : undefined;
    if (scope !== this.entered || forget.length || borrow) this.kernel.enter(scope.name, { fresh: scope.fresh, forget, borrow });
    [this.entered, scope.fresh] = [scope, false];
    if (edited && cell.part) scope.editedPart = cell.part;

    let error;
    if (!borrow) {
      this.onRun(cell);
      if (edited) cell.noteRun(code, { unfinished: true });
      const result = await this.kernel.execute(code, { signal: this.signal, byReader: show || edited });
      error = result.error;
      if (!result.output) return error;
      if (edited) cell.noteRun(code, { showsResult: result.output.records.some((each) => each.output_type === "execute_result") });
      const asWritten = this.flow.isAsWritten(step);
      const wanted = show || !asWritten || (cell.widget && scope === this.book && !this.done.has(cell));
      if (wanted) await cell.showRun(result.output, signature, { asWritten });
      else result.output.dispose();
      if (!error && scope === this.book) this.done.add(cell);
    }
    // Until a cell has run, its last line is taken to change what it might.
    for (const name of cell.names(code).writes) scope.writer.set(name, error ? null : signature);
    this.onChange();
    return error;
  }
}
