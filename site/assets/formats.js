// What the command can read, and how a command line is written.

// Each key is the extension of a format. Pasted text has no name, so the first
// format whose look it has gives it one. A model has several marks, so that one typo does not hide it.
export const formats = {
  json: {title: 'a problem file', command: 'solve', name: 'problem', look: /^\s*(\{|"(F|H|X|variables)"\s*:)/},
  nfg: {title: 'a Gambit table', command: 'game', name: 'game', look: /^\s*NFG\s+1\b/},
  efg: {title: 'a Gambit tree', command: 'game', name: 'game', look: /^\s*EFG\s+2\b/},
  mps: {title: 'an MPS or QPS model', command: 'solve', name: 'model', look: /^(ROWS|COLUMNS|ENDATA)[ \t]*$/im},
  lp: {title: 'a model in LP format', command: 'solve', name: 'model', look: /^[ \t]*((min|max)(imi[sz]e|imum)?[ \t]*$|(min|max)imi[sz]e[ \t]+\w+[ \t]*:|(subject to|such that|s\.t\.|st|end)[ \t]*$)/im},
  nl: {title: 'a model in AMPL’s .nl format', command: 'solve', name: 'model', look: /^g\d+ \d/},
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

// Splits a list at commas outside quotes and brackets. Plain names may also have spaces between them.
export function splitList(text) {
  const items = (text.match(/(?:'[^']*'|\[[^\]]*\]|\([^)]*\)|[^,])+/g) ?? []).map(item => item.trim());
  return items.flatMap(item => /^[\w\s.]*$/.test(item) ? split(item) : item);
}

// Writes words so that a shell reads them back.
export function join(words) {
  return words.map(word => /^[\w.,=+/%-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`).join(' ');
}
