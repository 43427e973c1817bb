// Runs the page's Python under Node.js, notes the files that the explorers open, and writes a self-hosted
// site's files: packs of what was opened, with its bytecode, and parts that hold everything else.
// Usage: node packing.cjs JOB.json, as written by packing.py.
const crypto = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const zlib = require("node:zlib");
const { promisify } = require("node:util");
// The code runs once, so optimising the WebAssembly would take longer than it saves.
require("node:v8").setFlagsFromString("--liftoff-only");

const PART_BYTES = 1e6;
const job = JSON.parse(fs.readFileSync(process.argv[2], "utf8"));
const read = (file) => new Uint8Array(fs.readFileSync(file));
const zips = new Map(Object.entries(job.archives).map(([name, file]) => [name, read(file)]));
require("node:vm").runInThisContext(job.script);
const lock = parseLock(read(path.join(job.pyodide, "pyodide-lock.json")));
const STDLIB = stdlibOf(lock);
const PACKAGES = packagesIn(STDLIB);

// Returns `first`, the files that the cells of typical_use.py open, and `later`, those of the cells that need an
// optional package. Bytecode takes the place of source.
async function traceOpenedFiles() {
  require(path.join(job.pyodide, "pyodide.js"));
  require(path.join(job.pyodide, "pyodide.asm.js"));
  const opened = new Set();
  const earlier = job.bytecode ? openPack(read(job.bytecode)).files : [];
  const python = await loadPatchedPython({
    lock,
    wasm: await WebAssembly.compile(read(path.join(job.pyodide, "pyodide.asm.wasm"))),
    install(files) {
      addZip(files, "stdlib", zips.get("stdlib"));
      addPack(files, { files: earlier, rest: {} });
    },
    opened: (file) => opened.add(file),
    // Without the columns of each expression, bytecode is a sixth smaller.
    options: { indexURL: job.pyodide + path.sep, stdLibURL: job.empty, env: { PYTHONNODEBUGRANGES: "1", PYTHONHASHSEED: "0" } },
  });
  if (!python) {
    console.log(`This is not the Pyodide that boot.js was written for (${PATCHED_VERSION}), so the site will start slowly.`);
    return { first: [], later: [] };
  }
  const { FS } = python.pyodide;
  for (const [name, bytes] of zips) addZip(python.files, name, bytes);

  let withheld = job.optional;
  let refused;
  let failure;
  const handle = await startKernel(python, {
    mount(module) {
      if (!withheld.includes(module)) return false;
      refused = true;
      throw new Error("Not yet.");
    },
    send(text) {
      const { header, content } = JSON.parse(text);
      if (header.msg_type === "error") failure = content.traceback.join("\n");
    },
  });
  const run = async (code) => {
    refused = failure = undefined;
    await handle(JSON.stringify({ header: { msg_type: "execute_request" }, channel: "shell", content: { code } }), []);
    if (failure && !refused) throw new Error(failure);
    return !refused;
  };
  const seen = new Set();
  const exists = (file) => FS.analyzePath(file).exists && FS.isFile(FS.stat(file).mode);
  const tag = python.pyodide.pyimport("sys").implementation.cache_tag;
  const used = () => {
    const compiled = (file) => file.replace(/([^/]*)\.py$/, `__pycache__/$1.${tag}.pyc`);
    const names = [...opened].map((file) => (exists(compiled(file)) ? compiled(file) : file));
    names.push(...python.pyodide.pyimport("linecache").cache); // sources that were read for their text
    const unseen = [...new Set(names)].filter((file) => !seen.has(file) && exists(file)).sort();
    for (const file of unseen) seen.add(file);
    const checksum = (file) => FS.lookupPath(file).node.member?.checksum;
    return unseen.map((file) => ({ path: file, bytes: FS.readFile(file), checksum: checksum(file) }));
  };

  const typicalUse = python.pyodide.pyimport("pagekernel.typical_use");
  const postponed = [];
  for (const code of typicalUse.cells()) if (!(await run(code))) postponed.push(code);
  typicalUse.compile_early_imports();
  const first = used();
  withheld = [];
  // Listing the fonts opens them all. Readers are sent the list instead.
  await run("import matplotlib.font_manager");
  for (const file of opened) if (file.includes("/mpl-data/fonts/")) opened.delete(file);
  for (const code of postponed) await run(code);
  return { first, later: used() };
}

