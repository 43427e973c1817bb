// A connection to a kernel, and the drawing of its outputs and widgets, through thebe-core.
import { element } from "./dom.js";

const THEBE = new URL("../vendor/thebe-core/", import.meta.url);
export const STOPPED = "Python was stopped.";
// How long to wait for Python when a page is left, by whose code is running. The book's always ends, but may
// be downloading a package. With no cell running, a control's callback may be.
const PATIENCE_MS = { reader: 1000, nothing: 10_000, book: 60_000 };
let thebeLoaded;

// When a kernel dies, Jupyter's client tries to reconnect to the one that the page has just let go.
for (const type of ["error", "unhandledrejection"]) {
  addEventListener(type, (event) => {
    if ((event.error ?? event.reason)?.message === "Kernel connection is disposed") event.preventDefault();
  });
}

function load(node, url) {
  return new Promise((resolve, reject) => {
    node.onload = resolve;
    node.onerror = () => {
      node.remove();
      thebeLoaded = undefined;
      reject(new Error(`Could not download ${url}.`));
    };
    // Ahead of the book's own styles, which must win.
    document.head.prepend(node);
  });
}

function loadThebe() {
  const href = new URL("thebe-core.css", THEBE).href;
  const src = new URL("thebe-core.min.js", THEBE).href;
  thebeLoaded ??= Promise.all([
    load(element("link", { rel: "stylesheet", href }), href),
    load(element("script", { src }), src),
  ]);
  return thebeLoaded;
}

// Start a back end's kernel. Its `start` resolves to the settings of a Jupyter server, real or imitated.
export async function connect(backend, { signal, progress, notice, fail, callbackError }) {
  const path = `${crypto.getRandomValues(new Uint32Array(2)).join("-")}.ipynb`;
  const transport = backend.start({ signal, progress, notice, fail, path });
  const [{ settings, lost }] = await Promise.all([transport, loadThebe()]);
  signal.throwIfAborted();
  const { api, module } = window.thebeCore;
  // ipywidgets typesets every label, through the interface of MathJax 2. Few have any maths.
  const typeset = ([, , node]) => /\\|\$\$/.test(node.textContent) && window.MathJax.typesetPromise?.([node]);
  if (window.MathJax) window.MathJax.Hub = { Queue: typeset };

  const server = api.makeServer(
    api.makeConfiguration({
      kernelOptions: { kernelName: "python3", path },
      serverSettings: { token: "", appendToken: false, ...settings },
    }),
  );
  server.connectToJupyterServer();
  const renderers = api.makeRenderMimeRegistry({ mathjaxUrl: "" });
  renderers.sanitizer.getAutolink = () => false; // the search for links in a long printed word takes minutes
  const session = await server.startNewSession(renderers);
  const { kernel, manager } = session;
  const stop = () => {
    session.dispose();
    server.dispose();
  };
  if (signal.aborted) stop();
  signal.throwIfAborted();
  signal.addEventListener("abort", stop);

  // thebe-core would fetch require.js from a CDN, for custom widgets. Core widgets need none.
  manager.loadClass = Object.getPrototypeOf(module.ThebeManager.prototype).loadClass;
  await kernel.info;
  kernel.connectionStatusChanged.connect((_, status) => status !== "connected" && fail(new Error(lost)));
  kernel.statusChanged.connect((_, status) => {
    if (["dead", "autorestarting"].includes(status)) fail(new Error("Python stopped unexpectedly."));
  });
  kernel.iopubMessage.connect((_, { header, parent_header: parent, content }) => {
    if (header.msg_type === "error" && parent.msg_type !== "execute_request") callbackError(describe(content));
  });
  const connected = new Kernel(kernel, manager, backend.pagekernel ?? "pagekernel", () => new module.PassiveCellRenderer(path, renderers));
  const error = await errorOf(connected.call("reset", "prepare"));
  if (error) throw new Error(error);
  return connected;
}

class Kernel {
  constructor(connection, manager, pagekernel, newRenderer) {
    Object.assign(this, { connection, manager, pagekernel, newRenderer });
    this.lastTouched = -Infinity; // when the reader last used a control
    connection.anyMessage.connect((_, { direction, msg }) => {
      if (direction === "send" && msg.header.msg_type === "comm_msg") this.lastTouched = performance.now();
    });
  }

  request(code, options) {
    return this.connection.requestExecute({ code, stop_on_error: false, allow_stdin: false, ...options });
  }

  // Call a function of pagekernel with the shell, and with `values`: each true, false, a string or a list of strings.
  call(module, name, values = {}) {
    const literal = (value) => ({ true: "True", false: "False" })[JSON.stringify(value)] ?? JSON.stringify(value);
    const given = Object.entries(values).filter(([, value]) => value !== undefined).map(([key, value]) => `, ${key}=${literal(value)}`);
    const found = `__import__("importlib").import_module("${this.pagekernel}.${module}").${name}`;
    // On two lines, since IPython loads its magics to see whether a single line is one.
    return this.request(`pass\n${found}(__import__("IPython").get_ipython()${given.join("")})`, { store_history: false });
  }

  // Make later cells run in this namespace. Python answers in order, so there is no need to wait.
  enter(scope, options) {
    this.used = true;
    errorOf(this.call("scopes", "enter", { scope, ...options }));
  }

  // Resolves to each source's use of names, or to nothing if Python was stopped.
  async describe(sources, imported) {
    let found;
    const future = this.call("scopes", "describe", { sources, imported });
    future.onIOPub = ({ content }) => (found ??= content.data?.["application/json"]);
    await errorOf(future);
    return found;
  }

  // Run code for the page that `signal` belongs to. Resolves to its error, if any, and its output.
  async execute(code, { signal, byReader }) {
    if (signal.aborted) return { error: STOPPED };
    const renderer = this.newRenderer();
    const dispose = () => [renderer.area, renderer.model].forEach((part) => part.dispose());
    const future = (renderer.area.future = this.request(code));
    this.used = true;
    this.doing = byReader ? "reader" : "book";
    const error = await errorOf(future);
    this.doing = undefined;
    const attach = (node) => renderer.attachToDOM(node);
    if (!signal.aborted && error !== STOPPED) return { error, output: { attach, dispose, records: renderer.model.toJSON() } };
    dispose();
    return { error: STOPPED };
  }

  // Undo all that a page did. Resolves to whether that worked: it cannot while other code is running.
  async clear() {
    if (!this.used) return true;
    this.used = false;
    this.lastTouched = -Infinity;
    const future = this.call("reset", "reset");
    const heard = await new Promise((resolve) => {
      setTimeout(resolve, PATIENCE_MS[this.doing ?? "nothing"], false);
      future.onIOPub = () => resolve(true);
      errorOf(future).then(() => resolve(true));
    });
    const error = heard ? await errorOf(future) : "Code is still running.";
    if (error && !this.connection.isDisposed) console.info(`The next page needs a new Python. ${error}`);
    return !error;
  }
}

async function errorOf(future) {
  const reply = await future.done.catch(() => undefined);
  if (!reply) return STOPPED;
  return reply.content.status === "ok" ? undefined : describe(reply.content);
}

function describe({ ename, evalue }) {
  return `${ename}: ${evalue}`;
}
