"use strict";
// Fills the one layout that all subjects share, in page.html, with a subject's data.

// Pixels.
const PROFILE_HEIGHT = 340;
const STRIP_HEIGHT = 135;
const PLA_HEIGHT = 250;

function isSubject(position) {
  return position >= 0 && position < settings.n_subjects;
}

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** Adds an empty element to the one with this id, for a figure to be drawn in, and returns it. */
function newPlaceIn(id) {
  return byId(id).appendChild(element("div"));
}

/** Replaces what `place` holds with a TitledTable. */
function fillTable(place, { title, header, rows, align, note }) {
  const table = element("table");
  const addRow = (part, tag, texts) => {
    const cells = texts.map((text, column) => element(tag, text, align[column]));
    part.insertRow().append(...cells);
  };
  if (header.length) addRow(table.createTHead(), "th", header);
  const body = table.createTBody();
  rows.forEach((row) => addRow(body, "td", row));

  const scroller = element("div", "", "scroll");
  scroller.append(table);
  place.replaceChildren(element("h2", title), scroller, element("p", note, "note"));
}

/** Draws the time in ranges as one bar, and puts a swatch in each row of the table beside it. */
function fillRangeBar(percents) {
  const colours = settings.range_colours;
  const parts = percents.map((percent, range) => {
    const part = element("span");
    part.style.background = colours[range];
    part.style.height = `${percent ?? 0}%`;
    return part;
  });
  byId("bar").replaceChildren(...parts);

  const nameCells = byId("ranges").querySelectorAll("tbody td:first-child");
  nameCells.forEach((cell, row) => {
    const swatch = element("span", "", "swatch");
    swatch.style.background = colours.at(-1 - row); // the table starts with the highest range
    cell.prepend(swatch);
  });
}

/** Returns the figure of the days that share a row, with x in days from the row's start. */
function rowOfDays(lastDays, firstDay, daysARow) {
  const [line] = lastDays.lines;
  const pointsADay = line.y.length / lastDays.panels.length;
  const endDay = firstDay + daysARow;
  const panels = lastDays.panels.slice(firstDay, endDay);
  const y = line.y.slice(firstDay * pointsADay, endDay * pointsADay);
  const x = y.map((_, point) => point / pointsADay);
  const midnights = Array.from({ length: panels.length + 1 }, (_, day) => day);
  return {
    ...lastDays,
    // A row of fewer days keeps the whole range, so that its days are as wide as the others.
    x_axis: { ...lastDays.x_axis, range: [0, daysARow], ticks: midnights },
    lines: [{ ...line, x, y }],
    panels,
  };
}

/** Replaces the figures of the last subject shown with this one's. */
function fillFigures({ profile, last_days: lastDays, pla_day: plaDay }) {
  for (const chart of byId("subject").querySelectorAll(".js-plotly-plot")) {
    Plotly.purge(chart); // or Plotly would go on listening for the window's size
  }
  for (const id of ["profile", "strips", "pla"]) {
    byId(id).replaceChildren();
  }

  if (profile) {
    drawLines(newPlaceIn("profile"), profile, PROFILE_HEIGHT);
    const daysARow = isNarrow() ? 4 : 7;
    for (let firstDay = 0; firstDay < lastDays.panels.length; firstDay += daysARow) {
      drawLines(newPlaceIn("strips"), rowOfDays(lastDays, firstDay, daysARow), STRIP_HEIGHT);
    }
  } else {
    byId("profile").append(element("p", "There are no readings."));
    byId("strips").append(element("p", "There are no readings."));
  }
  if (plaDay) drawLines(newPlaceIn("pla"), plaDay, PLA_HEIGHT);
}

/** Points a link to the subject at a position, or disables it if there is none. */
function pointLinkTo(link, position) {
  if (isSubject(position)) {
    link.href = `#subject-${position}`;
  } else {
    link.removeAttribute("href");
  }
}

/** Fills the layout with the subject at this position in the cohort. */
function fillSubject(position) {
  const subject = loadData(`subject-${position}`);
  byId("name").textContent = subject.id;
  byId("dates").textContent = subject.dates;
  byId("flags").textContent = subject.flags.length ? `Flags: ${subject.flags.join(", ")}` : "";
  byId("pla-note").textContent = subject.pla_note;
  for (const [id, table] of Object.entries(subject.tables)) {
    fillTable(byId(id), table);
  }
  byId("changes").hidden = !subject.tables.changes;
  fillRangeBar(subject.ranges);
  fillFigures(subject);
  if (settings.n_subjects > 1) {
    pointLinkTo(byId("previous"), position - 1);
    pointLinkTo(byId("next"), position + 1);
  }
}
