// Downloads kept in the browser for later visits. IndexedDB serves where the Cache API does not, as on plain HTTP.
// It only saves time, so every failure passes.
const STORE_PATIENCE_MS = 3000; // some browsers never answer

async function openStore() {
  const site = new URL(".", location).pathname;
  const done = (request) =>
    new Promise((resolve, reject) => {
      request.onsuccess = () => resolve(request.result);
      request.onerror = () => reject(request.error);
    });
  const database = (async () => {
    const request = indexedDB.open(`ipwmeta:${site}`, 1);
    request.onupgradeneeded = () => request.result.createObjectStore("files");
    const opened = await done(request);
    opened.onversionchange = () => opened.close();
    return opened;
  })();
  const use = (mode, action) => database.then((open) => action(open.transaction("files", mode).objectStore("files"))).catch(() => {});
  const all = use("readonly", (files) => Promise.all([done(files.getAllKeys()), done(files.getAll())]));
  const [keys, blobs] = (await Promise.race([all, new Promise((resolve) => setTimeout(resolve, STORE_PATIENCE_MS))])) ?? [[], []];
  const kept = new Map(keys.map((key, i) => [key, blobs[i]]));
  // Where ipwmeta 0.1.0 kept bytecode.
  (async () => caches.delete(`ipwmeta:1:${new URL("../live/worker.js", location).pathname}`))().catch(() => {});

  return {
    read: async (key) => kept.get(key)?.arrayBuffer().then((buffer) => new Uint8Array(buffer), () => undefined),
    readNow(key) {
      try {
        return new Uint8Array(new FileReaderSync().readAsArrayBuffer(kept.get(key)));
      } catch {
        return undefined;
      }
    },
    // Committed at once, since Python may keep this thread busy until the page is closed.
    write(key, parts) {
      const blob = new Blob(parts);
      use("readwrite", (files) => (files.put(blob, key), files.transaction.commit()));
    },
    keepOnly: (wanted) => use("readwrite", (files) => keys.filter((key) => !wanted.includes(key)).forEach((key) => files.delete(key))),
    clear: () => use("readwrite", (files) => done(files.clear())),
  };
}
