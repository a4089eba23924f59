// Filtering and sorting the table of all runs.
"use strict";
const table = document.querySelector("#runs table");
const filter = document.querySelector("#filter");
const body = table.tBodies[0];
const headings = [...table.tHead.rows[0].cells];
const rows = [...body.rows];
const textOf = row => [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase();
const texts = new Map(rows.map(row => [row, textOf(row)]));
const collator = new Intl.Collator("en", {numeric: true});

// Show the rows that hold every word of the filter.
function show() {
  const words = filter.value.toLowerCase().split(/\s+/);
  const kept = rows.filter(row => words.every(word => texts.get(row).includes(word)));
  body.replaceChildren(...kept);
  document.querySelector("#count").textContent = `${kept.length} of ${rows.length} runs`;
}

function numberOf(cell) {
  return Number(cell.dataset.value.replace("inf", "Infinity"));
}

// The direction is 1 for ascending and -1 for descending. Empty cells come last in both.
function compareCells(first, second, direction) {
  if (!first.textContent) return second.textContent ? 1 : 0;
  if (!second.textContent) return -1;
  if (!first.dataset.value) return direction * collator.compare(first.textContent, second.textContent);
  const a = numberOf(first);
  const b = numberOf(second);
  if (a === b) return 0;
  return a > b ? direction : -direction;
}

headings.forEach((heading, column) => {
  const button = document.createElement("button");
  button.textContent = heading.textContent;
  heading.replaceChildren(button);
  button.addEventListener("click", () => {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    rows.sort((a, b) => compareCells(a.cells[column], b.cells[column], direction));
    show();
  });
});
filter.addEventListener("input", show);
show();
