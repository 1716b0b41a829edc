// Completes the ECharts option of a view (see view.go) for a given width.
// The user's text reaches the page only through textContent or the canvas.

function element(tag, style, ...children) {
  const e = document.createElement(tag);
  e.style.cssText = style;
  e.append(...children);
  return e;
}

// The value at a coordinate, for a tooltip.
function value(scale, c) {
  if (onFloor(scale, c)) return scale.floor;
  const v = scale.log ? 10 ** c : c * scale.unit;
  const small = v !== 0 && Math.abs(v) < 1e-4;
  return small ? v.toExponential(4).replace(/-/g, '−') : digits(v, scale.log ? 6 : 7);
}

// Each row is a text, or a colour and a text.
function tooltip(rows) {
  return element('div', 'text-align:left;white-space:normal;max-width:420px', ...rows.map(row => Array.isArray(row)
    ? element('div', '', element('span', 'color:' + row[0], '● '), row[1])
    : element('div', '', row)));
}

// Returns the height of the legend, whose entries it breaks to fit.
function addLegend(option, width) {
  const formatter = name => wrap(name, width - 70);
  Object.assign(option.legend, {formatter, textStyle: {color: '#222'}});
  let height = 4, used = Infinity;
  for (const entry of option.legend.data.map(formatter)) {
    const needed = textWidth(entry) + 52;
    if (used + needed > width - 12) [height, used] = [height + 23, 0];
    height += 12 * (lineCount(entry) - 1);
    used += needed;
  }
  return height;
}

// Makes room for a label beside each row, from the top down. Returns the height that the rows need.
function addRows(option, width) {
  const [rows] = option.yAxis, labels = labelNames(rows, 0.4 * width);
  rows.inverse = true;
  option.grid.left = Math.max(option.grid.right, widest(labels) + 14);
  return labels.length * (2 + lineHeight * labels.reduce((most, label) => Math.max(most, lineCount(label)), 1));
}

// Lays bars on their sides where their labels do not fit below them, unless they are too many.
function orientBars(option, view, width, margins) {
  const [groups] = option.xAxis, [values] = option.yAxis;
  const needed = widest(groups.data.map(name => elide(name, longestLabel))) + 6;
  const every = Math.ceil(needed * groups.data.length / (width - margins.left - margins.right));
  if (every > 1 && groups.data.length <= mostRows) {
    [option.xAxis, option.yAxis] = [[{...values, nameGap: 28}], [groups]];
    return {...view, x: view.y, y: undefined};
  }
  labelNames(groups, Infinity);
  groups.axisLabel.interval = Math.max(0, every - 1);
  return view;
}

// Returns the height of the whole chart.
function addAxes(option, view, {width, margins, zoomed}) {
  const [x] = option.xAxis, [y] = option.yAxis;
  const grid = option.grid = {...margins, top: 28, bottom: 48};
  let h = view.height - grid.top - grid.bottom;
  if (!view.y) h = Math.max(h + 20, addRows(option, width));
  if (view.y && y.name) {
    y.name = wrap(y.name, h + 2 * grid.top - 8, 14);
    y.nameGap = grid.left - 22;
    grid.left += lineHeight * (lineCount(y.name) - 1);
  }
  const w = width - grid.left - grid.right;
  if (x.name) {
    x.name = wrap(x.name, w + 2 * Math.min(grid.left, grid.right) - 8, 14);
    grid.bottom += lineHeight * (lineCount(x.name) - 1);
  }
  grid.bottom += addLegend(option, width);
  if (view.equal) {
    const perPixel = Math.max((x.max - x.min) / w, (y.max - y.min) / h);
    for (const [axis, pixels] of [[x, w], [y, h]]) {
      const middle = (axis.min + axis.max) / 2;
      Object.assign(axis, {min: middle - perPixel * pixels / 2, max: middle + perPixel * pixels / 2, splitNumber: pixels / 70 | 0});
    }
  }
  for (const [axis, scale, span] of [[x, view.x, zoomed[0]], [y, view.y, zoomed[1]]]) {
    Object.assign(axis, {nameTextStyle: {color: '#222', fontSize: 14}, axisTick: {show: true}});
    if (scale) labelValues(axis, scale, view.equal, span);
  }
  option.toolbox = {right: 16, top: -4, itemSize: 13, feature: {dataZoom: {filterMode: 'none'}}};
  return grid.top + h + grid.bottom;
}

