"use strict";
// Starts the page, and moves between the cohort and its subjects. The address says which to show,
// so that links and the browser's Back button work: "#subject-3" is the fourth subject.

let areSectionsDrawn = false;
let cohortScroll = 0; // how far down the reader was, to return there from a subject

/** Draws the sections' figures. Plotly must measure their places, so those must be visible. */
function drawSections() {
  const figures = loadData("figures");
  const places = document.querySelectorAll(".figure");
  places.forEach((place, i) => drawFigure(place, figures[i]));
  areSectionsDrawn = true;
}

function showSubject(position) {
  byId("subject").hidden = false;
  byId("cohort").hidden = true;
  fillSubject(position);
  scrollTo(0, 0);
}

function showCohort() {
  byId("subject").hidden = true;
  byId("cohort").hidden = false;
  if (areSectionsDrawn) {
    dispatchEvent(new Event("resize")); // the window may have changed while they were hidden
  } else {
    drawSections();
  }
  scrollTo(0, cohortScroll);
}

function followAddress() {
  if (!byId("cohort").hidden) cohortScroll = scrollY;
  const match = location.hash.match(/^#subject-(\d+)$/);
  if (match && isSubject(Number(match[1]))) {
    showSubject(Number(match[1]));
  } else {
    showCohort();
  }
}

enableSearchableTables();
if (settings.n_subjects === 1) {
  // There is nowhere to move to: the sections follow the subject, in one view.
  byId("subject").hidden = false;
  fillSubject(0);
  drawSections();
} else {
  history.scrollRestoration = "manual";
  addEventListener("hashchange", followAddress);
  followAddress();
}
