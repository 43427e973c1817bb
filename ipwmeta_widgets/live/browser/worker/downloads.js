// Gets files from the browser's store or else from the network, and tells the page how far it has come.
// A file is a `url`, which changes whenever its contents do, and a `size`. Its `open` takes the bytes and
// gives what they hold, or throws if they are damaged. Only a file that opens is kept.
class DownloadError extends Error {
  // `cause` is the status of the host's answer, or else the fault in words.
  constructor(url, cause) {
    const reason = typeof cause === "number" ? `status ${cause}` : cause;
    const remedy = cause === 404 ? "The site may have changed: reload the page." : "Check your connection and try again.";
    super(`Could not download ${new URL(url, location)} (${reason}). ${remedy}`);
  }
}

// A fault that no download can mend.
class BrowserError extends Error {}

// Taken now: while Pyodide starts, `fetch` answers only for its files, and a package may be asked for meanwhile.
const fetchFromNetwork = fetch.bind(self);
const DAMAGED = "it arrived damaged, or something else came in its place";
// The second address gets past a damaged copy in the browser's own cache, or in a proxy's.
const addresses = (url) => [url, `${url}?again=${Date.now()}`];

class Downloads {
  // `total` is the number of bytes that Python needs to start.
  constructor(store, total) {
    Object.assign(this, { store, total, received: 0, shown: -1 });
  }

  async get({ url, open }) {
    for (const address of [undefined, ...addresses(url)]) {
      const bytes = await (address ? this.fetch(url, address) : this.store.read(url));
      if (!bytes) continue;
      const copy = address && new Blob([bytes]); // since opening may give the bytes away
      const { length } = bytes;
      try {
        const contents = await open(bytes);
        if (copy) this.store.write(url, [copy]);
        else this.received += length;
        return contents;
      } catch (error) {
        if (error instanceof BrowserError) throw error;
      }
    }
    throw new DownloadError(url, DAMAGED);
  }

  // Python cannot wait in the middle of an import, so this blocks, which a worker is allowed.
  getNow({ url, size, open }, name) {
    const notice = `Loading ${name} (${Math.max(size / 1e6, 0.1).toFixed(1)} MB)…`;
    for (const address of [undefined, ...addresses(url)]) {
      const bytes = address ? this.fetchNow(url, address, notice) : this.store.readNow(url);
      if (!bytes) continue;
      try {
        const contents = open(bytes);
        if (address) this.store.write(url, [bytes]);
        return contents;
      } catch {
        // Try the next place.
      }
    }
    throw new DownloadError(url, DAMAGED);
  }

  async fetch(url, address) {
    const chunks = [];
    try {
      const response = await fetchFromNetwork(address);
      if (!response.ok) throw new DownloadError(url, response.status);
      const reader = response.body.getReader();
      for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
        chunks.push(chunk.value);
        this.count(chunk.value.length);
      }
    } catch (error) {
      throw error instanceof DownloadError ? error : new DownloadError(url, error.message);
    }
    return joined(chunks);
  }

  fetchNow(url, address, notice) {
    postMessage({ notice });
    const request = new XMLHttpRequest();
    request.open("GET", address, false);
    request.responseType = "arraybuffer";
    try {
      request.send();
    } catch {
      // The status is then zero.
    }
    postMessage({ notice: "" });
    if (request.status !== 200) throw new DownloadError(url, request.status || "no answer");
    return new Uint8Array(request.response);
  }

  count(bytes) {
    this.received = Math.min(this.received + bytes, this.total);
    const megabytes = Math.round(this.received / 1e6);
    if (megabytes === this.shown) return;
    this.shown = megabytes;
    const progress = `Loading Python: ${megabytes} of ${Math.round(this.total / 1e6)} MB`;
    postMessage({ progress, fraction: this.received / this.total });
  }
}

function joined(chunks) {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  chunks.reduce((end, chunk) => (bytes.set(chunk, end), end + chunk.length), 0);
  return bytes;
}

// Packs are gzipped by the build, since a static host may compress nothing. Another worker undoes that,
// on another core, while this one gets on with Python. It also checks gzip's checksum.
function gunzip(bytes) {
  if (!self.DecompressionStream) throw new BrowserError("This browser is too old to run Python. Update it, or use another.");
  const work = async ({ data }) => {
    const stream = new Response(data).body.pipeThrough(new DecompressionStream("gzip"));
    const buffer = await new Response(stream).arrayBuffer().catch(() => undefined);
    postMessage(buffer, buffer ? [buffer] : []);
    close();
  };
  const helper = new Worker(URL.createObjectURL(new Blob([`onmessage = ${work}`], { type: "text/javascript" })));
  helper.postMessage(bytes, [bytes.buffer]);
  return new Promise((resolve, reject) => {
    helper.onmessage = ({ data }) => (data ? resolve(new Uint8Array(data)) : reject(new Error(DAMAGED)));
    helper.onerror = () => reject(new BrowserError("This site's security policy does not let Python start."));
  });
}

// The browser's own hashes cannot be waited for in the middle of an import, and plain HTTP has none.
function adler32(bytes) {
  let [low, high] = [1, 0];
  for (let i = 0; i < bytes.length; i += 1) {
    low = (low + bytes[i]) % 65521;
    high = (high + low) % 65521;
  }
  return high * 65536 + low;
}
