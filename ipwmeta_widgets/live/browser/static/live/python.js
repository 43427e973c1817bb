// The tab's one Python, which each page borrows in turn.
import { connect } from "./kernel.js";

const BACKENDS = { server: "./server.js", pyodide: "./pyodide.js" };
let session;
let borrower; // takes `progress`, `notice`, `fail` and `callbackError`

// Resolves to the site's back end, or to nothing if it has none.
export async function findBackend() {
  const response = await fetch(new URL("backend.json", import.meta.url), { cache: "no-cache" });
  if (response.status === 404) return undefined;
  if (!response.ok) throw new Error(`The book's server answered ${response.status}.`);
  const edition = await response.text();
  const settings = JSON.parse(edition);
  const { backend } = await import(BACKENDS[settings.kind]);
  return Object.assign(await backend(settings), { edition });
}

export function isStarted() {
  return session !== undefined;
}

// Resolves to a kernel with nothing of an earlier page in it.
export async function borrow(backend, events, signal) {
  if (session?.edition !== backend.edition) stop(); // the site has been built again, with other data or packages
  borrower = events;
  events.progress(...(session?.progress ?? ["Starting Python…"]));
  await session?.cleared;
  signal.throwIfAborted();
  session ??= start(backend);
  return session.ready;
}

export function giveBack() {
  borrower = undefined;
  const mine = session;
  if (!mine?.kernel?.used) return;
  mine.clearing = true;
  mine.cleared = mine.kernel.clear().then((clean) => {
    mine.clearing = false;
    if (!clean && session === mine) stop();
  });
}

export function stop() {
  const stopping = session;
  session = undefined;
  stopping?.control.abort();
}

function start(backend) {
  const mine = { edition: backend.edition, control: new AbortController() };
  const { signal } = mine.control;
  const current = (action) => (...values) => signal.aborted || action(...values);
  const events = {
    signal,
    progress: current((...values) => {
      mine.progress = values;
      borrower?.progress(...values);
    }),
    notice: current((text) => borrower?.notice(text)),
    callbackError: current((text) => mine.clearing || borrower?.callbackError(text)),
    fail: current((error) => {
      borrower?.fail(error);
      stop();
    }),
  };
  events.progress("Starting Python…");
  mine.ready = connect(backend, events).then((kernel) => {
    mine.progress = ["Getting ready…"];
    return (mine.kernel = kernel);
  });
  mine.ready.catch(events.fail);
  return mine;
}
