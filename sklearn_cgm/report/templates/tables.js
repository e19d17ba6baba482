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

/** Returns whether any of a row's words hold a text, which is in lower case. */
function holdsText(row, text) {
  return [...row.querySelectorAll(".l")].some((cell) => cell.textContent.toLowerCase().includes(text));
}

/** Makes a block's table sort on a click of a header, and show only the rows that are sought. */
function enableSortingAndSearch(block) {
  const table = block.querySelector("table");
  const input = block.querySelector("input");
  const headers = [...table.tHead.rows[0].cells];
  const originalRows = [...table.tBodies[0].rows]; // ties always keep this order
  let sortedRows = originalRows;

  function show() {
    const wanted = input.value.trim().toLowerCase();
    const found = wanted ? sortedRows.filter((row) => holdsText(row, wanted)) : sortedRows;
    const shown = found.slice(0, settings.most_rows_shown);
    shown.forEach((row) => (row.hidden = false));
    table.tBodies[0].replaceChildren(...shown);

    const counts = wanted ? [`${found.length} of ${originalRows.length}`] : [];
    if (shown.length < found.length) {
      counts.push(`The first ${shown.length} of ${found.length} are shown; sort or search for others.`);
    }
    block.querySelector(".count").textContent = counts.join(". ");
  }

  headers.forEach((header, column) => {
    header.addEventListener("click", () => {
      const ascends = header.getAttribute("aria-sort") !== "ascending"; // a second click reverses
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", ascends ? "ascending" : "descending");
      const compare = rowComparator(column, header.className === "r", ascends ? 1 : -1);
      sortedRows = [...originalRows].sort(compare);
      show();
    });
  });
  input.addEventListener("input", show);
  show();
}

function enableSearchableTables() {
  document.querySelectorAll(".searchable").forEach(enableSortingAndSearch);
}
