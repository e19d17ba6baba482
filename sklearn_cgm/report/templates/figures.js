"use strict";
// A function for each kind of figure in _figures.py, named "draw" and then the kind. It takes the
// element to draw in, and the figure. Sizes are in pixels.

const LINE_WIDTHS = { thin: 1, medium: 2, thick: 2.5 };
const MOST_SEPARATED_BARS = 100; // more bars are too thin for gaps between them
const MOST_DRAWN_BARS = 500; // more are thinner than a pixel, and slow to draw one by one
const LONGEST_BAR_LABEL = 30; // characters
const MOST_LARGE_POINTS = 300; // more points get smaller dots
const MOST_NAMED_ROWS = 60; // more rows of a heat map leave no room for their names
const FEW_COLUMNS = 8; // with fewer, Plotly would put ticks between a heat map's columns
const GUIDE = { type: "line", line: { color: "#999", width: 1 } };

function drawFigure(place, figure) {
  const draw = window[`draw${figure.kind}`];
  draw(place, figure);
}

// Lines with bands

/** Returns hours as a time of day, such as "06:30" for 30.5. */
function timeOfDay(hours) {
  const hour = Math.floor(hours) % 24;
  const minute = Math.round((hours % 1) * 60);
  return [hour, minute].map((part) => String(part).padStart(2, "0")).join(":");
}

/** Returns the trace that fills between two lines, with an outline for each unbroken run. */
function bandTrace({ x, lower, upper, colour, name = "" }) {
  const outline = { x: [], y: [] };
  let start = 0;
  while (start < x.length) {
    let end = start;
    while (end < x.length && lower[end] !== null && upper[end] !== null) end++;
    if (end > start) {
      // Out along the lower line, and back along the upper. A null closes the outline.
      outline.x.push(...x.slice(start, end), ...x.slice(start, end).reverse(), null);
      outline.y.push(...lower.slice(start, end), ...upper.slice(start, end).reverse(), null);
    }
    start = end + 1;
  }
  return {
    ...outline,
    name: plainName(name),
    showlegend: Boolean(name),
    mode: "none",
    fill: "toself",
    fillcolor: colour,
    hoverinfo: "skip",
  };
}

/** Returns the bands that shade a line where it is above its one level, or below its other. */
function bandsBeyondLevels(line) {
  const beyond = (level, furtherOf) => ({
    x: line.x,
    lower: line.y.map(() => level.y),
    upper: line.y.map((y) => (y === null ? null : furtherOf(y, level.y))),
    colour: level.colour,
  });
  const bands = [];
  if (line.fill_above) bands.push(beyond(line.fill_above, Math.max));
  if (line.fill_below) bands.push(beyond(line.fill_below, Math.min));
  return bands;
}

/** Returns the trace of one of a figure's lines. Hovering names it, if there are several. */
function lineTrace(line, { x_axis, y_axis, lines }) {
  const trace = {
    x: line.x,
    y: line.y,
    name: plainName(line.name),
    showlegend: Boolean(line.name),
    mode: line.dot_size ? "lines+markers" : "lines",
    marker: { size: line.dot_size },
    line: { color: line.colour, width: LINE_WIDTHS[line.weight] },
  };
  let xValue = `%{x}${plainText(x_axis.suffix)}`;
  if (x_axis.is_clock) {
    trace.text = line.x.map(timeOfDay);
    xValue = "%{text}";
  }
  const hoverLines = [`${xValue}: %{y}${plainText(y_axis.suffix)}`];
  if (line.name && lines.length > 1) hoverLines.unshift(trace.name);
  trace.hovertemplate = hoverTemplate(...hoverLines);
  return trace;
}

