// A folder in memory. Go's js/wasm port reaches files through the global fs, in
// the manner of Node.js; wasm_exec.js provides one that refuses everything.

// Returns the folder as a Map from names to bytes. What Go itself prints, such
// as a crash, goes to print.
function mountFolder(print) {
  const files = new Map(), opened = new Map();
  let descriptors = 2;
  const failure = code => Object.assign(new Error(code), {code});

  function status(name) {
    const isFolder = name === '.';
    if (!isFolder && !files.has(name)) throw failure('ENOENT');
    return {
      mode: isFolder ? 0o40755 : 0o100644, size: files.get(name)?.length ?? 0, isDirectory: () => isFolder,
      dev: 0, ino: [...files.keys()].indexOf(name) + 2, nlink: 1, uid: 0, gid: 0, rdev: 0, blksize: 4096, blocks: 0,
      atimeMs: 0, mtimeMs: 0, ctimeMs: 0,
    };
  }

  function file(descriptor) {
    if (!opened.has(descriptor)) throw failure('EBADF');
    return opened.get(descriptor);
  }

  // Dropped files lose their folders, so a path is known by its last part.
  const nameOf = path => path.split('/').at(-1);
  const constants = {O_WRONLY: 1, O_RDWR: 2, O_CREAT: 4, O_TRUNC: 8, O_APPEND: 16, O_EXCL: 32, O_DIRECTORY: 64};
  const operations = {
    stat: path => status(nameOf(path)),
    lstat: path => status(nameOf(path)),
    fstat: descriptor => status(file(descriptor).name),
    open(path, flags) {
      const name = nameOf(path);
      if (flags & (constants.O_TRUNC | constants.O_EXCL)) files.set(name, new Uint8Array());
      status(name);
      opened.set(++descriptors, {name, at: 0});
      return descriptors;
    },
    rename(from, to) {
      status(nameOf(from));
      files.set(nameOf(to), files.get(nameOf(from)));
      files.delete(nameOf(from));
    },
    unlink: path => files.delete(nameOf(path)),
    close: descriptor => opened.delete(descriptor),
    read(descriptor, buffer, offset, length, position) {
      const f = file(descriptor), from = position ?? f.at;
      const part = files.get(f.name).subarray(from, from + length);
      buffer.set(part, offset);
      if (position === null) f.at += part.length;
      return part.length;
    },
    // The command writes each file from its start to its end.
    write(descriptor, buffer, offset, length) {
      const part = buffer.subarray(offset, offset + length);
      if (descriptor <= 2) return fs.writeSync(descriptor, part);
      const {name} = file(descriptor), before = files.get(name), after = new Uint8Array(before.length + length);
      after.set(before);
      after.set(part, before.length);
      files.set(name, after);
      return length;
    },
  };

  Object.assign(fs, {constants, writeSync: (_, bytes) => (print(bytes.slice()), bytes.length)});
  for (const [name, operation] of Object.entries(operations)) {
    fs[name] = (...args) => {
      const done = args.pop();
      let result;
      try {
        result = operation(...args);
      } catch (error) {
        return done(error);
      }
      done(null, result);
    };
  }
  return files;
}