function nameMarks(option, view, width, height) {
  const [x] = option.xAxis, [y] = option.yAxis, {left, right, top, bottom} = option.grid;
  const share = (axis, c) => (c - axis.min) / (axis.max - axis.min);
  const marks = option.series.flatMap((series, i) => view.looks[i].role !== 'mark' ? [] : {
    ...view.looks[i], series, name: wrap(view.looks[i].name, width - left - 8, 14),
    x: left + share(x, series.data[0][0]) * (width - left - right),
    y: height - bottom - share(y, series.data[0][1]) * (height - top - bottom),
  });
  placeNames(marks, {left, right: width, top: top - 12, bottom: height - bottom}).forEach((offset, k) => {
    marks[k].series.label = {
      show: true, position: 'inside', offset, color: '#222', fontSize: 14, formatter: () => marks[k].name,
      textBorderColor: '#fff', textBorderWidth: 3, // keeps it legible on a line
    };
  });
}

// A region is drawn as one shape, since a line series cannot fill a polygon.
function asRegion(series, look) {
  const corners = series.data;
  const style = {fill: look.fill || 'none', stroke: series.lineStyle.color, lineWidth: series.lineStyle.width};
  return {
    type: 'custom', name: series.name, data: [corners[0]], clip: true, silent: true, z: 1, legendHoverLink: false,
    itemStyle: {color: look.fill || style.stroke, borderColor: style.stroke, borderWidth: 1},
    renderItem: (_, api) => ({type: look.fill ? 'polygon' : 'polyline', shape: {points: corners.map(c => api.coord(c))}, style}),
  };
}

// The points of the series are the tail and the tip of each arrow in turn.
function asArrows(series, look) {
  const {color, width} = series.lineStyle;
  return {
    type: 'custom', name: series.name, data: series.data.filter((_, i) => i % 2), clip: true, silent: true, z: 2, legendHoverLink: false,
    itemStyle: {color},
    renderItem: ({dataIndex: i}, api) => {
      const [tail, tip] = series.data.slice(2 * i, 2 * i + 2).map(p => api.coord(p));
      const dx = tip[0] - tail[0], dy = tip[1] - tail[1], t = Math.min(0.5, look.head / Math.hypot(dx, dy));
      const back = wing => [tip[0] - t * (dx + wing * dy), tip[1] - t * (dy - wing * dx)];
      return {type: 'group', children: [
        {type: 'polyline', shape: {points: [tail, back(0)]}, style: {stroke: color, lineWidth: width, fill: 'none'}},
        {type: 'polygon', shape: {points: [tip, back(0.46), back(-0.46)]}, style: {fill: color}},
      ]};
    },
  };
}

// upTo is the last point of a playback.
function addLines(option, view, upTo, hidden) {
  const curves = [];
  option.series = option.series.map((series, i) => {
    const look = view.looks[i], size = series.symbolSize;
    if (look.role === 'region') return asRegion(series, look);
    const inLegend = style => {
      option.legend.data = option.legend.data.map(name => name === series.name ? {name, ...style} : name);
    };
    if (look.role === 'arrows') {
      inLegend({icon: 'path://M0 4H22V0L34 5L22 10V6H0Z'});
      return asArrows(series, look);
    }
    const markers = new Set(look.markers);
    Object.assign(series, {symbolKeepAspect: true, showAllSymbol: true, emphasis: {disabled: true}, z: 3});
    series.lineStyle.type = look.dashes || 'solid';
    if (look.role === 'mark') {
      Object.assign(series, {z: 4, name: undefined}); // no entry of the legend hides it
      return series;
    }
    if (look.bare) inLegend({itemStyle: {opacity: 0}, lineStyle: {width: 1.3}});
    const points = series.data.filter(p => p[2] <= upTo);
    const head = upTo < Infinity ? points.at(-1) : null;
    curves.push({series, look, points: points.filter(p => p[0] !== null)});
    series.data = points.map(p => {
      if (p === head) return {value: p, symbolSize: 1.5 * size};
      if (markers.has(p[2])) return p;
      return view.kind === 'paths' ? {value: p, symbolSize: 4} : {value: p, symbol: 'none'};
    });
    return series;
  });
  const name = axis => axis[0].name ? axis[0].name.replace(/ ?\(×10.*\)$/, '') + ' = ' : '';
  if (view.kind === 'paths') {
    option.tooltip.formatter = ({seriesIndex, value: p}) => tooltip([
      view.looks[seriesIndex].name + (view.looks[seriesIndex].role === 'curve' ? ', point ' + p[2] : ''),
      `(${value(view.x, p[0])}, ${value(view.y, p[1])})`,
    ]);
    return;
  }
  option.tooltip.trigger = 'axis';
  option.tooltip.formatter = ([{axisValue: at}]) => {
    // Thinned curves keep different points, so each shows its nearest.
    const rows = [name(option.xAxis) + value(view.x, at)];
    for (const {series, look, points} of curves) {
      if (hidden()[series.name] === false || !points.length) continue;
      const p = points.reduce((a, b) => Math.abs(b[0] - at) < Math.abs(a[0] - at) ? b : a);
      const elsewhere = p[0] === at ? '' : ` (at ${value(view.x, p[0])})`;
      rows.push([series.lineStyle.color, (look.name && look.name + ': ') + value(view.y, p[1]) + elsewhere]);
    }
    return tooltip(rows);
  };
}

