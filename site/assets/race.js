// Draws a course and a race, as internal/playground defines them, and puts the
// result in words.

const $ = id => document.getElementById(id);
const runners = ['plain', 'inertial'];
const size = 500, lastStep = 500; // the side of the plane in the SVG, and the length of a race

function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function shape(tag, attributes, text = '') {
  return set(Object.assign(document.createElementNS('http://www.w3.org/2000/svg', tag), {textContent: text}), attributes);
}

const pixel = ({corner, side}, [x, y]) => [size * (x - corner[0]) / side, size * (1 - (y - corner[1]) / side)];
const polyline = points => points.map(p => p.map(v => v.toFixed(1))).join(' ');
const distance = (p, q) => Math.hypot(p[0] - q[0], p[1] - q[1]);
const brief = v => String(Number(v.toPrecision(2))).replace('-', '−');

// Most happens in the first steps, so time runs through them on a log scale.
export const stepAt = fraction => fraction < 1 ? (lastStep + 1) ** fraction - 1 : lastStep;
const fractionAt = k => Math.log(k + 1) / Math.log(lastStep + 1);

// Returns the point of the course under the pointer.
export function pointAt({corner, side}, event) {
  const {x, y} = new DOMPoint(event.clientX, event.clientY).matrixTransform($('plane').getScreenCTM().inverse());
  return [corner[0] + side * x / size, corner[1] + side * (1 - y / size)];
}

export function drawCourse(course) {
  const at = p => pixel(course, p), equilibria = course.equilibria ?? [], field = course.field ?? [];
  set($('feasible'), {points: polyline((course.feasible ?? []).map(at))});
  set($('equilibria'), {points: polyline([...equilibria, ...equilibria.slice(0, 1)].map(at))});

  const longest = Math.max(...field.map(({vector}) => Math.hypot(...vector)));
  set($('field'), {d: field.map(({at: point, vector: [u, v]}) => {
    const length = Math.hypot(u, v), half = 11 * Math.sqrt(length / longest);
    if (!(half >= 2)) return '';
    const [x, y] = at(point), dx = half * u / length, dy = -half * v / length;
    const barb = side => [x + 0.45 * dx + 0.35 * side * dy, y + 0.45 * dy - 0.35 * side * dx];
    return `M${x - dx},${y - dy}L${x + dx},${y + dy}M${barb(1)}L${x + dx},${y + dy}L${barb(-1)}`;
  }).join('')});

  const spacing = 10 ** Math.floor(Math.log10(course.side)), ticks = [];
  course.corner.forEach((low, axis) => {
    for (let v = Math.floor(low / spacing + 1) * spacing; v < low + course.side; v += spacing) {
      const [x, y] = at([v, v]);
      ticks.push(shape('text', axis ? {x: 12, y: y + 4} : {x, y: size - 6}, brief(v)));
    }
  });
  $('ticks').replaceChildren(...ticks);
}

export function drawHandles(course, setup) {
  for (const name of ['start', 'target']) {
    const [x, y] = pixel(course, setup[name]);
    set($(name), {transform: `translate(${x},${y})`, 'aria-label': `The ${name}, at ${setup[name].join(', ')}. Arrow keys move it.`});
    set($(name).querySelector('text'), {x: Math.max(26 - x, Math.min(0, size - 26 - x)), y: y < 36 ? 30 : -18});
  }
}

// Returns the points up to step k, which may lie between two steps.
function upTo(points, k) {
  const whole = Math.floor(k), from = points[whole], to = points[whole + 1];
  return to ? [...points.slice(0, whole + 1), from.map((v, i) => v + (k - whole) * (to[i] - v))] : points;
}

export function drawRace(course, setup, race, k) {
  const at = p => pixel(course, p);
  const join = (line, [x1, y1], [x2, y2]) => set(line, {x1, y1, x2, y2});
  set($('answer'), {transform: `translate(${at(race.answer)})`});
  join($('nearest'), at(setup.target), at(race.answer));
  join($('entry'), at(setup.start), at(race.plain.path[0])); // a start outside X is projected
  for (const name of runners) {
    const points = upTo(race[name].path.map(at), k), [cx, cy] = points.at(-1);
    const trail = $('plane').querySelector('g.' + name);
    set(trail.querySelector('polyline'), {points: polyline(points)});
    set(trail.querySelector('path'), {d: points.slice(0, 40).map(p => `M${p}h0`).join('')});
    set($('plane').querySelector('.head.' + name), {cx, cy});
  }
  drawDistances(course, race, k);
}

// Plots the distance from the answer against the step, both on log scales.
function drawDistances(course, race, k) {
  const top = Math.ceil(Math.log10(course.side)) + 1, decades = 5;
  const x = step => 54 + 352 * fractionAt(step);
  const y = d => 22 + 146 * Math.min(1, (top - Math.log10(d)) / decades);
  const grid = [shape('text', {x: 54, y: 12}, 'distance from the star'), shape('text', {x: 406, y: 198, 'text-anchor': 'end'}, 'step k')];
  for (let power = top - decades; power <= top; power++) {
    const level = y(10 ** power);
    grid.push(shape('path', {d: `M54,${level}H406`}), shape('text', {x: 49, y: level + 4, 'text-anchor': 'end'}, (power === top - decades ? '≤' : '') + brief(10 ** power)));
  }
  for (const step of [0, 1, 3, 10, 30, 100, 300]) grid.push(shape('text', {x: x(step), y: 184, 'text-anchor': 'middle'}, step));
  grid.push(shape('path', {class: 'finish', d: `M54,${y(race.finishLine)}H406`}), shape('text', {x: 58, y: y(race.finishLine) - 4}, 'finish line'));
  $('grid').replaceChildren(...grid);
  for (const name of runners) {
    const points = race[name].path.map((p, step) => [x(step), y(distance(p, race.answer))]);
    set($('distances').querySelector('.' + name), {points: polyline(upTo(points, k))});
  }
}

function outcome(run, answer) {
  if (run.diverged) return 'diverges.';
  if (run.arrival >= 0) return `arrives after ${run.arrival} ${run.arrival === 1 ? 'step' : 'steps'}.`;
  return `is still ${brief(distance(run.path.at(-1), answer))} away after ${run.path.length - 1} steps.`;
}

function hint(course, setup, {inertial, plain}) {
  const longest = 1 / (course.lipschitz + setup.eta);
  if (setup.step >= longest) return `The theory needs a step size below 1/(L + η) = ${brief(longest)}.`;
  if (inertial.diverged) return 'A constant α has no guarantee: where F rotates, coasting overshoots at every turn.';
  if (inertial.arrival >= 0 || plain.arrival >= 0) return setup.alpha === 0 ? 'With α = 0 the two methods are the same.' : '';
  if (setup.eta === 0) return 'With η = 0 the target does not pull, so any equilibrium will do.';
  return setup.fade ? 'A small η pulls slowly, and a large one takes long to fade.' : 'A constant η solves a nearby problem. Let it fade, or lower it.';
}

// Takes the last race out of sight, since it is not that of the present setup.
export function describeFailure(message) {
  $('explore').classList.add('failed');
  $('play').disabled = $('time').disabled = true;
  $('hint').textContent = `No race: ${message}.`;
}

export function describe(course, setup, race) {
  $('explore').classList.remove('failed');
  $('play').disabled = $('time').disabled = false;
  const texts = runners.map(name => [document.querySelector(`.score p.${name} span`), outcome(race[name], race.answer)]);
  for (const [element, text] of [...texts, [$('hint'), hint(course, setup, race)]]) {
    if (element.textContent !== text) element.textContent = text; // or a screen reader repeats it
  }
}
