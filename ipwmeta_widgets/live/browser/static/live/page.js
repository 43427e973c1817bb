// Brings a page to life: borrows Python, swaps previews for widgets, and runs cells on request.
import { Cell } from "./cell.js";
import { STOPPED } from "./kernel.js";
import { nextToDraw } from "./order.js";
import * as python from "./python.js";
import { Runner } from "./runner.js";
import { StatusBar } from "./status.js";
import { remembered, remember } from "./storage.js";

const CONSENT = `started:${new URL(".", import.meta.url).pathname}`;

export class Page {
  constructor(data) {
    this.bar = new StatusBar(document.getElementById("ipw-live"));
    // Edits are kept under the page's first address, so that they outlast a move.
    const address = new URL(`${data.dataset.firstName}.html`, location).pathname;
    this.cells = JSON.parse(data.textContent).map((each) => new Cell(each, address, (cell) => this.run([cell])));
    this.explorers = this.cells.filter((cell) => cell.widget && cell.node);
    this.errors = []; // raised by the controls' callbacks
    this.running = 0;
    for (const cell of this.explorers) cell.onPreviewClick(() => this.start());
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
    const wanted = python.isStarted() || !this.backend.download || (remembered(CONSENT) && this.explorers.length);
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
    const notice = current((text) => (text ? this.bar.busy(text, () => this.restart()) : this.showLive()));
    const callbackError = current((text) => {
      this.errors.push(text);
      console.error(`A control failed: ${text}`);
      this.bar.note(`A control failed: ${text}`);
    });
    try {
      const kernel = await python.borrow(this.backend, { progress, notice, fail, callbackError }, signal);
      if (this.backend.download) remember(CONSENT, "yes");
      const runner = new Runner(this.cells, kernel, signal);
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
    if (this.running) return this.bar.busy("Running…", () => this.restart());
    this.bar.live(this.backend.where, { "Run all": () => this.runAll(), Restart: () => this.restart() });
  }

  // Run cells for the reader, one request after another. Resolves to the errors that they raised.
  async run(cells) {
    for (const cell of cells) cell.setBusy(true);
    const runner = await this.start();
    const attempt = this.attempt;
    const errors = [];
    if (runner) {
      this.running += 1;
      this.showLive();
      for (const cell of cells) {
        const error = await runner.run(cell);
        if (attempt !== this.attempt) return [STOPPED];
        cell.setBusy(false);
        if (error) errors.push(error);
      }
      this.running -= 1;
      this.showLive();
    }
    for (const cell of cells) cell.setBusy(false);
    return runner ? errors : ["Python is not running."];
  }

  runAll() {
    return this.run(this.cells);
  }

  disconnect() {
    this.attempt?.abort();
    this.attempt = undefined;
    this.live = false;
    this.running = 0;
    for (const cell of this.cells) cell.disconnect();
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
    for (const cell of this.cells) cell.showBuilt();
    python.giveBack();
    delete document.documentElement.dataset.ipwLive;
  }
}
