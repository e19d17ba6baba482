"use strict";
// This only draws. Every number, and every table's text, was computed in Python.

const byId = (id) => document.getElementById(id);
const load = (id) => JSON.parse(byId(id).textContent);
const cohort = load("data");
const { ids, colours, target } = cohort;
const [ticks, tickLabels] = cohort.axis;
const NAMED_ROWS = 60; // more rows of the heat map leave no room for their ids
const isNarrow = () => document.body.clientWidth < 600;

// Plotly reads tags and formulas in its labels, so an id is escaped before it gets there.
const literal = (text) => text.replace(/[&<>$]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const shortened = (text, most) =>
  text.length <= most ? text : `${text.slice(0, most / 2 - 1)}…${text.slice(-most / 2)}`;
const names = ids.map((id) => literal(shortened(id, 60)));

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function plot(place, traces, layout) {
  const axis = (own) => ({ fixedrange: true, zeroline: false, showgrid: false, automargin: true, ...own });
  return Plotly.newPlot(
    place,
    traces,
    {
      font: { family: "system-ui, sans-serif", size: 12 },
      margin: { l: 10, r: 18, t: 10, b: 10 },
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      hovermode: "closest",
      ...layout,
      xaxis: axis(layout.xaxis),
      yaxis: axis(layout.yaxis),
    },
    { displayModeBar: false, responsive: true },
  );
}

function opensSubjects(drawn, positionOf) {
  drawn.then((figure) =>
    figure.on("plotly_click", ({ points }) => (location.hash = `subject-${positionOf(points[0])}`)),
  );
}

// The cohort

function drawStacks() {
  const traces = cohort.ranges.map((shares, range) => ({
    type: "bar",
    name: cohort.rangeLabels[range],
    y: cohort.order.map((i) => shares[i]),
    hovertext: cohort.order.map((i) => names[i]),
    hovertemplate: "%{hovertext}<br>%{fullData.name}: %{y}%<extra></extra>",
    marker: { color: colours.ranges[range] },
  }));
  const drawn = plot("stacks", traces, {
    height: 420,
    barmode: "stack",
    bargap: ids.length > 100 ? 0 : 0.15,
    xaxis: { showticklabels: false, title: { text: `Subjects; limits in ${cohort.unit}` } },
    yaxis: { range: [0, 100], title: { text: "Time (%)" } },
  });
  opensSubjects(drawn, (point) => cohort.order[point.pointIndex]);
}

function drawWear() {
  const percent = cohort.wear;
  const areNamed = ids.length <= NAMED_ROWS;
  const trace = {
    type: "heatmap",
    z: percent,
    x0: 1,
    text: percent.map((row, i) => row.map(() => names[i])),
    hovertemplate: "%{text}<br>Day %{x}: %{z}%<extra></extra>",
    hoverongaps: false,
    zmin: 0,
    zmax: 100,
    colorscale: [[0, "white"], [1, colours.line]],
    colorbar: { title: { text: "Wear (%)", side: "right" }, thickness: 10, len: 150, lenmode: "pixels", y: 1, yanchor: "top" },
  };
  const drawn = plot("wear", [trace], {
    height: areNamed ? Math.max(190, 70 + 13 * ids.length) : 480,
    plot_bgcolor: "#ddd",
    xaxis: { title: { text: "Day of each record" }, dtick: percent[0].length < 8 ? 1 : undefined },
    yaxis: {
      autorange: "reversed",
      ticks: "",
      showticklabels: areNamed,
      tickfont: { size: 10 },
      tickvals: areNamed ? ids.map((_, i) => i) : [],
      ticktext: ids.map((id) => literal(shortened(id, isNarrow() ? 14 : 40))),
    },
  });
  opensSubjects(drawn, (point) => point.y);
}

function drawMap({ places, name, by }, number) {
  const trace = {
    x: places[0],
    y: places[1],
    mode: "markers",
    text: names,
    hovertemplate: `%{text}<br>${name}: %{marker.color}<extra></extra>`,
    marker: {
      size: ids.length > 300 ? 6 : 11,
      color: by,
      colorscale: "Viridis",
      colorbar: { title: { text: name, side: "right" }, thickness: 10 },
    },
  };
  const axis = (n) => ({ title: { text: `Axis ${n}` }, showgrid: true });
  const drawn = plot(`map-${number}`, [trace], { height: 380, xaxis: axis(1), yaxis: axis(2) });
  opensSubjects(drawn, (point) => point.pointIndex);
}

function enliven(listing) {
  const rows = [...listing.tBodies[0].rows];
  const headers = [...listing.tHead.rows[0].cells];
  const inWords = new Intl.Collator("en", { numeric: true }).compare;
  headers.forEach((header, column) =>
    header.addEventListener("click", () => {
      const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const text = (row) => row.cells[column].textContent;
      const value = (row) => parseFloat(text(row).replace(/,/g, ""));
      // Whichever the way, a subject with no number comes last.
      const byValue = (a, b) => isNaN(value(a)) - isNaN(value(b)) || sign * (value(a) - value(b)) || 0;
      const order = header.className === "r" ? byValue : (a, b) => sign * inWords(text(a), text(b));
      listing.tBodies[0].append(...[...rows].sort(order));
    }),
  );
  byId("search").addEventListener("input", ({ target: { value } }) => {
    const holds = (cell) => cell.textContent.toLowerCase().includes(value.trim().toLowerCase());
    rows.forEach((row) => (row.hidden = ![...row.querySelectorAll(".l")].some(holds)));
    byId("shown").textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
  });
}

// A subject

function fill(place, { title, header, rows, align, note }) {
  const table = element("table");
  const addRow = (part, tag, cells) =>
    part.insertRow().append(...cells.map((cell, i) => element(tag, cell, align[i])));
  if (header.length) addRow(table.createTHead(), "th", header);
  const body = table.createTBody();
  rows.forEach((row) => addRow(body, "td", row));
  const scroll = element("div", "", "scroll");
  scroll.append(table);
  place.replaceChildren(element("h2", title), scroll, element("p", note, "note"));
}

function coloured(className, colour, style = {}) {
  const box = element("span", "", className);
  Object.assign(box.style, { background: colour, ...style });
  return box;
}

function drawBar(shares) {
  byId("bar").replaceChildren(
    ...shares.map((share, i) => coloured("", colours.ranges[i], { height: `${share ?? 0}%` })),
  );
  byId("ranges")
    .querySelectorAll("tbody td:first-child")
    .forEach((cell, i) => cell.prepend(coloured("swatch", colours.ranges.at(-1 - i))));
}

function glucoseLayout(height, xaxis, title = `Glucose (${cohort.unit})`) {
  const line = { color: colours.ranges[2], width: 1 };
  return {
    height,
    xaxis,
    yaxis: { range: [0, ticks.at(-1)], tickvals: ticks, ticktext: tickLabels, title: { text: title } },
    shapes: target.map((y) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line })),
  };
}

