"use strict";
// Sorting and searching a table. A cell's class is its alignment: "r" holds a number, "l" words.

const compareWords = new Intl.Collator("en", { numeric: true }).compare; // "s2" before "s10"

/** Returns what compares two rows by a column. `sign` is 1 to ascend, and -1 to descend. */
function rowComparator(column, holdsNumbers, sign) {
  const text = (row) => row.cells[column].textContent;
  if (!holdsNumbers) {
    return (a, b) => sign * compareWords(text(a), text(b));
  }
  const number = (row) => parseFloat(text(row).replace(/,/g, ""));
  return (a, b) => {
    const first = number(a);
    const second = number(b);
    // In either direction, a row with no number comes last.
    if (isNaN(first) || isNaN(second)) return isNaN(first) - isNaN(second);
    return sign * (first - second);
  };
}

/** Makes a click on a column's header sort by it, and a second click reverse that. */
function enableSorting(table) {
  const body = table.tBodies[0];
  const originalRows = [...body.rows]; // ties always keep this order
  const headers = [...table.tHead.rows[0].cells];
  headers.forEach((header, column) => {
    header.addEventListener("click", () => {
      const ascends = header.getAttribute("aria-sort") !== "ascending";
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", ascends ? "ascending" : "descending");
      const compare = rowComparator(column, header.className === "r", ascends ? 1 : -1);
      body.append(...[...originalRows].sort(compare));
    });
  });
}

/** Makes typing in `input` hide the rows whose words lack that text. `count` says how many stay. */
function enableSearch(table, input, count) {
  const rows = [...table.tBodies[0].rows];
  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    const matches = (cell) => cell.textContent.toLowerCase().includes(wanted);
    for (const row of rows) {
      row.hidden = ![...row.querySelectorAll(".l")].some(matches);
    }
    const shown = rows.filter((row) => !row.hidden);
    count.textContent = `${shown.length} of ${rows.length}`;
  });
}

function enableSearchableTables() {
  for (const block of document.querySelectorAll(".searchable")) {
    const table = block.querySelector("table");
    enableSorting(table);
    enableSearch(table, block.querySelector("input"), block.querySelector(".count"));
  }
}
