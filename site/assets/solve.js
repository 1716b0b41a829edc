// Solve: keeps the reader's work, turns it into a command line, and runs the real command on it.

import * as answer from './answer.js';
import * as controls from './controls.js';
import {isNewText, markLine, selectLine, shapeOf} from './editor.js';
import {Engine} from './engine.js';
import {formatOfName, formatOfText, formats, join} from './formats.js';
import {recall, remember} from './storage.js';

const $ = id => document.getElementById(id);
const pageName = 'result.html';
const longestText = 200_000; // bytes that an editor and a link hold with ease
const mostEarlier = 10; // texts that can be brought back
const patience = 3000; // milliseconds after Stop, from which a run may be abandoned
const badInput = 2; // the exit status

// Returns the text of a file, or undefined unless it is short and UTF-8.
function textOf(bytes) {
  try {
    return bytes.length > longestText || bytes.includes(0) ? undefined : new TextDecoder('utf-8', {fatal: true}).decode(bytes);
  } catch {
    return undefined;
  }
}

function say(id, text) {
  $(id).textContent = text;
  $(id).hidden = !text;
}

// reveal brings this view into sight.
export function solve(program, changed, reveal) {
  const form = $('job').elements, editor = form.text, examples = JSON.parse($('examples').textContent);
  // A work is a text with its settings. It may have attached files, by name, and then opened
  // names the one to solve, until the text is edited.
  let work = {text: '', settings: []};
  let earlier = recall('earlier') ?? []; // works that were replaced, the latest last
  let engine, clock, deadline, answered, faultyLine;

  const guess = () => work.opened && formatOfName(work.opened) || formatOfText(editor.value);
  const format = () => form.format.value || guess();
  const isEmpty = ({text, opened}) => !text.trim() && !opened;
  const isOwn = w => !isEmpty(w) && !examples.some(e => e.text === w.text);
  const isSame = (a, b) => a.text === b.text && (a.text !== '' || a.opened === b.opened);

  // Takes the form as the present work, and shows what follows from it.
  function refresh() {
    controls.showFor(format());
    work = {...work, text: editor.value, settings: controls.read(format())};
    form.example.value = examples.find(e => e.text === work.text)?.file ?? '';
    say('read-as', isEmpty(work) ? '' : `Read as ${formats[format()].title}.`);
    const unlinked = [...work.attached?.keys() ?? []].filter(name => name !== work.opened || !work.text);
    if (work.text.length > longestText) unlinked.push('this long text');
    say('attached', unlinked.length ? `In use, but not kept in the link: ${unlinked.join(', ')}.` : '');
    $('undo').hidden = earlier.length === 0;
    const isStale = answered && !(isSame(answered, work) && String(answered.settings) === String(work.settings));
    $('stale').hidden = !isStale;
    $('solve').classList.toggle('stale', Boolean(isStale));
    changed();
  }

  function setAside(successor) {
    earlier = earlier.filter(w => !isSame(w, work) && !isSame(w, successor));
    if (isOwn(work) && !isSame(work, successor)) earlier = [...earlier, work].slice(-mostEarlier);
  }

  function show(next) {
    work = next;
    editor.value = next.text;
    editor.scrollTo(0, 0);
    controls.write(next.settings);
    say('was-reset', '');
    refresh();
  }

  function replace(next) {
    setAside(next);
    show(next);
    run();
  }

  // The present work goes to the far end, so that pressing again reaches each in turn.
  function bringBack() {
    const last = earlier.pop();
    if (isOwn(work)) earlier.unshift(work);
    show(last);
    run();
  }

  // Settings were made for the old text, and could misread a new one without a word.
  function edited() {
    const before = format(), isNew = isNewText(work.text, editor.value);
    let reset = [];
    if (isNew) {
      setAside({text: editor.value});
      reset = controls.reset('*', before);
    } else if (before === 'csv' && shapeOf(work.text) !== shapeOf(editor.value)) {
      reset = controls.reset('[data-for=csv] *', before);
    }
    if (reset.length > 0) say('was-reset', `Reset for the new input: ${reset.join(', ')}.`);
    const attached = new Map(work.attached);
    attached.delete(work.opened);
    work = {attached};
    markLine(editor, 0);
  }

  function commandLine() {
    const key = format(), {command, name} = formats[key], {opened} = work, files = new Map(work.attached);
    const file = opened && (!form.format.value || key === formatOfName(opened)) ? opened : `${name}.${key}`;
    files.set(file, files.get(opened) ?? new TextEncoder().encode(work.text));
    return {file, files, args: [command, file.replace(/^-/, './-'), '--html', pageName, ...controls.flags(work.settings, files)]};
  }

  function setRunning(running) {
    clearTimeout(deadline);
    clearInterval(clock);
    if (!running && [$('stop'), $('abandon')].includes(document.activeElement)) $('run').focus();
    Object.assign($('stop'), {disabled: !running, textContent: 'Stop'});
    $('abandon').hidden = true;
    $('solve').dataset.exit = running ? 'running' : '';
    $('progress').textContent = '';
    $('activity').textContent = running ? 'Working…' : '';
    $('elapsed').textContent = '';
    const began = performance.now();
    if (running) clock = setInterval(() => { $('elapsed').textContent = `${Math.round((performance.now() - began) / 1000)} s`; }, 1000);
  }

  // The command ends its present step, and prints the best result that it has.
  function stop() {
    engine.call('interrupt').catch(() => {}); // it fails if the command ends first
    $('stop').textContent = 'Stopping…';
    $('activity').textContent = 'Stopping. The best result so far follows when this step is done.';
    clearTimeout(deadline);
    deadline = setTimeout(() => { $('abandon').hidden = false; }, patience);
  }

  // Each run has its own worker, as each command has its own process.
  async function run() {
    if (isEmpty(work)) return;
    const {args, file, files} = commandLine(), {title} = formats[format()];
    engine?.end();
    const mine = engine = new Engine(program, answer.write);
    answered = work;
    refresh();
    markLine(editor, 0);
    $('refusal').hidden = true;
    answer.begin('$ ineireg ' + join(args), file);
    setRunning(true);
    const {exit, page, unread, line} = await mine.call('execute', args, controls.labels, files, pageName).catch(error => {
      if (mine === engine) answer.write('stderr', `No result: ${error.message}.\n`);
      return {exit: 1, page: ''};
    });
    if (mine !== engine) return;
    engine.end();
    setRunning(false);
    answer.finish(page);
    if (exit === badInput && unread) showRefusal(title, line);
    $('solve').dataset.exit = exit;
  }

  function showRefusal(title, line) {
    faultyLine = work.text && work.text === answered.text ? line : 0;
    markLine(editor, faultyLine);
    say('show-line', faultyLine ? `Go to line ${faultyLine}` : '');
    $('refused-as').textContent = title;
    $('refusal').hidden = false;
  }

  // Of several files, a problem file or else a model is solved. The others are its matrices and plans.
  async function open(list) {
    if (list.length === 0) return;
    const attached = new Map(await Promise.all(list.map(async file => [file.name, new Uint8Array(await file.arrayBuffer())])));
    const names = [...attached.keys()];
    const opened = names.find(name => formatOfName(name) === 'json') ?? names.find(name => formats[formatOfName(name)]?.command === 'solve') ?? names[0];
    replace({text: textOf(attached.get(opened)) ?? '', settings: [], attached, opened});
  }

  // A link without a text shows what the tab had, if anything.
  function restore(parameters) {
    const text = parameters.get('text') ?? examples.find(e => e.file === parameters.get('example'))?.text;
    if (text === undefined && !isEmpty(work)) run();
    else replace({text: text ?? examples[0].text, settings: [...parameters]});
  }

  function state() {
    if (form.example.value) return [...work.settings, ['example', form.example.value]];
    return work.text.length > longestText ? work.settings : [...work.settings, ['text', work.text]];
  }

  // Files are not kept, and the present text comes first for the room that there is.
  function keep() {
    const bare = ({text, settings}) => ({text, settings});
    remember('earlier', []);
    remember('work', bare(work));
    const texts = earlier.filter(w => w.text).map(bare);
    while (texts.length > 0 && !remember('earlier', texts)) texts.shift();
  }

  form.example.append(...examples.map(e => new Option(e.title, e.file)));
  form.format.append(...Object.entries(formats).map(([key, {title}]) => new Option(title, key)));
  $('job').addEventListener('input', ({target}) => {
    if (target === form.example && target.value) {
      return restore(new URLSearchParams(`example=${target.value}&${examples[target.selectedIndex - 1].controls}`));
    }
    if (target === editor) edited();
    else say('was-reset', '');
    refresh();
    if (target.matches('.options :is(select, [type=checkbox])')) run();
  });
  $('job').addEventListener('submit', event => {
    event.preventDefault();
    if (isEmpty(work)) return editor.focus();
    run();
    $('command').scrollIntoView({block: 'nearest'});
  });
  $('job').addEventListener('keydown', event => {
    if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    run();
  });
  $('add-goal').addEventListener('click', () => {
    controls.addGoal().focus();
    refresh();
  });
  $('goals').addEventListener('click', ({target}) => {
    if (!target.matches('button')) return;
    target.parentElement.remove();
    $('add-goal').focus();
    refresh();
  });
  $('undo').addEventListener('click', bringBack);
  $('stop').addEventListener('click', stop);
  $('abandon').addEventListener('click', () => engine.end(new Error('the run was abandoned')));
  $('show-line').addEventListener('click', () => selectLine(editor, faultyLine));
  $('show-format').addEventListener('click', () => form.format.focus());

  const openAll = list => open([...list]).catch(error => { $('stderr').textContent = `The files could not be read: ${error.message}`; });
  $('open').addEventListener('click', () => $('files').click());
  $('files').addEventListener('change', ({target}) => { openAll(target.files); target.value = ''; });
  for (const type of ['dragover', 'dragleave', 'drop']) {
    addEventListener(type, event => {
      if (!event.dataTransfer.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dropping', type === 'dragover');
      if (type !== 'drop') return;
      reveal();
      openAll(event.dataTransfer.files);
    });
  }
  show(recall('work') ?? work);
  return {restore, state, keep};
}
