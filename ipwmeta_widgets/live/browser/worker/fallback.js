// Starts Pyodide through its documented interface alone, for when boot.js cannot patch it. This is slower: every
// file is downloaded and unpacked in advance, and no bytecode is kept. `serve` answers Pyodide's own requests.
async function loadPlainPython({ lock, install, serve, options }) {
  console.warn(`Python starts slowly: boot.js is written for the inner workings of Pyodide ${PATCHED_VERSION}.`);
  const files = new ZippedFiles(stdlibOf(lock));
  install(files);
  const pyodide = await serve({ "python_stdlib.zip": files.take(files.stdlib) }, () => loadPyodide(options));
  async function prepare() {
    files.unpack = () => pyodide.unpackArchive(files.take(packagesIn(files.stdlib)), "zip", { extractDir: packagesIn(files.stdlib) });
    files.unpack();
    const openblas = { [lock.packages.openblas.file_name]: files.take(LIBRARIES) };
    await serve(openblas, () => pyodide.loadPackage("openblas", { checkIntegrity: false })); // its zip is made anew
    return () => {};
  }
  return { pyodide, files, prepare };
}

// Pyodide takes whole zips, so this gathers the files from their archives and zips them again.
class ZippedFiles extends Archives {
  waiting = new Map();

  // Bytecode has no checksum, and is left out. Of two copies, the later is the package's own.
  add(member, archive) {
    if (member.checksum || !member.size) this.waiting.set(member.path, { ...member, archive });
  }

  addZip(name, bytes) {
    super.addZip(name, bytes);
    this.unpack?.();
  }

  compiled = () => [];

  // Remove the files under `folder`, and return them as a zip.
  take(folder) {
    const taken = [...this.waiting.values()].filter(({ path }) => path.startsWith(`${folder}/`));
    for (const { path } of taken) this.waiting.delete(path);
    return zipOf(taken.map((each) => ({ ...each, path: each.path.slice(folder.length + 1), bytes: stored(each.archive(), each) })));
  }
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
