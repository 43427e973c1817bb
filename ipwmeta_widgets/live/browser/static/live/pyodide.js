// The static site's back end. Python runs in a worker, which is dressed up here as a Jupyter server.
const KERNEL = { id: "page", name: "python3", execution_state: "idle", last_activity: "", connections: 1 };

export function backend(settings) {
  // Safari on an iPad calls itself a Mac. Only a page, and not a worker, can see its touch screen.
  settings.iPad = navigator.platform === "MacIntel" && navigator.maxTouchPoints > 1;
  return {
    where: "in your browser, and nothing you enter leaves it",
    download: settings.download,
    start: (events) => start(settings, events),
  };
}

function start(settings, { signal, progress, notice, fail }) {
  const worker = new Worker(new URL(settings.worker, import.meta.url));
  signal.addEventListener("abort", () => worker.terminate());
  worker.onerror = (event) => fail(new Error(event.message ?? "Could not download the script that runs Python."));
  worker.postMessage({ settings });
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason));
    worker.addEventListener("message", ({ data }) => {
      if ("progress" in data) progress(data.progress, data.fraction);
      else if ("notice" in data) notice(data.notice);
      else if ("failed" in data) fail(new Error(data.failed));
      else if (data.ready) {
        const server = { baseUrl: `${location.origin}/`, fetch: restApi(), WebSocket: socketTo(worker), serializer };
        resolve({ settings: server, lost: "Python stopped unexpectedly." });
      }
    });
  });
}

// Answers the few requests that starting and watching one session involve. None reaches the network.
function restApi() {
  const sessions = [];
  return async (request) => {
    const route = new URL(request.url).pathname.split("/api/").at(-1);
    if (request.method === "POST") {
      sessions.push({ ...(await request.json()), id: KERNEL.id, kernel: KERNEL });
      return new Response(JSON.stringify(sessions[0]), { status: 201 });
    }
    return new Response(JSON.stringify({ sessions, kernels: [KERNEL], status: {} }[route] ?? KERNEL));
  };
}

function socketTo(worker) {
  return class {
    protocol = "";

    constructor() {
      worker.onmessage = ({ data }) => data.text && this.onmessage?.({ data });
      setTimeout(() => this.onopen?.({}));
    }

    send(message) {
      worker.postMessage(message);
    }

    close() {}
  };
}

// A worker takes a message's buffers as they are, so they need not be joined to its text in one frame.
const serializer = {
  serialize: ({ buffers = [], ...message }) => ({
    text: JSON.stringify(message),
    buffers: buffers.map((each) => new Uint8Array(each.buffer ?? each)),
  }),
  deserialize: ({ text, buffers }) => ({ ...JSON.parse(text), buffers: buffers.map((each) => new DataView(each.buffer)) }),
};
