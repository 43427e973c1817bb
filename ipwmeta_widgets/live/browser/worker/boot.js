// Starts Pyodide and pagekernel. Shared by the page's worker and the site's build.

// Pyodide's two scripts must have been run, and `wasm` is its compiled module. `install` adds the standard
// library to the files, in place of Pyodide's zip of it. `options` are loadPyodide's.
async function loadPython({ wasm, install, opened, options }) {
  const create = globalThis._createPyodideModule;
  let files;
  globalThis._createPyodideModule = (settings) =>
    new Promise((resolve, reject) => {
      // Pyodide's own version waits for ever if this fails.
      settings.instantiateWasm = (imports, done) => {
        WebAssembly.instantiate(wasm, imports).then((instance) => done(instance, wasm)).catch(reject);
        return {};
      };
      settings.preRun.push((module) => {
        const settle = symbolSettler(module);
        files = new Files(module, (path) => (path.endsWith(".so") && settle(), opened?.(path)));
        install(files);
      });
      create(settings).then(resolve, reject);
    });
  return { pyodide: await loadPyodide(options), files };
}

// After linking each extension, Pyodide goes through every symbol so far in search of unresolved ones, which adds up
// to a tenth of the start. The function returned moves resolved ones to a prototype, where only that search misses them.
function symbolSettler({ GOT: symbols }) {
  const settled = {};
  Object.setPrototypeOf(symbols, settled);
  return () => {
    for (const [name, address] of Object.entries(symbols)) {
      if (!address.value) continue;
      settled[name] = address;
      delete symbols[name];
    }
  };
}

// scipy.special is linked to OpenBLAS for one routine, which only its ellipsoidal harmonics call. So the library is
// fetched and linked at that call, or for another of scipy's extensions. Returns a function to tell of each import.
function deferOpenBlas(files) {
  const { FS, LDSO, newDSO, loadDynamicLibrary } = files.module;
  const [name, path] = ["libopenblas.so", "/shared-libraries/libopenblas.so"];
  const placeholder = newDSO(name, undefined, { dstevr_: (...values) => link().dstevr_(...values) });
  function link() {
    if (LDSO.loadedLibsByName[name] === placeholder) {
      files.fetch(path);
      delete LDSO.loadedLibsByName[name];
      loadDynamicLibrary(name, { global: true, nodelete: true, fs: { findObject: () => true, readFile: () => FS.readFile(path) } });
    }
    return LDSO.loadedLibsByName[name].exports;
  }
  return (imported) => /\/scipy\/(?!special\/|_lib\/).*\.so$/.test(imported) && link();
}

// Returns the function that answers a message. `mount` adds the packages that a top-level module
// needs, and `send` takes replies.
function startKernel({ pyodide, files }, { mount, send }) {
  const start = pyodide.runPython(`
import sys
from pyodide.ffi import to_js

def start(fetch, mount, send):
    sys.dont_write_bytecode = False
    sys.path_importer_cache.clear()  # as importlib.invalidate_caches would, but with no imports
    import pagekernel

    kernel = pagekernel.start(fetch, mount, lambda text, buffers: send(text, to_js(buffers)))
    return lambda text, buffers: kernel.handle(text, buffers.to_py())

start`, { globals: pyodide.toPy({}) });
  const importing = deferOpenBlas(files);
  return start((path) => void (files.fetch(path), importing(path)), mount, send);
}