function clock(hours) {
  const two = (n) => String(n).padStart(2, "0");
  return `${two(Math.floor(hours) % 24)}:${two(Math.round((hours % 1) * 60))}`;
}

function clockAxis(start) {
  const tickvals = [0, 6, 12, 18, 24].map((hours) => start + hours);
  return { range: [start, start + 24], tickvals, ticktext: tickvals.map(clock), showgrid: true, showline: true };
}

// The area between two lines, as a closed outline for each stretch with no gap.
function band(x, lower, upper, fillcolor, name) {
  const outline = { x: [], y: [] };
  for (let start = 0, end = 0; start < x.length; start = ++end) {
    while (end < x.length && upper[end] !== null) end++;
    const part = (values) => values.slice(start, end);
    if (end === start) continue;
    outline.x.push(...part(x), ...part(x).reverse(), null);
    outline.y.push(...part(lower), ...part(upper).reverse(), null);
  }
  return { ...outline, name, fillcolor, fill: "toself", mode: "none", hoverinfo: "skip" };
}

function drawProfile(place, [p5, p25, median, p75, p95]) {
  const x = cohort.hours;
  const traces = [
    band(x, p5, p95, `${colours.line}30`, "5th–95th centile"),
    band(x, p25, p75, `${colours.line}60`, "25th–75th"),
    {
      x,
      y: median,
      name: "Median",
      mode: "lines+markers",
      marker: { size: 3 },
      line: { color: colours.line, width: 2.5 },
      text: x.map(clock),
      hovertemplate: `%{text}: %{y} ${cohort.unit}<extra></extra>`,
    },
  ];
  plot(place, traces, glucoseLayout(340, clockAxis(0)));
}

