// Finds the faults of a figure's labels, from what ECharts has painted.

const phoneWidth = 340; // 390 pixels, less the margins of a page
const slack = 1; // pixels

// The lines of text on the canvas, or in one part of the chart, each with its box.
function painted(chart, part) {
  const within = e => e && (e === part || within(e.parent || e.__hostTarget));
  return chart.getZr().storage.getDisplayList(true)
    .filter(e => e.type === 'tspan' && e.style.text.trim() && !e.invisible && (!part || within(e)))
    .map(e => {
      const box = e.getBoundingRect().clone();
      box.applyTransform(e.getComputedTransform());
      return {text: e.style.text, left: box.x, right: box.x + box.width, top: box.y, bottom: box.y + box.height};
    });
}

function collisions(chart) {
  const texts = painted(chart);
  return texts.flatMap((a, i) => {
    const cut = Math.min(a.left, a.top, chart.getWidth() - a.right, chart.getHeight() - a.bottom) < -slack;
    const covered = texts.slice(0, i).filter(b =>
      Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack);
    return [...cut ? [`"${a.text}" is cut off`] : [], ...covered.map(b => `"${a.text}" overprints "${b.text}"`)];
  });
}

// A name may be broken into lines. Only one of more than 32 letters may lose its middle.
function missing(names, texts) {
  const squeeze = text => text.replace(/\s/g, ''), all = squeeze(texts.map(t => t.text).join(''));
  const ends = name => [...name].length > 32 ? [name.slice(0, 12), name.slice(-12)] : [name];
  return names.filter(name => !ends(name).every(end => all.includes(squeeze(end)))).map(name => `"${name}" is missing`);
}

function axisFaults(chart, view) {
  return ['xAxis', 'yAxis'].flatMap(name => {
    const model = chart.getModel().getComponent(name);
    if (!model) return [];
    const texts = painted(chart, chart.getViewOfComponentModel(model).group), {type, data} = model.option;
    if (type === 'category') return data.length <= 60 ? missing(data, texts) : [];
    const title = model.option.name || '', ticks = texts.map(t => t.text).filter(text => !title.split('\n').includes(text));
    if (ticks.length < 2 || new Set(ticks).size < ticks.length) return [`${name} has the ticks [${ticks}]`];
    const isLog = (view.kind === 'plot' || view.kind === 'paths') && view[name[0]].log;
    const isPower = text => /^(≤ )?0$|^([1-9](\.\d+)?×)?10⁻?[⁰¹²³⁴-⁹]+$/.test(text);
    return isLog ? ticks.filter(text => !isPower(text)).map(text => `the tick "${text}" has no exponent`) : [];
  });
}

function zoomFaults(chart, view) {
  return ['x', 'y'].flatMap((name, dataZoomIndex) => {
    if (!view[name]?.log) return [];
    const {low, high} = view[name], startValue = low + 0.37 * (high - low);
    const faults = [2.4, 0.6, 0.01].filter(span => startValue + span < high).flatMap(span => {
      chart.dispatchAction({type: 'dataZoom', dataZoomIndex, startValue, endValue: startValue + span});
      return [...collisions(chart), ...axisFaults(chart, view)].map(fault => `with ${name} zoomed to ${span} decades ${fault}`);
    });
    chart.dispatchAction({type: 'dataZoom', dataZoomIndex, start: 0, end: 100});
    return faults;
  });
}

function viewFaults(chart, view) {
  const marks = (view.looks || []).filter((look, i) => look.role === 'mark' &&
    chart.containPixel('grid', chart.convertToPixel('grid', view.option.series[i].data[0])));
  const names = [...marks.map(look => look.name), ...view.option.legend.data || []];
  return [...collisions(chart), ...missing(names, painted(chart)), ...axisFaults(chart, view)];
}

async function check(figure) {
  const views = JSON.parse(figure.querySelector('script[type="application/json"]').textContent), {chart} = figure;
  const slider = figure.querySelector('input[aria-label="Frame"]'), start = Number(slider?.value || 0);
  const show = frame => slider && Object.assign(slider, {value: frame}).dispatchEvent(new Event('input'));
  const faults = [];
  for (const width of [phoneWidth + 'px', figure.style.width]) {
    figure.style.width = width;
    while (chart.getWidth() !== figure.clientWidth) await new Promise(requestAnimationFrame);
    const found = views.flatMap((view, frame) => {
      show(frame);
      return viewFaults(chart, view);
    });
    show(start);
    if (width === phoneWidth + 'px') found.push(...zoomFaults(chart, views[start]));
    faults.push(...[...new Set(found)].map(fault => `"${views[start].title}" at ${chart.getWidth()} pixels: ${fault}`));
  }
  return faults;
}
