(() => {
  const section = document.getElementById("front");
  const data = JSON.parse(document.getElementById("front-data").textContent);
  const body = section.querySelector("tbody");

  // Names come from a user's file, so they are only ever set as text.
  function element(tag, className, text = "") {
    return Object.assign(document.createElement(tag), { className, textContent: text });
  }

  function stationRow(numbers, index, parallel) {
    const tasks = numbers.map((number) => data.tasks[number]);
    const bar = element("div", "bar");
    for (const [id, size, hazardous, description] of tasks) {
      const box = element("span", hazardous ? "hazardous" : "");
      box.style.width = `${(100 * size) / (parallel * data.capacity)}%`;
      box.title = `${id} ${description}`;
      bar.append(box);
    }
    const content = element("div", "");
    const copies = parallel > 1 ? ` (${parallel} stations in parallel)` : "";
    content.append(bar, tasks.map(([id]) => id).join(", ") + copies);
    const row = element("div", "station");
    row.append(element("b", "", index + 1), content);
    return row;
  }

  function choose(point) {
    for (const node of section.querySelectorAll("[data-point]")) {
      node.classList.toggle("chosen", node.dataset.point === point);
    }
    const line = data.lines[point];
    const stations = element("div", "stations");
    const parallel = data.parallel[point];
    const count = parallel.reduce((sum, one) => sum + one);
    stations.append(...line.map((held, index) => stationRow(held, index, parallel[index])));
    const title = element("h3", "", `The line of point ${Number(point) + 1}: ${count} stations`);
    document.getElementById("chosen-line").replaceChildren(title, stations);
  }

  function sortBy(header) {
    const rising = header.getAttribute("aria-sort") !== "ascending";
    const value = (row) => Number(row.cells[header.cellIndex].textContent);
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", rising ? "ascending" : "descending");
    body.append(...[...body.rows].sort((a, b) => (value(a) - value(b)) * (rising ? 1 : -1)));
  }

  function act(event) {
    const point = event.target.closest("[data-point]");
    const header = event.target.closest("th");
    if (point) choose(point.dataset.point);
    else if (header && event.type === "click") sortBy(header);
  }

  section.addEventListener("click", act);
  section.addEventListener("keydown", (event) => event.key === "Enter" && act(event));
  choose(body.rows[0].dataset.point);
})();
