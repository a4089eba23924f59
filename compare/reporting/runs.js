"use strict";
const table = document.querySelector("#runs table"), filter = document.querySelector("#filter");
const body = table.tBodies[0], rows = [...body.rows], headings = [...table.tHead.rows[0].cells];
const texts = new Map(rows.map(row => [row, [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase()]));
const names = new Intl.Collator("en", {numeric: true});

function show() {
  const words = filter.value.toLowerCase().split(/\s+/);
  const kept = rows.filter(row => words.every(word => texts.get(row).includes(word)));
  body.replaceChildren(...kept);
  document.querySelector("#count").textContent = `${kept.length} of ${rows.length} runs`;
}

function order(first, second, sign) {
  if (!first.textContent || !second.textContent) return !first.textContent - !second.textContent;
  if (!first.dataset.value) return sign * names.compare(first.textContent, second.textContent);
  const [a, b] = [first, second].map(cell => Number(cell.dataset.value.replace("inf", "Infinity")));
  return sign * ((a > b) - (a < b));
}

headings.forEach((heading, column) => {
  const button = document.createElement("button");
  button.textContent = heading.textContent;
  heading.replaceChildren(button);
  button.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    rows.sort((a, b) => order(a.cells[column], b.cells[column], sign));
    show();
  });
});
filter.addEventListener("input", show);
show();
