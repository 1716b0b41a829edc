// Words the labels of a chart, and finds room for them at any width.

const font = '"DejaVu Sans", "Segoe UI", "Helvetica Neue", Arial, sans-serif';
const lineHeight = 14, longestLabel = 32, mostRows = 60; // the last two as in bars.go
const ruler = document.createElement('canvas').getContext('2d');

function textWidth(text, size = 12) {
  ruler.font = `${size}px ${font}`;
  return Math.max(...text.split('\n').map(line => ruler.measureText(line).width));
}

const widest = texts => texts.reduce((most, text) => Math.max(most, textWidth(text)), 0);
const lineCount = text => text.split('\n').length;

// Keeps both ends of a label, as elide in figure.go does.
function elide(label, n) {
  const letters = [...label];
  return letters.length <= n ? label : letters.slice(0, (n - 1) >> 1).join('') + '…' + letters.slice(-(n >> 1)).join('');
}

// Breaks a text into lines of at most so many pixels, between words where it can.
function wrap(text, room, size = 12) {
  const lines = [''];
  for (const word of text.match(/[^ _/–-]*[ _/–-]?/g)) {
    for (const piece of textWidth(word.trimEnd(), size) > room ? word : [word]) {
      if (lines.at(-1) && textWidth((lines.at(-1) + piece).trimEnd(), size) > room) lines.push('');
      lines[lines.length - 1] += piece;
    }
  }
  return lines.map(line => line.trim()).join('\n');
}

function digits(v, n) {
  return String(Number(v.toPrecision(n))).replace(/-/g, '−');
}

function onFloor(scale, c) {
  return scale.floor && c <= scale.low + 1e-6;
}

// The label of a tick, on an axis that shows so long a span.
function tick(scale, c, span) {
  if (!scale.log) return digits(c, 10);
  if (onFloor(scale, c)) return scale.floor;
  const places = Math.min(12, Math.max(2, Math.ceil(1 - Math.log10(span))));
  const whole = Math.floor(c), [leading, carry] = (10 ** (c - whole)).toExponential(places).split('e');
  const raised = String(whole + Number(carry)).replace(/./g, d => '⁰¹²³⁴⁵⁶⁷⁸⁹'[d] || '⁻');
  return (Number(leading) === 1 ? '' : Number(leading) + '×') + '10' + raised;
}

// Labels an axis of numbers. zoomed is the span that the reader has chosen, if any.
function labelValues(axis, scale, stretched, zoomed) {
  const span = zoomed || scale.high - scale.low;
  // An end of the axis gets a label only if it is a round number.
  const round = c => scale.log
    ? span < 1 || onFloor(scale, c) || c % (span > 8 ? 5 : 1) === 0
    : !stretched && c === Number(c.toPrecision(2));
  if (scale.log && zoomed && zoomed < 3) Object.assign(axis, {minInterval: 0, splitNumber: 5}); // too few powers of ten are in view
  axis.axisLabel = {
    color: '#222', hideOverlap: true, formatter: c => tick(scale, c, span),
    showMinLabel: !zoomed && round(axis.min), showMaxLabel: !zoomed && round(axis.max),
  };
}

// Labels an axis of names, in lines of at most so many pixels, and returns the labels.
function labelNames(axis, room) {
  const labels = axis.data.map(name => wrap(elide(name, longestLabel), room));
  axis.axisLabel = {color: '#222', fontFamily: font, lineHeight, interval: 0, formatter: (_, i) => labels[i]};
  return labels;
}

// Returns where the middle of each mark's name goes, from its mark. A name takes the
// first of its sides, and then of the rows beyond, that keeps it in the frame and
// clear of marks and earlier names. placeNames in plot_picture.go does the same.
function placeNames(marks, frame) {
  const taken = marks.map(({x, y}) => ({x, y, w: 5, h: 5}));
  const overlaps = a => taken.some(b => Math.abs(a.x - b.x) < a.w + b.w && Math.abs(a.y - b.y) < a.h + b.h);
  return marks.map(({x, y, name, sides}) => {
    const w = textWidth(name, 14) / 2 + 2, h = 8;
    const boxes = [14, 31, 48, 65].flatMap(rise => sides.map(([right, up]) => ({
      x: Math.max(frame.left + w, Math.min(frame.right - w, x + right * (w + 4))), y: y - up * rise, w, h,
    })));
    const box = boxes.find(b => b.y - h >= frame.top && b.y + h <= frame.bottom && !overlaps(b)) || boxes[0];
    taken.push(box);
    return [box.x - x, box.y - y];
  });
}
