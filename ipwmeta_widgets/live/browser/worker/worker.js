// The worker in which Python runs, so that the page stays responsive. The build joins this folder's scripts into one.
const SAVE_AFTER_IDLE_MS = 400;
let queue;
let saving;

onmessage = ({ data }) => {
  clearTimeout(saving);
  queue = data.settings ? start(data.settings) : queue.then((kernel) => answer(kernel, data));
  queue.catch((error) => postMessage({ failed: error.message.trim().split("\n").at(-1) }));
};

async function answer(kernel, { text, buffers }) {
  await kernel.handle(text, buffers);
  clearTimeout(saving);
  saving = setTimeout(kernel.saveBytecode, SAVE_AFTER_IDLE_MS);
  return kernel;
}

async function start(settings) {
  // Pyodide avoids a feature of WebAssembly that crashes iOS, if it knows that it is there.
  if (settings.iPad) Object.defineProperty(navigator, "platform", { value: "iPad" });
  const store = await openStore();
  try {
    return await startFrom(store, settings);
  } catch (error) {
    if (!(error instanceof DownloadError)) await store.clear(); // in case what it holds is damaged
    throw error;
  }
}

async function startFrom(store, settings) {
  const source = await (settings.packs ? fromSite : fromCdn)(settings, new Downloads(store, settings.python));
  const bytecode = `bytecode-${settings.version}`;
  store.keepOnly([...source.urls, bytecode]);
  // The interpreter starts while the packages are still on their way.
  const [python, addPackages, kept] = await Promise.all([
    Promise.all([source.runtime, source.stdlib]).then((both) => loadInterpreter(...both)),
    source.packages,
    store.read(bytecode).then((bytes) => bytes && openPack(bytes)),
  ]);
  postMessage({ progress: "Starting Python…" });
  postMessage({ ready: true }); // the page connects meanwhile, and its messages wait their turn
  addPackages(python.files);
  if (kept) addPack(python.files, kept);
  const handle = await startKernel(python, {
    mount: (module) => source.mount(python.files, module) && (python.unpack?.(), true),
    send: (text, buffers) => postMessage({ text, buffers }),
  });
  return { handle, saveBytecode: bytecodeSaver(python, kept, (pack) => store.write(bytecode, pack)) };
}

async function loadInterpreter(runtime, install) {
  const compiling = WebAssembly.compile(runtime["pyodide.asm.wasm"]);
  for (const name of ["pyodide.js", "pyodide.asm.js"]) {
    const url = URL.createObjectURL(new Blob([runtime[name]], { type: "text/javascript" }));
    importScripts(url);
    URL.revokeObjectURL(url);
  }
  const job = { lock: parseLock(runtime["pyodide-lock.json"]), install, options: { indexURL: "." } };
  const wasm = await compiling;
  // The patches have the interpreter and the standard library already.
  const patched = await serve({ "pyodide-lock.json": runtime["pyodide-lock.json"] }, () => loadPatchedPython({ ...job, wasm }));
  return patched ?? loadPlainPython({ ...job, serve: (files, action) => serve({ ...runtime, ...files }, action) });
}

// While `action` lasts, answer Pyodide's requests from `files`, or else with nothing.
async function serve(files, action) {
  const { fetch } = self;
  const headers = { "Content-Type": "application/wasm" }; // which one file needs, and the others ignore
  self.fetch = async (url) => new Response(files[String(url).split("/").at(-1)] ?? "", { headers });
  try {
    return await action();
  } finally {
    self.fetch = fetch;
  }
}

// Returns a function that saves what Python has had to compile, for later visits.
function bytecodeSaver({ pyodide, files }, kept, save) {
  const compiled = new Map(kept?.files.map((file) => [file.path, file]));
  const saved = new Set();
  return () => {
    const unsaved = [...files.compiled()].filter((path) => !saved.has(path));
    for (const path of unsaved) {
      compiled.set(path, { path, bytes: pyodide.FS.readFile(path) });
      saved.add(path);
    }
    if (unsaved.length) save(packOf([...compiled.values()]));
  };
}
