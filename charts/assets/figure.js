// Replaces the static picture of each figure with a chart and its controls.
// It follows labels.js and options.js inside a function of source and integrity (html.go).

// A script tag would hand ECharts to require.js where that is present.
async function download() {
  const response = await fetch(source, {integrity});
  const exports = {};
  new Function('exports', 'module', 'define', await response.text())(exports, {});
  return exports;
}

// JupyterLab would take a control's arrow keys for moving between cells, and its
// focus after a click that ends the editing of a cell.
function control(tag, style, ...children) {
  const e = element(tag, style, ...children);
  e.setAttribute('data-lm-suppress-shortcuts', 'true');
  e.addEventListener('mousedown', event => event.stopPropagation());
  return e;
}

function slider(label, last, start, moved) {
  const input = Object.assign(control('input', 'flex:1;min-width:60px'), {type: 'range', min: 0, max: last, value: start});
  const output = element('output', 'min-width:8em');
  input.setAttribute('aria-label', label);
  const show = text => { input.ariaValueText = output.textContent = text; };
  const update = () => show(moved(Number(input.value)));
  input.addEventListener('input', update);
  const row = element('div', 'display:flex;gap:12px;align-items:center;padding:6px 26px', input, output);
  return {row, input, show, update};
}

function playback(views, drawUpTo) {
  const steps = [...new Set(views.flatMap(v => (v.option.series || []).flatMap(s => s.data.map(p => p[2]))))].sort((a, b) => a - b);
  const last = steps.length - 1;
  const {row, input, show, update} = slider('Step', last, last, i => {
    drawUpTo(i < last ? steps[i] : Infinity);
    return 'k = ' + steps[i];
  });
  show('k = ' + (steps[last] ?? 0));
  const button = control('button', 'width:5em;cursor:pointer', 'Play');
  let timer = null;
  const pause = () => {
    clearInterval(timer);
    [timer, button.textContent] = [null, 'Play'];
  };
  const go = i => {
    input.value = i;
    update();
    if (i >= last || !row.isConnected) pause();
  };
  button.addEventListener('click', () => {
    if (timer) return pause();
    button.textContent = 'Pause';
    timer = setInterval(() => go(Number(input.value) + Math.ceil(last / 300)), Math.max(40, Math.min(300, 10000 / last)));
    if (Number(input.value) >= last) go(0);
  });
  input.addEventListener('input', pause);
  row.prepend(button);
  return row;
}

function keyOf({width, color, low, high, ramp}) {
  const bar = `display:inline-block;width:130px;height:9px;margin:0 6px;background:linear-gradient(to right,${ramp})`;
  return [
    element('div', '', width || ''), ...color ? [element('div', '', `${color}: ${low}`, element('span', bar), high)] : [],
    element('div', 'color:#666', 'Drag to pan. Hold Ctrl or ⌘ and turn the wheel to zoom.'),
  ];
}

// A reader who scrolls past a chart must not be caught by it. ECharts sees the
// wheel only with a modifier key, and a moving touch only with a second finger.
function leaveScrollingToPage(area) {
  for (const type of ['wheel', 'mousewheel', 'touchmove']) {
    area.addEventListener(type, e => {
      if (!(e.ctrlKey || e.metaKey || e.altKey || e.shiftKey || e.touches?.length > 1)) e.stopPropagation();
    }, {capture: true, passive: true});
  }
}

const axesOf = chart => ['xAxis', 'yAxis'].map(name => chart.getModel()?.getComponent(name)?.axis);

// Returns the span that each axis shows, or zero where that is all of it.
function zoomedSpans(chart) {
  return axesOf(chart).map(axis => {
    if (axis?.type !== 'value') return 0;
    const [low, high] = axis.scale.getExtent(), {min, max} = axis.model.option;
    return high - low < 0.999 * (max - min) ? high - low : 0;
  });
}

const leastMargins = {left: 74, right: 26};

// Returns the margins that hold the ticks' labels whole. Only ECharts knows which ticks there are.
function neededMargins(chart) {
  const [x, y] = axesOf(chart).map(axis => axis?.type === 'value' ? widest(axis.getViewLabels().slice(1, -1).map(l => l.formattedLabel)) : 0);
  return {left: Math.max(leastMargins.left, Math.ceil(y) + 34), right: Math.max(leastMargins.right, Math.ceil(x / 2) + 1)};
}

function activate(echarts, figure) {
  const views = JSON.parse(figure.querySelector('script[type="application/json"]').textContent);
  const title = element('div', 'text-align:center;font-size:15px;padding:4px');
  const area = element('div', '');
  leaveScrollingToPage(area);
  const key = element('div', 'text-align:center;font-size:12px');
  const live = element('div', `background:#fff;color:#222;font:13px/1.4 ${font};overflow:hidden`, title, area, key);
  let frame = Math.max(0, views.findIndex(v => v.start)), upTo = Infinity, hidden = {}, chart, width = 0;

  const render = layout => {
    const view = views[frame];
    const [option, height] = complete(view, layout, upTo, () => hidden);
    title.textContent = view.title;
    key.replaceChildren(...view.key ? keyOf(view.key) : []);
    area.style.height = height + 'px';
    chart.resize({width, height});
    // The reader's zoom lives in a graph's series, and otherwise in the toolbox.
    const graph = view.kind === 'network' && chart.getOption()?.series[0];
    if (graph) Object.assign(option.series[0], {center: graph.center, zoom: graph.zoom});
    chart.setOption(option, {replaceMerge: ['series', 'grid', 'xAxis', 'yAxis']});
  };
  const draw = () => {
    const layout = {width, margins: leastMargins, zoomed: zoomedSpans(chart)};
    render(layout);
    const margins = neededMargins(chart);
    if (margins.left > leastMargins.left || margins.right > leastMargins.right) render({...layout, margins});
  };
  if (views[0].label !== undefined) {
    const {row, show} = slider('Frame', views.length - 1, frame, i => {
      frame = i;
      draw();
      return views[i].label;
    });
    show(views[frame].label);
    live.append(row);
  }
  if (views.some(v => v.play)) live.append(playback(views, k => { upTo = k; draw(); }));

  // A notebook may hold the figure out of sight, with no width, for a while.
  const fit = () => {
    if (!figure.clientWidth || figure.clientWidth === width) return;
    width = figure.clientWidth;
    if (!chart) {
      chart = figure.chart = echarts.init(area, null, {width, height: 300});
      chart.on('legendselectchanged', event => { hidden = {...hidden, ...event.selected}; });
      chart.on('datazoom', draw);
    }
    draw();
    figure.querySelector('img')?.replaceWith(live);
    figure.dataset.state = 'drawn';
  };
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(figure);
  fit();
}

(window.ineiregECharts ||= download()).then(echarts => {
  window.echarts ||= echarts;
  for (const figure of document.querySelectorAll('figure.ineireg-figure:not([data-state])')) {
    // An untrusted output has lost its data, and keeps its picture.
    if (!figure.querySelector('script[type="application/json"]')) continue;
    figure.dataset.state = 'waiting';
    queueMicrotask(() => activate(echarts, figure));
  }
}, () => {
  // The pictures stay, and the next figure tries again.
  delete window.ineiregECharts;
});
