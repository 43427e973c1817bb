// Starts Pyodide and pagekernel. Shared by the page's worker and the site's build.

// The release whose inner workings this script and files.js rely on, and the parts of it that they use.
const PATCHED_VERSION = "0.27.7";
const HOOKS = "GOT LDSO newDSO loadDynamicLibrary FS MEMFS ERRNO_CODES _calloc _free _zlibVersion _inflateInit2_ _inflate _inflateEnd";

// Pyodide's two scripts must have been run, and `wasm` is its compiled module. `install` adds the standard
// library to the files, in place of Pyodide's zip of it. `options` are loadPyodide's.
// Resolves to nothing if this Pyodide cannot be patched. fallback.js then starts it.
async function loadPatchedPython({ lock, wasm, install, opened, options }) {
  const create = globalThis._createPyodideModule;
  if (lock.info.version !== PATCHED_VERSION || !create) return undefined;
  return new Promise((resolve, reject) => {
    let files;
    globalThis._createPyodideModule = (settings) => {
      globalThis._createPyodideModule = create;
      // Pyodide's own version waits for ever if this fails.
      settings.instantiateWasm = (imports, done) => {
        WebAssembly.instantiate(wasm, imports).then((instance) => done(instance, wasm)).catch(reject);
        return {};
      };
      settings.preRun.push((module) => {
        if (!HOOKS.split(" ").every((name) => module[name])) {
          resolve(undefined);
          return module.addRunDependency("abandoned"); // so that this copy never starts
        }
        const settle = symbolSettler(module);
        files = new Files(stdlibOf(lock), module, (path) => (path.endsWith(".so") && settle(), opened?.(path)));
        install(files);
      });
      return create(settings);
    };
    loadPyodide(options).then((pyodide) => resolve({ pyodide, files, prepare: () => deferOpenBlas(files) }), reject);
  });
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
// fetched and linked at that call, or for another of scipy's extensions. Returns what fetches an import.
function deferOpenBlas(files) {
  const { FS, LDSO, newDSO, loadDynamicLibrary } = files.module;
  const [name, path] = ["libopenblas.so", `${LIBRARIES}/libopenblas.so`];
  const placeholder = newDSO(name, undefined, { dstevr_: (...values) => link().dstevr_(...values) });
  function link() {
    if (LDSO.loadedLibsByName[name] === placeholder) {
      files.fetch(path);
      delete LDSO.loadedLibsByName[name];
      loadDynamicLibrary(name, { global: true, nodelete: true, fs: { findObject: () => true, readFile: () => FS.readFile(path) } });
    }
    return LDSO.loadedLibsByName[name].exports;
  }
  return (imported) => {
    files.fetch(imported);
    if (/\/scipy\/(?!special\/|_lib\/).*\.so$/.test(imported)) link();
  };
}

// Resolves to the function that answers a message. `prepare` makes the packages ready, and gives the function that
// fetches a module's file. `mount` adds the packages that a top-level module needs, and `send` takes replies.
async function startKernel({ pyodide, prepare }, { mount, send }) {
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
  return start(await prepare(), mount, send);
}
