// Files that Python can list at once, but whose contents are fetched and inflated only when it opens them.
class Files {
  // `opened` is told the path of each file that Python opens.
  constructor(stdlib, module, opened) {
    Object.assign(this, { stdlib, module });
    this.folders = new Map([["", module.FS.root]]);
    const { FS } = module;
    const open = FS.open;
    FS.open = (...request) => {
      const stream = open(...request);
      try {
        this.fill(stream.node);
      } catch (error) {
        console.error(error);
        FS.close(stream);
        throw new FS.ErrnoError(module.ERRNO_CODES.ENETUNREACH);
      }
      opened?.(stream.path);
      return stream;
    };
  }

  // Add an archive's member, unless its path is taken. `archive` gives the archive's bytes.
  add(member, archive) {
    const [folder, name] = this.place(member.path);
    if (Object.hasOwn(folder.contents, name)) return;
    const node = this.module.MEMFS.createNode(folder, name, 0o100644, 0);
    // Python trusts bytecode if its source has the same date as before, so the date stands for the contents.
    Object.assign(node, { member, archive, usedBytes: member.size, timestamp: 1000 * (member.checksum >>> 2) });
  }

  // Get a file's contents now. Unlike opening it, this can say what went wrong.
  fetch(path) {
    this.fill(this.module.FS.lookupPath(path).node);
  }

  // The bytecode that Python has written.
  *compiled(path = this.stdlib, folder = this.folder(path)) {
    for (const [name, node] of Object.entries(folder.contents)) {
      if (node.isFolder) yield* this.compiled(`${path}/${name}`, node);
      else if (!node.member && name.endsWith(".pyc")) yield `${path}/${name}`;
    }
  }

  fill(node) {
    if (!node.member || node.contents || !node.usedBytes) return;
    const bytes = stored(node.archive(), node.member);
    node.contents = node.member.deflated ? this.inflate(bytes, node.member.size) : bytes;
  }

  // A path's folder, which is made if need be, and its name there.
  place(path) {
    const cut = path.lastIndexOf("/");
    return [this.folder(path.slice(0, cut)), path.slice(cut + 1)];
  }

  folder(path) {
    if (!this.folders.has(path)) {
      const [parent, name] = this.place(path);
      const exists = Object.hasOwn(parent.contents, name);
      this.folders.set(path, exists ? parent.contents[name] : this.module.MEMFS.createNode(parent, name, 0o40777, 0));
    }
    return this.folders.get(path);
  }

  // The browser's own inflater cannot be waited for in the middle of an import, so use Python's zlib.
  inflate(bytes, size) {
    const { module } = this;
    const [STREAM_SIZE, RAW, FINISH, FINISHED] = [56, -15, 4, 1];
    const stream = module._calloc(STREAM_SIZE + bytes.length + size, 1) >>> 0;
    if (!stream) throw new Error("Python has run out of memory.");
    const [input, output] = [stream + STREAM_SIZE, stream + STREAM_SIZE + bytes.length];
    module.HEAPU8.set(bytes, input);
    module.HEAPU32.set([input, bytes.length, 0, output, size], stream / 4);
    module._inflateInit2_(stream, RAW, module._zlibVersion(), STREAM_SIZE);
    const status = module._inflate(stream, FINISH);
    const result = module.HEAPU8.slice(output, output + size);
    module._inflateEnd(stream);
    module._free(stream);
    if (status !== FINISHED) throw new Error("A package is damaged.");
    return result;
  }
}