function addIntervals(option, view) {
  const [lines, dots] = option.series, [rows] = option.yAxis, {color} = lines.itemStyle;
  const stroke = (...points) => ({type: 'polyline', shape: {points}, style: {stroke: color, lineWidth: 2.4, fill: 'none'}});
  rows.axisLine = {onZero: false};
  rows.axisTick.alignWithLabel = true;
  dots.itemStyle.opacity = 1;
  dots.z = 3;
  lines.clip = true;
  lines.renderItem = ({dataIndex: i}, api) => {
    const {ends, tips} = view.spans[i], line = ends.map(c => api.coord([c, i]));
    const children = tips.flatMap((tip, k) => {
      const [x, y] = line[k];
      if (tip !== 'arrow') return tip ? [stroke([x, y - 8], [x, y + 8])] : [];
      const base = line[k][0] += k ? -11 : 11;
      return [{type: 'polygon', shape: {points: [[x, y], [base, y - 5], [base, y + 5]]}, style: {fill: color}}];
    });
    return {type: 'group', children: [stroke(...line), ...children]};
  };
  Object.assign(option.tooltip, {
    trigger: 'axis', axisPointer: {type: 'shadow', axis: 'y'},
    formatter: ([{value: [, i]}]) => tooltip([rows.data[i], view.spans[i].words]),
  });
}

function addBars(option, view) {
  Object.assign(option.tooltip, {
    trigger: 'axis', axisPointer: {type: 'shadow'},
    formatter: bars => tooltip([bars[0].name, ...bars.filter(b => typeof b.value === 'number').map(b => {
      const {name} = view.looks[b.seriesIndex];
      return [b.color, (name && name + ': ') + value(view.x || view.y, b.value)];
    })]),
  });
}

// Returns the height that the network needs.
function addNetwork(option, view, width) {
  const [graph] = option.series;
  // ECharts gives a box without width or height a size of 2.
  const [w, h] = ['x', 'y'].map(axis => {
    const sorted = graph.data.map(node => node[axis]).sort((a, b) => a - b);
    return sorted.at(-1) - sorted[0] || 2;
  });
  const zoom = Math.min(1.5, (width - 50) / w);
  Object.assign(graph, {
    left: (width - zoom * w) / 2, top: (view.height - 1.5 * h) / 2, width: zoom * w, height: zoom * h,
    lineStyle: {opacity: 1}, nodeScaleRatio: 0.15, scaleLimit: {min: 0.5, max: 60}, emphasis: {disabled: true},
  });
  graph.label.formatter = p => p.data.text;
  // Sizes are made for the full width. Kept in a narrow view, they would hide the links.
  const shrink = size => size * zoom / 1.5;
  graph.label.fontSize = shrink(graph.label.fontSize || 0);
  for (const part of [...graph.data, ...graph.links]) {
    part.symbolSize = part.symbolSize.map(shrink);
    if (part.lineStyle) part.lineStyle.width = shrink(part.lineStyle.width);
    if (part.label?.fontSize) part.label.fontSize = shrink(part.label.fontSize);
    if (part.label?.offset) part.label.offset = part.label.offset.map(shrink);
  }
  option.tooltip.formatter = ({dataType, data}) => tooltip(dataType === 'node' ? [data.text] : [
    graph.data[data.source].text + ' → ' + graph.data[data.target].text, data.text || '', ...data.facts || [],
  ]);
  return view.height - (1.5 - zoom) * h;
}

// Returns the option and the height that it needs. The layout has the width, the margins
// that the ticks need, and the span of each axis that the reader has zoomed.
function complete(view, layout, upTo, hidden) {
  const option = JSON.parse(JSON.stringify(view.option)), {width, margins} = layout;
  option.series ||= [];
  option.textStyle = {fontFamily: font};
  Object.assign(option.tooltip, {confine: true, textStyle: {fontSize: 12}});
  option.legend.selected = {...hidden()};
  if (view.kind === 'network') return [option, addNetwork(option, view, width)];
  if (view.kind === 'bars' && view.y) view = orientBars(option, view, width, margins);
  const height = addAxes(option, view, layout);
  if (view.kind === 'bars') addBars(option, view);
  else if (view.kind === 'intervals') addIntervals(option, view);
  else {
    addLines(option, view, upTo, hidden);
    nameMarks(option, view, width, height);
  }
  return [option, height];
}
