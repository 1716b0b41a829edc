// Starts the playground, and keeps the state of the view in sight in the link.
// Text from a link or a file reaches the page only as textContent or a value.

import {load} from './engine.js';
import {explore} from './explore.js';
import {solve} from './solve.js';

const notice = document.getElementById('loading');
const tabs = [...document.querySelectorAll('[role=tab]')];
const nameOf = tab => tab.getAttribute('aria-controls');

// A view has restore(parameters); state(), which returns the parameters as pairs; and keep(),
// which stores what a reload must not lose.
const views = {};
let current, saving;

function save() {
  clearTimeout(saving);
  for (const view of Object.values(views)) view.keep();
  history.replaceState(null, '', '#' + new URLSearchParams([['view', current], ...views[current].state()]));
}

// Browsers limit how often the address may change.
function changed() {
  clearTimeout(saving);
  saving = setTimeout(save, 200);
}

const restored = new Set();

// Shows a view as it was left, unless parameters are given.
function show(name, parameters) {
  current = name;
  for (const tab of tabs) {
    const selected = nameOf(tab) === name;
    tab.setAttribute('aria-selected', selected);
    tab.tabIndex = selected ? 0 : -1;
    document.getElementById(nameOf(tab)).hidden = !selected;
  }
  if (parameters || !restored.has(name)) views[name].restore(parameters ?? new URLSearchParams());
  restored.add(name);
  changed();
}

function followLink(address) {
  const {hash} = new URL(address), parameters = new URLSearchParams(hash.slice(1));
  if (current && hash === '#site-content') return changed();
  show(parameters.get('view') === 'solve' ? 'solve' : 'explore', parameters);
}

try {
  notice.textContent = 'Loading the solver…';
  const program = await load(fraction => { notice.textContent = `Loading the solver… ${Math.floor(10 * fraction) * 10}%`; });
  views.explore = await explore(program, changed);
  views.solve = solve(program, changed, () => show('solve'));
  notice.hidden = true;

  tabs.forEach((tab, i) => {
    tab.addEventListener('click', () => show(nameOf(tab)));
    tab.addEventListener('keydown', ({key}) => {
      if (key !== 'ArrowLeft' && key !== 'ArrowRight') return;
      tabs[1 - i].focus();
      tabs[1 - i].click();
    });
  });
  document.getElementById('share').addEventListener('click', ({target}) => {
    save();
    copy(target, location.href);
  });
  addEventListener('pagehide', () => Object.values(views).forEach(view => view.keep()));
  addEventListener('hashchange', event => followLink(event.newURL)); // a pending save may have changed the address again
  followLink(location.href);
} catch (error) {
  notice.hidden = false;
  notice.textContent = `The solver could not be loaded: ${error.message}.`;
}
