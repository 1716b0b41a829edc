// Explore: the controls of a race. The library runs it, and race.js draws it.

import {Engine} from './engine.js';
import {describe, describeFailure, drawCourse, drawHandles, drawRace, pointAt, stepAt} from './race.js';
import {recall, remember} from './storage.js';

const $ = id => document.getElementById(id);
const clamp = (v, low, high) => Math.max(low, Math.min(high, v));
const rounded = v => Number(v.toFixed(3));
const brief = v => Number(v.toPrecision(3));
const raceSeconds = 6;
const reach = 32 / 500; // of a handle, in sides of the view
const typingPause = 400; // milliseconds after which a typed F is raced

export async function explore(program, changed) {
  const engine = new Engine(program), courses = await engine.call('courses');
  const form = $('parameters').elements, time = $('time'), sliders = ['alpha', 'step', 'eta'];
  const typed = $('typed').elements, typedNames = ['f1', 'f2', 'set'];
  // Once a setup has changed, racing is stale. Once its F or X has, so is drawing.
  const stale = {drawing: false, racing: false};
  let course, setup, race, animation, typing, busy = false;

  function draw() {
    if (!race) return;
    const k = stepAt(time.value / time.max);
    $('k').textContent = 'k = ' + Math.floor(k);
    time.setAttribute('aria-valuetext', 'step ' + Math.floor(k));
    drawRace(course, setup, race, k);
  }

  function pause() {
    cancelAnimationFrame(animation);
    animation = undefined;
    time.step = 1;
    $('play').textContent = 'Race';
  }

  function play() {
    const from = time.value < Number(time.max) ? time.value / time.max : 0, began = performance.now();
    const frame = now => {
      const fraction = from + Math.max(0, now - began) / (1000 * raceSeconds);
      time.value = fraction * time.max;
      draw();
      if (fraction < 1) animation = requestAnimationFrame(frame);
      else pause();
    };
    time.step = 'any';
    $('play').textContent = 'Pause';
    frame(began);
  }

  function showSetup() {
    for (const name of sliders) form[name].previousElementSibling.textContent = setup[name];
    drawHandles(course, setup);
    changed();
  }

  // The slider spans the step sizes that suit F. A step beyond them gives way to one in the middle.
  function fitStep() {
    const unit = Number((0.01 / course.lipschitz).toPrecision(1));
    Object.assign(form.step, {min: unit, max: brief(130 * unit), step: unit});
    const suits = setup.course !== 'typed' || setup.step >= unit && setup.step <= 130 * unit;
    form.step.value = suits ? setup.step : 0.5 / (course.lipschitz + setup.eta);
    setup.step = Number(form.step.value);
  }

  // Does the next piece of stale work. Its result is dropped if the problem has changed meanwhile.
  async function catchUp() {
    const isDrawing = stale.drawing;
    stale[isDrawing ? 'drawing' : 'racing'] = false;
    try {
      const result = await engine.call(isDrawing ? 'course' : 'race', setup);
      if (stale.drawing) return;
      if (isDrawing) {
        course = result;
        fitStep();
        showSetup();
        drawCourse(course);
        return;
      }
      race = result;
      draw();
      describe(course, setup, race);
    } catch (error) {
      if (stale.drawing) return;
      race = undefined;
      if (isDrawing) drawCourse({...course, field: [], equilibria: []});
      describeFailure(error.message);
    }
  }

  // Shows the whole race for the present setup. While the worker is busy, only
  // the latest setup waits its turn.
  async function update() {
    pause();
    time.value = time.max;
    showSetup();
    stale.racing = true;
    if (busy) return;
    busy = true;
    $('explore').ariaBusy = 'true';
    while (stale.drawing || stale.racing) await catchUp();
    busy = false;
    $('explore').ariaBusy = String(typing !== undefined);
  }

  const inView = point => point.map((v, i) => rounded(clamp(v, course.corner[i], course.corner[i] + course.side)));
  const typedState = () => typedNames.map(name => [name, typed[name].value]);

  function readProblem() {
    clearTimeout(typing);
    typing = undefined;
    if (setup.course === 'typed') Object.assign(setup, {f: [typed.f1.value, typed.f2.value], set: typed.set.value});
    stale.drawing = true;
  }

  function writeTyped(parameters) {
    for (const name of typedNames) typed[name].value = parameters.get(name) ?? typed[name].value;
    typed.set.selectedIndex = Math.max(0, typed.set.selectedIndex);
  }

  // What a link gives is kept within the controls' ranges; nonsense is ignored.
  async function restore(parameters) {
    course = courses.find(c => c.setup.course === parameters.get('problem')) ?? courses[0];
    [setup, race] = [structuredClone(course.setup), undefined];
    const numbers = (name, count) => {
      const values = parameters.get(name)?.split('_').map(parseFloat);
      return values?.length === count && values.every(Number.isFinite) ? values : undefined;
    };
    for (const name of ['alpha', 'eta']) {
      form[name].value = numbers(name, 1)?.[0] ?? setup[name];
      setup[name] = Number(form[name].value);
    }
    setup.step = numbers('step', 1)?.[0] ?? setup.step;
    for (const name of ['start', 'target']) setup[name] = inView(numbers(name, 2) ?? setup[name]);
    form.fade.checked = setup.fade = parameters.has('fade') ? parameters.get('fade') === 'yes' : setup.fade;
    $('courses').elements[courses.findIndex(c => c.setup.course === setup.course)].checked = true;
    $('story').textContent = course.story;
    $('typed').hidden = setup.course !== 'typed';
    writeTyped(parameters);
    readProblem();
    await update();
    if (race && !animation && !matchMedia('(prefers-reduced-motion: reduce)').matches) play();
  }

  const {f: [f1, f2], set} = courses.at(-1).setup;
  writeTyped(new URLSearchParams(recall('typed') ?? {f1, f2, set}));
  $('typed').addEventListener('submit', event => event.preventDefault());
  $('typed').addEventListener('input', () => {
    clearTimeout(typing);
    $('explore').ariaBusy = 'true';
    typing = setTimeout(() => { readProblem(); update(); }, typingPause);
  });

  const choose = c => restore(new URLSearchParams({problem: c.setup.course}));
  for (const c of courses) {
    const label = document.createElement('label');
    label.append(Object.assign(document.createElement('input'), {type: 'radio', name: 'course', onchange: () => choose(c)}), c.title);
    $('courses').append(label);
  }
  $('reset').addEventListener('click', () => choose(course));
  $('parameters').addEventListener('input', ({target}) => {
    setup[target.name] = target.type === 'checkbox' ? target.checked : Number(target.value);
    update();
  });
  $('play').addEventListener('click', () => animation ? pause() : play());
  time.addEventListener('input', () => { pause(); draw(); });

  function move(name, point) {
    $('invitation').hidden = true;
    setup[name] = inView(point);
    update();
  }

  // The handles' areas may overlap, so a press takes the one whose centre is nearer.
  let held;
  $('plane').addEventListener('pointerdown', event => {
    const point = pointAt(course, event), offsetOf = name => setup[name].map((v, i) => v - point[i]);
    const away = name => Math.hypot(...offsetOf(name)), name = away('target') <= away('start') ? 'target' : 'start';
    if (away(name) > reach * course.side) return;
    held = {name, offset: offsetOf(name)};
    $(name).setPointerCapture(event.pointerId);
  });
  $('plane').addEventListener('pointermove', event => {
    if (held && $(held.name).hasPointerCapture(event.pointerId)) move(held.name, pointAt(course, event).map((v, i) => v + held.offset[i]));
  });
  for (const name of ['start', 'target']) {
    // A finger on a handle drags it; anywhere else it scrolls the page.
    $(name).addEventListener('touchstart', event => event.preventDefault(), {passive: false});
    $(name).addEventListener('keydown', event => {
      const direction = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}[event.key];
      if (!direction) return;
      event.preventDefault();
      move(name, setup[name].map((v, i) => v + direction[i] * course.side / (event.shiftKey ? 10 : 50)));
    });
  }

  return {
    restore,
    state: () => Object.entries({
      problem: setup.course, start: setup.start.join('_'), target: setup.target.join('_'),
      alpha: setup.alpha, step: setup.step, eta: setup.eta, fade: setup.fade ? 'yes' : 'no',
    }).concat(setup.course === 'typed' ? typedState() : []),
    keep: () => remember('typed', typedState()),
  };
}
