// Search the restoration times. Only the rows in view are in the page, so any feeder is quick.

function startSearch(rows) {
  const MORE_ROWS = 100;
  const table = document.getElementById("load-table");
  const input = document.getElementById("search");
  const more = document.getElementById("more");
  const firstRows = table.tBodies[0].rows.length;
  // The load, its bus and its time.
  const texts = rows.map((row) => row.slice(0, 3).join("\n").toLowerCase());
  let prefix = "";

  function tableRow(cells) {
    const row = document.createElement("tr");
    cells.forEach((text, column) => {
      const { className, textContent: label } = table.tHead.rows[0].cells[column];
      Object.assign(row.insertCell(), { textContent: text, className }).dataset.label = label;
    });
    return row;
  }

  function show(most) {
    const wanted = input.value.trim().toLowerCase();
    const found = rows.filter(([load], index) => load.startsWith(prefix) && texts[index].includes(wanted));
    const shown = found.slice(0, most);
    table.tBodies[0].replaceChildren(...shown.map(tableRow));
    const noun = `${wanted ? "matching " : ""}${found.length === 1 ? "load" : "loads"}`;
    const count = `${shown.length.toLocaleString("en")} of ${found.length.toLocaleString("en")}`;
    document.getElementById("matches").textContent = `${found.length ? count : "No"} ${noun}.`;
    more.hidden = shown.length === found.length;
  }

  input.addEventListener("input", () => show(firstRows));
  table.addEventListener("feeder", ({ detail }) => {
    prefix = detail && `${detail}/`;
    show(firstRows);
  });
  more.addEventListener("click", () => show(table.tBodies[0].rows.length + MORE_ROWS));
  show(firstRows);
}

startSearch(JSON.parse(document.getElementById("load-rows").textContent));