/** Frames each space between the x axis' ticks, and gives it its panel's name. */
function addPanels(layout, { x_axis, panels }) {
  const { range, ticks } = x_axis;
  const middles = panels.map((_, i) => (ticks[i] + ticks[i + 1]) / 2);
  layout.xaxis = {
    ...plotlyAxis(x_axis),
    side: "top",
    tickvals: middles,
    ticktext: panels.map((name) => plainText(name)),
    tickangle: 0,
    tickfont: { size: 11 },
  };

  // The shapes so far are the guides. They end with the last panel, even if the axis goes on.
  for (const guide of layout.shapes) {
    guide.x1 = (ticks.at(-1) - range[0]) / (range[1] - range[0]);
  }

  const frame = { type: "rect", yref: "paper", y0: 0, y1: 1, layer: "below" };
  const border = { color: "#ccc", width: 1 };
  panels.forEach((_, i) => {
    layout.shapes.push({ ...frame, line: border, x0: ticks[i], x1: ticks[i + 1] });
  });
}

function drawLines(place, figure, height = 340) {
  const bands = [...figure.bands, ...figure.lines.flatMap(bandsBeyondLevels)];
  const traces = [...bands.map(bandTrace), ...figure.lines.map((line) => lineTrace(line, figure))];
  const across = { type: "line", xref: "paper", x0: 0, x1: 1 };
  const guides = figure.guides.map(({ y, colour }) => ({
    ...across,
    y0: y,
    y1: y,
    line: { color: colour, width: 1 },
  }));
  const layout = {
    height,
    showlegend: traces.some((trace) => trace.showlegend),
    hovermode: figure.hover ? "closest" : false,
    xaxis: { ...plotlyAxis(figure.x_axis), showgrid: true, showline: true },
    yaxis: { ...plotlyAxis(figure.y_axis), showgrid: guides.length === 0 }, // guides replace it
    shapes: guides,
  };
  if (figure.panels.length) addPanels(layout, figure);
  plot(place, traces, layout);
}

// Stacked bars

function drawStackedBars(place, figure) {
  const barNames = figure.bar_names.map(plainName);
  const value = `%{y}${plainText(figure.y_axis.suffix)}`;
  const isCrowded = barNames.length > MOST_DRAWN_BARS;
  const asBars = (color) => ({ type: "bar", marker: { color } });
  const asOneOutline = (color) => ({
    mode: "lines",
    stackgroup: "all",
    fillcolor: color,
    line: { shape: "hvh", width: 0, color },
  });
  const traces = figure.part_names.map((name, part) => ({
    ...(isCrowded ? asOneOutline : asBars)(figure.part_colours[part]),
    name: plainName(name),
    y: figure.values.map((bar) => bar[part]),
    hovertext: barNames,
    hovertemplate: hoverTemplate("%{hovertext}", `%{fullData.name}: ${value}`),
  }));
  const xaxis = { ...plotlyAxis({ title: figure.x_title }), showticklabels: figure.labelled };
  if (figure.labelled) {
    xaxis.tickvals = barNames.map((_, bar) => bar);
    xaxis.ticktext = figure.bar_names.map((name) => plainText(name, LONGEST_BAR_LABEL));
  }
  const drawn = plot(place, traces, {
    height: 420,
    showlegend: true,
    barmode: "stack",
    bargap: barNames.length > MOST_SEPARATED_BARS ? 0 : 0.15,
    xaxis,
    yaxis: plotlyAxis(figure.y_axis),
  });
  linkToSubjects(drawn, figure.subjects);
}

// Scatter

/** Returns the line y = x, from the least of some values to the greatest. */
function diagonalAcross(values) {
  const sorted = values.filter((value) => value !== null).sort((a, b) => a - b);
  const [least, greatest] = [sorted[0], sorted.at(-1)];
  return { ...GUIDE, x0: least, y0: least, x1: greatest, y1: greatest };
}

