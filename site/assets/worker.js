// Runs the Go program. The first message is its compiled module; each later one
// calls a method, and is answered under its id. internal/playground is the Go side.

importScripts('wasm_exec.js', 'folder.js');

const decoders = {};
const write = (stream, bytes) => postMessage({stream, text: (decoders[stream] ??= new TextDecoder()).decode(bytes, {stream: true})});
const folder = mountFolder(bytes => write('stderr', bytes));

function parse(reply) {
  if (reply instanceof Error) throw reply;
  return JSON.parse(reply);
}

const methods = {
  courses: () => parse(ineireg.courses()),
  course: setup => parse(ineireg.course(JSON.stringify(setup))),
  race: setup => parse(ineireg.race(JSON.stringify(setup))),
  interrupt: () => ineireg.interrupt(),
  // Runs a command line among the files, and returns the text of the file named page.
  async execute(args, controls, files, page) {
    for (const [name, bytes] of files) folder.set(name, bytes);
    folder.delete(page); // only what the command writes is shown as HTML
    const ending = await new Promise(done => ineireg.execute(args, JSON.stringify(controls), write, done));
    return {...ending, page: new TextDecoder().decode(folder.get(page))};
  },
};

onmessage = ({data: program}) => {
  const go = new Go();
  const started = WebAssembly.instantiate(program, go.importObject);
  // The program ends only if it fails, as when memory runs out.
  const ended = started.then(instance => go.run(instance)).then(() => { throw new Error('the program ended'); });
  onmessage = async ({data: {id, method, args}}) => {
    try {
      postMessage({id, result: await Promise.race([started.then(() => methods[method](...args)), ended])});
    } catch (error) {
      postMessage({id, error: error.message});
    }
  };
};
