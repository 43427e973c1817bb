// Where Python comes from. Each source starts its downloads, and gives:
//   urls      every file that it may ask for, so that others can be dropped from the store
//   runtime   a promise of Pyodide's own files, by name
//   stdlib    a promise of a function that adds the standard library to Python's files
//   packages  the same for the packages
//   mount     a function that adds whatever else a top-level module needs, and says if it did

// A site that holds Python itself, as packing.cjs wrote it.
function fromSite({ packs, parts }, downloads) {
  const pack = (name, turn) => downloads.get({ url: packs[name], open: async (bytes) => (await turn, openPack(await gunzip(bytes))) });
  const arrived = {};
  const part = (url) => {
    const { size, checksum } = parts[url];
    const open = (bytes) => {
      if (adler32(bytes) !== checksum) throw new Error(DAMAGED);
      return bytes;
    };
    return (arrived[url] ??= downloads.getNow({ url, size, open }, url.replace(/-\w+\.bin$/, "")));
  };
  const adding = (...coming) => Promise.all(coming).then((opened) => (files) => opened.forEach((each) => addPack(files, each, part)));
  const [runtime, stdlib] = [pack("pyodide"), pack("stdlib")];
  // The interpreter waits for those two, so the others leave them the cores.
  const later = Promise.allSettled([runtime, stdlib]);
  return {
    urls: [...Object.values(packs), ...Object.keys(parts)],
    runtime: runtime.then(({ files }) => Object.fromEntries(files.map(({ path, bytes }) => [path, bytes]))),
    stdlib: adding(stdlib),
    packages: adding(pack("ipwmeta", later), pack("packages", later)),
    mount: () => false,
  };
}

// Pyodide's CDN, with whole packages. Only our own archives come from the site.
async function fromCdn({ pyodideUrl, runtime, packages, modules, first }, downloads) {
  // Pyodide's own files are not checked, but if Python cannot start from them they are dropped from the store.
  const coming = Object.fromEntries(runtime.map((name) => [name, downloads.get({ url: pyodideUrl + name, open: (bytes) => bytes })]));
  const arrived = Promise.all(runtime.map(async (name) => [name, await coming[name]])).then(Object.fromEntries);
  arrived.catch(() => {}); // reported when it is awaited
  const lock = parseLock(await coming["pyodide-lock.json"]);
  for (const [name, file] of Object.entries(packages)) {
    file.url ??= pyodideUrl + lock.packages[name].file_name;
    file.open = (bytes) => (zipMembers(name, bytes, stdlibOf(lock)), bytes);
  }
  const mounted = new Set(first);
  return {
    urls: [...runtime.map((name) => pyodideUrl + name), ...Object.values(packages).map(({ url }) => url)],
    runtime: arrived,
    stdlib: coming["python_stdlib.zip"].then((bytes) => (files) => addZip(files, "stdlib", bytes)),
    packages: Promise.all(first.map((name) => downloads.get(packages[name]))).then(
      (zips) => (files) => zips.forEach((bytes, i) => addZip(files, first[i], bytes)),
    ),
    mount(files, module) {
      const missing = Object.hasOwn(modules, module) ? modules[module].filter((name) => !mounted.has(name)) : [];
      for (const name of missing) {
        addZip(files, name, downloads.getNow(packages[name], name));
        mounted.add(name);
      }
      return missing.length > 0;
    },
  };
}