// The hash in the name lets browsers keep a file for as long as it stays the same.
function write(name, bytes) {
  const file = `${name}-${crypto.createHash("sha256").update(bytes).digest("hex").slice(0, 12)}.bin`;
  fs.writeFileSync(path.join(job.output, file), bytes);
  return file;
}

async function writePack(name, files, rest) {
  return write(name, await promisify(zlib.gzip)(Buffer.concat(packOf(files, rest))));
}

function writePart(name, files) {
  return { [write(name, Buffer.concat(files.map(({ bytes }) => bytes)))]: rowsOf(files) };
}

// Cut a zip into parts without inflating it, and deflate what it only stores. Neighbours in a package tend to be imported together.
function writeParts(name) {
  const zip = zips.get(name);
  const parts = [[]];
  let filled = 0;
  for (const member of zipMembers(name, zip, STDLIB)) {
    const bytes = member.deflated ? stored(zip, member) : zlib.deflateRawSync(stored(zip, member));
    if (filled && filled + bytes.length > PART_BYTES) filled = (parts.push([]), 0);
    parts.at(-1).push({ ...member, bytes, deflated: true });
    filled += bytes.length;
  }
  return Object.assign({}, ...parts.map((files) => writePart(name, files)));
}

// What tables and figures use: a part for each large package, and one for the small ones together.
function writeExtras(files) {
  const deflated = files.map((file) => ({ ...file, size: file.bytes.length, bytes: zlib.deflateRawSync(file.bytes), deflated: true }));
  const owner = (file) => (file.path.startsWith(PACKAGES) ? file.path.split("/")[4] : "");
  const sizes = {};
  for (const file of deflated) sizes[owner(file)] = (sizes[owner(file)] ?? 0) + file.bytes.length;
  const groups = Object.groupBy(deflated, (file) => (sizes[owner(file)] > PART_BYTES && owner(file)) || "modules");
  return Object.entries(groups).map(([name, group]) => writePart(name, group));
}

async function main() {
  const runtime = job.runtime.map((name) => ({ path: name, bytes: read(path.join(job.pyodide, name)) }));
  const pyodide = writePack("pyodide", runtime);
  const { first, later } = await traceOpenedFiles();
  const bytecode = [...first, ...later].filter((file) => file.path.endsWith(".pyc"));
  fs.writeFileSync(job.newBytecode, Buffer.concat(packOf(bytecode)));

  // Our own files are packed apart, so that a change to them leaves the large packs in readers' browsers.
  const own = zipMembers("ipwmeta", zips.get("ipwmeta"), STDLIB);
  const folder = (file) => file.path.split("/", 5).join("/");
  const ownFolders = new Set(own.map(folder));
  const pack = (file) => {
    if (ownFolders.has(folder(file))) return "ipwmeta";
    return file.path.startsWith(STDLIB) && !file.path.startsWith(PACKAGES) ? "stdlib" : "packages";
  };
  const packed = { stdlib: [], packages: [], ipwmeta: [] };
  for (const file of [...first, ...later.filter((file) => pack(file) === "ipwmeta")]) packed[pack(file)].push(file);
  // Which data sets and styles are read depends on the page, so all of them come at once.
  const data = own.filter((member) => !member.path.endsWith(".py") && !packed.ipwmeta.some((file) => file.path === member.path));
  for (const member of data) packed.ipwmeta.push({ ...member, bytes: stored(zips.get("ipwmeta"), member) });
  const extras = writeExtras(later.filter((file) => pack(file) !== "ipwmeta"));
  const others = [...zips.keys()].filter((name) => !(name in packed));
  const packs = {
    pyodide,
    stdlib: writePack("stdlib", packed.stdlib, writeParts("stdlib")),
    packages: writePack("packages", packed.packages, Object.assign({}, ...others.map(writeParts))),
    ipwmeta: writePack("ipwmeta", packed.ipwmeta, Object.assign({}, ...extras, writeParts("ipwmeta"))),
  };
  for (const name in packs) packs[name] = await packs[name];
  fs.writeFileSync(path.join(job.output, "packs.json"), JSON.stringify(packs));
}

main().then(
  () => process.exit(0),
  (error) => {
    console.error(error.stack ?? error);
    process.exit(1);
  },
);
