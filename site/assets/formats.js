// What the command can read, and how a command line is written.

// Each key is the extension of a format. Pasted text has no name, so the first
// format whose look it has gives it one.
export const formats = {
  json: {title: 'a problem file', command: 'solve', name: 'problem', look: /^\s*\{/},
  nfg: {title: 'a Gambit table', command: 'game', name: 'game', look: /^\s*NFG\s+1\b/},
  efg: {title: 'a Gambit tree', command: 'game', name: 'game', look: /^\s*EFG\s+2\b/},
  mps: {title: 'an MPS or QPS model', command: 'solve', name: 'model', look: /^ROWS[ \t]*$/im},
  lp: {title: 'a model in LP format', command: 'solve', name: 'model', look: /^[ \t]*(min|max)(imi[sz]e|imum)?\s[^]*\b(subject to|such that|s\.t\.|st|bounds|end)\s*$/im},
  mtx: {title: 'Matrix Market payoffs', command: 'game', name: 'payoffs', look: /^\s*%%MatrixMarket/i},
  csv: {title: 'a payoff table', command: 'game', name: 'payoffs', look: /^/},
};

export const formatOfText = text => Object.keys(formats).find(key => formats[key].look.test(text));

// Returns undefined if the name does not tell.
export function formatOfName(name) {
  const extension = name.toLowerCase().replace(/\.gz$/, '').split('.').at(-1).replace(/^qps$/, 'mps');
  return Object.hasOwn(formats, extension) ? extension : undefined;
}

// Splits text into words as a shell does, at spaces outside quotes.
export function split(text) {
  return (text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map(word => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

// Writes words so that a shell reads them back.
export function join(words) {
  return words.map(word => /^[\w.,=+/-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`).join(' ');
}
