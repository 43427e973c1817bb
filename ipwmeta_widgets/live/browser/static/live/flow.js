// Which cells a cell depends on. pagekernel/names.py says what each reads and writes.
//
// A step is one version of a cell, with the steps that provide its inputs. Its signature stands for all the code
// behind its output, so an output holds for just as long as its signature does.
//
// Each exercise and each solution is a part of its own. A cell sees the reader's edits only within its part: so
// no edit reaches an answer key, and no exercise reaches the chapter.
export class Flow {
  constructor(cells) {
    this.cells = cells;
    this.steps = new Map();
  }

  // Call this when any cell's code, or what is known of its names, has changed.
  update() {
    this.steps.clear();
  }

  // The cell as the reader has it, or with `asWritten` as the book does, and likewise all that it depends on.
  step(cell, asWritten = false) {
    const key = `${cell.index} ${asWritten}`;
    if (!this.steps.has(key)) {
      const code = asWritten ? cell.source : cell.code;
      const names = cell.names(code);
      const inputs = this.inputs(cell, [...names.reads, "*"], asWritten);
      const signature = window.ipwWork.hash([cell.name, code, ...signatures(inputs)].join("\n"));
      this.steps.set(key, { cell, code, names, inputs, signature, edited: code !== cell.source });
    }
    return this.steps.get(key);
  }

  // Whether no edit of the reader's lies behind a step.
  isAsWritten(step) {
    return step.signature === this.step(step.cell, true).signature;
  }

  // For each name read at `place`, and each that a function among them looks up, the step that provides it, if any.
  inputs(place, reads, asWritten) {
    const inputs = new Map();
    const waiting = new Set(reads);
    const parts = new Set([undefined, place.part]);
    for (const name of waiting) {
      const version = (cell) => asWritten || cell.part !== place.part;
      // What the book's own cell reads comes from wherever it did in the build, as a solution's does from its exercise.
      const inSight = (cell) => cell.index < place.index && (parts.has(cell.part) || place.reads.includes(name));
      const writes = (cell) => cell.names(version(cell) ? cell.source : cell.code).writes.includes(name);
      const cell = this.cells.findLast((each) => inSight(each) && writes(each));
      const provider = cell && this.step(cell, version(cell));
      inputs.set(name, provider);
      if (!provider) continue;
      parts.add(cell.part);
      if (Object.hasOwn(provider.names.lookups, name)) provider.names.lookups[name].forEach((each) => waiting.add(each));
    }
    return inputs;
  }

  // Whether an edit lies behind a number in the prose, which reads these names after the cell with this index.
  isAffected(index, reads) {
    const [now, built] = [false, true].map((asWritten) => this.inputs({ index: index + 1, reads }, reads, asWritten));
    return signatures(now).join() !== signatures(built).join();
  }

  // Whether a cell takes the book's version of something that the reader has changed in the chapter.
  passesOverEdits(cell) {
    const providers = [...this.step(cell).inputs.values()].filter((step) => step && !step.cell.part);
    return Boolean(cell.part) && providers.some((step) => !this.isAsWritten(this.step(step.cell)));
  }
}

function signatures(inputs) {
  return [...inputs].filter(([, step]) => step).map(([name, step]) => `${name} ${step.signature}`).sort();
}
