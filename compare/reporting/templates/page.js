"use strict";
// Sort, filter and unfold each table. Each tbody is sorted by itself, so contradictions stay on top.
const collator = new Intl.Collator("en", { numeric: true });

for (const table of document.querySelectorAll("table")) {
  const section = table.closest("section");
  const filter = section.querySelector("input");
  const more = section.querySelector(".more");
  const heads = [...table.tHead.rows[0].cells];
  let limit = Number(table.dataset.shown);

  function show() {
    const wanted = filter ? filter.value.trim().toLowerCase() : "";
    const holds = (cell) => cell.textContent.toLowerCase().includes(wanted);
    let found = 0;
    for (const row of table.querySelectorAll("tbody tr")) {
      const matches = !wanted || [...row.cells].some(holds);
      row.hidden = !matches || ++found > limit;
    }
    if (more) more.hidden = found <= limit;
  }

  function sort(head, column) {
    const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heads) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const text = head.classList.contains("text");
    const key = (cell) => (text ? cell.textContent : Number(cell.dataset.key));
    // A cell without a number is neither fast nor slow: it goes last in both directions.
    const order = text
      ? (a, b) => sign * collator.compare(a, b)
      : (a, b) => Number.isNaN(a) - Number.isNaN(b) || sign * (a - b) || 0;
    for (const body of table.tBodies) {
      const rows = [...body.rows].map((row) => [key(row.cells[column]), row]);
      rows.sort((a, b) => order(a[0], b[0]));
      body.replaceChildren();
      for (const [, row] of rows) body.append(row);
    }
    show();
  }

  heads.forEach((head, column) => head.addEventListener("click", () => sort(head, column)));
  filter?.addEventListener("input", show);
  more?.addEventListener("click", () => {
    limit = Infinity;
    show();
  });
}
