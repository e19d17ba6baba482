"use strict";
// Reads the data that the page holds as JSON. Every number, and every table's text, was computed
// in Python, and the scripts only draw. The fields are those of the Python dataclasses, except
// that one which is None there is absent here, and NaN is null.

function byId(id) {
  return document.getElementById(id);
}

/** Expands the compact forms of numbers, which _packing.py describes. Other values pass through. */
function unpackNumbers(key, value) {
  if (value?.bytes !== undefined) {
    const bytes = Array.from(atob(value.bytes), (character) => character.charCodeAt(0));
    return bytes.map((byte) => (byte === value.gap ? null : byte * value.step));
  }
  if (value?.start !== undefined && value.count !== undefined) {
    return Array.from({ length: value.count }, (_, i) => value.start + i * value.step);
  }
  return value;
}

// The axes and levels that many figures use, and that the page holds only once.
const shared = JSON.parse(byId("data-shared").textContent, unpackNumbers);

/** Returns the data in the element "data-<name>", unpacked. */
function loadData(name) {
  return JSON.parse(byId(`data-${name}`).textContent, (key, value) =>
    value?.shared === undefined ? unpackNumbers(key, value) : shared[value.shared],
  );
}

const settings = loadData("settings");