function drawScatter(place, figure) {
  const { x, y, x_axis, y_axis, names, colour_scale: scale } = figure;
  const marker = { size: x.length > MOST_LARGE_POINTS ? 6 : 11, color: figure.colour };
  // Hovering gives a point's name, and then the value behind its colour, or else its place.
  const hoverLines = names ? ["%{text}"] : [];
  if (scale) {
    marker.color = figure.colour_values;
    marker.colorscale = plotlyColours(scale);
    marker.colorbar = colourBar(scale);
    if (scale.range) [marker.cmin, marker.cmax] = scale.range;
    hoverLines.push(`${plainText(scale.title)}: %{marker.color}${plainText(scale.suffix)}`);
  } else {
    hoverLines.push(`%{x}${plainText(x_axis.suffix)}, %{y}${plainText(y_axis.suffix)}`);
  }
  const trace = {
    x,
    y,
    mode: "markers",
    marker,
    text: names?.map(plainName),
    hovertemplate: hoverTemplate(...hoverLines),
  };
  const drawn = plot(place, [trace], {
    height: 380,
    shapes: figure.diagonal ? [diagonalAcross([...x, ...y])] : [],
    xaxis: { ...plotlyAxis(x_axis), showgrid: true },
    yaxis: { ...plotlyAxis(y_axis), showgrid: true },
  });
  linkToSubjects(drawn, figure.subjects);
}

// Points with intervals

function drawIntervals(place, figure) {
  const { values, low, high, names, reference, colour } = figure;
  const rows = names.map((_, row) => row);
  const reach = (ends) => rows.map((row) => Math.abs((ends[row] ?? values[row]) - values[row]));
  const trace = {
    x: values,
    y: rows,
    mode: "markers",
    marker: { size: 9, color: colour },
    error_x: { array: reach(high), arrayminus: reach(low), color: colour, width: 0 },
    text: names.map(plainName),
    customdata: rows.map((row) => (low[row] === null ? "" : ` (${low[row]} to ${high[row]})`)),
    hovertemplate: hoverTemplate("%{text}", "%{x}%{customdata}"),
  };
  const longestLabel = isNarrow() ? 14 : 40; // characters
  plot(place, [trace], {
    height: 90 + 26 * rows.length,
    shapes: [{ ...GUIDE, x0: reference, x1: reference, yref: "paper", y0: 0, y1: 1 }],
    xaxis: { ...plotlyAxis(figure.x_axis), showgrid: true },
    yaxis: {
      range: [rows.length - 0.5, -0.5],
      ticks: "",
      zeroline: false,
      automargin: true,
      tickvals: rows,
      ticktext: names.map((name) => plainText(name, longestLabel)),
    },
  });
}

// Heat map

function drawHeatMap(place, figure) {
  const { values, row_names: rowNames, colour_scale: scale } = figure;
  const hoverNames = rowNames.map(plainName);
  const cell = `${plainText(figure.column_name)} %{x}: %{z}${plainText(scale.suffix)}`;
  const trace = {
    type: "heatmap",
    z: values,
    x0: 1,
    text: values.map((cells, row) => cells.map(() => hoverNames[row])),
    hovertemplate: hoverTemplate("%{text}", cell),
    hoverongaps: false,
    colorscale: plotlyColours(scale),
    colorbar: { ...colourBar(scale), len: 150, lenmode: "pixels", y: 1, yanchor: "top" },
  };
  if (scale.range) [trace.zmin, trace.zmax] = scale.range;

  const xaxis = plotlyAxis(figure.x_axis);
  if (!figure.x_axis.ticks && values[0].length < FEW_COLUMNS) xaxis.dtick = 1;
  const showsRowNames = rowNames.length <= MOST_NAMED_ROWS;
  const longestLabel = isNarrow() ? 14 : 40; // characters
  const yaxis = {
    autorange: "reversed",
    ticks: "",
    showticklabels: showsRowNames,
    tickfont: { size: 10 },
    tickvals: showsRowNames ? rowNames.map((_, row) => row) : [],
    ticktext: rowNames.map((name) => plainText(name, longestLabel)),
  };
  const drawn = plot(place, [trace], {
    height: showsRowNames ? Math.max(190, 70 + 13 * rowNames.length) : 480,
    plot_bgcolor: "#ddd", // shows through the cells that have no value
    xaxis,
    yaxis,
  });
  linkToSubjects(drawn, figure.subjects, (point) => point.y);
}
