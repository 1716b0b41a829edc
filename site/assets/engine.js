// Loads the ineireg command, built as WebAssembly, and runs it in workers.

// Downloads and compiles the program. It tells progress the fraction received.
export async function load(progress) {
  const response = await fetch(new URL('ineireg.packed.gz', import.meta.url));
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  const size = Number(response.headers.get('Content-Length')), chunks = [];
  let received = 0;
  for (let reader = response.body.getReader(), part; !(part = await reader.read()).done;) {
    chunks.push(part.value);
    received += part.value.length;
    if (size) progress(Math.min(1, received / size));
  }
  // It is gzipped twice, and some hosts have the browser undo one of those.
  let bytes = new Uint8Array(await new Blob(chunks).arrayBuffer());
  while (bytes[0] === 0x1f) {
    bytes = new Uint8Array(await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).arrayBuffer());
  }
  return WebAssembly.compile(addAddresses(bytes));
}

// Undoes subtractAddresses, in site/playground.go.
function addAddresses(bytes) {
  const before = [0x24, 0x00, 0x20, 0x01, 0x42], last = new Uint8Array(5);
  const isBefore = at => before.every((byte, i) => bytes[at + i] === byte);
  for (let at = 0; at + before.length + last.length <= bytes.length;) {
    if (bytes[at] !== before[0] || !isBefore(at)) {
      at++;
      continue;
    }
    at += before.length;
    for (let i = 0; i < last.length; i++, at++) bytes[at] = last[i] += bytes[at];
  }
  return bytes;
}

// An Engine is one instance of the program. worker.js has the methods to call.
export class Engine {
  #worker = new Worker(new URL('worker.js', import.meta.url));
  #calls = new Map();
  #count = 0;

  // The program's output goes to write, with the name of its stream.
  constructor(program, write = () => {}) {
    this.#worker.onerror = event => this.end(new Error(event.message ?? 'the worker did not load'));
    this.#worker.onmessage = ({data: {id, result, error, stream, text}}) => {
      if (stream) return write(stream, text);
      const call = this.#calls.get(id);
      this.#calls.delete(id);
      if (error === undefined) call?.resolve(result);
      else call?.reject(new Error(error));
    };
    this.#worker.postMessage(program);
  }

  call(method, ...args) {
    const id = ++this.#count;
    this.#worker.postMessage({id, method, args});
    return new Promise((resolve, reject) => this.#calls.set(id, {resolve, reject}));
  }

  // Frees the worker, and fails the calls that are still open.
  end(reason) {
    this.#worker.onmessage = null;
    this.#worker.terminate();
    for (const call of this.#calls.values()) call.reject(reason);
    this.#calls.clear();
  }
}
