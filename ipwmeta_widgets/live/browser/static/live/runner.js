// Runs a cell after only those earlier cells whose results it uses. cells.py works out which.
export class Runner {
  constructor(cells, kernel, signal) {
    this.cells = cells;
    this.kernel = kernel;
    this.signal = signal;
    this.writer = new Map(); // for each name, the cell that last set it in the kernel
    this.done = new Set();
    this.queue = Promise.resolve();
  }

  // Run a cell as the book has it, unless that has been done. Only widgets are shown.
  async prepare(cell) {
    return this.done.has(cell) ? undefined : this.execute(cell, { original: true, show: false });
  }

  // Run a cell as the reader has it, and show its output. Resolves to its error, if any.
  run(cell) {
    this.queue = this.queue.then(() => this.execute(cell, { original: false, show: true }));
    return this.queue;
  }

  async execute(cell, { original, show }) {
    for (const earlier of this.missing(cell, original)) {
      const error = await this.send(earlier, original, false);
      if (error) {
        if (show && !this.signal.aborted) cell.showMessage(`This cell needs an earlier one, which failed: ${error}`);
        return error;
      }
    }
    return this.send(cell, original, show);
  }

  // The earlier cells to run, in order, for the kernel to hold what `target` reads.
  missing(target, original) {
    const reads = (cell) => (original ? cell.reads : cell.namesRead());
    const provider = (cell, name) =>
      this.cells.findLast((each) => each.index < cell.index && each.writes.includes(name));
    const plan = new Set();
    // Adding a cell can overwrite a name that a later one reads, so repeat until nothing is added.
    for (let size = -1; size !== plan.size; ) {
      size = plan.size;
      const writer = new Map(this.writer);
      for (const cell of [...this.cells.filter((each) => plan.has(each)), target]) {
        for (const name of reads(cell)) {
          const wanted = provider(cell, name);
          if (wanted && writer.get(name) !== wanted) plan.add(wanted);
        }
        for (const name of cell.writes) writer.set(name, cell);
      }
    }
    return this.cells.filter((cell) => plan.has(cell));
  }

  async send(cell, original, show) {
    const code = original ? cell.source : cell.code;
    cell.ranEdited = code !== cell.source;
    const { error, output } = await this.kernel.execute(code, { signal: this.signal, byReader: !original });
    if (output && (show || error || cell.widget || cell.ranEdited)) await cell.showOutput(output);
    else output?.dispose();
    for (const name of cell.writes) this.writer.set(name, error ? undefined : cell);
    if (!error) this.done.add(cell);
    return error;
  }
}
