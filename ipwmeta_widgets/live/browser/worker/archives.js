// The two kinds of archive that hold Python's files. Both list a file as a member: its `path`, its `size`,
// a `checksum`, and the `length` bytes at `offset` that hold it, which may be `deflated`.
const stored = (archive, { offset, length }) => archive.subarray(offset, offset + length);

// Where files are installed. Pyodide's lock file gives the version of Python.
const parseLock = (bytes) => JSON.parse(new TextDecoder().decode(bytes));
const stdlibOf = (lock) => `/lib/python${lock.info.python.split(".", 2).join(".")}`;
const packagesIn = (stdlib) => `${stdlib}/site-packages`;
const LIBRARIES = "/shared-libraries";

// List a package's zip, or the standard library's, by the paths at which its files are installed.
function zipMembers(archive, bytes, stdlib) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const short = (at) => view.getUint16(at, true);
  const long = (at) => view.getUint32(at, true);
  let end = bytes.length - 22;
  while (end >= 0 && long(end) !== 0x06054b50) end -= 1;
  if (end < 0) throw new Error(`The download of ${archive} is damaged.`);
  const members = [];
  const decoder = new TextDecoder();
  for (let at = long(end + 16); at < end; at += 46 + short(at + 28) + short(at + 30) + short(at + 32)) {
    const name = decoder.decode(bytes.subarray(at + 46, at + 46 + short(at + 28)));
    if (name.endsWith("/")) continue;
    const header = long(at + 42);
    const folder = archive === "stdlib" ? stdlib : /^lib[^/]*\.so$/.test(name) ? LIBRARIES : packagesIn(stdlib);
    members.push({
      path: `${folder}/${name}`,
      size: long(at + 24),
      checksum: long(at + 16),
      offset: header + 30 + short(header + 26) + short(header + 28),
      length: long(at + 20),
      deflated: short(at + 10) !== 0,
    });
  }
  return members;
}

// Lay files end to end. Each has its `bytes`. Returns their members, as rows that are short in JSON.
function rowsOf(files) {
  let end = 0;
  return files.map(({ path, bytes: { length }, size = length, checksum = 0, deflated }) => {
    end += length;
    return [path, size, checksum, end - length, length, deflated ? 1 : 0];
  });
}

function memberOf([path, size, checksum, offset, length, deflated]) {
  return { path, size, checksum, offset, length, deflated };
}

// A pack is the length of an index, the index, and then the files. The index also lists the `rest`:
// files that are not in the pack, under the name of the part that holds them.
function packOf(files, rest = {}) {
  const index = new TextEncoder().encode(JSON.stringify({ rows: rowsOf(files), rest }));
  return [new Uint8Array(Uint32Array.of(index.length).buffer), index, ...files.map(({ bytes }) => bytes)];
}

function openPack(pack) {
  const start = 4 + new DataView(pack.buffer, pack.byteOffset).getUint32(0, true);
  const { rows, rest } = JSON.parse(new TextDecoder().decode(pack.subarray(4, start)));
  const files = rows.map(memberOf).map((each) => ({ ...each, bytes: stored(pack.subarray(start), each) }));
  return { files, rest };
}

// Give an archive's members to the `files` of files.js or fallback.js. `part` gives the bytes of a part by its name.
function addZip(files, name, bytes) {
  for (const member of zipMembers(name, bytes, files.stdlib)) files.add(member, () => bytes);
}

function addPack(files, pack, part) {
  for (const file of pack.files) files.add({ ...file, offset: 0 }, () => file.bytes);
  for (const [name, rows] of Object.entries(pack.rest)) for (const row of rows) files.add(memberOf(row), () => part(name));
}
