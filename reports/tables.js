// Extras only: every page reads without them.
// A table of class "long" sorts by any column and gains a filter. A cell's data-sort overrides its text.
for (const table of document.querySelectorAll("table.long")) {
  const body = table.tBodies[0];
  const rows = [...(body?.rows ?? [])];
  if (rows.length < 2) continue;

  const filter = document.createElement("input");
  const tally = document.createElement("span");
  const bar = document.createElement("p");
  filter.type = "search";
  filter.placeholder = "Filter rows";
  filter.setAttribute("aria-label", "Filter rows");
  bar.className = "filter muted";
  bar.append(filter, tally);
  if (rows.length >= 8) (table.closest(".scroll") || table).before(bar);
  filter.addEventListener("input", () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    tally.textContent = filter.value ? `${rows.filter((row) => !row.hidden).length} of ${rows.length}` : "";
  });

  const heads = [...table.tHead.rows[0].cells];
  heads.forEach((head, column) => {
    const numeric = head.classList.contains("n");
    const value = (row) => {
      const text = row.cells[column].dataset.sort ?? row.cells[column].textContent.trim();
      return numeric ? parseFloat(text.replace(/[,<>]/g, "")) : text;
    };
    const button = document.createElement("button");
    button.append(...head.childNodes);
    head.append(button);
    button.addEventListener("click", () => {
      const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of heads) other.removeAttribute("aria-sort");
      head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const order = numeric
        ? (a, b) => isNaN(a) - isNaN(b) || sign * (a - b) // unknown values stay last
        : (a, b) => sign * a.localeCompare(b, "en", { numeric: true });
      const sorted = rows.map((row) => [value(row), row]).sort((a, b) => order(a[0], b[0]));
      body.append(...sorted.map((pair) => pair[1]));
    });
  });
}

// A link opens the folded section that it leads to.
const unfold = () => {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  for (let at = target; at; at = at.parentElement) if (at.tagName === "DETAILS") at.open = true;
  target?.scrollIntoView();
};
addEventListener("hashchange", unfold);
unfold();

// Paper cannot be unfolded, so sections of class "printed" open for it.
addEventListener("beforeprint", () => {
  for (const section of document.querySelectorAll("details.printed")) section.open = true;
});
