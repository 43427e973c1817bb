// Starts Pyodide through its documented interface alone, for when boot.js cannot patch it. This is slower: packages
// are downloaded and unpacked whole, and no bytecode is kept. `serve` answers Pyodide's own requests.
async function loadPlainPython({ lock, install, serve, options }) {
  console.warn(`Python starts slowly: boot.js is written for the inner workings of Pyodide ${PATCHED_VERSION}.`);
  const stdlib = stdlibOf(lock);
  const waiting = new Map();
  // Bytecode has no checksum, and is left out. Of two copies of a file, the later is the package's own.
  const add = (member, archive) => (member.checksum || !member.size) && waiting.set(member.path, { ...member, archive });
  const files = { stdlib, add, compiled: () => [] };
  // Pyodide takes zips, so those files that wait under `folder` are zipped again.
  const take = (folder) => {
    const taken = [...waiting.values()].filter(({ path }) => path.startsWith(`${folder}/`) && waiting.delete(path));
    return zipOf(taken.map((each) => ({ ...each, path: each.path.slice(folder.length + 1), bytes: stored(each.archive(), each) })));
  };
  install(files);
  const pyodide = await serve({ "python_stdlib.zip": take(stdlib) }, () => loadPyodide(options));
  const unpack = () => pyodide.unpackArchive(take(packagesIn(stdlib)), "zip", { extractDir: packagesIn(stdlib) });
  async function prepare() {
    unpack();
    const openblas = { [lock.packages.openblas.file_name]: take(LIBRARIES) };
    await serve(openblas, () => pyodide.loadPackage("openblas", { checkIntegrity: false })); // its zip is a new one
    return () => {};
  }
  return { pyodide, files, prepare, unpack };
}

function zipOf(files) {
  const short = (...values) => new Uint8Array(Uint16Array.from(values).buffer);
  const long = (...values) => new Uint8Array(Uint32Array.from(values).buffer);
  const [body, index] = [[], []];
  let end = 0;
  for (const { path, bytes, size, checksum, deflated } of files) {
    const name = new TextEncoder().encode(path);
    const header = [short(20, 0x800, deflated ? 8 : 0, 0, 33), long(checksum, bytes.length, size), short(name.length, 0)];
    body.push(long(0x04034b50), ...header, name, bytes);
    index.push(long(0x02014b50), short(20), ...header, short(0, 0, 0), long(0, end), name);
    end += 30 + name.length + bytes.length;
  }
  const listing = joined(index);
  return joined([...body, listing, long(0x06054b50, 0), short(files.length, files.length), long(listing.length, end), short(0)]);
}
