// Sorts a table by the heading that the reader clicks.

// A cell with a number has it in `data-sort`. The direction is 1 for ascending, or -1.
function compareCells(first, second, direction) {
  if (!("sort" in first.dataset || "sort" in second.dataset)) {
    return direction * first.textContent.localeCompare(second.textContent, "en", { numeric: true });
  }
  const firstNumber = parseFloat(first.dataset.sort);
  const secondNumber = parseFloat(second.dataset.sort);
  if (isNaN(firstNumber) || isNaN(secondNumber)) {
    return isNaN(firstNumber) - isNaN(secondNumber); // Blanks stay last in both directions.
  }
  return direction * (firstNumber - secondNumber);
}

function sortBy(heading) {
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) {
    other.ariaSort = null;
  }
  heading.ariaSort = direction > 0 ? "ascending" : "descending";

  const body = heading.closest("table").tBodies[0];
  const column = heading.cellIndex;
  const rows = [...body.rows];
  rows.sort((first, second) => compareCells(first.cells[column], second.cells[column], direction));
  body.append(...rows);
}

// The heading's content goes into a button, so that the keyboard can reach it.
function makeSortable(heading) {
  const content = [...heading.childNodes];
  add(heading, "button").append(...content);
  heading.addEventListener("click", () => sortBy(heading));
}
