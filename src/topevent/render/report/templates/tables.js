// Sorting and searching. A table is left as it was written until its reader asks for something else.

const SEARCHABLE_ROWS = 8;
const MOST_ROWS_UNSCROLLED = 30;
const collator = new Intl.Collator("en", { numeric: true });

function sortRows(table, heading) {
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const numeric = heading.classList.contains("te-figure");
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: numeric ? cell.dataset.value : cell.textContent };
  });
  const order = numeric ? (a, b) => (Number(a) > Number(b)) - (Number(a) < Number(b)) : collator.compare;
  // Empty cells go last, whichever way the rest is sorted.
  keyed.sort((a, b) => (!a.key || !b.key ? !a.key - !b.key : order(a.key, b.key) * (ascending ? 1 : -1)));
  for (const { row } of keyed) table.tBodies[0].append(row);
}

function searchBox(table) {
  const rows = table.tBodies[0].rows;
  const count = element("span", { role: "status" }, `${rows.length} rows`);
  const input = element("input", { type: "search", placeholder: "Search", ariaLabel: "Search this table" });
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    let shown = 0;
    for (const row of rows) {
      const cells = [...row.cells].filter((cell) => !cell.querySelector("select"));
      const text = cells.map((cell) => cell.textContent.toLowerCase()).join(" ");
      shown += !row.classList.toggle("unmatched", !words.every((word) => text.includes(word)));
    }
    count.textContent = shown === rows.length ? `${shown} rows` : `${shown} of ${rows.length} rows`;
  });
  return element("div", { className: "search" }, count, input);
}

function enliven(table) {
  const frame = table.parentNode;
  const count = table.tBodies[0].rows.length;
  for (const heading of count > 1 ? table.tHead.querySelectorAll("th:not([data-unsorted])") : []) {
    // Not a real button, which Chromium leaves blank where it repeats the heading on a printed page.
    heading.replaceChildren(element("span", { role: "button", tabIndex: 0 }, heading.textContent));
    heading.addEventListener("click", () => sortRows(table, heading));
    heading.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      sortRows(table, heading);
    });
  }
  frame.append(element("div", { className: count > MOST_ROWS_UNSCROLLED ? "rows many" : "rows" }, table));
  if (count >= SEARCHABLE_ROWS) frame.append(searchBox(table));
}

document.querySelectorAll("section > .table > table").forEach(enliven);
