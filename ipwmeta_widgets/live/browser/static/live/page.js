// Brings a page to life: borrows Python, swaps previews for widgets, and runs cells on request.
import { Cell } from "./cell.js";
import { Flow } from "./flow.js";
import { STOPPED } from "./kernel.js";
import { nextToDraw } from "./order.js";
import { goToCell } from "./place.js";
import * as python from "./python.js";
import { Runner } from "./runner.js";
import { StatusBar } from "./status.js";

const store = window.ipwWork;

export class Page {
  constructor(data, work) {
    this.work = work;
    this.bar = new StatusBar(document.getElementById("ipw-live"));
    const events = {
      run: (cell) => this.runWithFollowers(cell),
      changed: (byReader) => byReader && this.refresh({ mark: true }),
      reset: () => this.redrawExplorers(),
    };
    this.cells = JSON.parse(data.textContent).map((each) => new Cell(each, work, events));
    this.flow = new Flow(this.cells);
    this.explorers = this.cells.filter((cell) => cell.widget && cell.node);
    this.errors = []; // raised by the controls' callbacks
    this.running = 0;
    for (const cell of this.explorers) cell.onPreviewClick(() => this.start());
  }

  // Bring every output, and every number in the prose, into line with the code. With `mark`, record what is solved.
  refresh({ mark = false } = {}) {
    if (this.left) return;
    this.flow.update();
    for (const cell of this.cells) {
      cell.refresh(this.flow);
      if (mark && cell.isMarked && (cell.isSolved || this.work.get("exercise", cell.name))) {
        this.work.set("exercise", cell.name, { done: cell.isSolved });
      }
    }
    const edited = this.cells.some((cell) => cell.code !== cell.source);
    for (const node of document.querySelectorAll(".ipw-number")) {
      const { after, reads } = node.dataset;
      node.classList.toggle("ipw-superseded", edited && this.flow.isAffected(Number(after), reads.split(" ")));
    }
  }

  // Find the back end, and start it unless that means a download which the reader has not asked for.
  async open() {
    try {
      this.backend = await python.findBackend();
    } catch (error) {
      return this.left || this.bar.failed(error.message, () => location.reload());
    }
    if (this.left) return;
    if (!this.backend) return this.bar.unavailable();
    const wanted = python.isStarted() || !this.backend.download || (store.agreed && this.explorers.length);
    if (wanted) this.start();
    else this.bar.waiting(this.backend.download, () => this.start());
  }

  // Resolves to the runner once the explorers are live, or to nothing if they could not be.
  start() {
    if (!this.backend || this.left) return undefined;
    const attempt = (this.attempt ??= new AbortController());
    attempt.runner ??= this.launch(attempt.signal);
    return attempt.runner;
  }

  async launch(signal) {
    const current = (action) => (...values) => signal.aborted || action(...values);
    const progress = current((text, fraction) => this.bar.starting(text, fraction));
    const fail = current((error) => {
      this.stop();
      this.bar.failed(error.message ?? String(error), () => this.start());
    });
    const notice = current((text) => (text ? this.showBusy(text) : this.showLive()));
    const callbackError = current((text) => {
      this.errors.push(text);
      console.error(`A control failed: ${text}`);
      this.bar.note(`A control failed: ${text}`);
    });
    try {
      const kernel = await python.borrow(this.backend, { progress, notice, fail, callbackError }, signal);
      if (this.backend.download) store.agree();
      const onChange = current(() => this.refresh({ mark: true }));
      const runner = new Runner(this.flow, kernel, signal, { onRun: (cell) => (this.busyCell = cell), onChange });
      await this.draw(runner, progress);
      signal.throwIfAborted();
      this.live = true;
      this.showLive();
      return runner;
    } catch (error) {
      fail(error);
      return undefined;
    }
  }

  // Run the first cell, which has the page's settings, and then each explorer with what it needs.
  async draw(runner, progress) {
    progress("Drawing the explorers…");
    for (let cell = this.cells[0]; cell; ) {
      const error = await runner.prepare(cell);
      if (error) throw new Error(error);
      const waiting = this.explorers.filter((each) => !runner.done.has(each));
      const drawn = 1 - waiting.length / this.explorers.length;
      if (drawn > 0 && drawn < 1) progress("Live. Drawing the other explorers…", drawn);
      cell = waiting.length && (await nextToDraw(waiting, runner.kernel));
    }
  }

  showLive() {
    if (!this.live) return;
    if (this.running) return this.showBusy("Running…");
    this.bar.live(this.backend.where, { "Run all": () => this.runAll(), Restart: () => this.restart() });
  }

  showBusy(text) {
    const show = () => this.busyCell?.node && goToCell(this.busyCell.node);
    this.bar.busy(text, { "Show the cell": show, "Stop and restart": () => this.restart() });
  }

  // Run cells for the reader, one request after another. Resolves to the errors that they raised.
  async run(cells) {
    for (const cell of cells) cell.editor?.setBusy(true);
    const runner = await this.start();
    const attempt = this.attempt;
    const errors = [];
    if (runner) {
      this.running += 1;
      this.showLive();
      for (const cell of cells) {
        const error = await runner.run(cell);
        if (attempt !== this.attempt) return [STOPPED];
        cell.editor?.setBusy(false);
        if (error) errors.push(error);
      }
      this.running -= 1;
      this.showLive();
    }
    for (const cell of cells) cell.editor?.setBusy(false);
    return runner ? errors : ["Python is not running."];
  }

  // A folded cell after an open one shows the open one's result, and so runs with it.
  async runWithFollowers(cell) {
    if ((await this.run([cell])).length) return;
    const later = this.cells.filter((each) => each.index > cell.index);
    const end = later.findIndex((each) => each.isOpen);
    const followers = later.slice(0, end < 0 ? undefined : end).filter((each) => each.part === cell.part && !each.widget);
    const outdated = followers.filter((each) => each.hasOutput && !each.isCurrent && each.code === each.source);
    if (outdated.length) await this.run(outdated);
  }

  // An explorer that is up to date keeps what the reader has done in it.
  async runAll() {
    await this.start();
    return this.run(this.cells.filter((cell) => !(cell.widget && cell.isCurrent && cell.output?.shown)));
  }

  // Give back the book's own explorers, where the edits that they were drawn with are gone.
  redrawExplorers() {
    const outdated = this.explorers.filter((cell) => !cell.isCurrent && this.flow.isAsWritten(this.flow.step(cell)));
    if (outdated.length) this.run(outdated);
  }

  disconnect() {
    this.attempt?.abort();
    this.attempt = undefined;
    this.live = false;
    this.running = 0;
    for (const cell of this.cells) cell.disconnect();
    this.refresh();
  }

  stop() {
    this.disconnect();
    python.stop();
  }

  restart() {
    this.stop();
    return this.start();
  }

  // The page is about to be replaced. Python goes on, for the next one.
  leave() {
    this.left = true;
    this.disconnect();
    for (const cell of this.cells) cell.output?.showBuilt();
    python.giveBack();
    delete document.documentElement.dataset.ipwLive;
  }
}
