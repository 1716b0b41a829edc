// The controls of Solve. Their settings are pairs of a name and a value, as in a link.

import {split, splitList} from './formats.js';

const $ = id => document.getElementById(id);
const form = $('job').elements;
const options = [...$('job').querySelectorAll('[data-flag]')];
const fixed = [form.format, ...options, form.flags];
const goalKinds = [...$('goal').content.querySelectorAll('option')].map(option => option.value);

const nameOf = control => control.dataset.flag ?? control.name;
const valueOf = control => control.type === 'checkbox' ? (control.checked ? 'yes' : '') : control.value.trim();
const labelOf = control => control.closest('label').querySelector('span').textContent;
const applies = (element, format) => element.closest('[data-for]')?.dataset.for.split(' ').includes(format) ?? true;

function set(control, value) {
  if (control.type === 'checkbox') control.checked = value === 'yes';
  else control.value = value;
  if (control.selectedIndex < 0) control.value = '';
}

export function addGoal(kind = goalKinds[0], value = '') {
  const row = $('goal').content.firstElementChild.cloneNode(true);
  const select = row.querySelector('select'), input = row.querySelector('input');
  [select.value, input.value] = [kind, value];
  $('goals').append(row);
  return input;
}

export function showFor(format) {
  for (const part of $('job').querySelectorAll('[data-for]')) part.hidden = !applies(part, format);
  for (const row of $('goals').children) row.querySelector('input').placeholder = row.querySelector('select').selectedOptions[0].dataset.hint;
}

// Returns the settings that count for a format.
export function read(format) {
  const goals = applies($('goals'), format) ? [...$('goals').children] : [];
  return [
    ...goals.map(row => [row.querySelector('select').value, valueOf(row.querySelector('input'))]),
    ...fixed.filter(control => applies(control, format)).map(control => [nameOf(control), valueOf(control)]),
  ].filter(([, value]) => value);
}

export function write(settings) {
  const values = new Map(settings);
  for (const control of fixed) set(control, values.get(nameOf(control)) ?? '');
  $('goals').replaceChildren();
  for (const [kind, value] of settings.filter(([name]) => goalKinds.includes(name))) addGoal(kind, value);
}

// Resets the controls that match a selector, and returns the labels of those that were set.
export function reset(selector, format) {
  const chosen = fixed.filter(control => control.matches(selector));
  const labels = chosen.filter(control => valueOf(control) && applies(control, format)).map(labelOf);
  for (const control of chosen) set(control, '');
  if (!$('goals').matches(selector)) return labels;
  if (read(format).length > 0) labels.push('goals');
  $('goals').replaceChildren();
  return labels;
}

// Returns the flags for settings. A plan that is typed as "a = 1, b = 2" is added to the files.
export function flags(settings, files) {
  return settings.flatMap(([name, value], position) => {
    switch (name) {
      case 'format': return [];
      case 'flags': return split(value);
      case 'relax': return ['--relax'];
      case 'range': case 'prices': return splitList(value).flatMap(item => ['--' + name, item]);
      case 'nearest': return ['--nearest', value.includes('=') ? addPlan(files, `plan${position + 1}.csv`, value) : value];
      default: return ['--' + name, value];
    }
  });
}

function addPlan(files, name, list) {
  const cell = text => `"${text.trim().replaceAll('"', '""')}"`;
  const rows = splitList(list).map(item => item.split(/=(?=[^=]*$)/).map(cell).join());
  files.set(name, new TextEncoder().encode(['name,value', ...rows, ''].join('\n')));
  return name;
}

// What the command's messages are to call its flags.
export const labels = {
  ...Object.fromEntries(options.map(control => [nameOf(control), labelOf(control)])),
  nearest: 'Stay near', csv: $('save-csv').textContent, json: $('save-json').textContent,
};
