"use strict";
// What all kinds of figure share: the way to Plotly, safe labels, axes, colours and links.

const NARROW_WIDTH = 600; // pixels; below it, figures take shorter labels and fewer panels a row
const LONGEST_NAME = 60; // characters, in a legend or on hovering

function isNarrow() {
  return document.body.clientWidth < NARROW_WIDTH;
}

/**
 * Returns a text that Plotly shows as it is. Unescaped, it would read <tags>, &entities;,
 * $formulas$ and %{placeholders}. A text of more than `longest` characters loses its middle.
 */
function plainText(text, longest = Infinity) {
  if (text.length > longest) {
    text = `${text.slice(0, longest / 2 - 1)}…${text.slice(-longest / 2)}`;
  }
  return text.replace(/[&<>$%]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** Returns the name of a series, bar, row or point, ready for a legend or for hovering. */
function plainName(name) {
  return plainText(name, LONGEST_NAME);
}

/** Returns Plotly's template for hovering, with no second box for the name of the trace. */
function hoverTemplate(...lines) {
  return `${lines.join("<br>")}<extra></extra>`;
}

/** Returns an Axis as Plotly takes it. Plotly chooses whatever is left out. */
function plotlyAxis({ title, range, ticks, tick_labels }) {
  const axis = {};
  if (title) axis.title = { text: plainText(title) };
  if (range) axis.range = [...range]; // a copy, since Plotly writes to it and axes are shared
  if (ticks) axis.tickvals = ticks;
  if (tick_labels) axis.ticktext = tick_labels.map((label) => plainText(label));
  return axis;
}

/** Returns a ColourScale's colours as Plotly takes them. */
function plotlyColours({ colours }) {
  if (!colours) return "Viridis";
  return colours.map((colour, i) => [i / (colours.length - 1), colour]);
}

/** Returns the bar that explains a ColourScale. */
function colourBar({ title }) {
  return { title: { text: plainText(title), side: "right" }, thickness: 10 };
}

/** Draws traces in the page's common style, with no zoom or toolbar. Returns Plotly's promise. */
function plot(place, traces, layout) {
  const axisDefaults = { fixedrange: true, zeroline: false, showgrid: false, automargin: true };
  const legendAbove = { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" };
  const fullLayout = {
    font: { family: "system-ui, sans-serif", size: 12 },
    margin: { l: 10, r: 18, t: 10, b: 10 },
    legend: { ...legendAbove, itemclick: false, itemdoubleclick: false },
    hovermode: "closest",
    ...layout,
    xaxis: { ...axisDefaults, ...layout.xaxis },
    yaxis: { ...axisDefaults, ...layout.yaxis },
  };
  return Plotly.newPlot(place, traces, fullLayout, { displayModeBar: false, responsive: true });
}

/**
 * Makes a click open a subject, if the figure has `subjects`. `drawn` is what plot() returned, and
 * `indexOf` tells which bar, point or row Plotly's clicked point is.
 */
async function linkToSubjects(drawn, subjects, indexOf = (point) => point.pointIndex) {
  if (!subjects || !settings.n_subjects) return;
  const chart = await drawn;
  chart.on("plotly_click", ({ points }) => {
    location.hash = `subject-${subjects[indexOf(points[0])]}`;
  });
}
