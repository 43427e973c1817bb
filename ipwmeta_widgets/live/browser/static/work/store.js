// All that is kept for a reader: one store for each course, in localStorage. docs/work.md has the format.
// Each item has a key of its own, so that two tabs never write over each other's. It is no module, so that
// questions and lessons have it too.
"use strict";
{
  const COURSE = new URL("../../", document.currentScript.src).pathname; // several may share an origin
  const PREFIX = `ipwmeta:2:${COURSE} `;
  const FIRST_DRAFTS = `ipwmeta:1:draft:${COURSE}`;
  const AGREED = `ipwmeta:1:started:${COURSE}_static/live/`;
  const LARGE_OUTPUT = 10_000; // characters

  const storage = attempt(() => localStorage);
  // Where it is blocked, Sphinx's scripts would throw as a page is turned, and the tab would lose all that it holds.
  if (!storage) Object.defineProperty(window, "localStorage", { value: { getItem: () => null, setItem() {}, removeItem() {} } });
  const unsaved = new Map(); // what the browser refused, which lasts as long as the tab
  let refusal; // why it last did so

  const announce = (type) => document.dispatchEvent(new Event(type));
  const keyOf = (page, kind, name) => PREFIX + JSON.stringify([page ?? null, kind, name]);
  const partsOf = (key) => attempt(() => [...JSON.parse(key.slice(PREFIX.length))], []);

  function attempt(action, otherwise) {
    try {
      return action();
    } catch {
      return otherwise;
    }
  }

  function keysUnder(prefix) {
    const keys = new Set([...attempt(() => Object.keys(storage), []), ...unsaved.keys()]);
    return [...keys].filter((key) => key.startsWith(prefix));
  }

  function read(key) {
    return attempt(() => JSON.parse(unsaved.get(key) ?? storage.getItem(key)) ?? undefined);
  }

  // Says whether the browser took it.
  function write(key, entry) {
    unsaved.delete(key);
    if (!entry) return attempt(() => (storage.removeItem(key), true), true);
    const text = JSON.stringify(entry);
    const [page, kind] = partsOf(key);
    while (page) {
      try {
        storage.setItem(key, text);
        return true;
      } catch (error) {
        refusal = error.name === "QuotaExceededError" ? "full" : "blocked";
        if (refusal === "blocked" || kind === "visit" || isLargeOutput(key, text) || !dropLargestOutput()) break;
      }
    }
    unsaved.set(key, text);
    return false;
  }

  function isLargeOutput(key, text) {
    return partsOf(key)[1] === "output" && text?.length > LARGE_OUTPUT;
  }

  // A figure can be drawn again, unlike the code that it would crowd out.
  function dropLargestOutput() {
    const outputs = keysUnder(PREFIX).map((key) => [key, storage.getItem(key)]).filter((each) => isLargeOutput(...each));
    const [key, text] = outputs.sort((a, b) => b[1].length - a[1].length)[0] ?? [];
    if (!key) return false;
    if (!unsaved.has(key)) unsaved.set(key, text);
    storage.removeItem(key);
    return true;
  }

  // "blocked" or "full" if any work is not kept, and "figures" if only large outputs are not.
  function trouble() {
    const lost = [...unsaved].filter(([key]) => partsOf(key)[0] && partsOf(key)[1] !== "visit");
    if (!lost.length) return undefined;
    return refusal === "full" && lost.every((each) => isLargeOutput(...each)) ? "figures" : refusal;
  }

  // Every item, as {page, kind, name, time, value}, or those of one page or kind.
  function items(only = {}) {
    return keysUnder(PREFIX).flatMap((key) => {
      const [page, kind, name] = partsOf(key);
      const wanted = typeof page === "string" && page === (only.page ?? page) && kind === (only.kind ?? kind);
      const entry = wanted && read(key);
      return entry?.value === undefined ? [] : [{ page, kind, name, time: entry.time, value: entry.value }];
    });
  }

  function put({ page, kind, name, time = Date.now(), value }) {
    const kept = write(keyOf(page, kind, name), value === undefined ? undefined : { time, value });
    announce("ipw:kept");
    return kept;
  }

  // The items of one page. With none named, as for slides, they are only held in memory.
  function of(page) {
    const get = (kind, name) => read(keyOf(page, kind, name))?.value;
    const set = (kind, name, value) =>
      JSON.stringify(value) === JSON.stringify(get(kind, name)) || put({ page, kind, name, value });
    return { page, get, set };
  }

  const here = () => of(document.querySelector(".ipw-article")?.dataset.page);

  // Version 1 kept only edited code, with the page, the cell's place and its source in the key.
  function migrate() {
    for (const key of keysUnder(FIRST_DRAFTS)) {
      const [, page, place, source] = key.slice(FIRST_DRAFTS.length).match(/^(book\/[^:]+?)(?:\.html)?:(\d+):(.*)$/s) ?? [];
      if (!page) continue; // another course's, in a folder of this one
      const value = { text: storage.getItem(key), source, index: Number(place) };
      const name = `released-${place}-${hash(source + value.text)}`;
      if (put({ page: decodeURIComponent(page), kind: "code", name, value })) storage.removeItem(key);
    }
  }

  // A short name for a text. It only has to tell one reader's versions apart.
  function hash(text) {
    let [low, high] = [0x811c9dc5, 0x01000193];
    for (let i = 0; i < text.length; i++) {
      low = Math.imul(low ^ text.charCodeAt(i), 0x01000193);
      high = Math.imul(high ^ (low >>> 13), 0x5bd1e995);
    }
    return (low >>> 0).toString(36) + (high >>> 0).toString(36);
  }

  function clear() {
    for (const key of [...keysUnder(PREFIX), ...keysUnder(`${FIRST_DRAFTS}book/`)]) write(key, undefined);
    announce("ipw:work");
  }

  addEventListener("storage", ({ key }) => {
    if (key === null || key.startsWith(PREFIX)) announce(key && partsOf(key)[1] === "visit" ? "ipw:kept" : "ipw:work");
  });
  addEventListener("pageshow", ({ persisted }) => persisted && announce("ipw:work"));
  attempt(migrate);

  // The document hears "ipw:kept" after each change made here, and "ipw:work" after any made elsewhere.
  window.ipwWork = {
    get: (kind, name) => here().get(kind, name),
    set: (kind, name, value) => here().set(kind, name, value),
    // Whether the reader has agreed to download Python.
    get agreed() {
      return attempt(() => storage.getItem(AGREED) !== null, false);
    },
    agree: () => attempt(() => storage.setItem(AGREED, "yes")),
    here, of, items, put, hash, clear, trouble,
  };
}