function drawStrips({ days, dayNames }) {
  const { step, gap } = cohort.strips;
  const levels = Array.from(atob(days), (c) => (c.charCodeAt(0) === gap ? null : c.charCodeAt(0) * step));
  const [perDay, perRow] = [levels.length / dayNames.length, isNarrow() ? 4 : 7];
  for (let first = 0; first < dayNames.length; first += perRow) {
    const y = levels.slice(first * perDay, (first + perRow) * perDay);
    const x = y.map((_, i) => i / perDay);
    const held = (limit, way) => y.map((level) => (level === null ? null : way(level, limit)));
    const shown = dayNames.slice(first, first + perRow);
    const middles = shown.map((_, i) => i + 0.5);
    const xaxis = { range: [0, perRow], side: "top", tickvals: middles, ticktext: shown, tickangle: 0, tickfont: { size: 11 } };
    const layout = { ...glucoseLayout(135, xaxis, cohort.unit), showlegend: false, hovermode: false };
    layout.shapes.forEach((limit) => (limit.x1 = shown.length / perRow));
    const frame = { type: "rect", yref: "paper", y0: 0, y1: 1, line: { color: "#ccc", width: 1 }, layer: "below" };
    layout.shapes.push(...shown.map((_, i) => ({ ...frame, x0: i, x1: i + 1 })));
    layout.annotations = middles
      .filter((_, i) => y.slice(i * perDay, (i + 1) * perDay).every((level) => level === null))
      .map((middle) => ({ x: middle, y: 0.75, yref: "paper", text: "No readings", showarrow: false, font: { size: 10 } }));
    const traces = [
      band(x, y.map(() => target[1]), held(target[1], Math.max), colours.ranges[3]),
      band(x, y.map(() => target[0]), held(target[0], Math.min), colours.ranges[1]),
      { x, y, mode: "lines", line: { color: "#1c2530", width: 1 } },
    ];
    plot(byId("strips").appendChild(element("div")), traces, layout);
  }
}

function drawPla(place, { start, readings, hours, corners }) {
  const traces = [
    { x0: start, dx: 24 / readings.length, y: readings, name: "Readings", mode: "lines", line: { color: colours.faint, width: 1 } },
    { x: hours, y: corners, name: `${hours.length - 1} segments`, mode: "lines+markers", marker: { size: 5 }, line: { color: colours.line } },
  ];
  plot(place, traces, { ...glucoseLayout(250, clockAxis(start)), hovermode: false });
}

function drawSubject(position) {
  const subject = load(`data-${position}`);
  byId("subject").querySelectorAll(".js-plotly-plot").forEach((figure) => Plotly.purge(figure));
  ["profile", "strips", "pla"].forEach((id) => byId(id).replaceChildren());
  byId("name").textContent = subject.id;
  byId("dates").textContent = subject.dates;
  byId("flags").textContent = subject.flags.length ? `Flags: ${subject.flags.join(", ")}` : "";
  byId("pla-note").textContent = subject.plaNote;
  Object.entries(subject.tables).forEach(([id, table]) => fill(byId(id), table));
  drawBar(subject.ranges);
  const within = (id) => byId(id).appendChild(element("div"));
  if (subject.dayNames.length) {
    drawProfile(within("profile"), subject.centiles);
    drawStrips(subject);
  } else {
    ["profile", "strips"].forEach((id) => byId(id).append(element("p", "There are no readings.")));
  }
  if (subject.pla) drawPla(within("pla"), subject.pla);
  for (const [id, other] of [["previous", position - 1], ["next", position + 1]]) {
    if (other in ids) byId(id).href = `#subject-${other}`;
    else byId(id)?.removeAttribute("href");
  }
}

// Moving between the two

let isCohortDrawn = false;
let cohortScroll = 0;

function show() {
  const asked = Number(location.hash.match(/^#subject-(\d+)$/)?.[1] ?? -1);
  const isSubject = asked in ids;
  if (!byId("cohort").hidden) cohortScroll = scrollY;
  byId("subject").hidden = !isSubject;
  byId("cohort").hidden = byId("results").hidden = isSubject;
  if (isSubject) {
    drawSubject(asked);
  } else if (!isCohortDrawn) {
    isCohortDrawn = true;
    drawStacks();
    drawWear();
    cohort.maps.forEach(drawMap);
  } else {
    dispatchEvent(new Event("resize")); // the window may have changed while these were hidden
  }
  scrollTo(0, isSubject ? 0 : cohortScroll);
}

if (ids.length === 1) {
  byId("subject").hidden = false;
  drawSubject(0);
} else {
  history.scrollRestoration = "manual";
  enliven(byId("listing"));
  addEventListener("hashchange", show);
  show();
}
