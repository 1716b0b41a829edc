// The answer of Solve: what the command prints, its page of charts, and the ways to take them away.

const $ = id => document.getElementById(id);
const types = {csv: 'text/csv', json: 'application/json', html: 'text/html'};
let downloads = {}, title; // of the answer in sight

// Shows the command's page within this one. Package charts has escaped its text,
// and its script draws the figures.
function showReport(page) {
  const main = new DOMParser().parseFromString(page, 'text/html').querySelector('main');
  main?.querySelector('h1')?.remove();
  for (const figure of $('report').querySelectorAll('figure')) figure.chart?.dispose();
  $('report').replaceChildren(document.createRange().createContextualFragment(main?.innerHTML ?? ''));
}

// Clears the last answer, for that of a command line on a file.
export function begin(commandLine, file) {
  [downloads, title] = [{}, file.replace(/\..*/, '') + '-answer'];
  $('command').textContent = commandLine;
  $('stdout').textContent = $('stderr').textContent = '';
  $('takeaway').hidden = true;
  showReport('');
}

// Takes a download, or a piece of an output. The command rewrites its line of progress after a carriage return.
export function write(stream, text) {
  if (stream in types) downloads[stream] = text;
  else if (!text.startsWith('\r')) $(stream).append(text);
  else $('progress').textContent = text.trim();
}

export function finish(page) {
  showReport(page);
  downloads.html = page;
  $('takeaway').hidden = !downloads.json;
  $('save-html').hidden = !page;
}

// The page's own tables are rounded, and may be cut short, so the whole result follows them.
function completePage() {
  const page = new DOMParser().parseFromString(downloads.html, 'text/html');
  const element = (tag, textContent) => Object.assign(page.createElement(tag), {textContent});
  for (const format of ['csv', 'json']) {
    const details = element('details', ''), content = element('pre', downloads[format]);
    content.style = 'white-space: pre-wrap; overflow-wrap: anywhere';
    details.append(element('summary', `The whole result, as ${format.toUpperCase()}`), content);
    page.querySelector('main').append(details);
  }
  return '<!DOCTYPE html>\n' + page.documentElement.outerHTML;
}

function save(format) {
  const content = format === 'html' ? completePage() : downloads[format];
  const href = URL.createObjectURL(new Blob([content], {type: types[format] + ';charset=utf-8'}));
  Object.assign(document.createElement('a'), {href, download: `${title}.${format}`}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

for (const format of Object.keys(types)) $('save-' + format).addEventListener('click', () => save(format));
$('copy-report').addEventListener('click', ({target}) => copy(target, $('stderr').textContent + $('stdout').textContent));
// A spreadsheet takes pasted cells only if tabs part them.
$('copy-values').addEventListener('click', ({target}) => copy(target, downloads.csv.replace(/("[^"]*")|,/g, (_, quoted) => quoted ?? '\t')));
