// Go down from a district to one feeder: on the map, in a chart, and in the lists below them.

function startFeeders(panel) {
  const all = (selector) => document.querySelectorAll(selector);
  const rows = all("[data-feeder]");

  function fillPanel(row) {
    panel.querySelector("h2").textContent = `Feeder ${row.dataset.feeder}`;
    panel.querySelector(".peaks").textContent = row.dataset.peaks;
    panel.querySelector("svg").replaceWith(row.querySelector("svg").cloneNode(true));
    const body = panel.querySelector("tbody");
    body.replaceChildren();
    for (const cell of row.querySelectorAll(".figure")) {
      const line = body.insertRow();
      line.insertCell().textContent = cell.dataset.label;
      line.append(cell.cloneNode(true));
    }
  }

  // With no row, the whole district is shown.
  function show(row) {
    const marks = new Set(row?.dataset.marks.split(" "));
    const isElsewhere = (mark) => Boolean(row) && !marks.has(mark);
    if (row) fillPanel(row);
    panel.hidden = !row;
    for (const curve of all("#curve")) curve.hidden = Boolean(row);
    for (const each of rows) each.classList.toggle("chosen", each === row);
    for (const part of all(".pin, .route path")) {
      part.classList.toggle("elsewhere", isElsewhere(part.id.slice(part.id.indexOf("-") + 1)));
    }
    for (const list of all(".work-list")) {
      for (const stop of list.querySelectorAll("tbody tr")) {
        stop.classList.toggle("elsewhere", isElsewhere(stop.cells[0].textContent));
      }
      list.classList.toggle("elsewhere", !list.querySelector("tbody tr:not(.elsewhere)"));
    }
    const detail = row ? row.dataset.feeder : "";
    document.getElementById("load-table").dispatchEvent(new CustomEvent("feeder", { detail }));
    const box = row?.dataset.box.split(" ").map(Number);
    document.getElementById("drawing").dispatchEvent(new CustomEvent("fit", { detail: box }));
  }

  for (const row of rows) row.querySelector("a").addEventListener("click", () => show(row));
  panel.querySelector("button").addEventListener("click", () => show(null));
}

document.querySelectorAll("#feeder").forEach(startFeeders);
